import type { SerialAccess } from "../../bus/serial/serial-bus";
import type { Command, CommandOf, CommandTable, Values } from "../../common/arguments";
import type { Call } from "../../common/call";
import { CANCELLED, Canceller } from "../../common/cancellation";
import { checkBacklog, invalid, isAway, type MotionError } from "../../common/errors";
import type { Log } from "../../common/log";
import { parseBoolean } from "../../common/numbers";
import { t } from "../../common/text";
import { modbusInterpreter, vocabularyOf } from "../../protocols/modbus/interpreter";
import type { ValueSpec } from "../../protocols/modbus/values";
import { PARAMETER_COMMANDS } from "../kit/capabilities";
import { Master } from "../modbus/master";
import { RAW_REQUEST } from "../modbus/raw";
import { IoDevice } from "./device";
import { IoPoller, type PollListener } from "./poller";

export const IO_COMMANDS = {
  read: PARAMETER_COMMANDS.getParams,
  write: {
    main: "values",
    startsNothing: ({ values }: Values) =>
      Object.values(values ?? {}).every((value) => parseBoolean(value) === false),
    arguments: { values: PARAMETER_COMMANDS.setParams.arguments.params },
  },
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
  readonly #master: Master;
  readonly #device: IoDevice;
  readonly #life = new Canceller();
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
    this.#device = new IoDevice(this.#master, values);
    this.poller = new IoPoller(this.#device, options, listener);
  }

  /** Resolves with the payload. Rejects with `CANCELLED` if the module closes first, or `isWanted` is false in its turn. */
  async execute(command: Command, isWanted: () => boolean): Promise<unknown> {
    const work = this.#workFor(command as IoCommand);
    const silenceBefore = this.#silence;
    checkBacklog(this.#waiting);
    this.#waiting++;
    const turn = this.#last.then(() => {
      this.#waiting--;
      if (!isWanted()) throw CANCELLED;
      // No command is kept for a device that is away.
      if (this.#silence && this.#silence !== silenceBefore) throw this.#silence.error;
      return work({ priority: "command", signal: this.#life }).catch((error: unknown) => {
        if (isAway(error)) this.#silence = { error };
        throw error;
      });
    });
    this.#last = turn.catch(() => undefined);
    return turn;
  }

  close(): Promise<void> {
    this.#life.cancel();
    this.poller.close();
    return this.#master.close();
  }

  /** Throws what is wrong with the command itself. */
  #workFor({ name, values }: IoCommand): (call: Call) => Promise<unknown> {
    const { poller } = this;
    const device = this.#device;
    switch (name) {
      case "read": {
        const specs = values.names?.map((each) => device.find(each)) ?? device.specs;
        const unreadable = values.names && specs.find(({ writeOnly }) => writeOnly);
        if (unreadable) throw invalid(t`"${unreadable.name}" can only be written.`);
        return (call) => poller.read(specs, call);
      }
      case "write": {
        const write = device.prepareWrite(values.values);
        return (call) => write(call).finally(() => poller.wake());
      }
      case "status":
        return (call) => poller.round(call).then(() => poller.status);
      case "raw":
        return (call) => this.#master.raw(values.data, call);
    }
  }
}
