import type { RecordedFrame, Recording } from "../../../lib/bus/recording";
import { hex } from "../../../lib/common/numbers";
import type { BusSummary } from "../../commissioning/api";
import { text } from "../editor/red";
import { box, label, tick, type View } from "./parts";
import { get, pathOf } from "./server";

const TIME = new Intl.DateTimeFormat(undefined, {
  hourCycle: "h23",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
});

export class MonitorView implements View {
  readonly periodMs = 500;
  readonly root: JQuery;
  readonly #counts = box("counts");
  readonly #routine = tick("routine", text("sidebar.routine"));
  readonly #pause = tick("pause", text("sidebar.pause"));
  readonly #list = box("list");

  constructor(private readonly bus: BusSummary) {
    this.#routine.input.prop("checked", true);
    this.root = box(
      "monitor",
      this.#counts,
      box("options", this.#routine.root, this.#pause.root),
      this.#list,
    );
  }

  async refresh(): Promise<void> {
    const routine = this.#routine.input.is(":checked");
    const { counters, load, frames } = await get<Recording>(`${pathOf("buses", this.bus.id)}/monitor`, {
      routine,
    });
    const counts = Object.entries({ ...counters, load: load === null ? "–" : `${Math.round(100 * load)}%` });
    this.#counts
      .empty()
      .append(
        counts.map(([name, count]) =>
          box("count", label(String(count), "caption"), label(text(`sidebar.count.${name}`))).attr(
            "data-count",
            name,
          ),
        ),
      );
    if (this.#pause.input.is(":checked")) return;
    this.#list
      .empty()
      .append(frames.length > 0 ? frames.toReversed().map(rowOf) : box("hint").text(text("sidebar.quiet")));
  }
}

function rowOf({ time, isSent, id, hex: bytes, meaning }: RecordedFrame): JQuery {
  return box(
    "frame",
    label(TIME.format(time)),
    label(isSent ? "→" : "←", "direction").attr("title", text(isSent ? "sidebar.sent" : "sidebar.received")),
    label(meaning, "caption"),
    $("<code>").text(id === null ? bytes : `${hex(id, 3)}  ${bytes}`),
  ).toggleClass("motion-sent", isSent);
}
