import type {
  Action,
  CompletionCheck,
  Drive,
  DriveEvents,
  HaltKind,
  PreparedMotion,
  Motion,
  MotionOf,
  Reading,
} from "../../axis/drive";
import type { CanBus } from "../../bus/can/can-bus";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { checkRange, MotionError } from "../../common/errors";
import { INT32_MAX, INT32_MIN } from "../../common/numbers";
import { now, sleep } from "../../common/time";
import {
  CODE,
  MAX_PERIOD_US,
  type Message,
  MIN_PERIOD_US,
  OPTION,
  periodUsOf,
  type Request,
} from "../../protocols/hanstar/frames";
import { SLOT } from "../../protocols/hanstar/parameters";
import { decodeState } from "../../protocols/hanstar/state";
import { type DriveContext, RAW_CHANGE } from "../context";
import { getParams, setParams } from "../parameters";
import type { SpeedMemory } from "../speed-setting";
import { HanstarConfig } from "./config";
import { explainAlarm, homingArrival, moveArrival, noEdge, sensorArrival } from "./completion";
import { HANSTAR, type HanstarCommand, type ValuesFor } from "./capabilities";
import { type HanstarSettings, Station } from "./station";

export interface HanstarMemory extends SpeedMemory {
  /** Whether the drive has left its power-up state, to which only a restart brings it back. */
  hasRun?: boolean;
}

const START_MS = 300;
const START_POLL_MS = 10;

/** The slots whose change rescales the count. */
const GEOMETRY: readonly (number | undefined)[] = [SLOT.microsteps, SLOT.hardware];

type Move = MotionOf<"moveTo" | "moveBy">;

export class HanstarDrive implements Drive {
  readonly capabilities = HANSTAR;
  readonly countRange = [INT32_MIN, INT32_MAX] as const;
  readonly speedRange = [1_000_000 / MAX_PERIOD_US, 1_000_000 / MIN_PERIOD_US] as const;
  readonly toleranceSteps = 0;
  readonly #station: Station;
  readonly #config: HanstarConfig;
  readonly #memory: HanstarMemory;
  readonly #events: DriveEvents;
  /** The last motion, if the drive can change it on the way: an absolute move, or a run in one direction. */
  #changeable: number | undefined;

  constructor({ name, bus, settings, memory, events }: DriveContext<CanBus, HanstarSettings, HanstarMemory>) {
    this.#memory = memory;
    this.#events = events;
    this.#station = new Station(bus, name, settings, events);
    this.#config = new HanstarConfig(this.#station, memory);
  }

  async read(call: Call): Promise<Reading> {
    return this.#readingOf(await this.#station.ping(call));
  }

  prepare(motion: Motion, reading: Reading): PreparedMotion {
    if (motion.kind === "run") return this.#run(motion.speed);
    if (motion.kind === "moveTo" || motion.kind === "moveBy") return this.#move(motion, reading);
    const request = { code: CODE.home, option: OPTION.home };
    return { needsRest: true, start: (_, call) => this.#start(request, null, homingArrival, call) };
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    this.#changeable = undefined;
    await this.#station.tell(
      { code: CODE.stop, option: kind === "quickStop" ? OPTION.quickStop : OPTION.rampedStop },
      call,
    );
  }

  act(given: Command): Action {
    const command = given as HanstarCommand;
    const config = this.#config;
    switch (command.name) {
      case "getParams":
        return getParams(config, command.values.names);
      case "setParams":
        return setParams(config, command.values.params, this.#events);
      case "saveParams":
        return {
          needsRest: () => config.speed.isOverridden,
          run: (call) => config.save(call).then(() => ({})),
        };
      case "setSpeed":
        return { run: (call) => this.#setSpeed(command.values.speed, call).then(() => ({})) };
      default:
        return this.#raw((command.values as ValuesFor<"raw">).data);
    }
  }

  forget(): void {
    this.#changeable = undefined;
    this.#config.forget();
  }

  tidyUp(call: Call): Promise<void> {
    return this.#config.speed.restore(call);
  }

  close(): Promise<void> {
    return this.#station.close();
  }

  /** With 0 steps a relative move runs for ever. */
  #run(speed: number): PreparedMotion {
    const code = speed > 0 ? CODE.forwards : CODE.backwards;
    return {
      needsRest: code !== this.#changeable,
      start: async (from, call) => {
        if (code === this.#changeable && from.moving) {
          await this.#config.usePeriod(periodUsOf(speed), call);
          return { explain: explainAlarm };
        }
        const check = await this.#start({ code, value: 0, option: OPTION.relative }, speed, undefined, call);
        this.#changeable = code;
        return check;
      },
    };
  }

  /** The drive ignores absolute moves until it has run once, and after an alarm. Relative ones it takes. */
  #move(motion: Move, reading: Reading): PreparedMotion {
    const { until } = motion.values as ValuesFor<"moveTo">;
    const target = motion.target ?? 0;
    const isReady = reading.vendor.fresh === false && reading.faults.length === 0;
    if (until && !isReady)
      throw new MotionError("NOT_HOMED", 'The drive takes "until" only when it is homed. Send home first.');
    const arrived = until ? sensorArrival(target, until) : moveArrival(target);
    const sensor = until && OPTION.until[until];

    if (motion.kind === "moveTo" && isReady) {
      return {
        needsRest: until !== undefined || this.#changeable !== CODE.moveTo,
        start: async (_, call) => {
          const request = { code: CODE.moveTo, value: target, option: sensor ?? OPTION.absolute };
          const check = await this.#start(request, motion.speed, arrived, call);
          if (!until) this.#changeable = CODE.moveTo;
          return check;
        },
      };
    }
    checkRange("The distance", target - (reading.count ?? 0), -INT32_MAX, INT32_MAX, "steps");
    return {
      needsRest: true,
      start: async (from, call) => {
        const distance = target - (from.count ?? 0);
        if (distance === 0 && until) throw noEdge(until);
        if (distance === 0) return { arrived };
        const code = distance > 0 ? CODE.forwards : CODE.backwards;
        return this.#start(
          { code, value: Math.abs(distance), option: sensor ?? OPTION.relative },
          motion.speed,
          arrived,
          call,
        );
      },
    };
  }

  async #start(
    request: Request,
    speed: number | null,
    arrived: CompletionCheck["arrived"],
    call: Call,
  ): Promise<CompletionCheck> {
    this.#changeable = undefined;
    await this.#config.usePeriod(speed === null ? null : periodUsOf(speed), call);
    const first = this.#readingOf(await this.#station.tell(request, call));
    const explain = (reading: Reading): MotionError | undefined =>
      this.#station.refusal ?? explainAlarm(reading);
    if (!arrived) {
      await this.#awaitStart(first, explain, call);
      return { explain };
    }
    return {
      // A raw command may have ended it, or started another.
      arrived: (reading, { hasMoved, restMs }) =>
        this.#station.toldCode === request.code &&
        arrived(reading, { hasMoved: hasMoved || first.moving, restMs }),
      explain,
    };
  }

  /** A run has no reply, so only the drive's state shows that it was taken. */
  async #awaitStart(
    first: Reading,
    explain: (reading: Reading) => MotionError | undefined,
    call: Call,
  ): Promise<void> {
    const deadline = now() + START_MS;
    for (let reading = first; !reading.moving; reading = await this.read(call)) {
      if (now() > deadline) {
        throw (
          explain(reading) ??
          new MotionError("REJECTED", "The drive did not start. Check the bus, and send it again.")
        );
      }
      await sleep(START_POLL_MS, call.signal);
    }
  }

  async #setSpeed(speed: number, call: Call): Promise<void> {
    const { moving, homing } = await this.read(call);
    if (!moving || homing) {
      throw new MotionError(
        "UNSUPPORTED",
        "setSpeed changes the move in hand, and there is none. Give the speed with the move.",
      );
    }
    await this.#config.usePeriod(periodUsOf(speed), call);
  }

  #raw(request: Request): Action {
    const mayMove = request.code >= CODE.home && request.code <= CODE.backwards;
    return {
      mayMove,
      run: async (call) => {
        this.forget();
        if (request.code === CODE.home) this.#events.countLost(RAW_CHANGE, "zeroed");
        if (request.code === CODE.parameter && GEOMETRY.includes(request.option))
          this.#events.countLost(RAW_CHANGE, "rescaled");
        if (!mayMove && request.code !== CODE.stop)
          return { data: await this.#station.ask(request, call, false) };
        await this.#station.tell(request, call);
        return {};
      },
    };
  }

  #readingOf({ integer, option }: Message): Reading {
    const { fresh, running, homing, alarm } = decodeState(option);
    const hasRestarted = fresh && this.#memory.hasRun;
    this.#memory.hasRun = !fresh;
    if (hasRestarted) {
      this.forget();
      this.#events.countLost("The drive restarted.");
    }
    return {
      count: integer,
      speed: null,
      moving: running || homing,
      homing,
      enabled: true,
      faults: alarm === null ? [] : [alarm],
      inputs: {},
      vendor: { fresh, stateByte: option },
    };
  }
}
