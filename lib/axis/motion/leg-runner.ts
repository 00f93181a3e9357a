import { isDeepStrictEqual } from "node:util";
import type { Call } from "../../common/call";
import { CANCELLED, Canceller } from "../../common/cancellation";
import { hasCode } from "../../common/errors";
import type { Coordinates } from "../coordinates/coordinates";
import type { CompletionCheck, Drive, Reading } from "../drive";
import type { Monitor } from "../feedback/monitor";
import type { Latch } from "../inputs/latch";
import type { Leg } from "../procedures/procedure";
import type { ActiveMotion, Legs, PreparedLeg } from "./active-motion";
import type { Feed } from "./feed";
import { follow, type FollowedLeg } from "./follow";
import type { Forecast } from "./forecast";
import { Pace } from "./pace";

/** For a leg whose input has come on before it could be sent. */
const NOT_SENT: CompletionCheck = { arrived: () => true };

export interface RunnerParts {
  readonly drive: Drive;
  readonly monitor: Monitor;
  readonly coordinates: Coordinates;
  readonly feed: Feed;
  readonly forecast: Forecast;
  readonly pollMs: number;
}

/** What becomes of a motion. Each is told at the moment that it happens. */
export interface RunListener {
  onSending(): void;
  /** The drive only lacks the start. Resolves with the call for that when the other axes of the command do too. */
  onLoaded(from: Reading, call: Call): Promise<Call>;
  onTaken(check: CompletionCheck): void;
  onLegEnded(): void;
  onArrived(reading: Reading): void;
  arm(latch: Latch): void;
  /** Brakes without ending the motion, and resolves at rest. */
  comeToRest(call: Call): Promise<Reading>;
  /** Resolves with a fresh reading when the motion has been resumed. */
  onSuspended(): Promise<Reading>;
}

/** Sends the legs of one motion, and follows each. After a pause it sends the same leg again, from where the axis is. */
export class LegRunner {
  constructor(
    private readonly axis: RunnerParts,
    private readonly motion: ActiveMotion,
  ) {}

  async run(first: PreparedLeg, start: Reading, legs: Legs, listener: RunListener): Promise<void> {
    const { motion } = this;
    let prepared = motion.isSuspended ? undefined : first;
    let from = start;
    for (let leg: Leg | undefined = first; leg; prepared = undefined) {
      if (motion.isSuspended) from = await listener.onSuspended();
      const { call } = motion;
      try {
        const { latch } = leg;
        if (latch) listener.arm(latch);
        if (!latch?.signal.isCancelled) prepared ??= await legs.prepare(leg, from, call);
        if (from.moving && prepared?.prepared.needsRest) from = await listener.comeToRest(call);
        const check =
          prepared && !latch?.signal.isCancelled
            ? await this.#send(prepared, from, call, listener)
            : NOT_SENT;
        call.signal?.throwIfCancelled();
        listener.onTaken(check);
        from = await (latch
          ? this.#followToInput(latch, check, from, call, listener)
          : this.follow(check, from, call));
        call.signal?.throwIfCancelled();
        leg = legs.next(from);
        if (leg) listener.onLegEnded();
        else listener.onArrived(from);
      } catch (error) {
        if (error !== CANCELLED || motion.signal.isCancelled) throw error;
      }
    }
  }

  async follow(check: CompletionCheck, from: Reading, call: Call): Promise<Reading> {
    const { drive, monitor, coordinates, forecast, pollMs } = this.axis;
    const { motion } = this;
    const isEndedByHost = (motion.leg?.latch ?? motion.leg?.until) !== undefined;
    const { endsAt, isReported }: CompletionCheck = isEndedByHost ? {} : check;
    const pace = new Pace({ pollMs, forecast, endsAt, isAwaited: !motion.job?.ending && !isReported });
    const followed: FollowedLeg = {
      sent: () => motion.leg?.sent ?? null,
      check,
      until: motion.leg?.until,
      from,
      pace,
      describe: (count) => coordinates.describe(count),
      adjust: () => this.#followOverride(check, call)?.then(() => pace.forget()),
    };
    motion.check = check;
    const reading = await follow(followed, drive, monitor, call);
    pace.arrive();
    if (!check.finish || reading.moving) return reading;
    const further = await check.finish(reading, call);
    return further ? this.follow(further, reading, call) : monitor.read(call);
  }

  /** Gives a reading from after the input has come on, or that at the leg's own end. */
  async #followToInput(
    latch: Latch,
    check: CompletionCheck,
    from: Reading,
    call: Call,
    listener: RunListener,
  ): Promise<Reading> {
    const { monitor } = this.axis;
    const signal = new Canceller(latch.signal, call.signal);
    try {
      return await this.follow(check, from, { ...call, signal });
    } catch (error) {
      const { reading } = monitor;
      const edge = reading && hasCode(error, "NOT_REACHED") ? check.edgeStop?.(reading) : undefined;
      if (edge && isDeepStrictEqual(edge, latch.input.terminal))
        latch.catchUnseen(from.count ?? 0, reading?.count ?? 0);
      else if (error !== CANCELLED || call.signal?.isCancelled) throw error;
    }
    let last = await (latch.options.brakes ? listener.comeToRest(call) : monitor.read(call));
    // A drive that reports by itself may have given a count from before the edge.
    while (latch.needsSample && last.count !== null) last = await monitor.read(call);
    return last;
  }

  async #send(leg: PreparedLeg, from: Reading, call: Call, listener: RunListener): Promise<CompletionCheck> {
    call.signal?.throwIfCancelled();
    this.motion.leg = leg;
    listener.onSending();
    this.axis.coordinates.reference.expectMotion(leg.sent, leg.target, leg.prepared.zeroesOnTheWay);
    if (leg.prepared.load) await leg.prepared.load(from, call);
    const startCall = await listener.onLoaded(from, call);
    call.signal?.throwIfCancelled();
    return leg.latch?.signal.isCancelled ? NOT_SENT : leg.prepared.start(from, startCall);
  }

  /** Undefined when there is nothing to do, as there is for almost every reading. */
  #followOverride({ changeSpeed }: CompletionCheck, call: Call): Promise<void> | undefined {
    const { feed } = this.axis;
    const { leg } = this.motion;
    const factor = feed.factorFor(this.motion.job);
    const motion = leg?.motion;
    if (!changeSpeed || !motion || !("speed" in motion) || factor === leg.factor) return undefined;
    return feed.speedOf(motion, call).then((asked) => {
      const speed = feed.scale(asked, factor);
      this.motion.leg = { ...leg, sent: { ...motion, speed }, factor };
      call.signal?.throwIfCancelled();
      return changeSpeed(Math.abs(speed), call);
    });
  }
}
