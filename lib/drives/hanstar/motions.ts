import type { CompletionCheck, PreparedMotion, Reading } from "../../axis/drive";
import type { Call } from "../../common/call";
import { checkRange, MotionError } from "../../common/errors";
import { findName } from "../../common/names";
import { INT32_MAX } from "../../common/numbers";
import { t } from "../../common/text";
import { now, sleep } from "../../common/time";
import {
  CODE,
  type HanstarRequest,
  type Message,
  MIN_PERIOD_US,
  OPTION,
  periodUsOf,
} from "../../protocols/hanstar/frames";
import { Departure } from "../kit/departure";
import { type HanstarMotion, SENSORS } from "./capabilities";
import type { HanstarChannel } from "./channel";
import { explainAlarm, homingArrival, moveArrival, noEdge, sensorArrival } from "./completion";
import type { HanstarConfig } from "./config";

const START_MS = 300;
const START_POLL_MS = 10;

type Move = Extract<HanstarMotion, { kind: "moveTo" | "moveBy" }>;

export class HanstarMotions {
  /** The last motion's code, if the drive can change it on the way: an absolute move, or a run in one direction. */
  #changeable: number | undefined;

  constructor(
    private readonly channel: HanstarChannel,
    private readonly config: HanstarConfig,
    private readonly readingOf: (report: Message, departure?: Departure) => Reading,
  ) {}

  prepare(motion: HanstarMotion, reading: Reading): PreparedMotion {
    switch (motion.kind) {
      case "moveTo":
      case "moveBy":
        return this.#move(motion, reading);
      case "run":
        return this.#run(motion.speed);
      case "home": {
        const request = { code: CODE.home, option: OPTION.home };
        return { needsRest: true, start: (_, call) => this.#start(request, null, homingArrival, call) };
      }
    }
  }

  /** The last motion may be over, so the next starts from rest. */
  forget(): void {
    this.#changeable = undefined;
  }

  /** With 0 steps a relative move runs for ever. */
  #run(speed: number): PreparedMotion {
    const code = speed > 0 ? CODE.forwards : CODE.backwards;
    return {
      needsRest: code !== this.#changeable,
      start: async (from, call) => {
        if (code === this.#changeable && from.moving) {
          await this.config.usePeriod(periodUsOf(speed), call);
          return { explain: explainAlarm, changeSpeed: this.#changeSpeed };
        }
        const check = await this.#start({ code, value: 0, option: OPTION.relative }, speed, undefined, call);
        this.#changeable = code;
        return check;
      },
    };
  }

  #move(motion: Move, reading: Reading): PreparedMotion {
    const until = findName(SENSORS, motion.sensor);
    const target = motion.target ?? 0;
    const isReady = takesTargets(reading);
    if (until && !isReady)
      throw new MotionError(
        "NOT_HOMED",
        t`The drive takes "<until>" only when it is homed. Send <home> first.`,
      );
    const arrived = until ? sensorArrival(target, until) : moveArrival(target);
    // The sensor's edge may pass while the drive brakes for a pause.
    const cannotResume = until !== undefined;
    const sensor = until && OPTION.until[until];

    if (motion.kind === "moveTo" && (isReady || motion.isProvisional)) {
      return {
        cannotResume,
        needsRest: until !== undefined || this.#changeable !== CODE.moveTo,
        start: async (from, call) => {
          if (!isReady) await this.#wake(target - (from.count ?? 0), motion.speed, call);
          const request = { code: CODE.moveTo, value: target, option: sensor ?? OPTION.absolute };
          const check = await this.#start(request, motion.speed, arrived, call);
          if (!until) this.#changeable = CODE.moveTo;
          return check;
        },
      };
    }
    checkRange(t`The distance`, target - (reading.count ?? 0), -INT32_MAX, INT32_MAX, "steps");
    return {
      cannotResume,
      needsRest: true,
      start: async (from, call) => {
        const distance = target - (from.count ?? 0);
        if (distance === 0 && until) throw noEdge(until);
        if (distance === 0) return { arrived };
        const code = distance > 0 ? CODE.forwards : CODE.backwards;
        return this.#start(
          { code, value: Math.abs(distance), option: sensor ?? OPTION.relative },
          motion.speed,
          arrived,
          call,
        );
      },
    };
  }

  async #start(
    request: HanstarRequest,
    speed: number | null,
    arrived: CompletionCheck["arrived"],
    call: Call,
  ): Promise<CompletionCheck> {
    this.#changeable = undefined;
    const first = await this.#send(request, speed, call);
    const explain = (reading: Reading): MotionError | undefined => this.#explain(reading);
    if (!arrived) {
      await this.#await(first, ({ moving }) => moving, call);
      return { explain, changeSpeed: this.#changeSpeed };
    }
    return {
      // A raw command may have ended this motion, or started another.
      arrived: (reading, seen) => {
        // A short motion may fall between two readings, but the drive also reports its end.
        const wasUnseen = this.channel.isAnswered && seen.restMs >= START_MS;
        const hasMoved = seen.hasMoved || first.moving || wasUnseen;
        return this.channel.toldCode === request.code && arrived(reading, { ...seen, hasMoved });
      },
      explain,
      changeSpeed: this.#changeSpeed,
    };
  }

  /** After one relative step the drive takes absolute moves. */
  async #wake(distance: number, speed: number | null, call: Call): Promise<void> {
    const request = {
      code: distance > 0 ? CODE.forwards : CODE.backwards,
      value: 1,
      option: OPTION.relative,
    };
    const first = await this.#send(request, speed, call);
    await this.#await(first, (reading) => takesTargets(reading) && !reading.moving, call);
  }

  /** A motion ends the power-up state that shows a restart, so the state is read just before. */
  async #send(request: HanstarRequest, speed: number | null, call: Call): Promise<Reading> {
    await this.config.usePeriod(speed === null ? null : periodUsOf(speed), call);
    const { count, moving } = this.readingOf(await this.channel.ping(call));
    // After a restart the drive would go at its own speed. A homing sets the count to 0 itself.
    const topSpeed = 1_000_000 / MIN_PERIOD_US;
    const isTold = !moving && request.code !== CODE.home;
    const departure = isTold ? new Departure(count ?? 0, topSpeed) : undefined;
    return this.readingOf(await this.channel.tell(request, call), departure);
  }

  /** Polls until the drive's state shows that it has taken a motion whose reply is not waited for. */
  async #await(first: Reading, isTaken: (reading: Reading) => boolean, call: Call): Promise<void> {
    const deadline = now() + START_MS;
    for (let reading = first, askedAt = 0; !isTaken(reading);) {
      if (askedAt > deadline) {
        throw (
          this.#explain(reading) ??
          new MotionError("REJECTED", t`The drive did not start. Check the bus, and send it again.`)
        );
      }
      await sleep(START_POLL_MS, call.signal);
      askedAt = now();
      reading = this.readingOf(await this.channel.ping(call));
    }
  }

  readonly #changeSpeed = (speed: number, call: Call): Promise<void> =>
    this.config.usePeriod(periodUsOf(speed), call);

  #explain(reading: Reading): MotionError | undefined {
    return this.channel.refusal ?? explainAlarm(reading);
  }
}

/** The drive ignores absolute moves until it has run once, and after an alarm. It still takes relative moves. */
function takesTargets({ vendor, faults }: Reading): boolean {
  return vendor.fresh === false && faults.length === 0;
}
