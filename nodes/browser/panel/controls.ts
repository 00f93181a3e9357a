import { box, html, say, setAll } from "../dom";
import { text } from "./texts";

const HINT_MS = 4000;

/**
 * Where a card answers a press, asks for confirmation, and otherwise shows its standing note. The prompt lies over a
 * place that has no controls, so that no control moves when it comes or goes.
 */
export class Prompt {
  readonly #passing = box("passing");
  readonly #note = html("p", { class: "problem" });
  readonly #standing: HTMLElement;
  readonly root: HTMLElement;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `cure` is a button beside the standing note. */
  constructor(cure?: HTMLElement) {
    this.#standing = box("standing", this.#note, cure);
    this.root = html("div", { class: "prompt", role: "status" }, this.#passing, this.#standing);
  }

  note(message: string): void {
    say(this.#note, message);
    this.#standing.hidden = message === "";
  }

  hint(message: string): void {
    this.clear();
    this.#passing.append(message);
    this.#timer = setTimeout(() => this.clear(), HINT_MS);
  }

  /** Takes a hint back that is no longer true. */
  withdraw(message: string): void {
    if (this.#passing.textContent === message) this.clear();
  }

  /**
   * A dialog would cover the stop, so the question is inline. The focus goes to the answer that does nothing. `answers`
   * has what each of the other answers does, by its caption.
   */
  ask(question: string, answers: (() => void) | Readonly<Record<string, () => void>>): void {
    const acts = Object.entries(typeof answers === "function" ? { [text("yes")]: answers } : answers);
    const buttons = acts.map(([caption]) => html("button", { type: "button", class: "primary" }, caption));
    const no = html("button", { type: "button" }, text("cancel"));
    const asker = (this.root.getRootNode() as ShadowRoot).activeElement as HTMLElement | null;
    const close = (): void => {
      this.clear();
      asker?.focus({ preventScroll: true });
    };
    for (const each of [...buttons, no]) each.addEventListener("click", close);
    for (const [index, [, act]] of acts.entries()) buttons[index]?.addEventListener("click", act);
    this.clear();
    this.#passing.append(box("question", html("span", {}, question), ...buttons, no));
    no.focus({ preventScroll: true });
    this.root.scrollIntoView({ block: "nearest" });
  }

  clear(): void {
    clearTimeout(this.#timer);
    this.#passing.replaceChildren();
  }
}

/** A button that stays in reach of finger and keyboard while it cannot act, so that it can say why. */
export class Action {
  readonly root: HTMLButtonElement;
  /** The reason that the last press was given. */
  #told: string | undefined;

  constructor(
    caption: string,
    name: string,
    private readonly prompt: Prompt,
    /** Undefined when the button can act. */
    private readonly whyNot: () => string | undefined,
    act?: () => void,
  ) {
    this.root = html("button", { type: "button", "aria-label": name }, caption);
    if (act) this.root.addEventListener("click", () => this.allows() && act());
  }

  /** Shows the reason if the button cannot act. */
  allows(): boolean {
    const reason = (this.#told = this.whyNot());
    if (reason === undefined) this.prompt.clear();
    else this.prompt.hint(reason);
    return reason === undefined;
  }

  update(caption?: string): void {
    const reason = this.whyNot();
    if (this.#told !== undefined && reason === undefined) {
      this.prompt.withdraw(this.#told);
      this.#told = undefined;
    }
    setAll(this.root, { "aria-disabled": String(reason !== undefined), title: reason ?? "" });
    if (caption !== undefined) say(this.root, caption);
  }
}

/** The button acts on the press, since a finger that slides off would make no click. The click is for keys. */
export function stopButton(caption: string, name: string, stop: () => void): HTMLButtonElement {
  const button = html("button", { type: "button", class: "stop", "aria-label": name }, caption);
  button.addEventListener("pointerdown", stop);
  button.addEventListener("click", ({ detail }) => detail === 0 && stop());
  return button;
}
