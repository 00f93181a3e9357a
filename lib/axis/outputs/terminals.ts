import { invalid } from "../../common/errors";
import type { Log } from "../../common/log";
import { parseBoolean } from "../../common/numbers";
import type { OutputValue } from "../../common/output-value";
import { t } from "../../common/text";
import type { GatedAxis } from "../admission";
import { CommandQueue } from "../commands/queue";
import type { Action } from "../drive";
import type { AxisMemory } from "../memory";
import { Outputs } from "./outputs";
import type { OutputSpec } from "./spec";

interface AxisWithTerminals extends Pick<
  GatedAxis,
  "settings" | "drive" | "monitor" | "queue" | "supervisor"
> {
  readonly memory: AxisMemory;
  readonly events: Log;
}

/** The output terminals of a drive. Those in `offOnLock` have a safe value of off. */
export function terminalsOf(axis: AxisWithTerminals): Outputs {
  const { settings, drive, monitor, supervisor, memory, events } = axis;
  const specs = Object.entries(drive.capabilities.outputs ?? {}).map(([name, on]): OutputSpec => {
    const off = typeof on === "number" ? 0 : false;
    const act = (value: OutputValue): Action =>
      drive.act({ name: "setOutput", values: { output: name, value } });
    return {
      name,
      on,
      safe: settings.offOnLock.includes(name) ? off : undefined,
      parse(given) {
        const level = parseBoolean(given);
        if (typeof on === "number" && typeof given === "number") return act(given).sets?.[name] ?? given;
        if (level === undefined) throw invalid(t`Output ${name} takes true or false.`);
        return level ? on : off;
      },
      write: (value, call) => act(value).run(call),
      writeAtExit: () => drive.turnOffAtExit?.(name),
    };
  });
  return new Outputs(specs, {
    supervisor,
    pending: memory.pendingOutputs,
    log: events,
    isAway: () => monitor.reading === undefined,
    inTurn: (job, work) =>
      new Promise((resolve) => {
        const { queue } = axis;
        queue.checkRoom();
        CommandQueue.add([{ queue, job }], async () => {
          try {
            // A command that is sent to an offline drive may reach the drive much later.
            if (!monitor.reading) await monitor.read(job.call);
            resolve(await work());
          } catch (error) {
            queue.fail(job, error);
          }
        });
      }),
  });
}
