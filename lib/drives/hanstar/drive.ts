import type {
  Action,
  Drive,
  DriveEvents,
  HaltKind,
  Motion,
  PreparedMotion,
  Reach,
  Reading,
} from "../../axis/drive";
import type { CanBus } from "../../bus/can/can-bus";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { INT32_MAX, INT32_MIN, tidy } from "../../common/numbers";
import { t } from "../../common/text";
import {
  CODE,
  type HanstarRequest,
  MAX_PERIOD_US,
  type Message,
  MIN_PERIOD_US,
  OPTION,
  periodUsOf,
} from "../../protocols/hanstar/frames";
import { SLOT } from "../../protocols/hanstar/parameters";
import { decodeState } from "../../protocols/hanstar/state";
import type { BorrowedMemory } from "../kit/borrowed-setting";
import { vendorCommand, vendorMotion } from "../kit/commands";
import { type DriveContext, RAW_CHANGE } from "../kit/context";
import type { Departure } from "../kit/departure";
import { driveParameters, type ParameterActions, saveParams } from "../kit/parameters";
import { COMMANDS, HANSTAR } from "./capabilities";
import { HanstarChannel, type HanstarSettings } from "./channel";
import { HanstarConfig } from "./config";
import { HanstarMotions } from "./motions";

export interface HanstarMemory extends BorrowedMemory {
  /** Whether the drive has left its power-up state, to which only a restart brings it back. */
  hasRun?: boolean;
}

/** The slots whose change rescales the count. */
const GEOMETRY: readonly (number | undefined)[] = [SLOT.microsteps, SLOT.hardware];

export class HanstarDrive implements Drive {
  readonly capabilities = HANSTAR;
  readonly countRange = [INT32_MIN, INT32_MAX] as const;
  readonly speedRange = [1_000_000 / MAX_PERIOD_US, 1_000_000 / MIN_PERIOD_US] as const;
  readonly toleranceSteps = 0;
  readonly #channel: HanstarChannel;
  readonly #config: HanstarConfig;
  readonly #parameters: ParameterActions;
  readonly #motions: HanstarMotions;
  readonly #memory: HanstarMemory;
  readonly #events: DriveEvents;

  constructor(context: DriveContext<CanBus, HanstarSettings, HanstarMemory>) {
    const { name, bus, settings, memory, events } = context;
    this.#memory = memory;
    this.#events = events;
    this.#channel = new HanstarChannel(bus, name, settings, events);
    this.#config = new HanstarConfig(this.#channel, context);
    this.#parameters = driveParameters(this.#config, events);
    this.#motions = new HanstarMotions(this.#channel, this.#config, (report, departure) =>
      this.#readingOf(report, departure),
    );
  }

  async read(call: Call): Promise<Reading> {
    return this.#readingOf(await this.#channel.ping(call));
  }

  prepare(motion: Motion, reading: Reading): PreparedMotion {
    return this.#motions.prepare(vendorMotion(COMMANDS, motion), reading);
  }

  speedUpTo(speed: number): number {
    return 1_000_000 / Math.ceil(tidy(1_000_000 / speed));
  }

  async readOwnSpeed(call: Call): Promise<number> {
    return 1_000_000 / (await this.#config.speed.own(call));
  }

  readReach(call: Call): Promise<Reach> {
    return this.#config.readReach(call);
  }

  /** A restart shows only on a drive that has left its power-up state. */
  mark({ vendor }: Reading): Promise<number | undefined> {
    return Promise.resolve(vendor.fresh ? undefined : 1);
  }

  recognises(_: number, { vendor }: Reading): Promise<boolean> {
    return Promise.resolve(!vendor.fresh);
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    this.#motions.forget();
    await this.#channel.tell(
      { code: CODE.stop, option: kind === "quickStop" ? OPTION.quickStop : OPTION.rampedStop },
      call,
    );
  }

  haltAtExit(): void {
    this.#channel.stopAtExit({ code: CODE.stop, option: OPTION.rampedStop });
  }

  act(given: Command): Action {
    const { name, values } = vendorCommand(COMMANDS, given);
    const config = this.#config;
    switch (name) {
      case "getParams":
        return this.#parameters.get(values.names);
      case "setParams":
        return this.#parameters.set(values.params);
      case "saveParams":
        return saveParams(
          () => [{ config, events: this.#events }],
          (call) => config.save(call),
        );
      case "setSpeed":
        return { run: (call) => this.#setSpeed(values.speed, call) };
      case "raw":
        return this.#raw(values.data);
    }
  }

  forget(): void {
    this.#motions.forget();
    this.#config.forget();
  }

  tidyUp(call: Call): Promise<void> {
    return this.#config.speed.restore(call);
  }

  close(): Promise<void> {
    this.#config.speed.close();
    return this.#channel.close();
  }

  async #setSpeed(speed: number, call: Call): Promise<void> {
    const { moving, homing } = await this.read(call);
    if (!moving || homing) {
      throw new MotionError(
        "UNSUPPORTED",
        t`<setSpeed> changes the move under way, and there is none. Give the speed with the move.`,
      );
    }
    await this.#config.usePeriod(periodUsOf(speed), call);
  }

  #raw(request: HanstarRequest): Action {
    const mayMove = request.code >= CODE.home && request.code <= CODE.backwards;
    const saves = request.code === CODE.save;
    const setsSpeed =
      request.code === CODE.setSpeed ||
      (request.code === CODE.parameter && request.option === SLOT.runPeriodUs);
    const { speed } = this.#config;
    return {
      mayMove,
      needsRest: () => saves && speed.isOverridden,
      run: async (call) => {
        if (mayMove || saves) await speed.restore(call);
        if (setsSpeed) speed.disown();
        if (mayMove || request.code === CODE.stop) this.#motions.forget();
        this.#config.forget();
        if (request.code === CODE.home) this.#events.countLost(RAW_CHANGE, "homed");
        if (request.code === CODE.parameter && GEOMETRY.includes(request.option))
          this.#events.countLost(RAW_CHANGE, "rescaled");
        if (!mayMove && request.code !== CODE.stop)
          return { data: await this.#channel.ask(request, call, false) };
        await this.#channel.tell(request, call);
        return {};
      },
    };
  }

  #readingOf({ integer, option }: Message, departure?: Departure): Reading {
    const { fresh, running, homing, alarm } = decodeState(option);
    const hasRestarted = fresh ? this.#memory.hasRun : departure?.showsRestart(integer);
    this.#memory.hasRun = !fresh;
    if (hasRestarted) {
      this.forget();
      this.#events.restarted(undefined, fresh ? "inPlace" : "untraced");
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
