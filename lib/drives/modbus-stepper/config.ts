import type { Call } from "../../common/call";
import { hasCode, MotionError } from "../../common/errors";
import { nameOf } from "../../common/names";
import { tidy } from "../../common/numbers";
import { t, type Text } from "../../common/text";
import { now, sleep } from "../../common/time";
import { PARAMETERS, type RegisterParameter } from "../../protocols/modbus-stepper/parameters";
import { fromPair, fromSignedPair, toPair } from "../../protocols/modbus-stepper/registers";
import type { BorrowedSetting, BorrowingContext } from "../kit/borrowed-setting";
import { BorrowedSettings } from "../kit/borrowed-settings";
import { LONGEST_SAVE_MS, type ParameterStore, type ParameterValues } from "../kit/parameters";
import type { Master } from "../modbus/master";
import type { MotionRegisters } from "./motion-registers";
import { BORROWED } from "./program";

const FLASH_POLL_MS = 50;

function width({ pair }: RegisterParameter): number {
  return pair ? 2 : 1;
}

export async function writeAll(
  master: Master,
  values: ReadonlyMap<RegisterParameter, number>,
  call: Call,
): Promise<void> {
  for (const [{ register, pair }, value] of values)
    await master.write(register, pair ? toPair(value) : [value], call);
}

export class ModbusConfig implements ParameterStore<RegisterParameter> {
  readonly table = PARAMETERS;
  readonly borrowed: BorrowedSettings;

  constructor(
    private readonly master: Master,
    context: BorrowingContext,
    private readonly registers: Pick<MotionRegisters, "noteWrite">,
  ) {
    this.borrowed = new BorrowedSettings(context, (name) => ({
      read: async (call) => fromPair(await master.read(BORROWED[name], 2, call)),
      write: (value, call) => {
        registers.noteWrite(BORROWED[name], 2);
        return master.write(BORROWED[name], toPair(value), call);
      },
    }));
  }

  get speed(): BorrowedSetting {
    return this.borrowed.speed;
  }

  /** The setting whose register pair begins at `register`, if motions borrow that pair. */
  settingAt(register: number): BorrowedSetting | undefined {
    const name = nameOf(BORROWED, register);
    return name && this.borrowed[name];
  }

  /** Neighbours are read in one request, but never across a register that the manual does not list. */
  async read(parameters: readonly RegisterParameter[], call: Call): Promise<ParameterValues> {
    const actual: ParameterValues = {};
    for (const run of neighbours(parameters)) {
      const first = run[0]?.register ?? 0;
      const words = await this.master.read(
        first,
        run.reduce((sum, parameter) => sum + width(parameter), 0),
        call,
      );
      for (const parameter of run)
        actual[parameter.name] = this.#valueOf(parameter, words.slice(parameter.register - first));
    }
    return actual;
  }

  write(values: ReadonlyMap<RegisterParameter, number>, call: Call): Promise<void> {
    this.expectChange(values);
    return writeAll(this.master, values, call);
  }

  expectChange(values: ReadonlyMap<RegisterParameter, number>): void {
    for (const [parameter, value] of values) {
      this.registers.noteWrite(parameter.register, width(parameter));
      this.settingAt(parameter.register)?.set(value);
    }
  }

  /** Starts a save or a factory reset, and waits for the confirmation. The drive may fall silent meanwhile. */
  async flash(register: number, what: Text, call: Call): Promise<void> {
    // An old confirmation must not pass for the new one.
    if ((await this.master.read(register, 1, call))[0] === 1) {
      await this.master.write(register, [0], call).catch((error: unknown) => {
        if (!hasCode(error, "REJECTED")) throw error;
      });
    }
    let silence = await silenceOf(this.master.write(register, [1], call));
    for (let askedAt = now(), deadline = askedAt + LONGEST_SAVE_MS; askedAt < deadline;) {
      await sleep(FLASH_POLL_MS, call.signal);
      askedAt = now();
      const state = this.master.read(register, 1, call);
      silence = await silenceOf(state);
      if (!silence && (await state)[0] === 1) return;
    }
    if (silence) throw silence;
    throw new MotionError(
      "REJECTED",
      t`The drive did not confirm ${what}. Check its supply and baud rate, and try again.`,
    );
  }

  #valueOf({ register, pair, scale = 1 }: RegisterParameter, words: readonly number[]): number {
    if (pair === "signed") return fromSignedPair(words);
    if (pair) return this.settingAt(register)?.see(fromPair(words)) ?? fromPair(words);
    return tidy((words[0] ?? 0) * scale);
  }
}

function neighbours(parameters: readonly RegisterParameter[]): RegisterParameter[][] {
  const runs: RegisterParameter[][] = [];
  for (const parameter of parameters.toSorted((a, b) => a.register - b.register)) {
    const run = runs.at(-1);
    const last = run?.at(-1);
    if (run && last && last.register + width(last) === parameter.register) run.push(parameter);
    else runs.push([parameter]);
  }
  return runs;
}

/** Gives the error of a request that has had no reply, and throws any other. */
async function silenceOf(request: Promise<unknown>): Promise<MotionError | undefined> {
  try {
    await request;
    return undefined;
  } catch (error) {
    if (hasCode(error, "NO_REPLY")) return error;
    throw error;
  }
}
