import type { SerialAccess } from "../../bus/serial/serial-bus";
import type { Command, CommandOf, CommandTable } from "../../common/arguments";
import type { Call } from "../../common/call";
import { CANCELLED, Canceller, type CancelSignal } from "../../common/cancellation";
import { checkBacklog, invalid, isAway, type MotionError } from "../../common/errors";
import type { Log } from "../../common/log";
import { t } from "../../common/text";
import { modbusInterpreter, vocabularyOf } from "../../protocols/modbus/interpreter";
import type { ValueSpec } from "../../protocols/modbus/values";
import { writtenBy } from "../../protocols/modbus/writes";
import { PARAMETER_COMMANDS } from "../kit/capabilities";
import { Master } from "../modbus/master";
import { RAW_REQUEST } from "../modbus/raw";
import { type IoAction, IoDevice } from "./device";
import { IoPoller, type PollListener } from "./poller";

export const IO_COMMANDS = {
  read: PARAMETER_COMMANDS.getParams,
  write: { main: "values", arguments: { values: PARAMETER_COMMANDS.setParams.arguments.params } },
  status: { role: "read", arguments: {} },
  raw: { main: "data", arguments: { data: RAW_REQUEST } },
} as const satisfies CommandTable;

type IoCommand = CommandOf<typeof IO_COMMANDS>;

export interface IoOptions {
  readonly name: string;
  readonly bus: SerialAccess;
  readonly address: number;
  readonly pollMs: number;
  readonly values: readonly ValueSpec[];
  readonly log: Log;
}

/** Any Modbus device that is no drive. Its commands run one at a time, in order of arrival. */
export class IoModule {
  readonly poller: IoPoller;
  readonly device: IoDevice;
  readonly #master: Master;
  #current: Canceller | undefined;
  #isClosed = false;
  /** The end of the last command. This promise never rejects. */
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  /** A new object for each command that has found the device away. */
  #silence: { readonly error: MotionError } | undefined;

  /** Throws `INVALID_CONFIG` if the module clashes with another device of its bus. */
  constructor(options: IoOptions, listener: PollListener) {
    const { name, bus, address, values } = options;
    const kind = {
      noun: t`device`,
      interpreter: modbusInterpreter(vocabularyOf(values)),
      isDrive: false,
    };
    this.#master = new Master(bus, name, address, kind, {
      changed: () => this.poller.wake(),
      lost: (error) => this.poller.lose(error),
    });
    this.device = new IoDevice(this.#master, values);
    this.poller = new IoPoller(this.device, options, listener);
  }

  /** Throws what is wrong with the command itself. */
  prepare(command: Command): IoAction {
    const { poller, device } = this;
    const { name, values } = command as IoCommand;
    switch (name) {
      case "read": {
        const specs = values.names?.map((each) => device.find(each)) ?? device.specs;
        const unreadable = values.names && specs.find(({ writeOnly }) => writeOnly);
        if (unreadable) throw invalid(t`"${unreadable.name}" can only be written.`);
        return { run: (call) => poller.read(specs, call) };
      }
      case "write": {
        const action = device.prepareWrite(values.values);
        return { ...action, run: (call) => action.run(call).finally(() => poller.wake()) };
      }
      case "status":
        return { run: (call) => poller.round(call).then(() => poller.status) };
      case "raw":
        return {
          sets: device.effectsOf([writtenBy(values.data)]),
          run: (call) => this.#master.raw(values.data, call),
        };
    }
  }

  /** Does work after the earlier commands. Rejects with `CANCELLED` if the signal says so, or the module closes first. */
  async inTurn<Result>(
    signal: CancelSignal | undefined,
    work: (call: Call) => Promise<Result>,
  ): Promise<Result> {
    const silenceBefore = this.#silence;
    checkBacklog(this.#waiting);
    this.#waiting++;
    const turn = this.#last.then(() => {
      this.#waiting--;
      if (this.#isClosed || signal?.isCancelled) throw CANCELLED;
      // No command is kept for a device that is away.
      if (this.#silence && this.#silence !== silenceBefore) throw this.#silence.error;
      this.#current = new Canceller(signal);
      return work({ priority: "command", signal: this.#current }).catch((error: unknown) => {
        if (isAway(error)) this.#silence = { error };
        throw error;
      });
    });
    this.#last = turn.catch(() => undefined);
    return turn;
  }

  /** Ends all commands and polls, and leaves the bus when `lastWrites` has resolved. */
  async close(lastWrites?: Promise<void>): Promise<void> {
    this.#isClosed = true;
    this.#current?.cancel();
    this.poller.close();
    await lastWrites;
    await this.#master.close();
  }
}
