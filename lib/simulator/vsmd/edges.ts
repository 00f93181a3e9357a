import { INPUTS } from "../../protocols/vsmd/status";
import type { VsmdSettings } from "./settings";

/** What an edge action does, by the number in its parameter. 8 and 9 concern a stored program, which is not simulated. */
export const EDGE_ACTIONS: Readonly<Record<number, { stop?: "ramp" | "now"; zero?: true; run?: 1 | -1 }>> = {
  1: { zero: true },
  2: { stop: "ramp" },
  3: { stop: "ramp", zero: true },
  4: { stop: "now" },
  5: { stop: "now", zero: true },
  6: { run: 1 },
  7: { run: -1 },
};

/** Finds the edges of the input terminals that have an action. */
export class EdgeDetector {
  #levels: boolean[] | undefined;

  constructor(
    private readonly settings: VsmdSettings,
    private readonly level: (terminal: string) => boolean,
  ) {}

  get hasNews(): boolean {
    return (
      this.settings.hasEdgeActions && INPUTS.some((name, index) => this.level(name) !== this.#levels?.[index])
    );
  }

  /** The actions for the edges since the last call. */
  take(): number[] {
    const { settings } = this;
    const before = this.#levels;
    const levels = (this.#levels = settings.hasEdgeActions ? INPUTS.map(this.level) : undefined);
    if (!before || !levels) return [];
    return INPUTS.flatMap((name, index) =>
      levels[index] === before[index] || settings.get(name) === 1
        ? []
        : settings.get(name + (levels[index] ? "r" : "f")),
    );
  }
}
