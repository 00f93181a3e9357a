import type { RecordedFrame, Recording } from "../../../lib/bus/recording";
import { hex } from "../../../lib/common/numbers";
import type { BusSummary } from "../../commissioning/api";
import { text } from "../editor/red";
import { box, label, Note, tick, type View } from "./parts";
import { getLive, pathOf } from "./server";

const TIME = new Intl.DateTimeFormat(undefined, {
  hourCycle: "h23",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
});

/** An axis that has missed a request within this time of the last frame is named. */
const RECENT_MS = 3000;

export class MonitorView implements View {
  readonly periodMs = 500;
  readonly root: JQuery;
  readonly #counts = box("counts");
  readonly #routine = tick("routine", text("sidebar.routine"));
  readonly #pause = tick("pause", text("sidebar.pause"));
  readonly #list = box("list");
  readonly #note = new Note();

  constructor(private readonly bus: BusSummary) {
    this.#routine.input.prop("checked", true);
    this.root = box(
      "monitor",
      this.#counts,
      box("options", this.#routine.root, this.#pause.root),
      this.#list,
      box("foot", this.#note.root),
    );
  }

  async refresh(): Promise<void> {
    const routine = this.#routine.input.is(":checked");
    const { counters, load, frames, trouble } = await getLive<Recording>(
      `${pathOf("buses", this.bus.id)}/monitor`,
      {
        routine,
      },
    );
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
    const latest = frames.filter(({ time }) => time > (frames.at(-1)?.time ?? 0) - RECENT_MS);
    const names = [
      ...new Set(latest.flatMap(({ isUnanswered, sender }) => (isUnanswered && sender) || [])),
    ].join(", ");
    this.#note.fail(trouble ?? (names && text("sidebar.noAnswer", { names })));
    if (this.#pause.input.is(":checked")) return;
    this.#list
      .empty()
      .append(frames.length > 0 ? frames.toReversed().map(rowOf) : box("hint").text(text("sidebar.quiet")));
  }
}

function rowOf({ time, isSent, id, hex: bytes, meaning, sender, isUnanswered }: RecordedFrame): JQuery {
  const caption = [sender, meaning, isUnanswered && text("sidebar.unanswered")].filter(Boolean).join(" · ");
  return box(
    "frame",
    label(TIME.format(time)),
    label(isSent ? "→" : "←", "direction").attr("title", text(isSent ? "sidebar.sent" : "sidebar.received")),
    label(caption, "caption").toggleClass("motion-failed", isUnanswered === true),
    $("<code>").text(id === null ? bytes : `${hex(id, 3)}  ${bytes}`),
  ).toggleClass("motion-sent", isSent);
}
