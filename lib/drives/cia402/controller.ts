import type { Call } from "../../common/call";
import { MotionError, notEnabled } from "../../common/errors";
import { t } from "../../common/text";
import { now, sleep } from "../../common/time";
import {
  AT_ONCE,
  CONTROL,
  HALT,
  IS_REACHED,
  isPowered,
  MODE,
  type Mode,
  MODE_BIT,
  OBJECT,
  RELATIVE,
  RESET_FAULT,
  START,
  type State,
  stateOf,
} from "../../protocols/cia402/objects";
import { type CanopenNode, unlessRefused } from "../canopen/node";

/** The longest waits: for a state, a mode, the acknowledge of a set-point, and one that some drives never give. */
const [STATE_MS, MODE_MS, ACKNOWLEDGE_MS, DOUBTFUL_MS] = [1000, 8000, 200, 20];
/** A drive may miss an edge whose two writes come closer together. */
const EDGE_MS = 4;
const HALTED = CONTROL.operate | HALT;

/** Writes the controlword. Halt is up whenever no motion is wanted, so that nothing old can start. */
export class Controller {
  /** As last read. These three are missing while they are not known. */
  statusword: number | undefined;
  mode: number | undefined;
  isHalted: boolean | undefined;
  /** Whether the drive has no way out of its quick stop but through losing its torque. */
  isStuck = false;
  /** The target of the last move. NaN if it had none. */
  target = NaN;

  constructor(private readonly node: CanopenNode) {}

  get state(): State {
    return stateOf(this.statusword ?? 0);
  }

  async readState(call: Call): Promise<State> {
    return stateOf((this.statusword = await this.node.read(OBJECT.statusword, call)));
  }

  async readMode(call: Call): Promise<number> {
    return (this.mode =
      (await this.node.readOptional(OBJECT.modeInForce, call)) ?? (await this.node.read(OBJECT.mode, call)));
  }

  async enable(call: Call): Promise<void> {
    await unlessRefused(this.node.write(OBJECT.targetVelocity, 0, call));
    if ((await this.readState(call)) === "quickStopActive") await this.disable(call);
    this.isStuck = false;
    const climb = async (): Promise<boolean> =>
      (await this.#enter(CONTROL.shutDown | HALT, "readyToSwitchOn", call)) &&
      (await this.#enter(CONTROL.switchOn | HALT, "switchedOn", call)) &&
      this.#enter(HALTED, "operationEnabled", call);
    // Only a drive that needs it is made operational, because that also turns its PDOs on.
    if (await climb()) return;
    await this.node.command("start", call);
    // It may act only on a controlword that changes.
    await this.disable(call);
    await climb();
  }

  disable(call: Call): Promise<void> {
    return this.#write(CONTROL.powerOff | HALT, call);
  }

  /** The word of a halt would also energise a drive that is ready, so a drive in any other state does not get it. */
  async halt(call: Call, word = HALTED): Promise<void> {
    if (this.state === "operationEnabled" || (await this.readState(call)) === "operationEnabled")
      await this.#write(word, call);
    if (this.mode !== MODE.position) await unlessRefused(this.node.write(OBJECT.targetVelocity, 0, call));
  }

  haltAtExit(): void {
    if (this.state === "operationEnabled") this.node.writeAtExit(OBJECT.controlword, HALTED);
  }

  /** Gives whether the drive is free of its fault. */
  async resetFault(call: Call): Promise<boolean> {
    if ((await this.readState(call)) !== "fault") return this.state !== "faultReactionActive";
    await this.#write(HALT, call);
    await sleep(EDGE_MS, call.signal);
    await this.#write(HALT | RESET_FAULT, call);
    return this.#until(() => this.state !== "fault", STATE_MS, call);
  }

  /** Leaves the drive in that mode with halt down, and with no motion but the one that it may be making. */
  async ready(mode: Mode, call: Call): Promise<void> {
    if (this.state === "quickStopActive") {
      await unlessRefused(this.node.write(OBJECT.targetVelocity, 0, call));
      this.isStuck = !(await this.#enter(HALTED, "operationEnabled", call));
      if (this.isStuck)
        throw notEnabled(
          t`The drive stays in its quick stop, and will release its motor for a moment when it is enabled.`,
        );
    }
    if (this.isHalted !== false) await this.#release(call);
    if (this.mode === mode) return;
    // Some drives change their mode only with halt down, and may then go for whatever that mode was last given.
    await unlessRefused(this.node.write(OBJECT.targetVelocity, 0, call));
    if (mode === MODE.position) await this.#aimAtPosition(call);
    this.mode = undefined;
    await this.node.write(OBJECT.mode, mode, call);
    for (const end = now() + MODE_MS; (await this.readMode(call)) !== mode;) {
      await sleep(EDGE_MS, call.signal);
      if (now() > end)
        throw new MotionError(
          "REJECTED",
          t`The drive has not entered the mode ${mode}. Check that it has that mode.`,
        );
    }
  }

  /** Only the rising bit starts the move, so a write that is repeated cannot start it twice. */
  async startMove(isRelative: boolean, call: Call): Promise<void> {
    if (await this.#setPoint(CONTROL.operate | (isRelative ? RELATIVE : 0), ACKNOWLEDGE_MS, call)) return;
    // A drive that is at its target already may give no acknowledge. Its position then decides.
    if ((this.statusword ?? 0) & IS_REACHED) return;
    throw new MotionError(
      "REJECTED",
      t`The drive has not taken its target. Check its own limits, and that it obeys the bus.`,
    );
  }

  startHoming(call: Call): Promise<void> {
    return this.#write(CONTROL.operate | START, call);
  }

  forget(): void {
    this.statusword = this.mode = this.isHalted = undefined;
  }

  get #isAcknowledging(): boolean {
    return ((this.statusword ?? 0) & MODE_BIT) !== 0;
  }

  /** Lowering halt resumes the old motion, so that is first replaced by none. Not every drive takes a target in halt. */
  async #release(call: Call): Promise<void> {
    if ((await this.readMode(call)) === MODE.position) {
      await this.#aimAtPosition(call);
      await this.#setPoint(HALTED, DOUBTFUL_MS, call);
      await this.#setPoint(CONTROL.operate, DOUBTFUL_MS, call);
      return;
    }
    await unlessRefused(this.node.write(OBJECT.targetVelocity, 0, call));
    await this.#write(CONTROL.operate, call);
  }

  async #aimAtPosition(call: Call): Promise<void> {
    await this.node.write(OBJECT.targetPosition, await this.node.read(OBJECT.position, call), call);
  }

  /** Some drives keep their acknowledge up for a whole move, or from the start, so no wait for it is endless. */
  async #setPoint(word: number, waitMs: number, call: Call): Promise<boolean> {
    const isStale =
      this.#isAcknowledging && !(await this.#until(() => !this.#isAcknowledging, DOUBTFUL_MS, call));
    await this.#write(word | AT_ONCE | START, call);
    if (isStale) await sleep(EDGE_MS, call.signal);
    const isTaken = await this.#until(() => this.#isAcknowledging, waitMs, call);
    await this.#write(word | AT_ONCE, call);
    return isTaken;
  }

  async #enter(word: number, state: State, call: Call): Promise<boolean> {
    await this.#write(word, call);
    return this.#until(() => this.state === state, STATE_MS, call);
  }

  async #until(isMet: () => boolean, ms: number, call: Call): Promise<boolean> {
    for (const end = now() + ms; ;) {
      const askedAt = now();
      await this.readState(call);
      if (isMet() || askedAt > end) return isMet();
      await sleep(1, call.signal);
    }
  }

  async #write(word: number, call: Call): Promise<void> {
    // A word without halt would energise a drive that has lost its power meanwhile, and may have an old target.
    if (!(word & HALT) && !isPowered(this.state)) throw notEnabled(t`The motor is not enabled.`);
    if (word & HALT || this.isHalted) this.isHalted = undefined;
    await this.node.write(OBJECT.controlword, word, call);
    this.isHalted = (word & HALT) !== 0;
  }
}
