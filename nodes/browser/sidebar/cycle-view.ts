import type { Values } from "../../../lib/common/arguments";
import { durationText } from "../../../lib/common/numbers";
import type { CycleState, MachineSummary } from "../../commissioning/api";
import { whereabouts } from "../cycle-texts";
import { option } from "../editor/parts";
import { text } from "../editor/red";
import { action, box, guarded, LockNote, Note, type View, WORDING } from "./parts";
import { command, getLive, pathOf } from "./server";
import { timelineOf } from "./timeline";

const COMMANDS = ["start", "step", "finish", "pause", "resume"] as const;

/** Runs the cycle of a machine, and shows where the time of its last part has gone. */
export class CycleView implements View {
  readonly periodMs = 200;
  readonly root: JQuery;
  readonly #path: string;
  readonly #note = new Note();
  readonly #lock = new LockNote(action("unlock", () => this.#send("unlock")));
  readonly #choice = $("<select>").attr({ name: "cycle", "aria-label": text("panel.cycle.name") });
  readonly #buttons = COMMANDS.map((name) =>
    action(name, () =>
      this.#send(name, name === "start" || name === "step" ? { cycle: this.#choice.val() } : {}),
    ),
  );
  readonly #story = box("story").attr("role", "status");
  readonly #timeline = box("list");
  #drawn = "";

  constructor({ id, cycles }: MachineSummary) {
    this.#path = pathOf("machines", id);
    this.#choice.append(cycles.map(({ name }) => option(name))).toggle(cycles.length > 1);
    const parts = [
      this.#lock.root,
      box("keys", this.#choice, ...this.#buttons),
      this.#story,
      this.#timeline,
      box("foot", this.#note.root, action("lock", () => this.#send("lock")).addClass("motion-stop")),
    ];
    this.root = cycles.length > 0 ? box("cycle", ...parts) : box("hint").text(text("sidebar.none.cycles"));
  }

  async refresh(): Promise<void> {
    this.#show(
      await getLive<CycleState>(`${this.#path}/cycle`).catch((error: unknown) => {
        this.#show(undefined);
        throw error;
      }),
    );
  }

  leave(): void {
    this.#show(undefined);
  }

  #show(known: CycleState | undefined): void {
    const { state, cycle, lock, door, lastPart, override } = known ?? {};
    const isPossible = {
      start: state === "ready" && (cycle?.state === "idle" || cycle?.state === "stepping"),
      step: state === "ready",
      finish: Boolean(cycle) && cycle?.state !== "idle" && !cycle?.isFinishing,
      pause: state === "ready",
      resume: state === "paused" && !door,
    };
    for (const [index, name] of COMMANDS.entries()) guarded(this.#buttons[index] ?? $(), isPossible[name]);
    this.#lock.show(lock);
    if (cycle && cycle.state !== "idle") this.#choice.val(cycle.name);
    const word = state === "paused" ? state : (cycle?.stop?.reason ?? cycle?.state);
    const story = cycle && [
      [text(`state.${word ?? ""}`), cycle.batch > 0 ? `${cycle.count} / ${cycle.batch}` : cycle.count].join(
        text("state.separator"),
      ),
      door && text("panel.headline.door", { names: door }),
      override === 0 && text("panel.headline.held"),
      cycle.isFinishing && word !== "finishing" && text("panel.headline.finishing"),
      ...whereabouts(cycle, WORDING),
    ];
    this.#story.text(story?.filter(Boolean).join("\n") ?? "");
    if (lastPart === undefined || JSON.stringify(lastPart) === this.#drawn) return;
    this.#drawn = JSON.stringify(lastPart);
    const heading = lastPart && text("panel.cycle.lastTime", { time: durationText(lastPart.ms) });
    this.#timeline
      .empty()
      .append(box("section").text(heading ?? text("sidebar.noPart")), lastPart ? timelineOf(lastPart) : []);
  }

  #send(name: string, values?: Values): Promise<void> {
    return this.#note.report(async () => (await command(this.#path, name, values)).notice);
  }
}
