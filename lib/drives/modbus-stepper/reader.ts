import type { ReadCall, Reading } from "../../axis/drive";
import type { Call } from "../../common/call";
import { now } from "../../common/time";
import {
  FAULTS,
  fromSignedPair,
  isSet,
  POSITIONING,
  REGISTER,
} from "../../protocols/modbus-stepper/registers";
import type { Master } from "../modbus/master";
import { limitName } from "./completion";
import type { Counter } from "./counter";
import type { MotionRegisters } from "./motion-registers";

/** This near to the expected end of a move, a request for the count would be in the way of that for the end. */
const NEAR_END_MS = 60;

interface Parts {
  readonly master: Master;
  readonly registers: MotionRegisters;
  readonly counter: Counter;
  readonly doneBitInverted: boolean;
  /** That of the `run` under way, or 0. */
  runDirection(): number;
  onRestart(): void;
}

interface State {
  readonly status: number;
  readonly moving: boolean;
  /** Missing where only the status was read. */
  readonly positioning: number | undefined;
}

/** Takes the readings of one Modbus stepper drive, whose status and count are too far apart for one request. */
export class Reader {
  #countAskedAt = -Infinity;

  constructor(private readonly drive: Parts) {}

  /** The status is read first, so that the count that goes with "at rest" is the final one. */
  async read(call: ReadCall): Promise<Reading> {
    const { counter } = this.drive;
    const askedAt = now();
    const state = await this.#readState(call);
    const { status, moving } = state;
    if (!moving || !this.#mayKeepCount(call)) await this.#readCount(state, call);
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

  /** The kind of positioning shows a restart. Where the end of a move is timed, it is asked for only if need be. */
  async #readState(call: ReadCall): Promise<State> {
    const { master, doneBitInverted } = this.drive;
    const first = call.countSince === undefined ? REGISTER.positioning : REGISTER.status;
    const words = await master.read(first, REGISTER.status - first + 1, call);
    const status = words.at(-1) ?? 0;
    return {
      status,
      moving: isSet(status, "done") === doneBitInverted,
      positioning: words[REGISTER.positioning - first],
    };
  }

  /** The counts on the way are needed to judge the counter, and to see a restart in a relative move that began at 0. */
  #mayKeepCount({ countSince = Infinity, endsAt = Infinity }: ReadCall): boolean {
    const { counter, registers } = this.drive;
    const isNeeded = !counter.isProven || (!registers.isAbsolute && counter.value === 0);
    return !isNeeded && (this.#countAskedAt > countSince || endsAt - now() < NEAR_END_MS);
  }

  async #readCount(state: State, call: Call): Promise<void> {
    const { master, counter } = this.drive;
    const askedAt = now();
    const count = fromSignedPair(await master.read(REGISTER.positionPair, 2, call));
    const hasRestarted = count === 0 && (await this.#hasRestarted(state, call));
    counter.value = count;
    this.#countAskedAt = askedAt;
    if (hasRestarted) this.drive.onRestart();
  }

  /** For a count of 0. The drive has no flag for a restart, but it ends a run and brings the saved registers back. */
  async #hasRestarted({ status, moving, positioning }: State, call: Call): Promise<boolean> {
    const { counter, registers } = this.drive;
    if (registers.isAbsolute && positioning === POSITIONING.incremental) return true;
    if (moving || (counter.value === 0 && positioning !== undefined)) return false;
    const direction = this.drive.runDirection();
    const hasLeftRun = direction !== 0 && !isSet(status, limitName(direction));
    return hasLeftRun || registers.haveChanged(call);
  }
}
