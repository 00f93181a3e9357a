import type { Call } from "../../common/call";
import { t, type Text } from "../../common/text";
import { HOLDING_OPTIONS, OBJECT, QUICK_STOP_REACTION } from "../../protocols/cia402/objects";
import type { HeartbeatWatch } from "../canopen/heartbeat";
import { type CanopenNode, unlessRefused } from "../canopen/node";

/** What `info` says. The watchdog is `pending` until the first enable or motion sets it up. */
export type WatchdogState = "off" | "pending" | "on" | "releases" | "noReaction" | "refused";

export const WATCHDOG_WARNINGS: Partial<Record<WatchdogState, Text>> = {
  refused: t`The drive has not taken the watchdog (1016h). It will run on if this host is lost.`,
  noReaction: t`The drive watches the host, but has not taken a reaction (6007h). Pull its cable to see whether it stops.`,
  releases: t`If this host is lost, the drive will release its motor, and a load may drop. To keep the torque, set the parameters lostConnection to 3 and quickStopOption to 6.`,
};

/** A heartbeat that stays away stops a drive only if that has a reaction. One that the user has chosen is kept. */
export async function setUpWatchdog(
  node: CanopenNode,
  watch: HeartbeatWatch,
  call: Call,
): Promise<WatchdogState> {
  if (!(await watch.start(call))) return "refused";
  if ((await node.readOptional(OBJECT.lostConnection, call)) === 0)
    await unlessRefused(node.write(OBJECT.lostConnection, QUICK_STOP_REACTION, call));
  const reaction = await node.readOptional(OBJECT.lostConnection, call);
  if (!reaction) return "noReaction";
  const option = await node.readOptional(OBJECT.quickStopOption, call);
  return reaction === QUICK_STOP_REACTION && HOLDING_OPTIONS.includes(option) ? "on" : "releases";
}
