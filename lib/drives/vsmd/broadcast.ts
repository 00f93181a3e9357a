import type { Action, Broadcaster, HaltKind, Motion } from "../../axis/drive";
import type { SerialBus, SerialChannel } from "../../bus/serial/serial-bus";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { Parameter } from "../../common/parameter";
import { PARAMETERS } from "../../protocols/vsmd/parameters";
import { BROADCAST, encodeInstruction, encodeLine, type Instruction } from "../../protocols/vsmd/request";
import { type BroadcastContext, eachPresent } from "../context";
import { broadcastParams, sameAddressForAll } from "../parameters";
import { broadcastOf } from "../capabilities";
import type { VsmdDrive } from "./drive";
import {
  COUNT_RANGE,
  haltInstructions,
  motionInstructions,
  outputInstruction,
  endOf,
  type Suspected,
  sequenceOf,
  SEQUENCES,
  settingInstructions,
  SPEED_RANGE,
  speedOf,
} from "./instructions";
import { attach, SAVE_MS } from "./line";
import { type ValuesFor, VSMD, type VsmdCommand } from "./capabilities";

/** With no reply to wait for, the drives get this long to act on a line. */
const WORK_MS = 5;

export class VsmdBroadcaster implements Broadcaster {
  readonly capabilities = broadcastOf(VSMD);
  readonly countRange = COUNT_RANGE;
  readonly speedRange = SPEED_RANGE;
  readonly #channel: SerialChannel;
  readonly #reached: () => readonly VsmdDrive[];
  #sequences: Suspected = "any";

  constructor({ name, bus, reached }: BroadcastContext<SerialBus, unknown, VsmdDrive>) {
    this.#channel = attach(bus, name, BROADCAST);
    this.#reached = reached;
  }

  async prepare(motion: Motion, call: Call): Promise<(call: Call) => Promise<void>> {
    const speed = speedOf(motion);
    const instructions = motionInstructions(motion, speed);
    if (speed !== null) await eachPresent(this.#reached(), ({ config }) => config.speed.own(call));
    // Giving a drive its own speed back would change the motion that it is in.
    if (
      speed === null &&
      this.#reached().some(({ isMoving, config }) => isMoving && config.speed.isOverridden)
    ) {
      throw new MotionError(
        "BUSY",
        "An axis moves at a speed of its own. Stop it first, or give the broadcast a speed.",
      );
    }
    return async (sendCall) => {
      if (speed === null) await eachPresent(this.#reached(), (drive) => drive.tidyUp(sendCall));
      const running = SEQUENCES.filter((verb) => this.#reached().some(({ sequences }) => sequences === verb));
      const sequence = sequenceOf(motion);
      this.#sequences = sequence ?? "none";
      for (const drive of this.#reached()) drive.expect(motion, speed);
      await this.#send([...running.map(endOf), ...instructions], sendCall);
    };
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    await this.#send(haltInstructions(kind, this.#sequences), call);
  }

  async enable(call: Call): Promise<void> {
    if (this.#reached().some((drive) => drive.isMoving)) {
      throw new MotionError(
        "BUSY",
        "A broadcast enable would stop the axes that move. Enable the others one by one.",
      );
    }
    await this.#send([{ verb: "ena" }], call);
  }

  clearFault(call: Call): Promise<void> {
    return this.#send([{ verb: "eclr" }], call);
  }

  async setCount(count: number, call: Call): Promise<number> {
    await this.#send([{ verb: "org", value: count }], call);
    return count;
  }

  act(given: Command): Action {
    const command = given as VsmdCommand;
    switch (command.name) {
      case "setParams": {
        const write = (values: ReadonlyMap<Parameter, number>, call: Call): Promise<void> =>
          this.#send(settingInstructions(values), call);
        return broadcastParams({ table: PARAMETERS, write }, command.values.params, this.#reached);
      }
      case "saveParams":
        return {
          needsRest: () => this.#reached().some(({ config }) => config.speed.isOverridden),
          run: async (call) => {
            await eachPresent(this.#reached(), (drive) => drive.tidyUp(call));
            await this.#channel.broadcast(encodeInstruction(BROADCAST, { verb: "sav" }), SAVE_MS, call);
            return {};
          },
        };
      case "setOutput": {
        const instruction = outputInstruction(command.values);
        return { run: (call) => this.#send([instruction], call).then(() => ({})) };
      }
      default:
        return { mayMove: true, run: (call) => this.#raw((command.values as ValuesFor<"raw">).data, call) };
    }
  }

  close(): Promise<void> {
    return this.#channel.close();
  }

  async #raw(text: string, call: Call): Promise<object> {
    if (/\bcid\s*=/i.test(text)) throw sameAddressForAll();
    this.#sequences = "any";
    for (const drive of this.#reached()) drive.expectRaw(text);
    await this.#channel.broadcast(encodeLine(BROADCAST, text), WORK_MS, call);
    return {};
  }

  async #send(instructions: readonly Instruction[], call: Call): Promise<void> {
    for (const instruction of instructions) {
      await this.#channel.broadcast(encodeInstruction(BROADCAST, instruction), WORK_MS, call);
    }
  }
}
