import type { DriveEvents, Reading } from "../../axis/drive";
import type { CanBus, CanChannel } from "../../bus/can/can-bus";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { CanFrame } from "../../common/frames";
import { laggedAt } from "../../common/lag";
import { t } from "../../common/text";
import { now, sleep, Wakeup } from "../../common/time";
import {
  decodeReport,
  encodeFeedbackPeriods,
  encodeMode,
  encodeReset,
  type Setpoint,
} from "../../protocols/robomodule/frames";
import type { Mode } from "../../protocols/robomodule/modes";
import type { DriveContext } from "../kit/context";
import { PROTOCOL } from "./claim";
import { Feedback } from "./feedback";
import { attach, ping, START_MS } from "./member";
import { MAX_LOAD, type Periods, periodsFor } from "./periods";
import type { ModeMemory } from "./sender";
import type { RoboSettings } from "./settings";

export interface RoboMemory extends ModeMemory {
  /** The mode, if known. The drive cannot be asked for it. */
  mode?: Mode | "none";
  /** The last data frame in the present mode. */
  setpoint?: Setpoint;
}

/** How often a poll asks a drive that sends no feedback. */
const PING_MS = 500;
/** For how long feedback may still arrive after a reset is sent. */
const LAST_FEEDBACK_MS = 200;
const TRIES = 3;
const LEFT_MODE = t`The drive has left its mode: it restarted or was reset.`;

/** Knows which mode a drive is in, and changes that mode. */
export class Session {
  readonly feedback: Feedback;
  readonly channel: CanChannel;
  readonly #bus: CanBus;
  readonly #settings: RoboSettings;
  readonly #memory: RoboMemory;
  readonly #events: DriveEvents;
  /** The feedback periods that the drive was given. Missing until it has been probed, and after it was away. */
  #periods: Periods | undefined;
  #pingedAt = -Infinity;
  #readAt = -Infinity;
  /** When the last answered ping was sent. All feedback from before then has been read. */
  #flushedAt = -Infinity;
  /** When the last lag was made up for. A full buffer may have lost the newest feedback, so only later feedback counts. */
  #caughtUpAt = -Infinity;
  /** The token of the restart under way. The drive is deaf for part of a restart, and is not asked meanwhile. */
  #restart: object | undefined;
  readonly #restartEnded = new Wakeup();
  #isWarned = false;

  constructor({ name, bus, settings, memory, events }: DriveContext<CanBus, RoboSettings, RoboMemory>) {
    this.#bus = bus;
    this.#settings = settings;
    this.#memory = memory;
    this.#events = events;
    this.feedback = new Feedback(settings, () => events.changed());
    this.channel = attach(bus, name, settings, { events, onFrame: (frame) => this.#hear(frame) });
  }

  /** The mode that the drive is known to be in. */
  get mode(): Mode | undefined {
    return this.#memory.mode === "none" ? undefined : this.#memory.mode;
  }

  get isRestarting(): boolean {
    return this.#restart !== undefined;
  }

  /** Whether the last feedback is recent enough to act on. */
  get isCurrent(): boolean {
    return this.#isHeard && !this.#mayLag && this.feedback.heardAt > this.#caughtUpAt;
  }

  /** Feedback is dated as it is read, so on a lagging host it seems newer than it is. */
  get #mayLag(): boolean {
    return laggedAt() > this.#flushedAt;
  }

  get #isHeard(): boolean {
    const periodMs = (this.#periods ?? this.#choosePeriods()).motionMs;
    return now() - this.feedback.heardAt < 3 * periodMs + 50 && this.feedback.motion !== undefined;
  }

  /** A frame may have been on its way for a period, and a frame that was read late may be older than it seems. */
  get takenSince(): Reading["takenSince"] {
    const { motionMs = 0, ioMs = 0 } = this.#periods ?? {};
    const { heardAt, ioHeardAt } = this.feedback;
    return { count: heardAt - motionMs, inputs: Math.min(ioHeardAt, now() - ioMs) - motionMs };
  }

  /** Makes sure that the drive is there, and that `feedback` is newer than the last call. */
  async refresh(call: Call): Promise<void> {
    if (this.#restart) return;
    if (this.#periods && this.#memory.mode === "none") {
      const isRoutine = call.priority === "poll" || call.priority === "follow";
      if (!isRoutine || now() - this.#pingedAt >= PING_MS) await this.ping(call);
      if (!this.#isHeard) return;
      // Another master has put the drive in a mode.
      this.#memory.mode = undefined;
    }
    if (this.#periods && this.#mayLag) await this.ping(call);
    const since = Math.max(this.#readAt, this.#caughtUpAt, now() - 2 * (this.#periods?.motionMs ?? 0));
    if (!this.#periods || !(await this.feedback.after(since, this.#silenceMs(this.#periods), call.signal))) {
      await this.#probe(call);
    }
    this.#readAt = this.feedback.heardAt;
  }

  async ping(call: Call, prelude?: CanFrame): Promise<void> {
    const sentAt = now();
    await ping(this.channel, this.#settings, call, prelude);
    if (this.#mayLag) this.#caughtUpAt = now();
    this.#flushedAt = sentAt;
    this.#pingedAt = now();
  }

  async restart(mode: Mode | undefined, call: Call): Promise<void> {
    const restart = this.beginRestart();
    try {
      await this.#reset(call);
      if (mode === undefined) return;
      this.#memory.mode = undefined;
      await this.channel.send(encodeMode(this.#settings, mode), call);
      await sleep(START_MS, call.signal);
      await this.confirm(mode, call);
    } finally {
      this.endRestart(restart);
    }
  }

  beginRestart(): object {
    this.#memory.mode = this.#memory.setpoint = this.#periods = undefined;
    this.#restart = {};
    this.#events.countLost(t`The drive was reset.`);
    return this.#restart;
  }

  isLatest(restart: object): boolean {
    return this.#restart === restart;
  }

  endRestart(restart: object): void {
    if (this.isLatest(restart)) this.#restart = undefined;
    this.#restartEnded.notify();
  }

  async awaitRestart({ signal }: Call): Promise<void> {
    while (this.#restart) await this.#restartEnded.wait(START_MS, signal);
  }

  /** Feedback comes only in a mode, so it is the proof that the mode frame was taken. */
  async confirm(mode: Mode, call: Call): Promise<void> {
    this.feedback.clear();
    for (let tries = 0; tries < TRIES; tries++) {
      if (!(await this.#askForFeedback(call))) continue;
      this.#memory.mode = mode;
      return;
    }
    this.forget();
    await this.ping(call);
    throw new MotionError(
      "REJECTED",
      t`The drive did not enter the mode ${mode}. Check its supply, and send <enable> again.`,
    );
  }

  forget(): void {
    this.#periods = undefined;
    this.feedback.interrupt();
  }

  /** A drive that is still in its mode would take a mode frame for an error, so the reset must be seen to work. */
  async #reset(call: Call): Promise<void> {
    for (let tries = 0; tries < TRIES; tries++) {
      await this.channel.send(encodeReset(this.#settings), call);
      const sentAt = now();
      await sleep(START_MS, call.signal);
      await this.ping(call);
      if (this.feedback.heardAt > sentAt + LAST_FEEDBACK_MS) continue;
      this.feedback.clear();
      this.#memory.mode = "none";
      this.#periods = this.#choosePeriods();
      return;
    }
    throw new MotionError("REJECTED", t`The drive does not take a reset. Switch it off and on.`);
  }

  /** A drive that answers the ping but sends no feedback on request is in no mode. */
  async #probe(call: Call): Promise<void> {
    if (this.isRestarting) return;
    this.feedback.interrupt();
    await this.ping(call);
    const modeBefore = this.#memory.mode;
    const askedAt = now();
    // Feedback that is merely late comes before the reply to this ping.
    if (!(await this.#askForFeedback(call))) await this.ping(call);
    const isInMode = this.feedback.heardAt > askedAt;
    if (this.#restart !== undefined || this.#memory.mode !== modeBefore) return;
    if (isInMode) {
      if (modeBefore === "none") this.#memory.mode = undefined;
      return;
    }
    this.feedback.clear();
    this.#memory.mode = "none";
    this.#memory.setpoint = undefined;
    if (modeBefore === undefined) this.#events.countLost(LEFT_MODE);
    else if (modeBefore !== "none") this.#events.restarted(LEFT_MODE);
  }

  async #askForFeedback(call: Call): Promise<boolean> {
    const periods = this.#choosePeriods();
    if (periods.load > MAX_LOAD && !this.#isWarned) {
      this.#isWarned = true;
      const percent = Math.round(100 * periods.load);
      this.#events.warn(
        t`Such feedback from all drives takes ${percent}% of the bus. Raise <feedbackMs> or the bitrate.`,
      );
    }
    await this.channel.send(encodeFeedbackPeriods(this.#settings, periods.motionMs, periods.ioMs), call);
    const isHeard = await this.feedback.after(now(), this.#silenceMs(periods), call.signal);
    this.#periods = periods;
    return isHeard;
  }

  #choosePeriods(): Periods {
    return periodsFor(this.#settings, this.#bus.countDrives(PROTOCOL), this.#bus.frameMs);
  }

  #silenceMs({ motionMs }: Periods): number {
    return 2 * motionMs + this.#bus.timeoutMs;
  }

  #hear(frame: CanFrame): void {
    const report = decodeReport(frame);
    if (report) this.feedback.hear(report);
  }
}
