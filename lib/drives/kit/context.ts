import type { DriveEvents } from "../../axis/drive";
import type { Member } from "../../bus/member";
import { hasCode } from "../../common/errors";
import type { Notes } from "../../common/notes";
import { t } from "../../common/text";

/** Stands for a node's name while a drive is looked for. */
export const SCAN_NAME = "the scan";

export const RAW_CHANGE = t`A raw command changed the drive's count.`;

/** What every drive is made with. */
export interface DriveContext<Bus, Settings, Memory> {
  /** The name of its node, for messages. */
  readonly name: string;
  readonly bus: Bus;
  readonly settings: Settings;
  /** Outlasts a deploy. It starts out empty. */
  readonly memory: Memory;
  readonly notes: Notes;
  readonly events: DriveEvents;
}

/** What a broadcaster is made with. */
export interface BroadcastContext<Bus, Settings, Drive, Memory = object> {
  readonly name: string;
  readonly bus: Bus;
  readonly settings: Settings;
  readonly memory: Memory;
  /** The drives with nodes of their own that hear it. */
  readonly reached: () => readonly Drive[];
}

/** Passes the state of the bus on to an axis. A broadcast has none to tell. */
export function busEvents(
  events?: Pick<DriveEvents, "changed" | "lost">,
): Pick<Member, "wake" | "onBusDown"> {
  return { wake: () => events?.changed(), onBusDown: (error) => events?.lost(error) };
}

/** Readies the drives that a broadcast reaches. One that does not answer is no reason to hold up the rest. */
export async function eachPresent<Drive>(
  drives: readonly Drive[],
  work: (drive: Drive) => Promise<unknown>,
): Promise<void> {
  for (const result of await Promise.allSettled(drives.map(work))) {
    if (result.status === "rejected" && !hasCode(result.reason, "NO_REPLY")) throw result.reason as Error;
  }
}
