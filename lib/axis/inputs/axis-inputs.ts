import type { CancelSignal } from "../../common/cancellation";
import { invalid } from "../../common/errors";
import { parseInputName } from "../../common/input-name";
import { findName, quote } from "../../common/names";
import { t } from "../../common/text";
import type { Monitor } from "../feedback/monitor";
import type { Supervisor } from "../supervisor";
import { inverted, Level, type Signal } from "./signal";

/** An input as a command has named it. */
export interface Input extends Signal {
  readonly name: string;
  /** For a terminal of the axis's own drive: the terminal's name, and its level when the input is on. */
  readonly terminal?: { readonly name: string; readonly level: boolean };
}

/** The inputs that an axis can name: the terminals of its drive, and those of its machine. */
export class AxisInputs {
  readonly #terminals: ReadonlyMap<string, Level>;
  readonly #listeners = new Set<() => void>();

  constructor(
    private readonly axisName: string,
    terminals: readonly string[],
    private readonly monitor: Monitor,
    private readonly supervisor: Supervisor,
  ) {
    this.#terminals = new Map(terminals.map((name) => [name, new Level()]));
  }

  get areWatched(): boolean {
    return (
      this.#listeners.size > 0 || this.monitor.isPolledFast || this.supervisor.watchesInputsOf(this.axisName)
    );
  }

  /** Is called when the drive has been read, or has gone offline. */
  update(): void {
    const { inputs, inputsSince } = this.monitor;
    for (const [name, level] of this.#terminals) level.sample(inputs[name] ?? null, inputsSince);
    for (const listener of this.#listeners) listener();
  }

  /** Throws for a name that is neither a terminal nor an input of the machine. */
  find(text: string): Input {
    const { name, isInverted } = parseInputName(text);
    const own = this.#own(name);
    const signal = own ? this.#signalOf(own[1]) : this.supervisor.inputs?.signalOf(name);
    if (!signal) {
      const known = [...this.#terminals.keys(), ...(this.supervisor.inputs?.names ?? [])].join(", ");
      const cure = known
        ? t`Name one of ${known}, or put the axis into a machine that has it.`
        : t`Put the axis into a machine that has it.`;
      throw invalid(t`There is no input ${quote(name)}. ${cure}`);
    }
    return {
      ...(isInverted ? inverted(signal) : signal),
      name: text.trim(),
      terminal: own && { name: own[0], level: !isInverted },
    };
  }

  /** Refreshes an input of the machine. The axis reads its own terminals itself, and `find` refuses a wrong name. */
  async refresh(text: string, signal: CancelSignal | undefined): Promise<void> {
    const { name } = parseInputName(text);
    if (!this.#own(name)) await this.supervisor.inputs?.signalOf(name)?.refresh?.(signal);
  }

  #own(name: string): [string, Level] | undefined {
    return [...this.#terminals].find(([each]) => findName([each, `${this.axisName}.${each}`], name));
  }

  #signalOf(level: Level): Signal {
    return {
      value: () => level.value,
      edgeTo: (value) => level.edgeTo(value),
      listeners: this.#listeners,
      pollFast: () => this.monitor.pollFast(),
    };
  }
}
