import type { CompletionCheck, Drive, DriveEvents, PreparedMotion, Motion, Reading } from "../../axis/drive";
import type { SerialBus } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { hasCode, MotionError } from "../../common/errors";
import {
  FAULTS,
  fromSignedPair,
  HOMING,
  isSet,
  POSITIONING,
  REGISTER,
} from "../../protocols/modbus-stepper/registers";
import { vendorMotion } from "../commands";
import type { DriveContext } from "../context";
import { driveParameters, type ParameterActions } from "../parameters";
import type { SpeedMemory } from "../speed-setting";
import { ModbusConfig } from "./config";
import { Counter, type CounterMemory } from "./counter";
import { homingCheck, limitAhead, moveCheck } from "./completion";
import { Master } from "./master";
import { MotionRegisters } from "./motion-registers";
import { type Program, programOf, speedOf } from "./program";
import { COMMANDS, type Direction, MODBUS_STEPPER, type ModbusMotion } from "./capabilities";
import { ModbusSender } from "./sender";

export interface ModbusSettings {
  readonly address: number;
  /** As the drive sees it, whatever the axis's `invert`. */
  readonly homeDirection: Direction;
  readonly doneBitInverted: boolean;
}

export type ModbusMemory = SpeedMemory & CounterMemory;

const TRIES = 3;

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

  constructor({
    name,
    bus,
    settings,
    memory,
    events,
  }: DriveContext<SerialBus, ModbusSettings, ModbusMemory>) {
    super(new Master(bus, name, settings.address, events));
    this.events = events;
    this.#settings = settings;
    this.#registers = new MotionRegisters(this.master);
    this.#counter = new Counter(memory, events);
    this.config = new ModbusConfig(this.master, memory, () => this.#registers.forget());
    this.parameters = driveParameters(this.config, events);
  }

  /** The status is read first, so that the count that goes with "at rest" is the final one. */
  async read(call: Call): Promise<Reading> {
    const words = await this.master.read(
      REGISTER.positioning,
      REGISTER.status - REGISTER.positioning + 1,
      call,
    );
    const count = fromSignedPair(await this.master.read(REGISTER.positionPair, 2, call));
    const status = words.at(-1) ?? 0;
    const moving = isSet(status, "done") === this.#settings.doneBitInverted;
    const hasRestarted = count === 0 && (await this.#hasRestarted(words[0], moving, call));
    this.#counter.value = count;
    if (hasRestarted) {
      this.forget();
      this.events.countLost("The drive restarted.");
    }
    return {
      count: this.#counter.position,
      speed: null,
      moving,
      enabled: true,
      faults: FAULTS.filter((fault) => isSet(status, fault)),
      inputs: {
        positiveLimit: isSet(status, "positiveLimit"),
        negativeLimit: isSet(status, "negativeLimit"),
      },
      vendor: { pulseCount: count, bits: status },
    };
  }

  async prepare(given: Motion, reading: Reading, call: Call): Promise<PreparedMotion> {
    const motion = vendorMotion(COMMANDS, given);
    const direction =
      motion.kind === "run" ? Math.sign(motion.speed) : Math.sign(this.#distance(motion, reading) ?? 0);
    const limit = limitAhead(direction, reading);
    if (limit) throw limit;
    if (motion.kind === "home" && (await this.master.read(REGISTER.homeSpeed, 1, call))[0] === 0) {
      throw new MotionError(
        "UNSUPPORTED",
        'Homing could not leave the switch, because "homeSpeed" is 0. Raise it.',
      );
    }
    const asked = speedOf(motion);
    const own = asked !== null || this.config.speed.isOverridden ? await this.config.speed.own(call) : null;
    return {
      // The manual does not say what a drive makes of a new motion while it moves.
      needsRest: motion.kind !== "run" || direction !== this.running,
      start: async (from, startCall) => {
        const distance = this.#distance(motion, from);
        if (motion.kind === "moveBy" && distance === 0) return { arrived: ({ moving }) => !moving };
        const program = programOf(motion, asked ?? own, distance ?? 0, this.#settings.homeDirection);
        await this.endHoming(startCall);
        this.#note(motion, asked);
        await this.#registers.load(program, startCall);
        if (own !== null && (asked ?? own) === own) this.config.speed.set(own);
        const check = this.#completionCheck(motion, distance);
        await this.#trigger(program, from, startCall);
        return check;
      },
    };
  }

  /** Takes note of a motion that a broadcast is about to send. */
  expect(motion: ModbusMotion, speed: number | null): void {
    this.#note(motion, speed);
    this.#registers.forget();
  }

  /** The drive can only clear its count. */
  async setCount(_: number, call: Call): Promise<number> {
    for (let tries = 0; tries < TRIES; tries++) {
      await this.master.write(REGISTER.clearPosition, [1], call);
      const count = fromSignedPair(await this.master.read(REGISTER.positionPair, 2, call));
      if (count !== 0 && this.#counter.position !== null) continue;
      this.#counter.value = count;
      this.#counter.lastTarget = 0;
      return 0;
    }
    throw new MotionError(
      "REJECTED",
      "The drive does not clear its counter. Check that nothing sends it step pulses.",
    );
  }

  expectFactoryReset(): void {
    this.forget();
    this.events.countLost("A factory reset changed the size of a step.", "rescaled");
  }

  forget(): void {
    if (this.homing === "none") this.homing = "unknown";
    this.running = 0;
    this.#counter.lastTarget = undefined;
    this.#registers.forget();
    this.config.speed.forget();
  }

  tidyUp(call: Call): Promise<void> {
    return this.config.speed.restore(call);
  }

  protected async save(call: Call): Promise<void> {
    await this.tidyUp(call);
    await this.config.flash(REGISTER.save, "the save", call);
  }

  protected async factoryReset(call: Call): Promise<void> {
    await this.tidyUp(call);
    this.expectFactoryReset();
    await this.config.flash(REGISTER.factoryReset, "the factory reset", call);
  }

  /** For a count of 0. The drive has no flag for a restart, but it ends a run and brings the saved registers back. */
  async #hasRestarted(positioning: number | undefined, moving: boolean, call: Call): Promise<boolean> {
    if (this.#registers.isAbsolute && positioning === POSITIONING.incremental) return true;
    if (moving || this.#counter.value === 0) return false;
    return this.running !== 0 || this.#registers.haveChanged(call);
  }

  /** Without a reply it is not simply sent again: the drive may have taken it, or restarted with other registers. */
  async #trigger(program: Program, from: Reading, call: Call): Promise<void> {
    const { register, value, once } = program.trigger;
    for (let tries = once ? 1 : TRIES; ; tries--) {
      try {
        await this.master.write(register, [value], call, true);
        return;
      } catch (error) {
        if (!hasCode(error, "NO_REPLY")) throw error;
        const { moving, vendor } = await this.read(call);
        if (!from.moving && (moving || vendor.pulseCount !== from.vendor.pulseCount)) return;
        if (tries === 1) throw error;
        await this.#registers.load(program, call);
      }
    }
  }

  #note(motion: ModbusMotion, speed: number | null): void {
    this.noteStart(motion);
    this.#counter.lastTarget = undefined;
    if (speed !== null) this.config.speed.override(speed);
  }

  /** How far a move has to go, if that is known. */
  #distance(motion: ModbusMotion, { count }: Reading): number | undefined {
    if (motion.kind === "moveBy")
      return motion.target === null || count === null ? motion.distance : motion.target - count;
    const start = count ?? this.#counter.lastTarget;
    return motion.kind === "moveTo" && start !== undefined ? motion.target - start : undefined;
  }

  #completionCheck(motion: ModbusMotion, distance: number | undefined): CompletionCheck {
    const counter = this.#counter;
    switch (motion.kind) {
      case "moveTo":
      case "moveBy": {
        const isAbsolute = motion.kind === "moveTo";
        const target = isAbsolute ? motion.target : counter.value + (distance ?? 0);
        const durationMs = this.#registers.durationMs(distance ?? 0);
        return moveCheck({ target, distance, durationMs, isAbsolute }, counter);
      }
      case "run":
        return { explain: (reading) => limitAhead(Math.sign(motion.speed), reading) };
      case "home": {
        const direction = (motion.values.direction ?? this.#settings.homeDirection) === "positive" ? 1 : -1;
        return { ...homingCheck(direction, counter), finish: (call) => this.#finishHoming(call) };
      }
    }
  }

  async #finishHoming(call: Call): Promise<void> {
    await this.master.write(REGISTER.homing, [HOMING.end], call);
    this.homing = "none";
    await this.setCount(0, call);
  }
}
