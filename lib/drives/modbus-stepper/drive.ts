import type {
  Action,
  CompletionCheck,
  Drive,
  DriveEvents,
  HaltKind,
  PreparedMotion,
  Motion,
  Reading,
} from "../../axis/drive";
import type { SerialBus } from "../../bus/serial/serial-bus";
import type { Command } from "../../common/arguments";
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
import { READ } from "../../protocols/modbus-stepper/rtu";
import type { DriveContext } from "../context";
import { getParams, setParams } from "../parameters";
import type { SpeedMemory } from "../speed-setting";
import { ModbusConfig } from "./config";
import { Counter, type CounterMemory } from "./counter";
import { homingCheck, limitAhead, moveCheck } from "./completion";
import { Master } from "./master";
import { MotionRegisters } from "./motion-registers";
import { COUNT_RANGE, halt, homingDirection, type Program, programOf, SPEED_RANGE, speedOf } from "./program";
import { type Direction, MODBUS_STEPPER, type ModbusCommand, type ValuesFor } from "./capabilities";

export interface ModbusSettings {
  readonly address: number;
  /** As the drive sees it, whatever the axis's `invert`. */
  readonly homeDirection: Direction;
  readonly doneBitInverted: boolean;
}

export type ModbusMemory = SpeedMemory & CounterMemory;

export const FACTORY_NOTICE =
  "The drive has its factory settings again, with 9600 baud after its next restart. Check the bus and the node's scale.";

const TRIES = 3;

export class ModbusStepperDrive implements Drive {
  readonly capabilities = MODBUS_STEPPER;
  readonly countRange = COUNT_RANGE;
  readonly speedRange = SPEED_RANGE;
  readonly toleranceSteps = 0;
  readonly config: ModbusConfig;
  readonly events: DriveEvents;
  readonly #settings: ModbusSettings;
  readonly #master: Master;
  readonly #registers: MotionRegisters;
  readonly #counter: Counter;
  /** A stop does not change this, because the drive may have ignored it. */
  #mayBeHoming = true;
  /** The direction of the `run` in hand, or 0. */
  #running = 0;

  constructor({
    name,
    bus,
    settings,
    memory,
    events,
  }: DriveContext<SerialBus, ModbusSettings, ModbusMemory>) {
    this.events = events;
    this.#settings = settings;
    this.#master = new Master(bus, name, settings.address, events);
    this.#registers = new MotionRegisters(this.#master);
    this.#counter = new Counter(memory, events);
    this.config = new ModbusConfig(this.#master, memory, () => this.#registers.forget());
  }

  /** The status is read first, so that the count that goes with "at rest" is the final one. */
  async read(call: Call): Promise<Reading> {
    const words = await this.#master.read(
      REGISTER.positioning,
      REGISTER.status - REGISTER.positioning + 1,
      call,
    );
    const count = fromSignedPair(await this.#master.read(REGISTER.positionPair, 2, call));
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

  async prepare(motion: Motion, reading: Reading, call: Call): Promise<PreparedMotion> {
    const direction =
      motion.kind === "run" ? Math.sign(motion.speed) : Math.sign(this.#distance(motion, reading) ?? 0);
    const limit = limitAhead(direction, reading);
    if (limit) throw limit;
    if (motion.kind === "home" && (await this.#master.read(REGISTER.homeSpeed, 1, call))[0] === 0) {
      throw new MotionError(
        "UNSUPPORTED",
        'Homing could not leave the switch, because "homeSpeed" is 0. Raise it.',
      );
    }
    const asked = speedOf(motion);
    const own = asked !== null || this.config.speed.isOverridden ? await this.config.speed.own(call) : null;
    return {
      // The manual does not say what a drive makes of a new motion while it moves.
      needsRest: motion.kind !== "run" || direction !== this.#running,
      start: async (from, startCall) => {
        const distance = this.#distance(motion, from);
        if (motion.kind === "moveBy" && distance === 0) return { arrived: ({ moving }) => !moving };
        const program = programOf(motion, asked ?? own, distance ?? 0, this.#settings.homeDirection);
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
  expect(motion: Motion, speed: number | null): void {
    this.#note(motion, speed);
    this.#registers.forget();
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    this.#running = 0;
    await halt(this.#master, kind, this.#mayBeHoming, call);
  }

  /** The drive can only clear its count. */
  async setCount(_: number, call: Call): Promise<number> {
    for (let tries = 0; tries < TRIES; tries++) {
      await this.#master.write(REGISTER.clearPosition, [1], call);
      const count = fromSignedPair(await this.#master.read(REGISTER.positionPair, 2, call));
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

  act(given: Command): Action {
    const command = given as ModbusCommand;
    const { config } = this;
    switch (command.name) {
      case "getParams":
        return getParams(config, command.values.names);
      case "setParams":
        return setParams(config, command.values.params, this.events);
      case "saveParams":
        return {
          needsRest: () => config.speed.isOverridden,
          run: async (call) => {
            await this.tidyUp(call);
            await config.flash(REGISTER.save, "the save", call);
            return {};
          },
        };
      case "factoryReset":
        return {
          needsRest: () => true,
          run: async (call) => {
            await this.tidyUp(call);
            this.expectFactoryReset();
            await config.flash(REGISTER.factoryReset, "the factory reset", call);
            return { notice: FACTORY_NOTICE };
          },
        };
      default:
        return this.#raw((command.values as ValuesFor<"raw">).data);
    }
  }

  expectFactoryReset(): void {
    this.forget();
    this.events.countLost("A factory reset changed the size of a step.", "rescaled");
  }

  forget(): void {
    this.#mayBeHoming = true;
    this.#running = 0;
    this.#counter.lastTarget = undefined;
    this.#registers.forget();
    this.config.speed.forget();
  }

  tidyUp(call: Call): Promise<void> {
    return this.config.speed.restore(call);
  }

  close(): Promise<void> {
    return this.#master.close();
  }

  /** For a count of 0. The drive has no flag for a restart, but it ends a run and brings the saved registers back. */
  async #hasRestarted(positioning: number | undefined, moving: boolean, call: Call): Promise<boolean> {
    if (this.#registers.isAbsolute && positioning === POSITIONING.incremental) return true;
    if (moving || this.#counter.value === 0) return false;
    return this.#running !== 0 || this.#registers.haveChanged(call);
  }

  /** Without a reply it is not simply sent again: the drive may have taken it, or restarted with other registers. */
  async #trigger(program: Program, from: Reading, call: Call): Promise<void> {
    const { register, value, once } = program.trigger;
    for (let tries = once ? 1 : TRIES; ; tries--) {
      try {
        await this.#master.write(register, [value], call, true);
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

  #note(motion: Motion, speed: number | null): void {
    this.#mayBeHoming = motion.kind === "home";
    this.#running = motion.kind === "run" ? Math.sign(motion.speed) : 0;
    this.#counter.lastTarget = undefined;
    if (speed !== null) this.config.speed.override(speed);
  }

  /** How far a move has to go, if that is known. */
  #distance(motion: Motion, { count }: Reading): number | undefined {
    if (motion.kind === "moveBy")
      return motion.target === null || count === null ? motion.distance : motion.target - count;
    const start = count ?? this.#counter.lastTarget;
    return motion.kind === "moveTo" && start !== undefined ? motion.target - start : undefined;
  }

  #completionCheck(motion: Motion, distance: number | undefined): CompletionCheck {
    const counter = this.#counter;
    if (motion.kind === "run") return { explain: (reading) => limitAhead(Math.sign(motion.speed), reading) };
    if (motion.kind === "moveTo" || motion.kind === "moveBy") {
      const isAbsolute = motion.kind === "moveTo";
      const target = isAbsolute ? motion.target : counter.value + (distance ?? 0);
      return moveCheck(
        { target, distance, durationMs: this.#registers.durationMs(distance ?? 0), isAbsolute },
        counter,
      );
    }
    const direction = homingDirection(motion, this.#settings.homeDirection) === "positive" ? 1 : -1;
    const finish = async (call: Call): Promise<void> => {
      await this.#master.write(REGISTER.homing, [HOMING.end], call);
      this.#mayBeHoming = false;
      await this.setCount(0, call);
    };
    return { ...homingCheck(direction, counter), finish };
  }

  #raw(bytes: readonly number[]): Action {
    const mayMove = bytes[0] !== READ;
    return {
      mayMove,
      run: async (call) => {
        if (mayMove) this.forget();
        return { data: await this.#master.raw(bytes, call) };
      },
    };
  }
}
