import type { Outputs } from "../../lib/axis/outputs/outputs";
import type { BusOptions } from "../../lib/bus/bus";
import { sendLastStops } from "../../lib/bus/last-stops";
import { watchLag } from "../../lib/common/lag";
import type { Log } from "../../lib/common/log";
import { t } from "../../lib/common/text";
import { now } from "../../lib/common/time";

/** A shorter lag than this does a machine no harm. */
const WORTH_SAYING_MS = 250;
/** A lag is reported again only after this long without a lag. */
const QUIET_MS = 600_000;

/** A device that must be left safe when the process exits. */
interface Watched {
  haltAtExit?(): void;
  readonly outputs?: Outputs;
}

/** Watches the process while any device runs: for lags, and for an exit that closes no node. */
export class HostWatch {
  readonly #logs = new Map<Watched, Log>();
  #endLagWatch: (() => void) | undefined;
  #laggedAt = -Infinity;

  constructor(private readonly portsInUse: BusOptions["portsInUse"]) {}

  add(target: Watched, log: Log): void {
    if (this.#logs.size === 0) {
      // The stops go before any other work that is left for the exit.
      process.prependListener("exit", this.#onExit);
      this.#endLagWatch = watchLag((lagMs) => this.#onLag(lagMs));
    }
    this.#logs.set(target, log);
  }

  delete(target: Watched): void {
    if (!this.#logs.delete(target) || this.#logs.size > 0) return;
    process.off("exit", this.#onExit);
    this.#endLagWatch?.();
  }

  readonly #onExit = (): void => {
    for (const target of this.#logs.keys()) target.haltAtExit?.();
    for (const { outputs } of this.#logs.keys()) outputs?.restAtExit();
    sendLastStops([...this.portsInUse.values()].map((bus) => bus.sendLastStops()));
  };

  #onLag(lagMs: number): void {
    if (lagMs < WORTH_SAYING_MS) return;
    const [log] = now() - this.#laggedAt > QUIET_MS ? this.#logs.values() : [];
    this.#laggedAt = now();
    log?.warn(
      t`Node-RED was held up for at least ${Math.round(lagMs)} ms. No stop can be sent, and no sensor read, during such a lag. Look for a node that works for long without a break, or use a faster host.`,
    );
  }
}
