/** What a device tells the guard of an output. */

import type { Call } from "../../common/call";
import type { Log } from "../../common/log";
import type { OutputValue, OutputValues } from "../../common/output-value";
import type { Job } from "../commands/job";
import type { Supervisor } from "../supervisor";

export interface OutputSpec {
  readonly name: string;
  /** Missing for an output that is not guarded. With `keep`, a lock writes nothing and refuses every value. */
  readonly safe?: OutputValue | "keep";
  /** The value that turns the output fully on. Off is false or 0. */
  readonly on: OutputValue;
  /** Gives the value as the output would hold it, and throws if the output cannot hold it. */
  parse(given: OutputValue): OutputValue;
  /** For an output that shares a register with others: all that a write of this value changes. */
  effects?(value: OutputValue): OutputValues | undefined;
  write(value: OutputValue, call: Call): Promise<unknown>;
  /** Writes with no confirmation, because the process is exiting. */
  writeAtExit(value: OutputValue): void;
}

/** What has outputs: a drive, a Modbus device, or a node with a wire. */
export interface OutputDevice {
  readonly supervisor: Pick<Supervisor, "isLocked" | "refusalOf" | "pauseRefusal">;
  /** The outputs that are to be put to rest, and that the device has not confirmed. The set outlasts a deploy. */
  readonly pending: Set<string>;
  readonly log: Log;
  /** While this is true nothing is tried, and the device calls `flush` when it is back. */
  isAway(): boolean;
  /** Does the work of a job after the device's earlier commands. The promise may stay open if the job ends first. */
  inTurn(job: Job, work: () => Promise<unknown>): Promise<unknown>;
}
