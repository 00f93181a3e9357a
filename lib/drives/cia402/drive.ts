import type { Action, CompletionCheck, HaltKind, Identity, ReadCall, Reading } from "../../axis/drive";
import type { CanBus } from "../../bus/can/can-bus";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { INT32_MAX, tidy } from "../../common/numbers";
import { t, type Text } from "../../common/text";
import { sleep } from "../../common/time";
import type { Ramps } from "../../common/trapezoid";
import { isAt } from "../../protocols/canopen/frames";
import { COMMUNICATION, SAVE_SIGNATURE, TEXTS } from "../../protocols/canopen/objects";
import * as P from "../../protocols/cia402/objects";
import { Emergency, type EmergencyMemory } from "../canopen/emergency";
import { HeartbeatWatch, type Watch, type WatchMemory } from "../canopen/heartbeat";
import { CanopenNode } from "../canopen/node";
import { prepareTransfer, type RawTransfer } from "../canopen/raw";
import type { BorrowedMemory } from "../kit/borrowed-setting";
import { vendorCommand } from "../kit/commands";
import { LONG_PAUSE_MS } from "../kit/completion";
import type { DriveContext } from "../kit/context";
import { driveParameters, LONGEST_SAVE_MS } from "../kit/parameters";
import { type Move, SimpleDrive } from "../kit/simple-drive";
import { CIA402, COMMANDS, OUTPUT_NAMES } from "./capabilities";
import { Config } from "./config";
import { Controller } from "./controller";
import { OutputWord } from "./outputs";
import { Reader } from "./reader";
import { setUpWatchdog, WATCHDOG_WARNINGS, type WatchdogState } from "./watchdog";

export interface Cia402Settings extends Watch {
  readonly address: number;
  /** Names the units, so that a backup is restored only to a drive with the same. */
  readonly model: string | undefined;
  /** The counts per second of the drive's unit of speed, and per second squared of its unit of acceleration. */
  readonly perSpeed: number;
  readonly perRamp: number;
  readonly homingMethod: number | null;
  readonly toleranceSteps: number | null;
  readonly absolute: boolean;
}

const { MODE, OBJECT } = P;
const NEEDED = ["speed", "acceleration", "deceleration", "positionWindow", "quickStopOption"];
/** The tolerance of a drive with no window, or with one so wide that it is turned off. */
const [USUAL_TOLERANCE, WIDEST_WINDOW] = [10, 100_000];
/** The bits of the last homing may stand for this long, and a drive needs this long to reset its communication. */
const [STALE_MS, BOOT_MS] = [100, 500];
const QUICK_STOP_RELEASES = t`A quick stop could release this motor, so <quickStop> is an ordinary stop. Set the parameter quickStopOption to 6 to change that.`;

/** A CANopen drive with the profile CiA 402, by SDOs alone. */
export class Cia402Drive extends SimpleDrive {
  readonly capabilities: typeof CIA402;
  override readonly isAbsolute: boolean;
  readonly speedRange: readonly [number, number];
  readonly #settings: Cia402Settings;
  readonly #node: CanopenNode;
  readonly #controller: Controller;
  readonly #emergency: Emergency;
  readonly #reader: Reader;
  readonly #config: Config;
  readonly #outputs: OutputWord;
  readonly #watch: HeartbeatWatch;
  readonly #said = new Set<Text>();
  #watchdog: WatchdogState = "pending";
  #isAtRest = false;

  constructor(context: DriveContext<CanBus, Cia402Settings, BorrowedMemory & EmergencyMemory & WatchMemory>) {
    const { bus, settings, memory, events } = context;
    super(events, { moveTo: true, moveBy: true, run: [1, -1], replacesMoves: true });
    this.capabilities = { ...CIA402, model: settings.model };
    this.isAbsolute = settings.absolute;
    this.speedRange = [settings.perSpeed, settings.perSpeed * INT32_MAX];
    this.#settings = settings;
    this.#emergency = new Emergency(memory);
    this.#node = new CanopenNode(bus, {
      ...{ ...context, ...settings, interpreter: P.CIA402_INTERPRETER },
      onBoot: () => this.#onBoot(),
      onEmergency: (code) => this.#emergency.hear(code),
    });
    this.#controller = new Controller(this.#node);
    this.#reader = new Reader(this.#node, this.#controller, this.#emergency, events);
    this.#config = new Config(this.#node, context);
    this.#outputs = new OutputWord(this.#node);
    this.#watch = new HeartbeatWatch(this.#node, bus, settings, memory);
  }

  override speedUpTo(speed: number): number {
    return this.#settings.perSpeed * Math.floor(tidy(speed / this.#settings.perSpeed));
  }

  async identify(call: Call): Promise<Identity & { watchdog: WatchdogState }> {
    const [model, firmware] = [
      await this.#node.readText(TEXTS.model, call),
      await this.#node.readText(TEXTS.firmware, call),
    ];
    return { model, firmware, watchdog: this.#settings.watchdogMs === 0 ? "off" : this.#watchdog };
  }

  async enable(call: Call): Promise<void> {
    await this.#guard(call);
    await this.#controller.enable(call);
  }

  /** Some drives take the reset of a lost heartbeat only with a new heartbeat, or a reset of their communication. */
  async clearFault(call: Call): Promise<void> {
    await this.#guard(call);
    this.#emergency.clear();
    if (await this.#controller.resetFault(call)) return;
    await this.#node.command("resetCommunication", call);
    await sleep(BOOT_MS, call.signal);
    this.forget();
    await this.#controller.resetFault(call);
  }

  override act(command: Command): Action {
    const { name, values } = vendorCommand(COMMANDS, command);
    switch (name) {
      case "getParams":
        return driveParameters(this.#config, this.events).get(values.names);
      case "setParams":
        this.#watchdog = "pending";
        return driveParameters(this.#config, this.events).set(values.params);
      case "saveParams":
        return { needsRest: () => true, run: (call) => this.#save(call) };
      case "setOutput":
        return {
          sets: { [values.output]: values.value },
          run: (call) => this.#outputs.set(P.OUTPUTS[values.output], values.value, call),
        };
      case "raw":
        return this.#raw(values.data);
    }
  }

  /** A restart leaves a drive without torque. */
  override mark({ enabled }: Reading): Promise<number | undefined> {
    return Promise.resolve(enabled || this.isAbsolute ? 1 : undefined);
  }

  override recognises(_: number, { enabled }: Reading): Promise<boolean> {
    return Promise.resolve(enabled || this.isAbsolute);
  }

  override forget(): void {
    super.forget();
    for (const part of [this.#node, this.#controller, this.#reader, this.#config]) part.forget();
    this.#watchdog = "pending";
    this.#isAtRest = false;
  }

  tidyUp(call: Call): Promise<void> {
    return this.#config.borrowed.restore(call);
  }

  haltAtExit(): void {
    this.#controller.haltAtExit();
  }

  turnOffAtExit(output: keyof typeof P.OUTPUTS): void {
    this.#outputs.turnOffAtExit(P.OUTPUTS[output]);
  }

  /** A drive that is not known to rest goes on watching, and so stops when the heartbeat ends. */
  async close(): Promise<void> {
    if (this.#isAtRest) await this.#watch.end({ priority: "command" }).catch(() => undefined);
    this.#watch.close();
    this.#config.borrowed.close();
    await this.#node.close();
  }

  /** A drive that does not tell its speed is taken to go as fast as any, so that a limit is written, or refused. */
  protected override get ownSpeed(): number {
    return this.#settings.perSpeed * (this.#own("speed") ?? INT32_MAX);
  }

  protected override get ownRamps(): Ramps {
    const [acceleration, deceleration] = [this.#own("acceleration"), this.#own("deceleration")].map(
      (rate) => rate && rate * this.#settings.perRamp,
    );
    return { acceleration, deceleration };
  }

  protected override get seesRestarts(): boolean {
    return true;
  }

  protected async take(call: ReadCall): Promise<Reading> {
    const [config, { toleranceSteps, perSpeed }] = [this.#config, this.#settings];
    config.own ??= await config.read(
      config.table.filter(({ name }) => NEEDED.includes(name)),
      call,
    );
    const window = this.#own("positionWindow") ?? Infinity;
    this.toleranceSteps = toleranceSteps ?? (window > WIDEST_WINDOW ? USUAL_TOLERANCE : window);
    const reading = await this.#reader.read(call, this.toleranceSteps, perSpeed);
    this.#isAtRest = !reading.moving;
    return reading;
  }

  protected override async load(call: Call, move: Move): Promise<void> {
    const { perSpeed, perRamp, homingMethod } = this.#settings;
    const inUnits = (rate: number | undefined): number | undefined =>
      rate && Math.max(1, Math.round(rate / perRamp));
    const speed =
      move.kind === "moveTo" || move.kind === "moveBy" ? Math.round(move.speed / perSpeed) : undefined;
    this.#isAtRest = false;
    await this.#guard(call);
    // A distance counts from the last target on some drives, so that target is first put where the motor is.
    if (move.kind === "moveBy") this.#controller.isHalted = undefined;
    await this.#controller.ready(
      move.kind === "home" ? MODE.homing : move.kind === "run" ? MODE.velocity : MODE.position,
      call,
    );
    await this.#config.lend(
      {
        speed: speed === INT32_MAX ? undefined : speed,
        acceleration: inUnits(move.ramps.acceleration),
        deceleration: inUnits(move.ramps.deceleration),
      },
      call,
    );
    if (move.kind === "home" && homingMethod !== null)
      await this.#node.write(OBJECT.homingMethod, homingMethod, call);
    this.#controller.target = "target" in move ? move.target : NaN;
    if ("target" in move) await this.#node.write(OBJECT.targetPosition, move.target, call);
    if ("distance" in move) await this.#node.write(OBJECT.targetPosition, move.distance, call);
  }

  protected move(move: Move, call: Call): Promise<void> {
    if (move.kind === "home") return this.#controller.startHoming(call);
    if (move.kind === "run")
      return this.#node.write(OBJECT.targetVelocity, Math.round(move.speed / this.#settings.perSpeed), call);
    return this.#controller.startMove(move.kind === "moveBy", call);
  }

  protected async stop(kind: HaltKind, call: Call): Promise<void> {
    const holds = P.HOLDING_OPTIONS.includes(this.#own("quickStopOption"));
    if (kind === "quickStop" && !holds) this.#sayOnce(QUICK_STOP_RELEASES);
    if (kind === "disable") await this.#controller.disable(call);
    else
      await this.#controller.halt(
        call,
        kind === "quickStop" && holds ? P.CONTROL.quickStop | P.HALT : undefined,
      );
  }

  protected override homingCheck(): CompletionCheck {
    const bitsOf = ({ vendor }: Reading): number =>
      Number(vendor.statusword) & (P.HAS_FAILED | P.MODE_BIT | P.IS_REACHED);
    const failure = t`The drive's homing has failed. Check its switches, and <homingMethod>.`;
    return {
      pauseMs: LONG_PAUSE_MS,
      arrived: (reading, { hasMoved, elapsedMs }) =>
        bitsOf(reading) === (P.MODE_BIT | P.IS_REACHED) && (hasMoved || elapsedMs > STALE_MS),
      explain: (reading) =>
        reading.faults.length === 0 ? new MotionError("NOT_REACHED", failure) : undefined,
      finish: (_, call) => this.#controller.halt(call).then(() => undefined),
    };
  }

  #own(name: string): number | undefined {
    const value = this.#config.own?.[name];
    return typeof value === "number" ? value : undefined;
  }

  /** Nothing is written before a message asks for torque or for a motion. */
  async #guard(call: Call): Promise<void> {
    if (this.#settings.watchdogMs === 0 || this.#watchdog !== "pending") return;
    this.#watchdog = await setUpWatchdog(this.#node, this.#watch, call);
    this.#sayOnce(WATCHDOG_WARNINGS[this.#watchdog]);
  }

  #sayOnce(text: Text | undefined): void {
    if (text && this.#said.size < this.#said.add(text).size) this.events.warn(text);
  }

  #onBoot(): void {
    this.#emergency.clear();
    this.noteRestart();
  }

  /** Neither the speed of a move nor the watch on this host must outlast a restart. */
  async #save(call: Call): Promise<void> {
    await this.tidyUp(call);
    await this.#watch.end(call);
    this.#watchdog = "pending";
    await this.#node.write(COMMUNICATION.save, SAVE_SIGNATURE, call, LONGEST_SAVE_MS);
  }

  #raw(transfer: RawTransfer): Action {
    const send = prepareTransfer(this.#node, transfer, Object.values({ ...COMMUNICATION, ...OBJECT }));
    const { value } = transfer;
    const levels =
      value !== undefined && isAt(transfer, OBJECT.outputs)
        ? OUTPUT_NAMES.map((name) => [name, Boolean((value >> P.OUTPUTS[name]) & 1)] as const)
        : [];
    const mayMove = value !== undefined && levels.length === 0;
    return {
      ...{ mayMove, seesSettings: true, sets: Object.fromEntries(levels) },
      run: async (call) => {
        if (mayMove) await this.#guard(call).then(() => this.tidyUp(call));
        return { data: await send(call).finally(() => mayMove && this.forget()) };
      },
    };
  }
}
