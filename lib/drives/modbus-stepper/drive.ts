import { randomInt } from "node:crypto";
import type {
  CompletionCheck,
  Drive,
  DriveEvents,
  HaltKind,
  Motion,
  PreparedMotion,
  ReadCall,
  Reading,
} from "../../axis/drive";
import type { SerialBus } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { hasCode, MotionError } from "../../common/errors";
import { t } from "../../common/text";
import type { Ramps } from "../../common/trapezoid";
import { fromPair, fromSignedPair, HOMING, REGISTER, toPair } from "../../protocols/modbus-stepper/registers";
import type { BorrowedMemory } from "../kit/borrowed-setting";
import { vendorMotion } from "../kit/commands";
import type { DriveContext } from "../kit/context";
import { limitAhead } from "../kit/limit-switches";
import { driveParameters, LONGEST_SAVE_MS, type ParameterActions, type SaveResult } from "../kit/parameters";
import { Master } from "../modbus/master";
import { COMMANDS, type Direction, MODBUS_STEPPER, type ModbusMotion } from "./capabilities";
import { moveCheck } from "./completion";
import { ModbusConfig } from "./config";
import { Counter, type CounterMemory } from "./counter";
import { type Homing, homingCheck } from "./homing";
import { STEPPER } from "./member";
import { MotionRegisters } from "./motion-registers";
import { type Program, programOf, relativeProgram, speedOf } from "./program";
import { Reader } from "./reader";
import { ModbusSender, stopOf } from "./sender";

export interface ModbusSettings {
  readonly address: number;
  /** The direction as the drive sees it, whatever the axis's `invert`. */
  readonly homeDirection: Direction;
  readonly doneBitInverted: boolean;
}

export type ModbusMemory = BorrowedMemory & CounterMemory;

const TRIES = 3;
/** Marks are small, because a raw move could take one for its length, and are no round hundreds, unlike a saved length. */
const MARKS = [101, 200] as const;
/** How far a homing feels for its switch, in motor turns. This is the overrun with the factory's ramps. */
const FEELING_TURNS = 0.25;

export class ModbusStepperDrive extends ModbusSender implements Drive {
  readonly capabilities = MODBUS_STEPPER;
  readonly toleranceSteps = 0;
  readonly config: ModbusConfig;
  readonly events: DriveEvents;
  protected readonly parameters: ParameterActions;
  protected readonly reached = (): this[] => [this];
  readonly #settings: ModbusSettings;
  readonly #registers: MotionRegisters;
  readonly #counter: Counter;
  readonly #reader: Reader;

  constructor(context: DriveContext<SerialBus, ModbusSettings, ModbusMemory>) {
    const { name, bus, settings, memory, events } = context;
    super(new Master(bus, name, settings.address, STEPPER, events));
    this.events = events;
    this.#settings = settings;
    this.#registers = new MotionRegisters(this.master);
    this.#counter = new Counter(memory, events);
    this.#reader = new Reader({
      master: this.master,
      registers: this.#registers,
      counter: this.#counter,
      doneBitInverted: settings.doneBitInverted,
      runDirection: () => this.running,
      onRestart: (loss) => {
        this.forget();
        events.restarted(undefined, loss);
      },
    });
    this.config = new ModbusConfig(this.master, context, this.#registers);
    this.parameters = driveParameters(this.config, events);
  }

  read(call: ReadCall): Promise<Reading> {
    return this.#reader.read(call);
  }

  async prepare(given: Motion, reading: Reading, call: Call): Promise<PreparedMotion> {
    const motion = vendorMotion(COMMANDS, given);
    const direction =
      motion.kind === "run" ? Math.sign(motion.speed) : Math.sign(this.#distance(motion, reading) ?? 0);
    const limit = limitAhead(direction, reading);
    if (limit) throw limit;
    const [homeSpeed = 1] = motion.kind === "home" ? await this.master.read(REGISTER.homeSpeed, 1, call) : [];
    if (homeSpeed === 0) {
      throw new MotionError(
        "UNSUPPORTED",
        t`Homing could not leave the switch, because "homeSpeed" is 0. Raise it.`,
      );
    }
    const asked = speedOf(motion);
    const own =
      asked !== null || this.config.speed.isOverridden
        ? await this.config.speed.ownBefore(asked, call)
        : null;
    const ramps = await this.config.borrowed.rampsFor(motion.ramps, call);
    let distance: number | undefined;
    let program: Program | undefined;
    return {
      // Without a count, the remaining distance is not known.
      cannotResume: motion.kind === "moveBy" && motion.target === null,
      // The manual does not say what a drive makes of a new motion while it moves.
      needsRest: motion.kind !== "run" || direction !== this.running,
      load: async (from, loadCall) => {
        distance = this.#distance(motion, from);
        if (motion.kind === "moveBy" && distance === 0) return;
        const loaded = programOf(
          { ...motion, ramps },
          asked ?? own,
          distance ?? 0,
          this.#settings.homeDirection,
        );
        await this.endHoming(loadCall);
        this.#note(motion, asked);
        await this.config.borrowed.useRamps(ramps, () => this.#load(loaded, from, loadCall));
        if (own !== null && (asked ?? own) === own) this.config.speed.set(own);
        program = loaded;
      },
      start: async (from, startCall) => {
        if (!program) return { arrived: ({ moving }) => !moving };
        const check =
          motion.kind === "home"
            ? this.#homingCheck(program, homeSpeed, from)
            : this.#completionCheck(motion, distance);
        await this.#trigger(program, from, startCall);
        if ("watch" in motion) return { ...check, supervise: this.#counter.insistOnCounting(asked ?? own) };
        return distance
          ? { ...check, endsAt: this.master.askedAt + this.#registers.durationMs(distance) }
          : check;
      },
    };
  }

  override halt(kind: HaltKind, call: Call): Promise<void> {
    this.#reader.expectStop();
    return super.halt(kind, call);
  }

  haltLine(kind: HaltKind): Promise<void> {
    return this.master.writeAll(stopOf(kind), { priority: "stop" });
  }

  readOwnSpeed(call: Call): Promise<number> {
    return this.config.speed.own(call);
  }

  readOwnRamps(call: Call): Promise<Ramps> {
    return this.config.borrowed.ownRamps(call);
  }

  /** A restart shows as a count of 0. For an axis that rests at 0, a number is left in a register that every move sets. */
  async mark({ count }: Reading, call: Call): Promise<number> {
    if (count !== 0) return 0;
    const mark = randomInt(...MARKS);
    await this.master.write(REGISTER.travelPair, toPair(mark), call);
    return mark;
  }

  async recognises(mark: number, { count }: Reading, call: Call): Promise<boolean> {
    return count !== 0 || fromPair(await this.master.read(REGISTER.travelPair, 2, call)) === mark;
  }

  /** A broadcast motion would hide a restart since the last reading. */
  async checkForRestart(call: Call): Promise<void> {
    if (!this.#reader.isCountCurrent) await this.read(call);
  }

  /** Takes note of a motion that a broadcast is about to send. */
  expect(motion: ModbusMotion, speed: number | null): void {
    this.#note(motion, speed);
    this.#registers.forget();
    const end =
      motion.kind === "moveBy" ? this.#counter.value + motion.distance : "target" in motion && motion.target;
    this.#reader.expectChange(motion.kind !== "home" && end !== 0);
  }

  /** A motion that starts at the count 0 has only these registers to show a restart before its first reading. */
  noteBroadcast(registers: Program["registers"]): void {
    this.#registers.assume(registers);
  }

  /** The drive can only clear its count. */
  async setCount(_: number, call: Call): Promise<number> {
    await this.#reader.checkBeforeZeroing(call);
    for (let tries = 0; tries < TRIES; tries++) {
      this.#reader.expectChange();
      await this.master.write(REGISTER.clearPosition, [1], call);
      const count = fromSignedPair(await this.master.read(REGISTER.positionPair, 2, call));
      if (count !== 0 && this.#counter.position !== null) continue;
      this.#counter.value = count;
      this.#counter.lastTarget = 0;
      return 0;
    }
    throw new MotionError(
      "REJECTED",
      t`The drive does not clear its counter. Check that nothing sends it step pulses.`,
    );
  }

  /** A raw command is about to be sent that may do anything. */
  expectRaw(isPlainMotion = false): void {
    this.forget();
    this.#reader.expectChange(isPlainMotion);
  }

  expectFactoryReset(): void {
    this.expectRaw();
    this.events.countLost(t`A factory reset changed the size of a step.`, "rescaled");
  }

  forget(): void {
    if (this.homing === "none") this.homing = "unknown";
    this.running = 0;
    this.#counter.lastTarget = undefined;
    this.#registers.forget();
    this.config.borrowed.forget();
  }

  tidyUp(call: Call): Promise<void> {
    return this.config.borrowed.restore(call);
  }

  override close(): Promise<void> {
    this.config.borrowed.close();
    return super.close();
  }

  protected async save(call: Call): Promise<SaveResult> {
    await this.tidyUp(call);
    await this.config.flash(REGISTER.save, t`the save`, call);
    return "confirmed";
  }

  protected async factoryReset(call: Call): Promise<void> {
    await this.tidyUp(call);
    this.expectFactoryReset();
    this.events.mayFallSilent(LONGEST_SAVE_MS);
    await this.config.flash(REGISTER.factoryReset, t`the factory reset`, call);
    this.events.mayFallSilent(0);
  }

  /** The drive may have restarted since the last reading, and the motion would then start from another zero. */
  async #load(program: Program, from: Reading, call: Call): Promise<void> {
    const wasAbsolute = this.#registers.isAbsolute;
    const isKept = await this.#registers.load(program, call);
    const isSure = isKept && (this.#registers.isAbsolute ? wasAbsolute : this.#reader.isCountCurrent);
    if (!isSure) await this.#reader.checkCount(from, call);
  }

  /** An unanswered trigger is not simply resent: the drive may have taken it, or restarted with other registers. */
  async #trigger(program: Program, from: Reading, call: Call): Promise<void> {
    const { register, value, once } = program.trigger;
    const isPlain = !from.moving && register === REGISTER.motion;
    for (let tries = once ? 1 : TRIES; ; tries--) {
      this.#reader.expectStart(isPlain ? this.#registers.speed : undefined);
      try {
        await this.master.write(register, [value], call, true);
        return;
      } catch (error) {
        if (!hasCode(error, "NO_REPLY")) throw error;
        const { moving, vendor } = await this.read(call);
        if (!from.moving && (moving || vendor.pulseCount !== from.vendor.pulseCount)) return;
        if (tries === 1) throw error;
        await this.#load(program, from, call);
      }
    }
  }

  #note(motion: ModbusMotion, speed: number | null): void {
    this.noteStart(motion);
    this.#counter.lastTarget = undefined;
    if (speed !== null) this.config.speed.override(speed);
  }

  #distance(motion: ModbusMotion, { count }: Reading): number | undefined {
    if (motion.kind === "moveBy")
      return motion.target === null || count === null ? motion.distance : motion.target - count;
    const start = count ?? this.#counter.lastTarget;
    return motion.kind === "moveTo" && start !== undefined ? motion.target - start : undefined;
  }

  #completionCheck(
    motion: Exclude<ModbusMotion, { kind: "home" }>,
    distance: number | undefined,
  ): CompletionCheck {
    const counter = this.#counter;
    switch (motion.kind) {
      case "moveTo":
      case "moveBy": {
        const isAbsolute = motion.kind === "moveTo";
        const target = isAbsolute ? motion.target : (counter.value + (distance ?? 0)) | 0;
        const durationMs = this.#registers.durationMs(distance ?? 0);
        return moveCheck({ target, distance, durationMs, isAbsolute }, counter);
      }
      case "run":
        return {
          explain: (reading) => limitAhead(Math.sign(motion.speed), reading),
          changeSpeed: (speed, call) =>
            this.#changeRun({ ...motion, speed: Math.sign(motion.speed) * speed }, call),
        };
    }
  }

  /** A raw command may have ended the run, which must then not start again. */
  async #changeRun(run: ModbusMotion, call: Call): Promise<void> {
    const reading = await this.read(call);
    if (this.running === 0 || !reading.moving) return;
    const prepared = await this.prepare(run, reading, call);
    await prepared.load?.(reading, call);
    await prepared.start(reading, call);
  }

  #homingCheck(program: Program, homeSpeed: number, start: Reading): CompletionCheck {
    const direction = program.trigger.value === HOMING.positive ? 1 : -1;
    const send = async (next: Program, from: Reading, call: Call): Promise<void> => {
      await this.#load(next, from, call);
      await this.#trigger(next, from, call);
    };
    const homing: Homing = {
      direction,
      counter: this.#counter,
      onSwitchMs: (distance) => this.#registers.overrunMs(distance, homeSpeed),
      feel: async (from, call) => {
        await this.master.write(REGISTER.homing, [HOMING.end], call);
        const [stepsPerTurn = 0] = await this.master.read(REGISTER.microsteps, 1, call);
        await send(relativeProgram(direction * Math.ceil(FEELING_TURNS * stepsPerTurn)), from, call);
      },
      restart: (from, call) => send(program, from, call),
      complete: async (call) => {
        await this.master.write(REGISTER.homing, [HOMING.end], call);
        this.homing = "none";
        await this.setCount(0, call);
      },
    };
    return homingCheck(homing, start);
  }
}
