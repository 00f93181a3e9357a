import type { ActionResult, Broadcaster, Motion } from "../../axis/drive";
import type { SerialBus, SerialChannel } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { PARAMETERS } from "../../protocols/vsmd/parameters";
import { BROADCAST, encodeInstruction, encodeLine, type Instruction } from "../../protocols/vsmd/request";
import { restoreRamps } from "../kit/borrowed-settings";
import { broadcastOf } from "../kit/capabilities";
import { vendorMotion } from "../kit/commands";
import { type BroadcastContext, eachPresent } from "../kit/context";
import {
  broadcastParameters,
  type ParameterActions,
  sameAddressForAll,
  type SaveResult,
} from "../kit/parameters";
import { COMMANDS, VSMD } from "./capabilities";
import type { VsmdDrive } from "./drive";
import {
  endOf,
  motionInstructions,
  sequenceOf,
  SEQUENCES,
  settingInstructions,
  speedOf,
} from "./instructions";
import { attach, broadcast } from "./line";
import { VsmdSender } from "./sender";

const SAVE_MS = 1000;

export class VsmdBroadcaster extends VsmdSender implements Broadcaster {
  readonly capabilities = broadcastOf(VSMD);
  protected readonly parameters: ParameterActions;
  protected readonly reached: () => readonly VsmdDrive[];
  readonly #channel: SerialChannel;
  /** Once a motion has been sent, drives without nodes may be moving at any time. */
  #hasSentMotion = false;

  constructor({ name, bus, reached }: BroadcastContext<SerialBus, unknown, VsmdDrive>) {
    super();
    this.#channel = attach(bus, name, BROADCAST, () => !this.#hasSentMotion);
    this.reached = reached;
    this.parameters = broadcastParameters(
      PARAMETERS,
      (values, call) => this.#sendAll(settingInstructions(values), call),
      reached,
    );
  }

  async prepare(given: Motion, call: Call): Promise<(call: Call) => Promise<void>> {
    const motion = vendorMotion(COMMANDS, given);
    const speed = speedOf(motion);
    const instructions = motionInstructions(motion, speed);
    if (speed !== null)
      await eachPresent(this.reached(), ({ config }) => config.speed.ownBefore(speed, call));
    // Giving a drive its own speed back would change its motion under way.
    if (
      speed === null &&
      this.reached().some(({ isMoving, config }) => isMoving && config.speed.isOverridden)
    ) {
      throw new MotionError(
        "BUSY",
        t`An axis moves at a speed of its own. Stop it first, or give the broadcast a speed.`,
      );
    }
    if (this.reached().some(({ isMoving, config }) => isMoving && config.borrowed.hasOtherRamps))
      throw new MotionError("BUSY", t`An axis moves with ramps of its own. Stop it first.`);
    return async (sendCall) => {
      this.#hasSentMotion = true;
      await (speed === null ? this.tidyUp(sendCall) : restoreRamps(this.reached(), sendCall));
      const running = SEQUENCES.filter((verb) => this.reached().some(({ sequences }) => sequences === verb));
      this.sequences = sequenceOf(motion) ?? "none";
      for (const drive of this.reached()) drive.expect(motion, speed);
      await this.#sendAll([...running.map(endOf), ...instructions], sendCall);
    };
  }

  override async enable(call: Call): Promise<void> {
    if (this.reached().some((drive) => drive.isMoving)) {
      throw new MotionError(
        "BUSY",
        t`A broadcast enable would stop the axes that move. Enable the others one by one.`,
      );
    }
    await super.enable(call);
  }

  tidyUp(call: Call): Promise<void> {
    return eachPresent(this.reached(), (drive) => drive.tidyUp(call));
  }

  close(): Promise<void> {
    return this.#channel.close();
  }

  protected async send(instruction: Instruction, call: Call): Promise<undefined> {
    await broadcast(this.#channel, encodeInstruction(BROADCAST, instruction), call);
  }

  protected stopAtExit(instructions: readonly Instruction[]): void {
    this.#channel.stopAtExit(
      instructions.map((instruction) => encodeInstruction(BROADCAST, instruction)),
      0,
    );
  }

  protected async save(call: Call): Promise<SaveResult> {
    await this.tidyUp(call);
    await this.#channel.broadcast(encodeInstruction(BROADCAST, { verb: "sav" }), SAVE_MS, call);
    return "sent";
  }

  protected override checkRaw(text: string): void {
    if (/\bcid\s*=/i.test(text)) throw sameAddressForAll();
  }

  protected async sendRaw(text: string, call: Call): Promise<ActionResult> {
    this.#hasSentMotion = true;
    await broadcast(this.#channel, encodeLine(BROADCAST, text), call);
    return {};
  }

  async #sendAll(instructions: readonly Instruction[], call: Call): Promise<void> {
    for (const instruction of instructions) await this.send(instruction, call);
  }
}
