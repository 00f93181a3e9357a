import type {
  ActionResult,
  Drive,
  DriveEvents,
  HaltKind,
  Identity,
  Motion,
  PreparedMotion,
  Reach,
  Reading,
} from "../../axis/drive";
import type { SerialBus } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { hasCode, MotionError } from "../../common/errors";
import { allNamed, t, type Text } from "../../common/text";
import type { Ramps } from "../../common/trapezoid";
import { parseDevice, type StatusReply } from "../../protocols/vsmd/reply";
import type { Address, Instruction } from "../../protocols/vsmd/request";
import { FAULTS, isSet } from "../../protocols/vsmd/status";
import type { BorrowedMemory } from "../kit/borrowed-setting";
import { vendorMotion } from "../kit/commands";
import type { DriveContext } from "../kit/context";
import { driveParameters, type ParameterActions, type SaveResult } from "../kit/parameters";
import { COMMANDS, VSMD, type VsmdMotion } from "./capabilities";
import { readingOf } from "./completion";
import { VsmdConfig } from "./config";
import { HALT_INSTRUCTIONS, outputInstruction, sequenceOf } from "./instructions";
import { attach, VsmdLine } from "./line";
import { VsmdMotions } from "./motions";
import { VsmdSender } from "./sender";

export interface VsmdSettings {
  readonly address: Address;
}

export interface VsmdMemory extends BorrowedMemory {
  /** The last status bits, against which a restart shows. */
  bits?: number;
  /** Whether the drive had been greeted already when this process first heard from it. */
  wasGreeted?: boolean;
}

const RELEASED = t`The motor was released.`;

export class VsmdDrive extends VsmdSender implements Drive {
  readonly capabilities = VSMD;
  readonly config: VsmdConfig;
  readonly events: DriveEvents;
  protected readonly parameters: ParameterActions;
  protected readonly reached = (): this[] => [this];
  readonly #line: VsmdLine;
  readonly #motions: VsmdMotions;
  readonly #memory: VsmdMemory;
  #isGreeted = false;

  constructor(context: DriveContext<SerialBus, VsmdSettings, VsmdMemory>) {
    super();
    const { name, bus, settings, memory, events } = context;
    const { address } = settings;
    this.events = events;
    this.#memory = memory;
    const channel = attach(bus, name, address, () => events.isIdle(), events);
    this.#line = new VsmdLine(channel, address, (reply) => this.#watch(reply));
    this.config = new VsmdConfig(this.#line, context);
    this.parameters = driveParameters(this.config, events);
    this.#motions = new VsmdMotions(this.#line, this);
  }

  get toleranceSteps(): number {
    return this.config.deadBandSteps;
  }

  get isMoving(): boolean {
    return this.#memory.bits !== undefined && !isSet(this.#memory.bits, "stopped");
  }

  async read(call: Call): Promise<Reading> {
    const reply = await this.#line.send({ verb: "sts" }, call);
    if (this.#isGreeted || isSet(reply.bits, "handshake")) {
      if (call.priority === "poll" && !this.isMoving) this.config.preload();
      return readingOf(reply);
    }
    // The greeting sets a bit that only a restart clears, and keeps the drive's stored program from starting.
    this.#isGreeted = true;
    await this.#line.askText("dev", call).catch((error: unknown) => {
      this.#isGreeted = hasCode(error, "NO_REPLY");
      if (!this.#isGreeted) throw error;
    });
    return readingOf(await this.#line.send({ verb: "sts" }, call));
  }

  async identify(call: Call): Promise<Identity> {
    return parseDevice(await this.#line.askText("dev", call));
  }

  prepare(motion: Motion, reading: Reading, call: Call): Promise<PreparedMotion> {
    return this.#motions.prepare(vendorMotion(COMMANDS, motion), reading, call);
  }

  async readOwnSpeed(call: Call): Promise<number> {
    return Math.abs(await this.config.speed.own(call));
  }

  haltLine(kind: HaltKind): Promise<void> {
    return this.#line.tellAll(HALT_INSTRUCTIONS[kind], { priority: "stop" });
  }

  turnOffAtExit(output: string): void {
    this.stopAtExit([outputInstruction({ output, value: 0 })]);
  }

  readReach(call: Call, ramps?: Ramps): Promise<Reach | undefined> {
    return this.config.readReach(call, ramps);
  }

  readOwnRamps(call: Call): Promise<Ramps> {
    return this.config.borrowed.ownRamps(call);
  }

  /** A restart clears the bit that the greeting has set. */
  mark({ vendor }: Reading): Promise<number | undefined> {
    return Promise.resolve(vendor.handshake ? 1 : undefined);
  }

  recognises(_: number, { enabled }: Reading): Promise<boolean> {
    return Promise.resolve(enabled && this.#memory.wasGreeted === true);
  }

  /** Takes note of a motion that is about to be sent. */
  expect(motion: VsmdMotion, speed: number | null): void {
    this.sequences = sequenceOf(motion) ?? "none";
    if (speed !== null) this.config.speed.override(speed);
  }

  override async halt(kind: HaltKind, call: Call): Promise<void> {
    if (kind !== "disable") return super.halt(kind, call);
    this.events.countLost(RELEASED);
    try {
      await super.halt(kind, call);
    } finally {
      // The old count may have been read meanwhile, and no bit shows the release of a motor that was off already.
      this.events.countLost(RELEASED);
    }
  }

  forget(): void {
    this.#isGreeted = false;
    this.sequences = "any";
    this.config.forget();
    this.config.wantsPreload = true;
  }

  tidyUp(call: Call): Promise<void> {
    return this.config.borrowed.restore(call);
  }

  close(): Promise<void> {
    this.config.close();
    return this.#line.close();
  }

  protected send(instruction: Instruction, call: Call): Promise<StatusReply> {
    return this.#line.send(instruction, call);
  }

  protected stopAtExit(instructions: readonly Instruction[]): void {
    this.#line.stopAtExit(instructions);
  }

  protected override order(instruction: Instruction, advice: Text, call: Call): Promise<StatusReply> {
    return this.#line.order(instruction, advice, call);
  }

  protected override async setOutput(instruction: Instruction, call: Call): Promise<void> {
    const { verb: output, value } = instruction;
    const isTerminal = typeof value === "string";
    const advice = isTerminal
      ? t`Make the terminal an output first, with the parameter ${output} = 1.`
      : t`Only the VSMD1X3E models have this output.`;
    // With no wait in the usual case, so that a lock's frames keep their order.
    const refreshing = this.#line.refresh(call);
    if (refreshing) await refreshing;
    const { bits } = await this.order(instruction, advice, call);
    // Where the error bit stays set from an earlier command, the terminal's level is the only witness.
    if (isTerminal && isSet(bits, "commandError")) {
      const { inputs } = await this.read(call);
      const isKept = inputs[output] === (value === "on");
      if (!isKept) throw new MotionError("REJECTED", t`The drive did not switch ${output}. ${advice}`);
    }
  }

  protected save(call: Call): Promise<SaveResult> {
    return this.config.save(call);
  }

  protected async sendRaw(text: string, call: Call): Promise<ActionResult> {
    return { data: await this.#line.exchange(text, call) };
  }

  /** Releasing the motor zeroes the count, and so does a restart. */
  #watch({ bits }: StatusReply): void {
    const dropped = (this.#memory.bits ?? 0) & ~bits;
    this.#memory.bits = bits;
    this.#memory.wasGreeted ??= isSet(bits, "handshake");
    if (isSet(dropped, "handshake")) {
      this.forget();
      this.events.restarted();
    } else if (isSet(dropped, "enabled")) {
      const faults = allNamed(FAULTS.filter((fault) => isSet(bits, fault)));
      this.events.countLost(
        faults ? t`The drive released the motor and reports ${faults}.` : t`The drive released the motor.`,
      );
    }
  }
}
