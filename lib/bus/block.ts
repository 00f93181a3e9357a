import { now } from "../common/time";

const NEVER_NOTIFIED = new Int32Array(new SharedArrayBuffer(4));

/** Blocks the thread without using the processor, where no timer can serve. */
export function blockUntil(at: number): void {
  for (let ms; (ms = at - now()) > 0;) Atomics.wait(NEVER_NOTIFIED, 0, 0, ms);
}
