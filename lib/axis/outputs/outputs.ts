import { Canceller } from "../../common/cancellation";
import { ASK_MS, CLOSE_MS, Deadline } from "../../common/deadline";
import type { MotionError } from "../../common/errors";
import type { OutputValues } from "../../common/output-value";
import { t } from "../../common/text";
import { until } from "../../common/time";
import type { AbortReason, Job } from "../commands/job";
import type { Change } from "./changes";
import { Output } from "./output";
import type { OutputDevice, OutputSpec } from "./spec";

/** The outputs of one device. */
export class Outputs {
  readonly all: readonly Output[];

  constructor(
    specs: readonly OutputSpec[],
    private readonly device: OutputDevice,
  ) {
    this.all = specs.map((spec) => new Output(spec, device));
  }

  changesBy(values: OutputValues = {}): Change[] {
    return this.all.flatMap((output): Change[] =>
      Object.hasOwn(values, output.spec.name) ? [[output, values[output.spec.name] ?? null]] : [],
    );
  }

  abortPulses(reason: AbortReason, which: (job: Job) => boolean = () => true): void {
    for (const output of this.all) output.abortPulse(reason, which);
  }

  lose(error: MotionError): void {
    for (const output of this.all) output.lose(error);
  }

  /** Is called when the device has started, and whenever it has answered. */
  flush(): void {
    if (this.device.pending.size > 0) for (const output of this.all) output.flush();
  }

  /** Puts the outputs to rest, and logs which are not confirmed. The promise never rejects. */
  async close(): Promise<void> {
    for (const output of this.all) output.close();
    const deadline = new Canceller();
    const timer = new Deadline();
    timer.start(CLOSE_MS, () => deadline.cancel(), ASK_MS);
    await until(Promise.all(this.all.flatMap(({ resting }) => resting ?? [])), deadline).catch(
      () => undefined,
    );
    timer.cancel();
    const names = this.all.flatMap(({ isPending, spec }) => (isPending ? spec.name : []));
    if (names.length > 0)
      this.device.log.warn(
        t`It is not confirmed that these outputs are off or safe: ${names.join(", ")}. Make sure that they are.`,
      );
  }

  restAtExit(): void {
    for (const output of this.all) output.restAtExit();
  }
}
