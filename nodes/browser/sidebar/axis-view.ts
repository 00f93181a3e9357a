import type { Status } from "../../../lib/axis/feedback/status";
import type { Values } from "../../../lib/common/arguments";
import type { Phrase } from "../../../lib/common/text";
import type { AxisState, AxisSummary } from "../../commissioning/api";
import { text } from "../editor/red";
import { jogButtons } from "./jog";
import { box, button, field, guarded, label, LockNote, Note, row, type View } from "./parts";
import { Plot, shown } from "./plot";
import { command, get, pathOf } from "./server";

const BUTTONS = ["enable", "disable", "home", "clearFault"];

/** The live state of an axis, and the controls that move it. */
export class AxisView implements View {
  readonly periodMs = 100;
  readonly root: JQuery;
  readonly #state = label("", "state");
  readonly #position = label("", "position");
  readonly #flags = box("flags");
  readonly #lock: LockNote;
  readonly #plot: Plot;
  readonly #speed: JQuery;
  readonly #note = new Note();
  #problem: Phrase | null = null;

  constructor(private readonly axis: AxisSummary) {
    const { unit, speed, min, max } = axis;
    const commands = BUTTONS.filter((name) => !axis.lacks.includes(name));
    const action = (name: string, values: () => Values = () => ({})): JQuery =>
      guarded(button(name, text(`sidebar.do.${name}`), () => void this.#send(name, values())));
    const position = field("position").attr(
      "placeholder",
      min === null && max === null ? "" : `${min ?? ""} … ${max ?? ""}`,
    );
    this.#speed = field("speed").val(speed ?? "");
    this.#plot = new Plot(unit);
    this.#lock = new LockNote(action("unlock"));

    this.root = box(
      "axis",
      box("reading", this.#position, this.#state),
      this.#lock.root,
      this.#flags,
      this.#plot.root,
      box("buttons", ...commands.map((name) => action(name))),
      row(text("argument.speed"), this.#speed, `${unit}/s`),
      box("buttons", ...jogButtons(axis.id, this.#speed, this.#note)),
      row(text("argument.position"), position, unit),
      box(
        "buttons",
        action("moveTo", () => ({
          position: position.val(),
          ...(this.#speedText && { speed: this.#speedText }),
        })),
        action("setPosition", () => ({ position: position.val() })),
      ),
      box("hint").text(text(`sidebar.caution.${axis.type}`, { defaultValue: "" })),
      box("foot", this.#note.root, action("stop").addClass("motion-stop")),
    );
  }

  async refresh(): Promise<void> {
    try {
      const { status, problem, lock } = await get<AxisState>(pathOf("axes", this.axis.id));
      this.#showStatus(status);
      this.#lock.show(lock);
      if (problem === this.#problem) return;
      this.#problem = problem;
      this.#note.fail(problem ?? "");
    } catch (error) {
      // What was last seen must not pass for the present.
      this.#showStatus({
        state: "offline",
        position: null,
        speed: null,
        homed: false,
        faults: [],
        inputs: {},
      });
      throw error;
    }
  }

  get #speedText(): string {
    return String(this.#speed.val()).trim();
  }

  #showStatus(status: Pick<Status, "state" | "position" | "speed" | "homed" | "faults" | "inputs">): void {
    const { state, position, homed, faults, inputs } = status;
    const flag = (name: string, isOn: boolean): JQuery => label(name, "flag").toggleClass("motion-on", isOn);
    this.#state.attr("data-state", state).text(text(`state.${state}`));
    this.#position.text(position === null ? "–" : `${shown(position)} ${this.axis.unit}`);
    this.#flags.empty().append(
      flag(text(homed ? "sidebar.homed" : "sidebar.notHomed"), homed),
      Object.entries(inputs).map(([name, isOn]) => flag(name, isOn)),
      faults.map((name) => flag(name, false).addClass("motion-failed")),
    );
    this.#plot.add(status);
  }

  #send(name: string, values: Values): Promise<void> {
    return this.#note.report(async () => (await command(this.axis.id, name, values)).notice);
  }
}
