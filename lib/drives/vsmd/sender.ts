import type { Action, ActionResult, Capabilities, DriveEvents, HaltKind, Sender } from "../../axis/drive";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { t, type Text } from "../../common/text";
import type { StatusReply } from "../../protocols/vsmd/reply";
import { type Instruction, MAX_POSITION, MAX_SPEED, MIN_SPEED } from "../../protocols/vsmd/request";
import { isSet } from "../../protocols/vsmd/status";
import { restoreRamps } from "../kit/borrowed-settings";
import { vendorCommand } from "../kit/commands";
import { RAW_CHANGE } from "../kit/context";
import { type ParameterActions, preventsSaving, saveParams, type SaveResult } from "../kit/parameters";
import { COMMANDS } from "./capabilities";
import type { VsmdConfig } from "./config";
import {
  haltInstructions,
  mayMove,
  outputInstruction,
  outputsSetBy,
  parametersSetBy,
  type Suspected,
  usesOwnRamps,
  usesOwnSpeed,
} from "./instructions";

/** What is kept about a drive, and has to follow the lines that reach it. */
interface Reached {
  sequences: Suspected;
  readonly config: VsmdConfig;
  readonly events: DriveEvents;
}

/** The commands of the VSMD, for one drive and for a broadcast alike. */
export abstract class VsmdSender implements Sender {
  abstract readonly capabilities: Capabilities;
  readonly countRange = [-MAX_POSITION, MAX_POSITION] as const;
  readonly speedRange = [MIN_SPEED, MAX_SPEED] as const;
  sequences: Suspected = "any";
  protected abstract readonly parameters: ParameterActions;

  /** The drive itself, or the drives with nodes of their own that hear the broadcast. */
  protected abstract readonly reached: () => readonly Reached[];
  /** Gives the reply. A broadcast has none. */
  protected abstract send(instruction: Instruction, call: Call): Promise<StatusReply | undefined>;
  /** Gives each drive its own speed and ramps back. */
  abstract tidyUp(call: Call): Promise<void>;
  protected abstract save(call: Call): Promise<SaveResult>;
  protected abstract sendRaw(text: string, call: Call): Promise<ActionResult>;
  protected abstract stopAtExit(instructions: readonly Instruction[]): void;
  protected checkRaw?(text: string): void;

  /** Sends an instruction. A single drive also fails with the advice if it is seen to refuse the instruction. */
  protected order(instruction: Instruction, _advice: Text, call: Call): Promise<StatusReply | undefined> {
    return this.send(instruction, call);
  }

  protected async setOutput(instruction: Instruction, call: Call): Promise<void> {
    await this.send(instruction, call);
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    for (const instruction of haltInstructions(kind, this.sequences)) {
      const reply = await this.send(instruction, call);
      // Lines have no checksum, and a shake that rests between two strokes would pass for stopped.
      if (reply && instruction.verb === this.sequences && isSet(reply.bits, "commandError"))
        await this.send(instruction, call);
    }
  }

  haltAtExit(): void {
    this.stopAtExit(haltInstructions("stop", this.sequences));
  }

  async enable(call: Call): Promise<void> {
    await this.send({ verb: "ena" }, call);
  }

  async clearFault(call: Call): Promise<void> {
    await this.send({ verb: "eclr" }, call);
  }

  async setCount(count: number, call: Call): Promise<number> {
    const reply = await this.order({ verb: "org", value: count }, t`Check the position.`, call);
    return reply?.position ?? count;
  }

  act(given: Command): Action {
    const { name, values } = vendorCommand(COMMANDS, given);
    switch (name) {
      case "getParams":
        return this.parameters.get(values.names);
      case "setParams":
        return this.parameters.set(values.params);
      case "saveParams":
        return saveParams(this.reached, (call) => this.save(call));
      case "setOutput": {
        const instruction = outputInstruction(values);
        const sets = outputsSetBy(`${instruction.verb} ${instruction.value ?? ""}`);
        return { sets, run: (call) => this.setOutput(instruction, call) };
      }
      case "raw":
        return {
          mayMove: mayMove(values.data),
          seesSettings: true,
          sets: outputsSetBy(values.data),
          needsRest: () => values.data === "sav" && preventsSaving(this.reached()),
          run: (call) => this.#raw(values.data, call),
        };
    }
  }

  /** A raw line may change anything. */
  async #raw(text: string, call: Call): Promise<ActionResult> {
    this.checkRaw?.(text);
    const setsCount = /^org\b/i.test(text);
    if (usesOwnSpeed(text)) await this.tidyUp(call);
    else if (usesOwnRamps(text)) await restoreRamps(this.reached(), call);
    if (mayMove(text) ? !text.startsWith("cfg ") : text.startsWith("stp"))
      for (const drive of [this, ...this.reached()]) drive.sequences = "any";
    for (const drive of this.reached()) {
      for (const name of parametersSetBy(text)) drive.config.settingOf(name)?.disown();
      drive.config.forget();
      if (setsCount) drive.events.countLost(RAW_CHANGE);
      if (/^zero +start\b/i.test(text)) drive.events.countLost(RAW_CHANGE, "homed");
      if (/\bmcs *=/i.test(text)) drive.events.countLost(RAW_CHANGE, "rescaled");
    }
    try {
      return await this.sendRaw(text, call);
    } finally {
      // A poll may have read the old count meanwhile, and a line without a reply may have arrived all the same.
      if (setsCount) for (const { events } of this.reached()) events.countLost(RAW_CHANGE);
    }
  }
}
