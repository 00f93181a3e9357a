import { now } from "./time";

const BEAT_MS = 50;
/** Timers are never quite punctual. */
const SLACK_MS = 50;

/** A listener is told how long the event loop was blocked, to within a beat. */
export type LagListener = (lagMs: number) => void;

const listeners = new Set<LagListener>();
let heartbeat: ReturnType<typeof setInterval> | undefined;
let nextBeatAt = Infinity;
let lastLaggedAt = -Infinity;
let lastLag = 0;

/** Notices when other work blocks the event loop. Gives the function that ends the watch. */
export function watchLag(listener: LagListener): () => void {
  if (listeners.size === 0) {
    heartbeat = setInterval(beat, BEAT_MS).unref();
    nextBeatAt = now() + BEAT_MS;
  }
  listeners.add(listener);
  return () => {
    if (!listeners.delete(listener) || listeners.size > 0) return;
    clearInterval(heartbeat);
    nextBeatAt = Infinity;
    lastLaggedAt = -Infinity;
  };
}

/** The last time at which the host was too busy to read. Data that is read after that may have arrived long before. */
export function laggedAt(): number {
  const time = now();
  return time > nextBeatAt + SLACK_MS ? time : lastLaggedAt;
}

/** How long the last lag lasted, at most. */
export function lastLagMs(): number {
  return laggedAt() > lastLaggedAt ? now() - nextBeatAt + BEAT_MS : lastLag + BEAT_MS;
}

function beat(): void {
  const time = now();
  const lagMs = time - nextBeatAt;
  nextBeatAt = time + BEAT_MS;
  if (lagMs <= SLACK_MS) return;
  lastLaggedAt = time;
  lastLag = lagMs;
  for (const listener of listeners) listener(lagMs);
}
