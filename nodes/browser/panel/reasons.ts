/** Why a control cannot act now, as the key of a text. The server decides anyway: this only says so before the press. */

import type { AxisCommand, AxisLayout, AxisState, PanelCommand, Picture } from "../../panel/api";

export type Reason =
  | "offline"
  | "locked"
  | "paused"
  | "held"
  | "fault"
  | "disabled"
  | "notHomed"
  | "permit"
  | "moving"
  | "enabled"
  | "open"
  | "unlocked"
  | "notPaused"
  | "cycle"
  | "noCycle"
  | "finishing"
  | "door";

const MOTIONS: readonly string[] = ["jog", "moveBy", "moveTo", "home", "goTo"];

export function axisReason(
  command: AxisCommand | "goTo" | "teach",
  { needHome, stopsAtFault }: AxisLayout,
  { state, enabled, homed, isLocked, isInCycle, override, lacksPermit }: AxisState,
): Reason | undefined {
  const isMotion = MOTIONS.includes(command);
  const needsRest = ["moveBy", "setPosition", "teach"].includes(command);
  const reasons: [Reason, boolean][] = [
    ["cycle", isInCycle],
    ["offline", state === "offline"],
    ["locked", isMotion && isLocked],
    ["fault", state === "fault" && stopsAtFault && (isMotion || command === "enable")],
    ["held", isMotion && override === 0],
    ["paused", isMotion && state === "paused"],
    ["disabled", (isMotion || command === "setPosition") && enabled === false],
    ["enabled", command === "enable" && enabled === true],
    ["notHomed", !homed && [...needHome, "goTo", "teach"].includes(command)],
    ["permit", isMotion && lacksPermit !== null],
    ["moving", needsRest && (state === "moving" || state === "homing")],
  ];
  return command === "stop" ? undefined : reasons.find(([, applies]) => applies)?.[0];
}

/** `axis` names the axis that is in the way. `only` narrows down the axes that the command concerns. */
export function panelReason(
  command: PanelCommand,
  { machine, layout, states }: Picture,
  only: (axis: AxisLayout, state: AxisState) => boolean = () => true,
): { readonly reason: Reason; readonly axis?: string } | undefined {
  if (command === "unlock" && machine?.causes.some(({ isOpen }) => isOpen)) return { reason: "open" };
  if (machine?.state === "locked" && ["resume", "pause", "home", "goTo", "start", "step"].includes(command))
    return { reason: "locked" };
  if (machine?.door && ["resume", "start", "step"].includes(command)) return { reason: "door" };
  const cycle = machine?.cycle?.state ?? "idle";
  const isStart = command === "start" && cycle !== "stepping";
  if (
    cycle !== "idle" &&
    (isStart ||
      ["enable", "home", "goTo", "teach", "resetCount", "resetGrid", "selectProduct", "setProduct"].includes(
        command,
      ))
  )
    return { reason: "cycle" };
  if (cycle === "idle" && command === "finish") return { reason: "noCycle" };
  if (machine?.cycle?.isFinishing && command === "finish") return { reason: "finishing" };
  if (machine?.state === "paused" && (command === "start" || command === "step")) return { reason: "paused" };
  if (command === "unlock" && machine?.state !== "locked") return { reason: "unlocked" };
  if (command === "resume" && ![machine, ...states].some((each) => each?.state === "paused"))
    return { reason: "notPaused" };
  if (command === "enable") return states.every(({ enabled }) => enabled) ? { reason: "enabled" } : undefined;
  if (command !== "home" && command !== "goTo" && command !== "teach") return undefined;
  for (const [index, axis] of layout.axes.entries()) {
    const state = states[index];
    // A homing in order and a clearance may bring a permit about, so only the server can judge it.
    const reason =
      state && only(axis, state) ? axisReason(command, axis, { ...state, lacksPermit: null }) : undefined;
    if (reason) return { reason, axis: axis.name };
  }
  return undefined;
}
