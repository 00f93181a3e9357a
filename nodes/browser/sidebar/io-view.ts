import type { Values } from "../../../lib/common/arguments";
import type { MachineState, MachineSummary } from "../../commissioning/api";
import type { ShownSwitch } from "../../machine/shown-io";
import { text } from "../editor/red";
import { buttonsOf, isLockedOut, levelOf } from "../levels";
import { action, box, entered, field, guarded, label, LockNote, Note, type View } from "./parts";
import { command, getLive, pathOf } from "./server";

/** Shows the inputs and outputs of a machine, and switches its outputs and simulated inputs by hand. */
export class IoView implements View {
  readonly periodMs = 200;
  readonly root: JQuery;
  readonly #path: string;
  readonly #note = new Note();
  readonly #lock = new LockNote(action("unlock", () => this.#send("unlock")));
  readonly #inputs = box("flags");
  /** Each function shows the state in one row. */
  readonly #rows: ((state: MachineState | undefined) => void)[] = [];

  constructor({ id, io }: MachineSummary) {
    const section = (kind: "outputs" | "simulated"): JQuery[] =>
      io[kind].length > 0
        ? [box("section").text(text(`panel.${kind}`)), ...io[kind].map((each) => this.#rowFor(kind, each))]
        : [];
    this.#path = pathOf("machines", id);
    this.root = box(
      "io",
      this.#lock.root,
      ...section("outputs"),
      ...(io.outputs.length > 0 ? [] : [box("hint").text(text("sidebar.none.outputs"))]),
      ...section("simulated"),
      // The inputs come last, because their height changes.
      box("section").text(text("panel.inputs")),
      this.#inputs,
      box("foot", this.#note.root, action("lock", () => this.#send("lock")).addClass("motion-stop")),
    );
  }

  async refresh(): Promise<void> {
    this.#show(
      await getLive<MachineState>(this.#path).catch((error: unknown) => {
        // What was last seen must not pass for the present.
        this.#show(undefined);
        throw error;
      }),
    );
  }

  leave(): void {
    this.#show(undefined);
  }

  #show(state: MachineState | undefined): void {
    const flags = Object.entries(state?.io.inputs ?? {}).map(([name, level]) =>
      label(level === null ? `${name} ?` : name, "flag").toggleClass("motion-on", level === true),
    );
    this.#lock.show(state?.lock);
    this.#inputs.empty().append(flags);
    for (const show of this.#rows) show(state);
  }

  #rowFor(kind: "outputs" | "simulated", shown: ShownSwitch): JQuery {
    const { name } = shown;
    const flag = label("", "flag");
    const typed = field("value").attr("aria-label", name);
    const send = (value: unknown): Promise<void> =>
      kind === "outputs"
        ? this.#send("setOutput", { output: name, value })
        : this.#send("simulate", { input: name, value });
    const buttons = buttonsOf(shown).map(([key, value]) => ({
      value,
      root: action(key, () => send(value ?? entered(typed))),
    }));
    this.#rows.push((state) => {
      const value = state?.io[kind === "outputs" ? "outputs" : "inputs"][name];
      flag
        .text(typeof value === "number" ? String(value) : text(`state.${levelOf(value)}`))
        .toggleClass("motion-on", levelOf(value, shown.safe) === "on")
        .toggleClass("motion-failed", state?.io.unconfirmed.includes(name) === true);
      for (const each of buttons) {
        const isRefused = Boolean(state?.lock) && isLockedOut(shown, each.value);
        guarded(each.root, state !== undefined && !isRefused).attr(
          "title",
          isRefused ? text("panel.why.locked") : null,
        );
      }
    });
    const controls = [
      ...(shown.isNumber && buttons.length > 0 ? [typed] : []),
      ...buttons.map(({ root }) => root),
    ];
    return box("switch", label(name, "caption").attr("title", name), flag, ...controls).attr(
      "data-name",
      name,
    );
  }

  #send(name: string, values?: Values): Promise<void> {
    return this.#note.report(async () => (await command(this.#path, name, values)).notice);
  }
}
