import type { DriveEvents } from "../../axis/drive";
import type { Member } from "../../bus/member";
import { hasCode } from "../../common/errors";
import type { Notes } from "../../common/notes";
import { t } from "../../common/text";

/** The name that stands for a node during a scan. */
export const SCAN_NAME = "the scan";

export const RAW_CHANGE = t`A raw command changed the drive's count.`;

export interface DriveContext<Bus, Settings, Memory> {
  /** The name of the drive's node, for messages. */
  readonly name: string;
  readonly bus: Bus;
  readonly settings: Settings;
  /** The memory starts empty, and outlasts a deploy. */
  readonly memory: Memory;
  readonly notes: Notes;
  readonly events: DriveEvents;
  /** The name of a node of another type on the same bus, running or not. */
  readonly otherKind: () => string | undefined;
}

export interface BroadcastContext<Bus, Settings, Drive, Memory = object> {
  readonly name: string;
  readonly bus: Bus;
  readonly settings: Settings;
  readonly memory: Memory;
  /** The drives that hear the broadcast and have nodes of their own. */
  readonly reached: () => readonly Drive[];
}

/** Passes the state of the bus on to an axis. A broadcast has no axis to tell. */
export function busEvents(
  events?: Pick<DriveEvents, "changed" | "lost">,
): Pick<Member, "wake" | "onBusDown"> {
  return { wake: () => events?.changed(), onBusDown: (error) => events?.lost(error) };
}

/** Readies the drives that a broadcast reaches. A drive that does not answer is skipped. */
export async function eachPresent<Drive>(
  drives: readonly Drive[],
  work: (drive: Drive) => Promise<unknown>,
): Promise<void> {
  for (const result of await Promise.allSettled(drives.map(work))) {
    if (result.status === "rejected" && !hasCode(result.reason, "NO_REPLY")) throw result.reason as Error;
  }
}
