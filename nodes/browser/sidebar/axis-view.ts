import type { Status } from "../../../lib/axis/feedback/status";
import type { Values } from "../../../lib/common/arguments";
import { allNamed, type Phrase } from "../../../lib/common/text";
import type { AxisState, AxisSummary } from "../../commissioning/api";
import { text, worded } from "../editor/red";
import { DriveSearch } from "./drive-search";
import { Jog } from "./jog";
import { action, box, entered, field, label, LockNote, Note, row, type View } from "./parts";
import { Plot, shown } from "./plot";
import { QuestionBox } from "./question";
import { command, getLive, pathOf } from "./server";

const BUTTONS = ["enable", "disable", "home", "clearFault"];

/** The live state of an axis, and the controls that move it. */
export class AxisView implements View {
  readonly periodMs = 100;
  readonly root: JQuery;
  readonly #path: string;
  readonly #state = label("", "state");
  readonly #position = label("", "position");
  readonly #flags = box("flags");
  readonly #lock: LockNote;
  readonly #plot: Plot;
  readonly #jog: Jog;
  readonly #note = new Note();
  readonly #question = new QuestionBox(this.#note);
  readonly #search: DriveSearch;
  #problem: Phrase | null = null;

  constructor(private readonly axis: AxisSummary) {
    const { unit, speedUnit, hasPosition, min, max, lacks } = axis;
    const plain = (name: string): JQuery => action(name, () => this.#send(name));
    const position = field("position").attr(
      "placeholder",
      min === null && max === null ? "" : `${min ?? ""} … ${max ?? ""}`,
    );
    this.#path = pathOf("axes", axis.id);
    this.#jog = new Jog(axis, this.#note);
    this.#plot = new Plot(axis);
    this.#lock = new LockNote(plain("unlock"));
    this.#search = new DriveSearch(axis, this.#note);

    const forPosition = [
      row(text("argument.position"), position, unit),
      box(
        "buttons",
        action("moveTo", () => this.#send("moveTo", { position: entered(position), ...this.#jog.options })),
        action("setPosition", () => this.#askToSet(entered(position))),
      ),
    ];

    this.root = box(
      "axis",
      box("reading", this.#position, this.#state),
      ...(axis.isInMachine ? [this.#lock.root] : []),
      this.#flags,
      box("stage", this.#plot.root, this.#search.root, this.#question.root),
      box("buttons", ...BUTTONS.filter((name) => !lacks.includes(name)).map(plain)),
      row(text("argument.speed"), this.#jog.speed, speedUnit),
      box("buttons", ...this.#jog.buttons),
      ...(hasPosition ? forPosition : []),
      box("hint").text(text(`sidebar.caution.${axis.type}`, { defaultValue: "" })),
      box("foot", this.#note.root, plain("stop").addClass("motion-stop")),
    );
  }

  async refresh(): Promise<void> {
    this.#jog.refresh();
    const { status, problem, lock } = await getLive<AxisState>(this.#path).catch((error: unknown) => {
      // What was last seen must not pass for the present.
      this.#show(undefined);
      throw error;
    });
    this.#show(status, lock);
    if (problem !== this.#problem) this.#note.fail(problem ?? "");
    this.#problem = problem;
    await this.#search.refresh(status.state === "offline");
  }

  leave(): void {
    this.#question.close();
    this.#show(undefined);
  }

  #show(status: Status | undefined, lock?: Phrase | null): void {
    const { state = "unknown", position = null, speed = null } = status ?? {};
    this.#state.attr("data-state", state).text(text(`state.${state}`));
    const { hasPosition, unit, speedUnit } = this.axis;
    const value = hasPosition ? position : speed;
    this.#position.text(value === null ? "–" : `${shown(value)} ${hasPosition ? unit : speedUnit}`);
    this.#flags.empty().append(status ? flagsOf(status, hasPosition) : []);
    this.#lock.show(lock);
    this.#plot.add({ position, speed });
  }

  #askToSet(position: number | string): void {
    const { name, unit, lacks } = this.axis;
    if (typeof position === "string") this.#note.fail(text("sidebar.needsPosition"));
    else
      this.#question.ask({
        title: text("sidebar.ask.setPosition", { name, position, unit }),
        warnings: () => (lacks.includes("home") ? [] : [text("sidebar.ask.passingZero")]),
        confirm: () => this.#send("setPosition", { position }).then(() => true),
      });
  }

  #send(name: string, values?: Values): Promise<void> {
    return this.#note.report(async () => (await command(this.#path, name, values)).notice);
  }
}

function flagsOf({ homed, override, faults, inputs }: Status, hasPosition: boolean): JQuery[] {
  const flag = (name: string, isOn = false): JQuery => label(name, "flag").toggleClass("motion-on", isOn);
  const troubles = [
    ...faults.map((name) => worded(allNamed([name]))),
    ...(override === 100 ? [] : [`${text("argument.percent")} ${override}%`]),
  ];
  return [
    ...(hasPosition ? [flag(text(homed ? "sidebar.homed" : "sidebar.notHomed"), homed)] : []),
    ...troubles.map((trouble) => flag(trouble).addClass("motion-failed")),
    ...Object.entries(inputs).map(([name, isOn]) => flag(name, isOn)),
  ];
}
