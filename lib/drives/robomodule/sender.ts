import type { Action, ActionResult, Capabilities, HaltKind, Sender } from "../../axis/drive";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import type { CanFrame } from "../../common/frames";
import { INT32_MAX, INT32_MIN, tidy } from "../../common/numbers";
import type { Text } from "../../common/text";
import { encodeOutput, FUNCTION, MAX_RPM } from "../../protocols/robomodule/frames";
import type { Mode } from "../../protocols/robomodule/modes";
import { vendorCommand } from "../kit/commands";
import { COMMANDS, OUTPUTS, type RawFrame, refusalIn } from "./capabilities";
import { limitIn, speedAt } from "./setpoints";
import type { RoboSettings } from "./settings";

/** The drive does not report its outputs, so a lost frame that turns an output off would go unnoticed. */
const OFF_COPIES = 4;

/** This memory outlasts a deploy. */
export interface ModeMemory {
  /** A choice of `setMode`, which lasts for as long as the node's own setting stays the same. */
  choice?: { readonly mode: Mode; readonly insteadOf: Mode };
}

/** The commands of the RoboModule, for one drive and for a group alike. */
export abstract class RoboSender<Memory extends ModeMemory = ModeMemory> implements Sender {
  abstract readonly capabilities: Capabilities;
  readonly countRange = [INT32_MIN, INT32_MAX] as const;
  readonly speedRange: readonly [number, number];
  /** The drive itself, or the group's drives that have nodes of their own. */
  protected abstract readonly reached: () => readonly RoboSender[];

  constructor(
    readonly settings: RoboSettings,
    protected readonly memory: Memory,
  ) {
    this.speedRange = [speedAt(1, settings), speedAt(MAX_RPM, settings)];
    if (memory.choice?.insteadOf !== settings.mode) memory.choice = undefined;
  }

  /** Whether the drive or the group is in the wanted mode. */
  abstract get isEnabled(): boolean;
  abstract halt(kind: HaltKind, call: Call): Promise<void>;
  abstract haltAtExit(): void;
  /** Resets, and then enters a mode if one is given. */
  protected abstract restart(mode: Mode | undefined, call: Call): Promise<void>;
  /** Resets, and puts the drives that were enabled back in their mode. */
  protected abstract reset(call: Call): Promise<void>;
  /** Sends a frame that is not a data frame, and has no reply. */
  protected abstract send(frame: CanFrame, copies: number, call: Call): Promise<void>;
  protected abstract sendRaw(frame: RawFrame, mayMove: boolean, call: Call): Promise<ActionResult>;
  /** Throws for a mode that can be refused before the command's turn comes. */
  protected checkMode?(mode: Mode): void;

  /** The mode that `enable` leads to. */
  get wantedMode(): Mode {
    return this.memory.choice?.mode ?? this.settings.mode;
  }

  /** The drive takes only whole rpm. */
  speedUpTo(speed: number): number {
    const [oneRpm] = this.speedRange;
    return Math.floor(tidy(speed / oneRpm)) * oneRpm;
  }

  refusal(command: string): Text | undefined {
    return refusalIn(this.wantedMode, command);
  }

  act(given: Command): Action {
    const { name, values } = vendorCommand(COMMANDS, given);
    switch (name) {
      case "setMode":
        this.checkMode?.(values.mode);
        return { needsRest: () => true, run: (call) => this.#setMode(values.mode, call) };
      case "reset":
        return { needsRest: () => true, run: (call) => this.reset(call) };
      case "setOutput": {
        const frame = encodeOutput(this.settings, values.output, values.value);
        return {
          sets: { [values.output]: values.value },
          run: (call) => this.send(frame, values.value ? 1 : OFF_COPIES, call),
        };
      }
      case "raw": {
        const mayMove = values.data.function < FUNCTION.configure;
        // The byte of an output is 0 for on and 1 for off. Any other byte leaves the output alone.
        const bytes = values.data.function === FUNCTION.outputs ? values.data.bytes : [];
        const sets = OUTPUTS.flatMap((name, index) =>
          (bytes[index] ?? 2) > 1 ? [] : [[name, bytes[index] === 0] as const],
        );
        return {
          mayMove,
          sets: Object.fromEntries(sets),
          run: (call) => this.sendRaw(values.data, mayMove, call),
        };
      }
    }
  }

  async #setMode(mode: Mode, call: Call): Promise<void> {
    const all: RoboSender[] = [this, ...this.reached()];
    for (const { settings } of all) limitIn(mode, settings);
    for (const { memory, settings } of all) memory.choice = { mode, insteadOf: settings.mode };
    if (!this.isEnabled) await this.restart(mode, call);
  }
}
