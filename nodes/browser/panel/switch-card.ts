import type { OutputValue } from "../../../lib/common/output-value";
import type { ShownSwitch } from "../../machine/shown-io";
import type { Picture } from "../../panel/api";
import { buttonsOf, isLockedOut, levelOf } from "../levels";
import { typedNumber } from "../typed-number";
import { Action, Prompt } from "./controls";
import { box, heading, html, numberField, say, setAll } from "../dom";
import type { Link } from "./link";
import { problemText, text } from "./texts";

/** Shows the outputs of a machine or its simulated inputs, and switches them by hand. */
export class SwitchCard {
  readonly root: HTMLElement;
  readonly #prompt = new Prompt();
  readonly #actions: Action[] = [];
  readonly #chips = new Map<ShownSwitch, HTMLElement>();

  constructor(
    private readonly command: "setOutput" | "simulate",
    switches: readonly ShownSwitch[],
    readOnly: boolean,
    private readonly link: Link,
  ) {
    const title = text(command === "setOutput" ? "outputs" : "simulated");
    this.root = html(
      "section",
      { class: "card", "aria-label": title },
      box("head", html("h3", {}, title)),
      box("switches", ...switches.map((each) => this.#rowFor(each, readOnly))),
      !readOnly && box("answer", this.#prompt.root),
    );
  }

  show({ machine, answer }: Picture, isLive: boolean): void {
    const values = isLive ? machine?.[this.command === "setOutput" ? "outputs" : "inputs"] : undefined;
    for (const [{ name, safe }, chip] of this.#chips) {
      const value = values?.[name];
      setAll(chip, { "data-state": levelOf(value, safe) });
      say(chip, typeof value === "number" ? String(value) : text(`state.${levelOf(value)}`));
    }
    for (const action of this.#actions) action.update();
    this.#prompt.note(answer?.command === this.command ? problemText(answer) : "");
  }

  #rowFor(shown: ShownSwitch, readOnly: boolean): HTMLElement {
    const { link, command } = this;
    const { name } = shown;
    const chip = html("span", { class: "chip", role: "status", "aria-label": name });
    const field = numberField(text("name.value", { name }));
    // A list may be longer than the screen, so each row has its own place for the reason.
    const prompt = new Prompt();
    prompt.note("");
    const actions = (readOnly ? [] : buttonsOf(shown)).map(([key, fixed]) => {
      const value = (): OutputValue | undefined => fixed ?? typedNumber(field.value);
      const whyNot = (): string | undefined => {
        if (!link.isLive) return text("why.stale");
        const { state, cycle, guardsOutputs } = link.picture?.machine ?? {};
        if (command === "setOutput" && cycle && cycle.state !== "idle") return text("why.cycle");
        if ((state === "locked" || guardsOutputs) && isLockedOut(shown, value()))
          return text(guardsOutputs ? "why.paused" : "why.locked");
        return value() === undefined ? text("why.value") : undefined;
      };
      const send = (): void =>
        link.send(command, { [command === "setOutput" ? "output" : "input"]: name, value: value() });
      return new Action(text(`do.${key}`), text(`name.${key}`, { name }), prompt, whyNot, send);
    });
    this.#chips.set(shown, chip);
    this.#actions.push(...actions);
    return box(
      "switch",
      box("label", heading(name, "h4"), chip, prompt.root),
      actions.length > 0 && shown.isNumber === true && field,
      ...actions.map(({ root }) => root),
    );
  }
}
