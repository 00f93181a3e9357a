import type { Call } from "../../common/call";
import { CANCELLED } from "../../common/cancellation";
import { Deadline } from "../../common/deadline";
import type { MotionError } from "../../common/errors";
import { laggedAt } from "../../common/lag";
import { now, Timer } from "../../common/time";
import { blockUntil } from "../block";
import { type BusOptions, SCAN_TIMEOUT_SHARE, type Wire } from "../bus";
import type { LinkListener } from "../link";
import { Pending, RequestQueue } from "../request-queue";
import type { Transport } from "../transport";
import { Diagnosis } from "./diagnosis";
import { type Exchange, Reception } from "./exchange";
import { GatewayQueue } from "./gateway-queue";
import { DELAY_MARGIN_MS, type Peer, ReplyTiming } from "./reply-timing";
import { Reservation } from "./reservation";

export interface SchedulerOptions extends BusOptions {
  readonly transport: Transport<Buffer>;
  /** The time of one character on the wire. */
  readonly characterMs: number;
  /** Whether the adapter hears what it sends. */
  readonly echo: boolean;
}

interface QueuedExchange {
  readonly peer: Peer;
  exchange: Exchange<unknown>;
  readonly pending: Pending<unknown>;
  readonly call: Call;
  /** How often the request has been sent. */
  sent: number;
  triesLeft: number;
  /** The earliest time for a retry. A try that has given way keeps its timeout while the line serves others. */
  retryAt: number;
}

interface Attempt {
  readonly request: QueuedExchange;
  readonly reception: Reception<unknown>;
  /** When the reply would have begun, had the drive answered at once. */
  readonly sentAt: number;
  /** When the reply would have ended. */
  readonly dueAt: number;
  /** From when the drive is probably not going to answer. */
  readonly overdueAt: number;
}

/** Stray bytes may be a late reply that is still arriving, so a request waits for this much silence. */
const STRAY_SILENCE_CHARACTERS = 4;
/** The longest that a line which never falls silent may delay a stop. */
const MAX_STRAY_WAIT_MS = 50;
const MAX_BLOCK_MS = 1;

/** Puts one exchange at a time on a serial line, the most urgent first. */
export class SerialScheduler implements LinkListener<Buffer> {
  readonly #queue = new RequestQueue<QueuedExchange>();
  readonly #timing: ReplyTiming;
  readonly #reservation: Reservation;
  readonly #diagnosis: Diagnosis;
  readonly #gateway: GatewayQueue | undefined;
  readonly #timer = new Timer();
  #timerAt = 0;
  readonly #deadline = new Deadline();
  #deadlineAt = 0;
  /** All bytes from before this time have been read. On a lagging host, the time may be long ago. */
  #readUntil = 0;
  #attempt: Attempt | undefined;
  /** The request that has just ended, while its caller may ask for the next. */
  #handover: QueuedExchange | undefined;
  /** The earliest time for the next request. */
  #freeAt = 0;
  #straySince: number | undefined;

  constructor(
    private readonly wire: Wire<Buffer>,
    private readonly options: SchedulerOptions,
    private readonly isIdle: () => boolean,
  ) {
    this.#timing = new ReplyTiming(options.timeoutMs);
    this.#reservation = new Reservation(options.characterMs);
    this.#diagnosis = new Diagnosis(options);
    this.#gateway = options.transport.isQueueing ? new GatewayQueue(options) : undefined;
  }

  /** How long a reply may lag, for a caller that cannot listen for it. */
  get replyDelayMs(): number {
    return Math.min(this.#timing.usualDelayMs, 2 * DELAY_MARGIN_MS);
  }

  /** The device that is being asked. */
  get peer(): Peer | undefined {
    return this.#attempt?.request.peer;
  }

  get freeAt(): number {
    return this.#attempt ? this.#attempt.dueAt + this.replyDelayMs : this.#freeAt;
  }

  request<Reply>(peer: Peer, exchange: Exchange<Reply>, call: Call): Promise<Reply> {
    const pending = new Pending<unknown>(call);
    const error = this.wire.error();
    if (error) {
      pending.reject(error);
    } else {
      const deservesRetries = call.priority === "stop" || (call.priority !== "scan" && !peer.silent);
      const triesLeft = exchange.repeatable && deservesRetries ? this.options.retries + 1 : 1;
      const request = { peer, exchange, pending, call, sent: 0, triesLeft, retryAt: 0 };
      // The exchanges of one reading stay together, instead of each waiting for every other drive.
      this.#queue.add(request, this.#handover?.call === call);
      this.#advance();
    }
    return pending.promise as Promise<Reply>;
  }

  onUp(): void {
    this.#advance();
  }

  onGiveUp(isLatest: boolean): void {
    this.#gateway?.gaveUp(isLatest);
    this.#advance();
  }

  onDown(error: MotionError): void {
    this.#cancelTimers();
    this.#attempt?.request.pending.reject(error);
    this.#attempt = undefined;
    this.#queue.rejectAll(error);
  }

  onData(chunk: Buffer): void {
    const time = now();
    const attempt = this.#attempt;
    if (!attempt) {
      if (this.#straySince === undefined) this.wire.counters.badFrames++;
      this.#straySince ??= time;
      this.#timing.heardNoise();
      const silentAt = time + STRAY_SILENCE_CHARACTERS * this.options.characterMs;
      this.#freeAt = Math.max(this.#freeAt, Math.min(silentAt, this.#straySince + MAX_STRAY_WAIT_MS));
      return;
    }
    const reply = attempt.reception.push(chunk);
    if (reply === undefined) return;

    const { request, reception } = attempt;
    const { peer } = request;
    this.#diagnosis.hasAnswered = true;
    if (reception.heardBytes > request.exchange.replyBytes) this.#timing.heardNoise();
    const delayMs = laggedAt() > attempt.sentAt ? 0 : time - attempt.dueAt;
    const hasWaited = this.#gateway?.answered(peer, request.pending.priority, delayMs);
    this.#timing.answered(peer, hasWaited ? 0 : delayMs, request.sent);
    this.#reservation.answered(request, time);
    const echoError = this.#diagnosis.echoError(peer, reception);
    if (echoError) request.pending.reject(echoError);
    else request.pending.resolve(reply);
    this.#release(request, time);
  }

  /** Does what is due now, and sets the timer for what is due next. */
  #advance(): void {
    if (this.#handover || !this.wire.isUp()) return;
    const time = now();
    const attempt = this.#attempt;
    if (attempt) {
      const next = this.#queue.next(time, this.#readyAt);
      const giveUpAt = this.#giveUpAt(attempt, next);
      if (attempt.request.exchange.replyBytes > 0 && giveUpAt > this.#readUntil)
        this.#listenUntil(giveUpAt, time, next?.pending.priority === "stop");
      else if (time >= giveUpAt) this.#giveUp(attempt, time);
      else this.#advanceAt(giveUpAt, time);
    } else {
      this.#sendNext(time);
    }
  }

  #sendNext(time: number): void {
    const freeAt = Math.max(this.#freeAt, time);
    const readyAt = (request: QueuedExchange): number =>
      Math.max(this.#readyAt(request), this.#reservation.readyAt(request, freeAt));
    this.#reservation.plan(this.#queue.waiting("follow"), time);
    let next = this.#queue.next(time, readyAt);
    while (next && this.#refuse(next)) next = this.#queue.next(time, readyAt);
    if (!next) this.#cancelTimers();
    else if (next.sent === 0 && this.#readyAt(next) > 0 && next.peer.lateUntil > this.#readUntil)
      this.#listenUntil(next.peer.lateUntil, time);
    else this.#sendAt(Math.max(this.#freeAt, readyAt(next)), next, time);
  }

  /** Ends a request whose turn has come, if it would be in the way of other requests. */
  #refuse({ peer, exchange, pending, sent }: QueuedExchange): boolean {
    if (exchange.needsIdleLine && !this.isIdle()) pending.reject(CANCELLED);
    else if (this.#gateway?.defers(peer, pending.priority, sent)) {
      peer.silent = true;
      pending.reject(this.#diagnosis.noReply(peer, { echoed: false, heardBytes: 0 }));
    }
    return pending.ended;
  }

  /** Timers would stretch Modbus's silence of 1.75 ms by half, so on a local port its last fraction is slept. */
  #sendAt(at: number, request: QueuedExchange, time: number): void {
    // A timer may be some milliseconds late, so before a stop all of a short silence is slept.
    const longestMs = request.pending.priority === "stop" ? 2 * MAX_BLOCK_MS : MAX_BLOCK_MS;
    const blockMs = this.options.transport.isPunctual ? longestMs : 0;
    if (at - time > blockMs) {
      this.#advanceAt(at - blockMs, time);
      return;
    }
    blockUntil(at);
    this.#send(request, now());
  }

  #advanceAt(at: number, time: number): void {
    if (at !== this.#timerAt || !this.#timer.pending) this.#timer.start(at - time, () => this.#advance());
    this.#timerAt = at;
  }

  /** A stop waits for only one look at the port, however much the host lags. */
  #listenUntil(at: number, time: number, isStopWaiting = false): void {
    if (at === this.#deadlineAt && this.#deadline.pending && !isStopWaiting) return;
    const expire = (): void => {
      this.#readUntil = Math.max(this.#readUntil, Math.min(at, now()));
      this.#advance();
    };
    this.#deadlineAt = at;
    this.#deadline.start(at - time, expire, isStopWaiting ? 0 : undefined);
  }

  #cancelTimers(): void {
    this.#timer.cancel();
    this.#deadline.cancel();
  }

  readonly #readyAt = ({ peer, pending, sent, retryAt }: QueuedExchange): number =>
    pending.priority === "stop" || sent > 0 ? retryAt : this.#timing.readyAt(peer);

  #send(request: QueuedExchange, time: number): void {
    const { characterMs, echo } = this.options;
    const { bytes, replyBytes, workMs = 0 } = request.exchange;
    const sentAt = time + bytes.length * characterMs + workMs;
    this.#queue.take(request);
    request.peer.askedAt = sentAt;
    this.#gateway?.sent(request.peer);
    if (request.sent++ > 0) this.wire.counters.retries++;
    this.#straySince = undefined;
    this.#attempt = {
      request,
      reception: new Reception(request.exchange, echo),
      sentAt,
      dueAt: sentAt + replyBytes * characterMs,
      overdueAt: sentAt + characterMs + this.#timing.usualDelayOf(request.peer),
    };
    // A request with a reply needs no check: it times out, and is tried again.
    if (!this.wire.send(bytes) && replyBytes === 0) request.pending.reject(this.#diagnosis.noRoom());
    this.#advance();
  }

  /** An overdue reply makes way for a waiting stop. For a silent device or a scan, it makes way for any request. */
  #giveUpAt(
    { request, reception, sentAt, dueAt, overdueAt }: Attempt,
    next: QueuedExchange | undefined,
  ): number {
    const { timeoutMs } = this.options;
    if (request.exchange.replyBytes === 0) return dueAt;
    const isScan = request.pending.priority === "scan";
    const isStop = next?.pending.priority === "stop";
    const busyUntil = isScan ? 0 : (this.#gateway?.busyUntil(request.peer) ?? 0);
    if (!request.exchange.repeatable || reception.heardBytes > 0)
      return Math.max(dueAt, busyUntil) + timeoutMs;
    // Behind a blocked gateway, making way helps only a stop that is not in the gateway's queue yet.
    if (busyUntil > dueAt && !(isStop && next.sent === 0)) return busyUntil + timeoutMs;
    const timeoutAt = isScan
      ? Math.max(sentAt + SCAN_TIMEOUT_SHARE * timeoutMs, dueAt + DELAY_MARGIN_MS)
      : dueAt + timeoutMs;
    const yields = next && this.#timing.yields(request.peer, request.pending.priority, next.pending.priority);
    if (!next || !(isStop || isScan || yields)) return timeoutAt;
    // A device server may buffer a reply until it is whole, and a scan has no second try.
    const yieldAt = (isScan || request.peer.givesWay) && !isStop ? overdueAt + dueAt - sentAt : overdueAt;
    return Math.min(timeoutAt, Math.max(yieldAt, this.#readyAt(next)));
  }

  #giveUp(attempt: Attempt, time: number): void {
    const { request, reception } = attempt;
    const { peer, pending, exchange } = request;
    if (reception.heardBytes > 0) {
      this.wire.counters.badFrames++;
      this.#timing.heardNoise();
    }
    if (exchange.replyBytes === 0) pending.resolve(undefined);
    else if (pending.priority === "scan")
      pending.reject(this.#diagnosis.echoError(peer, reception) ?? this.#diagnosis.noReply(peer, reception));
    else this.#miss(attempt, time);
    this.#release(request, time);
  }

  #miss(attempt: Attempt, time: number): void {
    const { request, reception } = attempt;
    const { peer, pending, exchange } = request;
    // Making way for a stop is no fault of the drive's.
    const timeoutAt = attempt.dueAt + this.options.timeoutMs;
    const isQueued = time < (this.#gateway?.busyUntil(peer) ?? 0);
    const madeWay =
      isQueued || (time < timeoutAt && !peer.silent && !peer.givesWay && pending.priority !== "stop");
    this.#gateway?.missed(peer, attempt.sentAt, request.sent);
    if (peer.givesWay) request.retryAt = timeoutAt;
    // Another device goes first, and shows whether the gateway is still waiting.
    else if (this.#gateway && !madeWay && pending.priority !== "stop")
      request.retryAt = time + DELAY_MARGIN_MS;
    if (!madeWay) request.triesLeft--;
    request.exchange = exchange.retry ?? exchange;
    this.#timing.missed(peer, time - attempt.dueAt, request.triesLeft === 0 && exchange.repeatable);

    const echoError = this.#diagnosis.echoError(peer, reception);
    if (echoError) pending.reject(echoError);
    else if (request.triesLeft > 0) this.#queue.add(request);
    else pending.reject(this.#diagnosis.noReply(peer, reception));
    if (!madeWay) this.wire.missed(exchange.bytes);
  }

  /** Lets the caller ask for its next exchange first, so that no poll slips in between. */
  #release(request: QueuedExchange, time: number): void {
    this.#attempt = undefined;
    this.#cancelTimers();
    this.#freeAt = time + request.peer.gapMs;
    this.#handover = request;
    setImmediate(() => {
      this.#handover = undefined;
      this.#advance();
    });
  }
}
