import { nextOrder } from "../../lib/axis/commands/origin";
import type { AxisEvents } from "../../lib/axis/events";
import type { Text } from "../../lib/common/text";

/** The last error of an axis, whoever sent the command. The error stays until a later command moves or resets the axis. */
export class LastError {
  /** `time` is by the wall clock. */
  problem: { readonly message: Text; readonly time: number } | null = null;
  #order = 0;

  constructor(events: AxisEvents) {
    events.listen((event) => {
      if (event.kind === "error") {
        this.problem = { message: event.error.text, time: event.time };
        this.#order = nextOrder();
      }
      if (event.kind !== "done" || event.job.origin.order < this.#order) return;
      const { role, command } = event.job;
      if (role === "motion" || role === "power" || command.name === "setPosition") this.problem = null;
    });
  }
}
