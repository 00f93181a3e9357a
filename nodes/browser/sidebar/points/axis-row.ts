import type { Status } from "../../../../lib/axis/feedback/status";
import { type ListRow, positionOf } from "../../../../lib/machine/points/entries";
import type { AxisSummary } from "../../../commissioning/api";
import { text } from "../../editor/red";
import { Jog } from "../jog";
import { box, label, Note, tick } from "../parts";
import { shown } from "../plot";

/** One axis of a machine: where it is, whether it takes part in a teach or a go, and its jog. */
export class AxisRow {
  readonly root: JQuery;
  readonly jog: Jog;
  position = NaN;
  isHomed = false;
  readonly #tick: JQuery;
  readonly #reading = label("", "place");
  /** Whether the user has set the tick. Otherwise it follows the chosen point. */
  #isSetByUser = false;

  constructor(
    readonly axis: AxisSummary,
    note: Note,
  ) {
    const { name, unit } = axis;
    const { root, input } = tick("axis", name);
    this.jog = new Jog(axis, note);
    const jogs = this.jog.buttons.map((button, index) =>
      button
        .attr({ "aria-label": `${name}: ${button.text()}`, title: button.text() })
        .text(index === 0 ? "−" : "+"),
    );
    this.#tick = input.on("change", () => (this.#isSetByUser = true));
    this.jog.speed.attr({
      placeholder: `${unit}/s`,
      title: `${text("argument.speed")}, ${unit}/s`,
      "aria-label": `${name}: ${text("argument.speed")}`,
    });
    this.root = box("jogger", root, this.#reading, this.jog.speed, ...jogs).attr("data-axis", name);
  }

  get isTicked(): boolean {
    return this.#tick.is(":checked");
  }

  /** Ticks the axis if the point has it, or if there is no such point yet. Only `isNewChoice` overrules the user. */
  follow(point: ListRow | undefined, isNewChoice: boolean): void {
    this.#isSetByUser &&= !isNewChoice;
    if (!this.#isSetByUser)
      this.#tick.prop("checked", !point || positionOf(point, this.axis.name) !== undefined);
  }

  show(status: Status | undefined): void {
    const { position = null, state = "unknown", homed = false } = status ?? {};
    const isReady = state === "idle" || state === "moving";
    const trouble = isReady ? !homed && text("sidebar.notHomed") : text(`state.${state}`);
    const place = position === null ? undefined : `${shown(position)} ${this.axis.unit}`;
    [this.position, this.isHomed] = [position ?? NaN, homed];
    this.jog.refresh();
    this.#reading
      .text([place, trouble].filter(Boolean).join(text("state.separator")))
      .toggleClass("motion-failed", Boolean(trouble));
  }
}
