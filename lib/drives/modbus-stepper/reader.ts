import type { CountLoss, ReadCall, Reading } from "../../axis/drive";
import type { Call } from "../../common/call";
import { now } from "../../common/time";
import { FAULTS, fromSignedPair, isSet, REGISTER } from "../../protocols/modbus-stepper/registers";
import { Departure } from "../kit/departure";
import { limitName } from "../kit/limit-switches";
import type { Master } from "../modbus/master";
import type { Counter } from "./counter";
import type { MotionRegisters } from "./motion-registers";

/** This near to the expected end of a move, a request for the count would delay the request that sees the end. */
const NEAR_END_MS = 60;
/** A drive that still rests at its old count so long after a command is not going to move. */
const START_MS = 1000;
/** A poll reads so many registers at the most. */
const POLL_REGISTERS = 4;

interface ReadDrive {
  readonly master: Master;
  readonly registers: MotionRegisters;
  readonly counter: Counter;
  readonly doneBitInverted: boolean;
  /** The direction of the `run` under way, or 0. */
  runDirection(): number;
  onRestart(loss: CountLoss): void;
}

interface State {
  readonly status: number;
  readonly moving: boolean;
  /** Whether the registers that came with the status differ from those last read back. */
  readonly isChanged: boolean;
}

/**
 * Takes the readings of one Modbus stepper drive, whose status and count are too far apart for one request. The drive has
 * no flag for a restart, but a restart sets the count to 0, ends a run, and restores the saved registers.
 */
export class Reader {
  #countAskedAt = -Infinity;
  #countReadAt = -Infinity;
  /** Whether the motor may have moved since the count was last read. */
  #isUnderWay = false;
  /** When the drive was last sent a command that may change its count, until the change has shown. */
  #commandedAt = -Infinity;
  /** Whether a start or a stop has been sent since the last reading. Either hides a restart just before it. */
  #lastCommand: "start" | "stop" | undefined;
  /** Whether the last start was that of a run, which a stop may have ended before its first reading. */
  #wasRun = false;
  #departure: Departure | undefined;
  /** Whether the last motion was broadcast or raw, and not to the count 0. The registers may then not show a restart. */
  #leadsElsewhere = false;

  constructor(private readonly drive: ReadDrive) {}

  /** Whether the drive has had no time to restart since its count was read. */
  get isCountCurrent(): boolean {
    return this.#countReadAt >= this.drive.master.heardSince;
  }

  /** The status is read first, so that the count that goes with "at rest" is the final one. */
  async read(call: ReadCall): Promise<Reading> {
    const { counter } = this.drive;
    const askedAt = now();
    const state = await this.#readState(call);
    const { status, moving } = state;
    const countBefore = counter.value;
    if (!moving || state.isChanged || !this.#mayKeepCount(call)) await this.#readCount(state, call);
    const hasShown = moving || counter.value !== countBefore;
    if (hasShown && askedAt > this.#commandedAt) this.#commandedAt = -Infinity;
    this.#isUnderWay = moving || askedAt < this.#commandedAt + START_MS;
    this.#lastCommand = undefined;
    return {
      count: counter.position,
      speed: null,
      moving,
      enabled: true,
      faults: FAULTS.filter((fault) => isSet(status, fault)),
      inputs: {
        positiveLimit: isSet(status, "positiveLimit"),
        negativeLimit: isSet(status, "negativeLimit"),
      },
      vendor: { pulseCount: counter.value, bits: status },
      takenSince: { inputs: askedAt, count: this.#countAskedAt },
    };
  }

  /** Looks for a restart before a motion starts. A restart cancels the motion's call. */
  async checkCount({ vendor }: Reading, call: Call): Promise<void> {
    if (vendor.pulseCount !== 0 && (await this.#fetchCount(call)) === 0) this.drive.onRestart("inPlace");
  }

  /** A restart at the count 0 shows only in the registers. If it were found later, it would end the new zero too. */
  async checkBeforeZeroing(call: Call): Promise<void> {
    const { counter, registers } = this.drive;
    if (counter.value === 0 && (await registers.haveChanged(call))) this.drive.onRestart("inPlace");
  }

  /** A motion is about to be started. `topSpeed` is missing where the count on its way tells nothing. */
  expectStart(topSpeed: number | undefined): void {
    this.expectChange();
    this.#lastCommand = "start";
    this.#wasRun = this.drive.runDirection() !== 0;
    this.#departure = topSpeed === undefined ? undefined : new Departure(this.drive.counter.value, topSpeed);
  }

  /** A command that may change the count is about to be sent. */
  expectChange(leadsElsewhere = false): void {
    this.#leadsElsewhere = leadsElsewhere;
    this.#isUnderWay = true;
    this.#commandedAt = now();
  }

  expectStop(): void {
    this.#lastCommand ??= "stop";
  }

  async #readState(call: ReadCall): Promise<State> {
    const { master, registers, doneBitInverted } = this.drive;
    const first = this.#firstRegister(call);
    const words = await master.read(first, REGISTER.status - first + 1, call);
    const status = words.at(-1) ?? 0;
    const moving = isSet(status, "done") === doneBitInverted;
    const isChanged = registers.see(first, words) || (await this.#hasLostRun(call));
    return { status, moving, isChanged };
  }

  /** The first reading of a move shows whether the drive has started with the registers that it was given. */
  #firstRegister({ countSince }: ReadCall): number {
    if (this.#lastCommand !== "start")
      return countSince === undefined ? REGISTER.positioning : REGISTER.status;
    const isRelative = !this.drive.registers.isAbsolute && !this.#wasRun;
    return isRelative ? REGISTER.travelPair : REGISTER.positioning;
  }

  /** A run has too many registers for that. They are read in parts, because a stop waits for the exchange under way. */
  async #hasLostRun(call: Call): Promise<boolean> {
    const { master, registers } = this.drive;
    if (this.#lastCommand !== "start" || !this.#wasRun) return false;
    for (let first: number = REGISTER.decelerationPair; first < REGISTER.motion; first += POLL_REGISTERS)
      if (registers.see(first, await master.read(first, POLL_REGISTERS, call))) return true;
    return false;
  }

  /** The counts on the way are needed to judge the counter, and to see a restart in a relative move that began at 0. */
  #mayKeepCount({ countSince = Infinity, endsAt = Infinity }: ReadCall): boolean {
    const { counter, registers } = this.drive;
    const isNeeded = !counter.isProven || (!registers.isAbsolute && counter.value === 0);
    return !isNeeded && (this.#countAskedAt > countSince || endsAt - now() < NEAR_END_MS);
  }

  async #readCount(state: State, call: Call): Promise<void> {
    const { counter } = this.drive;
    const askedAt = now();
    const count = await this.#fetchCount(call);
    const hasLeftZero =
      (state.isChanged && this.#lastCommand === "start") || this.#departure?.showsRestart(count) === true;
    const hasRestarted = hasLeftZero || (count === 0 && (await this.#hasRestarted(state, call)));
    counter.value = count;
    this.#departure = undefined;
    this.#countAskedAt = askedAt;
    this.#countReadAt = now();
    if (hasRestarted) this.drive.onRestart(hasLeftZero ? "untraced" : "inPlace");
    // Another master has written the registers.
    else if (state.isChanged) this.drive.registers.forget();
  }

  async #fetchCount(call: Call): Promise<number> {
    return fromSignedPair(await this.drive.master.read(REGISTER.positionPair, 2, call));
  }

  /** Whether a count of 0 comes from a restart. */
  async #hasRestarted({ status, moving, isChanged }: State, call: Call): Promise<boolean> {
    const { counter, registers } = this.drive;
    if (isChanged || (this.#leadsElsewhere && counter.value !== 0 && !this.isCountCurrent)) return true;
    if (counter.value === 0 && (moving || !this.#isUnderWay)) return false;
    if (moving || this.#lastCommand === "start" || registers.isAbsolute) return registers.haveChanged(call);
    const direction = this.drive.runDirection();
    const hasLeftRun = direction !== 0 && !isSet(status, limitName(direction));
    // A relative move may leave the registers as a restart does, and a stop hardly ever ends a move exactly at 0.
    const isStoppedThere = this.#lastCommand === "stop" && counter.value !== 0;
    const isUnexplained = counter.value !== 0 && !this.#isUnderWay;
    return isUnexplained || hasLeftRun || isStoppedThere || registers.haveChanged(call);
  }
}
