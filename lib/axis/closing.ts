import type { Call } from "../common/call";
import { Canceller } from "../common/cancellation";
import { ASK_MS, CLOSE_MS, Deadline } from "../common/deadline";
import type { Log } from "../common/log";
import { t } from "../common/text";
import { until } from "../common/time";
import type { KeptReference } from "./coordinates/kept-reference";
import type { Drive } from "./drive";
import type { Monitor } from "./feedback/monitor";
import type { Halt } from "./motion/stop-controller";
import type { Outputs } from "./outputs/outputs";
import type { AxisSettings } from "./settings";

interface ClosingAxis {
  readonly drive: Drive;
  readonly monitor: Monitor;
  readonly outputs: Outputs;
  readonly kept: KeptReference;
  readonly settings: AxisSettings;
  readonly events: Log;
}

/** Waits for the last stop and the outputs of an axis, and tidies the drive up. Logs what stays unconfirmed. */
export async function settleForClose(axis: ClosingAxis, halt: Halt | undefined): Promise<void> {
  const { monitor, outputs, events } = axis;
  const outputsClosed = outputs.close();
  const deadline = new Canceller();
  const timer = new Deadline();
  timer.start(CLOSE_MS, () => deadline.cancel(), ASK_MS);
  const reading = await until(
    halt ? Promise.race([halt.rested, halt.slowed]) : Promise.resolve(monitor.reading),
    deadline,
  ).catch(() => {
    events.warn(t`The drive has not confirmed its last stop. Make sure that the motor is at rest.`);
  });
  await outputsClosed;
  if (reading && !reading.moving) await leaveAtRest(axis, { priority: "command", signal: deadline });
  timer.cancel();
}

async function leaveAtRest(
  { drive, monitor, kept, settings, events }: ClosingAxis,
  call: Call,
): Promise<void> {
  await drive.tidyUp?.(call).catch(() => {
    events.warn(
      t`The drive may still hold the speed or ramps of the last command. Do not save its parameters now.`,
    );
  });
  if (!settings.keepHomed) return;
  // The last poll may be from before a restart of the drive.
  await monitor
    .read(call)
    .then((reading) => (reading.moving ? undefined : kept.keep(reading, call)))
    .catch(() => events.warn(t`The drive did not answer, so a restart of Node-RED would end <keepHomed>.`));
}
