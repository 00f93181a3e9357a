import type { Axis } from "../../lib/axis/axis";
import type { Values } from "../../lib/common/arguments";
import { MotionError } from "../../lib/common/errors";
import { findName, quote } from "../../lib/common/names";
import { Commander } from "../../lib/dispatch/commander";
import type { Machine } from "../../lib/machine/machine";
import type { Registry } from "../runtime/registry";
import type { AxisState, CommandResult } from "./api";
import { PromptAnswers } from "./prompt-answers";

const MOTIONS = ["enable", "disable", "home", "clearFault", "moveTo", "moveBy", "jog", "stop", "setPosition"];
const WRITES = ["setParams", "saveParams"];

/** The sidebar's hold on one axis. Its commands take the same way as those of messages. */
export class Pendant {
  readonly #commander: Commander;
  readonly #answers = new PromptAnswers();

  constructor(
    private readonly axis: Axis,
    private readonly machine: Machine | undefined,
    private readonly registry: Registry,
  ) {
    this.#commander = new Commander(registry.lists);
  }

  get state(): AxisState {
    const { axis, machine } = this;
    return {
      status: axis.status,
      problem: axis.monitor.error?.message ?? this.#answers.lateProblem,
      lock: machine?.lockText ?? null,
    };
  }

  async readParameters(): Promise<unknown> {
    const { end, payload } = await this.#run("getParams", {});
    if (end === "done") return payload;
    throw new MotionError("BUSY", "The axis was closed while it was read. Try again after the deploy.");
  }

  command({ command, ...values }: Values): Promise<CommandResult> {
    const name = findName([...MOTIONS, ...WRITES, "unlock"], command);
    if (!name) throw new MotionError("UNKNOWN_COMMAND", `The sidebar has no command ${quote(command)}.`);
    if (name === "unlock") {
      this.machine?.unlock();
      return Promise.resolve({ end: "done" });
    }
    if (name === "stop") this.registry.stops.stopOne(this.axis);
    const result = this.#run(name, values);
    return WRITES.includes(name) ? result : this.#answers.answer(result);
  }

  async #run(name: string, values: Values): Promise<CommandResult> {
    const { payload, reason, notice } = await this.#commander.execute(
      this.axis,
      { name, values },
      { waitsInPause: false },
    );
    return { end: reason ? "aborted" : "done", payload, notice };
  }
}
