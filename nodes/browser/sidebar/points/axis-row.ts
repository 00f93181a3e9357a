import type { Status } from "../../../../lib/axis/feedback/status";
import type { Values } from "../../../../lib/common/arguments";
import type { AxisSummary } from "../../../commissioning/api";
import { text } from "../../editor/red";
import { jogButtons } from "../jog";
import { box, field, label, type Note, tick } from "../parts";
import { shown } from "../plot";

/** One axis of a machine: where it is, whether it takes part in a teach or a go, and its jog. */
export class AxisRow {
  readonly root: JQuery;
  readonly #tick: JQuery;
  readonly #reading = label("", "place");
  readonly #speed = field("speed");

  constructor(
    readonly axis: AxisSummary,
    note: Note,
  ) {
    const { id, name, unit, speed } = axis;
    const { root, input } = tick("axis", name);
    const jogs = jogButtons(id, this.#speed, note).map((button, index) =>
      button
        .attr({ "aria-label": `${name}: ${button.text()}`, title: button.text() })
        .text(index === 0 ? "−" : "+"),
    );
    this.#tick = input.prop("checked", true);
    this.#speed.val(speed ?? "").attr({
      placeholder: `${unit}/s`,
      title: `${text("argument.speed")}, ${unit}/s`,
      "aria-label": `${name}: ${text("argument.speed")}`,
    });
    this.root = box("jogger", root, this.#reading, this.#speed, ...jogs).attr("data-axis", name);
  }

  get isTicked(): boolean {
    return this.#tick.is(":checked");
  }

  set isTicked(isTicked: boolean) {
    this.#tick.prop("checked", isTicked);
  }

  /** The options that this row gives a move of its axis. */
  get options(): Values {
    const speed = String(this.#speed.val()).trim();
    return speed ? { speed } : {};
  }

  show(status: Status | undefined): void {
    const { position = null, state = "offline", homed = false } = status ?? {};
    const isReady = state === "idle" || state === "moving";
    const trouble = isReady ? !homed && text("sidebar.notHomed") : text(`state.${state}`);
    const place = position === null ? undefined : `${shown(position)} ${this.axis.unit}`;
    this.#reading
      .text([place, trouble].filter(Boolean).join(text("state.separator")))
      .toggleClass("motion-failed", Boolean(trouble));
  }
}
