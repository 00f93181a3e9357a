import { now } from "../common/time";
import { blockUntil } from "./block";

/** No reply can be read any more, so each stop is sent again in case the first was lost. */
const ROUNDS = 2;
/** The time after a round for an adapter or a network to pass the frames on. A closing port drops what is left. */
const DRAIN_MS = 50;

/** A frame of a stop, and for how long the frame and its reply keep the bus busy. */
export interface LastFrame<Data> {
  readonly data: Data;
  readonly busyMs: number;
}

/** Sends frames, and yields the time of the next whenever it has to wait. */
export type PacedSending = Generator<number, void>;

/** The first frame of each drive goes before the second of any. */
export function* paced<Data>(
  stops: readonly (readonly LastFrame<Data>[])[],
  freeAt: number,
  send: (data: Data) => void,
): PacedSending {
  const longest = Math.max(0, ...stops.map(({ length }) => length));
  const frames = Array.from({ length: longest }, (_, index) => stops.flatMap((stop) => stop[index] ?? []));
  if (longest === 0) return;
  yield freeAt;
  for (let round = 0; round < ROUNDS; round++) {
    for (const { data, busyMs } of frames.flat()) {
      send(data);
      yield now() + busyMs;
    }
    yield now() + DRAIN_MS;
  }
}

/** Serves all buses side by side, without the event loop, which an exiting process no longer has. */
export function sendLastStops(sendings: readonly PacedSending[]): void {
  const open = sendings.map((sending) => ({ sending, at: 0 }));
  for (let next; (next = open.sort((a, b) => a.at - b.at).shift());) {
    blockUntil(next.at);
    const { done, value } = next.sending.next();
    if (!done) open.push({ ...next, at: value });
  }
}
