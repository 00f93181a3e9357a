import type { State, Status } from "../../lib/axis/feedback/status";
import { resolutionOf, type ShownSettings } from "../../lib/axis/settings";
import { toFixedSteps } from "../../lib/common/numbers";
import { allNamed, t } from "../../lib/common/text";
import type { CycleState, EndReason } from "../../lib/machine/cycle/status";
import type { MachineStatus } from "../../lib/machine/machine";
import { inLanguage } from "./language";
import type { Badge, Red } from "./red";

export type Condition =
  | State
  | MachineStatus["state"]
  | "online"
  | "on"
  | "off"
  | "unknown"
  | "connecting"
  | "invalid"
  | "broadcast"
  | CycleState
  | Exclude<EndReason, "finished" | "count">
  | "waitsForStep"
  | "aborted";

const LOOKS: Readonly<Record<Condition, Omit<Badge, "text">>> = {
  connecting: { fill: "yellow", shape: "ring" },
  invalid: { fill: "red", shape: "ring" },
  broadcast: { fill: "grey", shape: "ring" },
  running: { fill: "blue", shape: "dot" },
  preparing: { fill: "blue", shape: "ring" },
  finishing: { fill: "blue", shape: "dot" },
  stepping: { fill: "yellow", shape: "ring" },
  waitsForStep: { fill: "yellow", shape: "ring" },
  stopped: { fill: "yellow", shape: "ring" },
  closed: { fill: "yellow", shape: "ring" },
  error: { fill: "red", shape: "dot" },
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

/** Node-RED's lookup is slow, and a badge changes between any two moves. */
const words = new WeakMap<Red, Record<string, string>>();

export function wordFor(red: Red, key: Condition | "separator" | "backlog"): string {
  const known = words.get(red) ?? {};
  words.set(red, known);
  return (known[key] ??= red._(`motion.state.${key}`));
}

export function plainBadge(red: Red, condition: Condition): Badge {
  return { text: wordFor(red, condition), ...LOOKS[condition] };
}

/** Such as "12.50 mm, moving", or with its speed for an axis that has no position. */
export function statusBadge(
  red: Red,
  { state, position, speed, faults }: Status,
  settings: ShownSettings | undefined,
): Badge {
  const badge = plainBadge(red, state);
  const condition = faults.length > 0 ? `${badge.text}: ${inLanguage(t`${allNamed(faults)}`)}` : badge.text;
  const [value, unit] = settings?.hasPosition ? [position, settings.unit] : [speed, settings?.speedUnit];
  if (value === null || !settings) return { ...badge, text: condition };
  const shown = toFixedSteps(value, resolutionOf(settings));
  return { ...badge, text: `${shown} ${unit ?? ""}${wordFor(red, "separator")}${condition}` };
}

/** Such as "locked: door", or "ready, 50%". */
export function machineBadge(red: Red, { state, causes, override, cycle }: MachineStatus): Badge {
  const badge = plainBadge(red, state === "ready" && cycle && cycle.state !== "idle" ? cycle.state : state);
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
