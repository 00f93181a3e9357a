import type { Action, ActionResult, Capabilities, DriveEvents, HaltKind, Sender } from "../../axis/drive";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { INT32_MAX, INT32_MIN } from "../../common/numbers";
import { t } from "../../common/text";
import { HOMING, MAX_PAIR, MOTION, REGISTER } from "../../protocols/modbus-stepper/registers";
import { READ } from "../../protocols/modbus/rtu";
import { vendorCommand } from "../kit/commands";
import { eachPresent, RAW_CHANGE } from "../kit/context";
import {
  LONGEST_SAVE_MS,
  type ParameterActions,
  preventsSaving,
  saveParams,
  type SaveResult,
} from "../kit/parameters";
import type { Master, Write } from "../modbus/master";
import { COMMANDS, type ModbusMotion } from "./capabilities";
import type { ModbusConfig } from "./config";
import { BORROWED, runDirection } from "./program";
import { countLossIn, startsMotion, writesIn } from "./raw";

const FACTORY_NOTICE = t`The drive has its factory settings again, with 9600 baud after its next restart. Check the bus and the node's scale.`;

/** Whether the drive may be homing. */
type Homing = "none" | "started" | "unknown";

/** What is kept about a drive, and has to follow the frames that reach it. */
interface Reached {
  readonly config: ModbusConfig;
  readonly events: DriveEvents;
  readonly homing: Homing;
  expectRaw(isPlainMotion: boolean): void;
}

export function stopOf(kind: HaltKind): Write {
  return [REGISTER.motion, kind === "quickStop" ? MOTION.quickStop : MOTION.stop];
}

/** The commands of the Modbus stepper, for one drive and for a broadcast alike. */
export abstract class ModbusSender implements Sender {
  abstract readonly capabilities: Capabilities;
  readonly countRange = [INT32_MIN, INT32_MAX] as const;
  readonly speedRange = [1, MAX_PAIR] as const;
  /** A stop does not change `homing`, because the drive may have ignored the stop. */
  homing: Homing = "unknown";
  /** The direction of the `run` under way, or 0. */
  protected running = 0;
  protected abstract readonly parameters: ParameterActions;
  /** The drive itself, or the drives with nodes of their own that hear the broadcast. */
  protected abstract readonly reached: () => readonly Reached[];

  constructor(protected readonly master: Master) {}

  /** Gives each drive its own speed and ramps back. */
  abstract tidyUp(call: Call): Promise<void>;
  protected abstract save(call: Call): Promise<SaveResult>;
  protected abstract factoryReset(call: Call): Promise<void>;

  speedUpTo(speed: number): number {
    return Math.floor(speed);
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    this.running = 0;
    for (const [register, value] of this.#haltWrites(kind)) await this.master.write(register, [value], call);
  }

  haltAtExit(): void {
    this.master.stopAtExit(this.#haltWrites("stop"));
  }

  act(given: Command): Action {
    const { name, values } = vendorCommand(COMMANDS, given);
    switch (name) {
      case "getParams":
        return this.parameters.get(values.names);
      case "setParams":
        return this.parameters.set(values.params);
      case "saveParams":
        return saveParams(this.reached, (call) => this.save(call));
      case "factoryReset":
        return {
          needsRest: () => true,
          run: (call): Promise<ActionResult> =>
            this.factoryReset(call).then(() => ({ notice: FACTORY_NOTICE })),
        };
      case "raw":
        return this.#raw(values.data);
    }
  }

  close(): Promise<void> {
    return this.master.close();
  }

  /** A homing rests at its switch, where the drive seems to be idle but ignores any other motion. */
  protected async endHoming(call: Call): Promise<void> {
    if (this.reached().some(({ homing }) => homing === "started"))
      await this.master.write(REGISTER.homing, [HOMING.end], call);
  }

  /** Takes note of what a stop will have to end. */
  protected noteStart(motion: ModbusMotion): void {
    this.homing = motion.kind === "home" ? "started" : "none";
    this.running = runDirection(motion);
  }

  /** The stop goes first, and again at the end in case the homing has started the motor meanwhile. */
  #haltWrites(kind: HaltKind): Write[] {
    const stop = stopOf(kind);
    return this.homing === "none" ? [stop] : [stop, [REGISTER.homing, HOMING.end], stop];
  }

  #raw(bytes: readonly number[]): Action {
    const mayMove = bytes[0] !== READ;
    const written = writesIn(bytes);
    const saves = written.has(REGISTER.save);
    return {
      mayMove,
      seesSettings: true,
      needsRest: () => saves && preventsSaving(this.reached()),
      run: async (call) => {
        if (saves || startsMotion(written)) await this.tidyUp(call);
        // The request may write only one register of a pair.
        for (const pair of Object.values(BORROWED).filter(
          (first) => written.has(first) || written.has(first + 1),
        ))
          await eachPresent(this.reached(), async ({ config }) => config.settingAt(pair)?.restore(call));
        if (saves) for (const { events } of this.reached()) events.mayFallSilent(LONGEST_SAVE_MS);
        if (mayMove) {
          this.homing = "unknown";
          this.running = 0;
          for (const drive of this.reached())
            drive.expectRaw(startsMotion(written) && !written.has(REGISTER.homing));
        }
        const loss = countLossIn(written);
        try {
          return { data: await this.master.raw(bytes, call) };
        } finally {
          if (loss) for (const { events } of this.reached()) events.countLost(RAW_CHANGE, loss);
        }
      },
    };
  }
}
