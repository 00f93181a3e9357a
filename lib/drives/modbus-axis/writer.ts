import type { Call } from "../../common/call";
import { Canceller } from "../../common/cancellation";
import { Timer } from "../../common/time";
import {
  type Profile,
  type ProfileCommand,
  type Quantities,
  takes,
  type Write,
} from "../../protocols/modbus-axis/profile";
import { requestFor } from "../../protocols/modbus-axis/requests";
import { concerning } from "../modbus/blocks";
import type { Master } from "../modbus/master";

/** Sends the commands of a profile, and feeds the drive's watchdog. */
export class CommandWriter {
  readonly #timer = new Timer();
  #feeding: Canceller | undefined;
  #isClosed = false;
  /** The speed that the drive was last given, or none after a stop. */
  #setPoint: Quantities = {};

  constructor(
    private readonly master: Master,
    private readonly profile: Profile,
  ) {}

  async send(command: ProfileCommand, call: Call): Promise<void> {
    await this.#send(this.profile.commands[command] ?? [], {}, call);
  }

  /** A change of speed repeats only the writes that have the speed: the others could stop or start the motor. */
  start(command: ProfileCommand, quantities: Quantities, isChange: boolean, call: Call): Promise<void> {
    const writes = this.profile.commands[command] ?? [];
    this.#change(quantities);
    const needed = writes.filter(
      (write) => !isChange || takes(write, "speed", "signedSpeed", "acceleration", "deceleration"),
    );
    return this.#send(needed, quantities, call, true);
  }

  stop(command: ProfileCommand, call: Call): Promise<void> {
    this.#change({});
    return this.send(command, call);
  }

  stopAtExit(): void {
    this.master.sendAtExit(
      (this.profile.commands.stop ?? []).map((write) => requestFor(write, {}, this.profile)),
    );
  }

  /** Feeds the watchdog from now on, until a write fails. The drive's next answer then starts the feeding again. */
  keepFeeding(): void {
    const { feedMs, commands } = this.profile;
    if (feedMs === null || this.#feeding || this.#isClosed) return;
    const signal = (this.#feeding = new Canceller());
    const feed = (): void => {
      this.#timer.start(feedMs, feed);
      this.#send(commands.feedWatchdog ?? [], this.#setPoint, { priority: "follow", signal }, true).catch(
        () => {
          if (!signal.isCancelled) this.#endFeeding();
        },
      );
    };
    this.#timer.start(feedMs, feed);
  }

  close(): void {
    this.#isClosed = true;
    this.#endFeeding();
  }

  #endFeeding(): void {
    this.#timer.cancel();
    this.#feeding?.cancel();
    this.#feeding = undefined;
  }

  /** A feed that still waits for the line would bring the old speed back. */
  #change(setPoint: Quantities): void {
    this.#setPoint = setPoint;
    if (!this.#feeding) return;
    this.#endFeeding();
    this.keepFeeding();
  }

  async #send(writes: readonly Write[], quantities: Quantities, call: Call, once = false): Promise<void> {
    for (const write of writes) {
      const sent = this.master.send(requestFor(write, quantities, this.profile), call, once);
      await concerning(
        write.map(({ spec }) => spec),
        sent,
      );
    }
  }
}
