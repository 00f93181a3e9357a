import type { State, Status } from "../../lib/axis/feedback/status";
import { toFixedSteps } from "../../lib/common/numbers";
import { allNamed, t } from "../../lib/common/text";
import type { MachineStatus } from "../../lib/machine/machine";
import { inLanguage } from "./language";
import type { Badge, Red } from "./red";

type Condition =
  | State
  | MachineStatus["state"]
  | "online"
  | "on"
  | "off"
  | "unknown"
  | "connecting"
  | "invalid"
  | "broadcast"
  | "running"
  | "aborted"
  | "full";

const LOOKS: Readonly<Record<Condition, Omit<Badge, "text">>> = {
  connecting: { fill: "yellow", shape: "ring" },
  invalid: { fill: "red", shape: "ring" },
  broadcast: { fill: "grey", shape: "ring" },
  running: { fill: "blue", shape: "dot" },
  aborted: { fill: "yellow", shape: "ring" },
  full: { fill: "yellow", shape: "dot" },
  offline: { fill: "red", shape: "ring" },
  disabled: { fill: "grey", shape: "dot" },
  idle: { fill: "green", shape: "dot" },
  moving: { fill: "blue", shape: "dot" },
  homing: { fill: "blue", shape: "ring" },
  paused: { fill: "yellow", shape: "dot" },
  ready: { fill: "green", shape: "dot" },
  locked: { fill: "red", shape: "dot" },
  online: { fill: "green", shape: "dot" },
  on: { fill: "green", shape: "dot" },
  off: { fill: "grey", shape: "ring" },
  unknown: { fill: "yellow", shape: "ring" },
  fault: { fill: "red", shape: "dot" },
};

function wordFor(red: Red, key: Condition | "separator" | "backlog"): string {
  return red._(`motion.state.${key}`);
}

export function plainBadge(red: Red, condition: Condition): Badge {
  return { text: wordFor(red, condition), ...LOOKS[condition] };
}

/** Such as "12.50 mm, moving". */
export function statusBadge(
  red: Red,
  { state, position, unit, faults }: Status,
  stepsPerUnit: number,
): Badge {
  const badge = plainBadge(red, state);
  const condition = faults.length > 0 ? `${badge.text}: ${inLanguage(t`${allNamed(faults)}`)}` : badge.text;
  if (position === null) return { ...badge, text: condition };
  const shown = toFixedSteps(position, stepsPerUnit);
  return { ...badge, text: `${shown} ${unit}${wordFor(red, "separator")}${condition}` };
}

/** Such as "locked: door", or "ready, 50%". */
export function machineBadge(red: Red, { state, causes, override }: MachineStatus): Badge {
  const badge = plainBadge(red, state);
  const separator = wordFor(red, "separator");
  const why = causes.length > 0 ? `: ${causes.map(({ name }) => name).join(separator)}` : "";
  return { ...badge, text: `${badge.text}${why}${override === 100 ? "" : `${separator}${override}%`}` };
}

/** Adds how many commands wait. An axis that rests while they do must not look as if all were well. */
export function withBacklog(red: Red, badge: Badge, backlog: number): Badge {
  if (backlog === 0) return badge;
  const text = `${badge.text}${wordFor(red, "separator")}${backlog} ${wordFor(red, "backlog")}`;
  return { ...badge, text, fill: badge.fill === "green" || badge.fill === "grey" ? "yellow" : badge.fill };
}
