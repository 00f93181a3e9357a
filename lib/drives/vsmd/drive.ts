import type {
  Action,
  CompletionCheck,
  Drive,
  DriveEvents,
  HaltKind,
  Identity,
  PreparedMotion,
  Motion,
  Reading,
} from "../../axis/drive";
import type { SerialBus } from "../../bus/serial/serial-bus";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { hasCode, MotionError } from "../../common/errors";
import { parseDevice, type StatusReply } from "../../protocols/vsmd/reply";
import type { Address, Instruction } from "../../protocols/vsmd/request";
import { FAULTS, isSet } from "../../protocols/vsmd/status";
import { type DriveContext, RAW_CHANGE } from "../context";
import { getParams, setParams } from "../parameters";
import type { SpeedMemory } from "../speed-setting";
import { VsmdConfig } from "./config";
import { homingCheck, limitAhead, readingOf, shakingCheck } from "./completion";
import {
  COUNT_RANGE,
  haltInstructions,
  motionInstructions,
  outputInstruction,
  type Suspected,
  sequenceOf,
  SPEED_RANGE,
  speedOf,
} from "./instructions";
import { attach, VsmdLine } from "./line";
import { type ValuesFor, VSMD, type VsmdCommand } from "./capabilities";

export interface VsmdSettings {
  readonly address: Address;
}

export interface VsmdMemory extends SpeedMemory {
  /** The last status bits, against which a restart shows. */
  bits?: number;
}

export class VsmdDrive implements Drive {
  readonly capabilities = VSMD;
  readonly countRange = COUNT_RANGE;
  readonly speedRange = SPEED_RANGE;
  readonly toleranceSteps = 0;
  sequences: Suspected = "any";
  readonly config: VsmdConfig;
  readonly events: DriveEvents;
  readonly #line: VsmdLine;
  readonly #memory: VsmdMemory;
  #isGreeted = false;
  #last: { readonly reply: StatusReply; readonly reading: Reading } | undefined;

  constructor({
    name,
    bus,
    settings: { address },
    memory,
    events,
  }: DriveContext<SerialBus, VsmdSettings, VsmdMemory>) {
    this.events = events;
    this.#memory = memory;
    this.#line = new VsmdLine(attach(bus, name, address, events), address, (reply) => this.#watch(reply));
    this.config = new VsmdConfig(this.#line, memory);
  }

  get isMoving(): boolean {
    return this.#memory.bits !== undefined && !isSet(this.#memory.bits, "stopped");
  }

  async read(call: Call): Promise<Reading> {
    const reply = await this.#line.send({ verb: "sts" }, call);
    if (this.#isGreeted || isSet(reply.bits, "handshake")) return this.#readingOf(reply);
    // The greeting sets a bit that only a restart clears, and keeps the drive's stored program from starting.
    this.#isGreeted = true;
    await this.#line.askText("dev", call).catch((error: unknown) => {
      this.#isGreeted = hasCode(error, "NO_REPLY");
      if (!this.#isGreeted) throw error;
    });
    return this.#readingOf(await this.#line.send({ verb: "sts" }, call));
  }

  async identify(call: Call): Promise<Identity> {
    return parseDevice(await this.#line.askText("dev", call));
  }

  async prepare(motion: Motion, reading: Reading, call: Call): Promise<PreparedMotion> {
    const { config } = this;
    const asked = speedOf(motion);
    const sequence = sequenceOf(motion);
    const own = asked !== null || config.speed.isOverridden ? await config.speed.own(call) : null;
    const speed = sequence ? null : (asked ?? (own === null ? null : Math.abs(own)));
    const instructions = motionInstructions(motion, speed);

    if (motion.kind === "home" && (await config.get(call)).zmd === 0) {
      throw new MotionError(
        "UNSUPPORTED",
        'Homing is turned off in the drive. Set "zmd" and the other homing parameters.',
      );
    }
    const limit = config.known && limitAhead(directionOf(motion, reading), reading, config.known);
    if (limit) throw limit;
    return {
      needsRest: sequence !== undefined || this.sequences !== "none",
      start: async (_, startCall) => {
        if (sequence) await config.speed.restore(startCall);
        this.expect(motion, speed);
        const replies = await this.#orderAll(instructions, startCall);
        if (own !== null && speed === own) config.speed.set(own);
        return this.#completionCheck(motion, replies, startCall);
      },
    };
  }

  /** Takes note of a motion that is about to be sent. */
  expect(motion: Motion, speed: number | null): void {
    this.sequences = sequenceOf(motion) ?? "none";
    if (speed !== null) this.config.speed.override(speed);
  }

  /** Takes note of a line that is about to be sent, and may change anything. */
  expectRaw(text: string): void {
    this.sequences = "any";
    this.config.forget();
    if (/^org\b/i.test(text)) this.events.countLost(RAW_CHANGE);
    if (/^zero +start\b/i.test(text)) this.events.countLost(RAW_CHANGE, "zeroed");
    if (/\bmcs=/i.test(text)) this.events.countLost(RAW_CHANGE, "rescaled");
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    if (kind === "disable") this.events.countLost("The motor was released.");
    for (const instruction of haltInstructions(kind, this.sequences)) {
      const { bits } = await this.#line.send(instruction, call);
      // Lines have no checksum, and a shake that pauses between two strokes would pass for stopped.
      if (instruction.verb === this.sequences && isSet(bits, "commandError"))
        await this.#line.send(instruction, call);
    }
  }

  async enable(call: Call): Promise<void> {
    await this.#line.send({ verb: "ena" }, call);
  }

  async clearFault(call: Call): Promise<void> {
    await this.#line.send({ verb: "eclr" }, call);
  }

  async setCount(count: number, call: Call): Promise<number> {
    const { position } = await this.#line.order({ verb: "org", value: count }, "Check the position.", call);
    return position;
  }

  act(given: Command): Action {
    const command = given as VsmdCommand;
    switch (command.name) {
      case "getParams":
        return getParams(this.config, command.values.names);
      case "setParams":
        return setParams(this.config, command.values.params, this.events);
      case "saveParams":
        return {
          needsRest: () => this.config.speed.isOverridden,
          run: (call) => this.config.save(call).then(() => ({})),
        };
      case "setOutput":
        return this.#setOutput(command.values);
      default:
        return { mayMove: true, run: (call) => this.#raw((command.values as ValuesFor<"raw">).data, call) };
    }
  }

  forget(): void {
    this.#isGreeted = false;
    this.sequences = "any";
    this.config.forget();
  }

  tidyUp(call: Call): Promise<void> {
    return this.config.speed.restore(call);
  }

  close(): Promise<void> {
    return this.#line.close();
  }

  /** A drive at rest says the same each time. */
  #readingOf(reply: StatusReply): Reading {
    const { position, speed, bits } = this.#last?.reply ?? {};
    if (!this.#last || reply.position !== position || reply.speed !== speed || reply.bits !== bits)
      this.#last = { reply, reading: readingOf(reply) };
    return this.#last.reading;
  }

  async #orderAll(instructions: readonly Instruction[], call: Call): Promise<StatusReply[]> {
    const replies: StatusReply[] = [];
    for (const instruction of instructions) {
      const isMere = instruction.value === "stop";
      const advice = "Check that this model can do it, and the drive's parameters.";
      replies.push(
        await (isMere ? this.#line.send(instruction, call) : this.#line.order(instruction, advice, call)),
      );
    }
    return replies;
  }

  async #completionCheck(
    motion: Motion,
    replies: readonly StatusReply[],
    call: Call,
  ): Promise<CompletionCheck> {
    const finish = (): Promise<void> => {
      this.sequences = "none";
      return Promise.resolve();
    };
    if (motion.kind === "home") return { ...homingCheck(replies, await this.config.get(call)), finish };
    if (motion.kind === "own")
      return { ...shakingCheck(replies, motion.values as ValuesFor<"shake">), finish };
    const explain: CompletionCheck["explain"] = async (reading, explainCall) =>
      limitAhead(directionOf(motion, reading), reading, await this.config.get(explainCall));
    if (motion.kind === "run") return { explain };
    return { explain, arrived: ({ count, moving }) => !moving && count === motion.target };
  }

  #setOutput(values: ValuesFor<"setOutput">): Action {
    const instruction = outputInstruction(values);
    const { output } = values;
    const isTerminal = typeof instruction.value === "string";
    const advice = isTerminal
      ? `Make the terminal an output first, with the parameter ${output} = 1.`
      : "Only the VSMD1X3E models have this output.";
    return {
      run: async (call) => {
        await this.#line.refresh(call);
        const { bits } = await this.#line.order(instruction, advice, call);
        // Where the error bit stays set from an earlier command, the terminal's level is the only witness.
        if (isTerminal && isSet(bits, "commandError")) {
          const { inputs } = await this.read(call);
          const isKept = inputs[output] === (instruction.value === "on");
          if (!isKept) throw new MotionError("REJECTED", `The drive did not switch ${output}. ${advice}`);
        }
        return {};
      },
    };
  }

  async #raw(text: string, call: Call): Promise<{ data: object }> {
    this.expectRaw(text);
    return { data: await this.#line.exchange(text, call) };
  }

  /** Releasing the motor zeroes the count, and so does a restart. */
  #watch({ bits }: StatusReply): void {
    const dropped = (this.#memory.bits ?? 0) & ~bits;
    this.#memory.bits = bits;
    if (isSet(dropped, "handshake")) {
      this.forget();
      this.events.countLost("The drive restarted.");
    } else if (isSet(dropped, "enabled")) {
      const faults = FAULTS.filter((fault) => isSet(bits, fault)).join(" and ");
      this.events.countLost(`The drive released the motor${faults && ` and reports ${faults}`}.`);
    }
  }
}

function directionOf(motion: Motion, { count }: Reading): number {
  if (motion.kind === "run") return Math.sign(motion.speed);
  return "target" in motion && motion.target !== null && count !== null
    ? Math.sign(motion.target - count)
    : 0;
}
