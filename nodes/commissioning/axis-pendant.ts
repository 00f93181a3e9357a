import type { Axis } from "../../lib/axis/axis";
import type { Values } from "../../lib/common/arguments";
import { MotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import type { Dispatcher } from "../../lib/dispatch/dispatcher";
import type { Device } from "../runtime/registry";
import type { AxisState, CommandResult } from "./api";
import { commandAmong, Pendant } from "./pendant";

const MOTIONS = ["enable", "disable", "home", "clearFault", "moveTo", "moveBy", "jog", "stop", "setPosition"];
const WRITES = ["setParams", "saveParams"];

/** Serves the sidebar's pages for one axis. */
export class AxisPendant extends Pendant {
  constructor(
    private readonly axis: Axis,
    private readonly device: Device,
    dispatcher: Dispatcher,
  ) {
    super(dispatcher);
  }

  get state(): AxisState {
    const { status, monitor } = this.axis;
    const { machine, lastError } = this.device;
    return {
      status,
      problem: monitor.error?.text ?? lastError.problem?.message ?? null,
      lock: machine?.lockText ?? null,
    };
  }

  async readParameters(): Promise<unknown> {
    const { end, payload } = await this.send({
      target: this.axis,
      request: { name: "getParams", values: {} },
    });
    if (end === "done") return payload;
    throw new MotionError("BUSY", t`The axis was closed while it was read. Try again after the deploy.`);
  }

  async command({ command, ...values }: Values, ageMs: number): Promise<CommandResult> {
    const { machine } = this.device;
    const name = commandAmong([...MOTIONS, ...WRITES, "unlock"], command);
    if (name === "unlock") return machine ? this.sendToMachine(machine, name, {}, ageMs) : { end: "done" };
    const result = this.send({ target: this.axis, request: { name, values } }, ageMs);
    return WRITES.includes(name) ? result : this.promptly(result);
  }
}
