import { STOPS_FIRST_MS } from "../../lib/axis/supervisor";
import { Timer } from "../../lib/common/time";
import type { Machine } from "../../lib/machine/machine";

/** Calls `show` after each change of a machine, but after the stops that it causes. Gives the function to end this. */
export function followMachine(machine: Machine, show: () => void): () => void {
  const timer = new Timer();
  const listener = (): void => {
    if (!timer.pending) timer.start(machine.isLocked ? STOPS_FIRST_MS : 0, show);
  };
  const endListening = machine.events.listen(listener);
  listener();
  return () => {
    endListening();
    timer.cancel();
  };
}
