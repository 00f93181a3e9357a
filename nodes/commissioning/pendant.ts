import type { Values } from "../../lib/common/arguments";
import { MotionError, textOf } from "../../lib/common/errors";
import type { Source } from "../../lib/common/events";
import { findName, quote } from "../../lib/common/names";
import { t, type Text } from "../../lib/common/text";
import { Timer } from "../../lib/common/time";
import { type Dispatcher, STALE_NOTICE } from "../../lib/dispatch/dispatcher";
import { MachineControl } from "../../lib/machine/control";
import type { Machine } from "../../lib/machine/machine";
import { latePress } from "../messages/late-press";
import type { CommandResult } from "./api";

/** A browser has few connections, and a stop must not wait for a free connection behind long moves. */
const ANSWER_MS = 300;

/** The base of the sidebar's pages for an axis and for a machine. Their commands go through the dispatcher. */
export abstract class Pendant {
  /** Why the last motion has failed after it had been answered. */
  protected lateProblem: Text | null = null;
  readonly #source: Source = { kind: "sidebar", name: "sidebar" };

  constructor(protected readonly dispatcher: Dispatcher) {}

  /** `ageMs` is the time since the button was pressed. A stop that has come meanwhile ends the command. */
  protected async send(asked: Parameters<Dispatcher["dispatch"]>[0], ageMs = 0): Promise<CommandResult> {
    const { payload, reason, notice } = await this.dispatcher.dispatch(
      asked,
      this.dispatcher.originOf(this.#source, ageMs),
    );
    if (notice === STALE_NOTICE) throw latePress();
    return { end: reason ? "aborted" : "done", payload, notice };
  }

  protected async sendToMachine(
    machine: Machine,
    name: string,
    values: Values,
    ageMs: number,
  ): Promise<CommandResult> {
    const { end } = await this.send(
      {
        target: new MachineControl(machine, this.dispatcher),
        request: { name, values },
      },
      ageMs,
    );
    return { end };
  }

  /** Answers `pending` if the motion is still under way after `ANSWER_MS`. */
  protected promptly(result: Promise<CommandResult>): Promise<CommandResult> {
    this.lateProblem = null;
    return new Promise((resolve, reject) => {
      const timer = new Timer();
      timer.start(ANSWER_MS, () => {
        result.catch((error: unknown) => (this.lateProblem = textOf(error)));
        resolve({ end: "pending" });
      });
      void result.then(resolve, reject).finally(() => timer.cancel());
    });
  }
}

export function commandAmong(names: readonly string[], command: unknown): string {
  const name = findName(names, command);
  if (!name) throw new MotionError("UNKNOWN_COMMAND", t`The sidebar has no command ${quote(command)}.`);
  return name;
}
