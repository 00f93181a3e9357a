import { nextOrder } from "../../axis/commands/origin";
import { MotionError } from "../../common/errors";
import { parseInputName } from "../../common/input-name";
import { t, type Text } from "../../common/text";
import type { Inputs } from "./inputs";

export const BUTTON_COMMANDS = [
  "start",
  "finish",
  "step",
  "pause",
  "resume",
  "stop",
  "unlock",
  "home",
] as const;

export interface Button {
  readonly input: string;
  readonly command: (typeof BUTTON_COMMANDS)[number];
  /** The cycle that `start` and `step` mean, in a machine that has several. */
  readonly cycle?: string | null;
}

/** The push buttons of a machine: inputs that give a command when they come on. */
export class Buttons {
  #buttons: readonly Button[] = [];
  /** The level of each button's input at the last look. It outlasts a deploy, which presses no button. */
  #levels = new Map<string, boolean | null>();
  #lookedAt = 0;

  constructor(
    private readonly inputs: Inputs,
    private readonly press: (button: Button) => void,
  ) {}

  get inputNames(): string[] {
    return this.#buttons.map(({ input }) => input);
  }

  get flaws(): Text[] {
    return this.#buttons.flatMap(({ input }) =>
      this.inputs.sourcesOf(parseInputName(input).name).length === 1
        ? []
        : t`The button "${input}" does not work, because it does not name one input that is running.`,
    );
  }

  configure(buttons: readonly Button[]): void {
    this.#buttons = buttons;
    this.look();
  }

  /** Is called whenever an input may have changed. A button that halts needs no edge, because doubt must not move. */
  look(): void {
    const [before, lookedAt] = [this.#levels, this.#lookedAt];
    this.#levels = new Map(
      this.#buttons.map(({ input }) => [input, this.inputs.named(input)?.value() ?? null]),
    );
    this.#lookedAt = nextOrder();
    for (const button of this.#buttons) {
      const { input } = button;
      if (this.#levels.get(input) !== true || before.get(input) === true) continue;
      const [source] = this.inputs.sourcesOf(parseInputName(input).name);
      const isPressed =
        !source?.isRetained && (this.inputs.named(input)?.edgeTo(true)?.order ?? 0) > lookedAt;
      if (isPressed || halts(button)) this.press(button);
    }
  }

  /** Throws `LOCKED` while a button that halts is pressed, or might be. */
  checkReleased(): void {
    const held = this.#buttons.find((button) => halts(button) && this.#levels.get(button.input) !== false);
    if (!held) return;
    const state = this.#levels.get(held.input) ? t`pressed` : t`unknown`;
    throw new MotionError(
      "LOCKED",
      t`The button "${held.input}" for <${held.command}> is ${state}. Release it, or check its wiring.`,
    );
  }
}

function halts({ command }: Button): boolean {
  return command === "stop" || command === "pause";
}
