import type { CycleLayout } from "../../machine/shown-cycle";
import type { AxisLayout, MachineState, Picture } from "../../panel/api";
import { text, worded } from "./texts";

export interface Summary {
  /** The state sets the summary's colour. */
  readonly state: string;
  /** Which of the headlines this is. */
  readonly key: string;
  readonly headline: string;
  readonly advice: string;
}

/** The one word for each headline that is not a word already. */
const WORDS: Readonly<Record<string, string>> = {
  ...{ open: "locked", locked: "locked", lockedElsewhere: "locked" },
  ...{ offline: "fault", unconfirmed: "fault", missing: "fault", fault: "fault" },
  ...{ door: "paused", held: "paused", heldByFlow: "paused", disabled: "notReady", notHomed: "notReady" },
};

/** The headlines whose advice names a control of the view Manual. */
const IN_MANUAL = ["disabled", "notHomed", "held", "fault"];

/** The state in one word, for the view Auto. Undefined if the headline is that word. */
export function wordOf({ key }: Summary): string | undefined {
  return key in WORDS ? text(`word.${WORDS[key] ?? ""}`) : undefined;
}

/**
 * The most pressing state of the whole panel, in plain words. `start` is the cycle that the page offers to start, and
 * `obstacle` is why the product cannot be made.
 */
export function summaryOf(
  { machine, layout, states }: Picture,
  start?: CycleLayout,
  obstacle?: string,
): Summary {
  const cycle = machine?.cycle;
  const isInCycle = cycle?.state !== undefined && cycle.state !== "idle";
  const named = (test: (state: Picture["states"][number], index: number) => boolean): string =>
    layout.axes
      .flatMap(({ name }, index) => (states[index] && test(states[index], index) ? name : []))
      .join(text("state.separator"));
  const hasPausedAxis = states.some(({ state }) => state === "paused");
  const isMoving =
    (isInCycle && machine?.state === "ready" && !cycle.awaitsStep && !hasPausedAxis) ||
    machine?.moving === true ||
    states.some(({ state }) => state === "moving" || state === "homing");
  const listed = (names: readonly string[] = []): string => names.join(text("state.separator"));
  const active = listed(machine?.active);
  const adviceOf = (cure: string): string =>
    isMoving
      ? text("advice.keepClear")
      : layout.isOneWay
        ? text("advice.oneWay")
        : layout.readOnly
          ? ""
          : cure;
  // No headline may hide an active output.
  const summary = (
    state: string,
    key: string,
    names = "",
    cure = text(`advice.${key}`, { names }),
  ): Summary => ({
    state,
    key,
    headline: text(`headline.${key}`, { names }),
    advice:
      active && key !== "active"
        ? text("advice.active", { names: active, advice: adviceOf(cure) })
        : adviceOf(start && IN_MANUAL.includes(key) ? text("advice.inManual", { advice: cure }) : cure),
  });

  const unstopped = named(({ isUnstopped }) => isUnstopped);
  if (unstopped) return { ...summary("offline", "offline", unstopped), advice: text("advice.unstopped") };
  if (machine?.unconfirmed.length)
    return {
      ...summary("offline", "unconfirmed", listed(machine.unconfirmed)),
      advice: text("advice.unconfirmed"),
    };
  if (machine?.state === "locked") {
    const stateOf = (name: string): string | undefined =>
      states[layout.axes.findIndex((axis) => axis.name === name)]?.state;
    const causes = machine.causes
      .map((cause) => causeText(cause, machine, stateOf(cause.name)))
      .join(text("state.separator"));
    if (machine.causes.some(({ isOpen }) => isOpen)) return summary("locked", "open", causes);
    const wasUnwatched = machine.causes.every(({ level }) => level === null);
    return summary("locked", "locked", causes, text(`advice.${wasUnwatched ? "unwatched" : "locked"}`));
  }
  const lockedElsewhere = named(({ isLocked }) => isLocked);
  if (lockedElsewhere) return summary("locked", "lockedElsewhere", lockedElsewhere);
  if (layout.missing.length > 0) return summary("fault", "missing");
  const offline = named(({ state }) => state === "offline");
  if (offline) return summary("offline", "offline", offline);
  const faulty = layout.axes.find((_, index) => states[index]?.state === "fault");
  if (faulty)
    return summary(
      "fault",
      "fault",
      named(({ state }) => state === "fault"),
      worded(faulty.faultAdvice),
    );
  if (machine?.door)
    return summary(
      "paused",
      "door",
      machine.door,
      text(`advice.${isInCycle ? "door" : "close"}`, { names: machine.door }),
    );
  if (machine?.state === "paused" && machine.override === 0) return summary("paused", "held");
  if (machine?.state === "paused")
    return summary("paused", "paused", "", text(`advice.${isInCycle ? "resume" : "paused"}`));
  const held = named(({ override }) => override === 0);
  if (held && !isMoving) return summary("paused", "heldByFlow", held);
  if (isInCycle && !hasPausedAxis) return summary(cycle.awaitsStep ? "paused" : "moving", cycle.state);
  for (const state of ["homing", "moving", "paused", ...(start?.homeFirst ? [] : ["disabled"])]) {
    const names = named((axis) => axis.state === state);
    if (names || (state === "moving" && isMoving)) return summary(state, state, names);
  }
  const notHomed = (test: (axis: AxisLayout) => boolean): string =>
    named(({ homed }, index) => !homed && layout.axes[index] !== undefined && test(layout.axes[index]));
  const withoutZero = notHomed(({ needsZero }) => needsZero);
  if (withoutZero) return summary("notHomed", "notHomed", withoutZero, text("advice.setZero"));
  const withAll = notHomed(({ isHomedWithAll }) => isHomedWithAll);
  if (withAll && !start?.homeFirst) return summary("notHomed", "notHomed", withAll);
  const alone = notHomed(({ needHome, isHomedWithAll }) => needHome.length > 0 && !isHomedWithAll);
  if (alone) return summary("notHomed", "notHomed", alone, text("advice.homeAlone"));
  if (start && obstacle) return summary("paused", "product", "", obstacle);
  if (cycle?.stop) return summary("paused", cycle.stop.reason === "full" ? "full" : "stopped");
  if (start) return summary("idle", "ready", "", text("advice.start"));
  return active ? summary("moving", "active", active, text("advice.keepClear")) : summary("idle", "ready");
}

function causeText(
  { kind, name, isOpen, level }: MachineState["causes"][number],
  { inputs }: MachineState,
  axisState?: string,
): string {
  const isUnknown = isOpen && typeof inputs[name] !== "boolean";
  const interlock = isUnknown ? "unknown" : isOpen ? "open" : level === null ? "wasUnknown" : "wasOpen";
  const fault = axisState === "offline" ? "offline" : axisState === "fault" ? "standing" : "fault";
  return text(`cause.${{ interlock, fault, stop: "stop" }[kind]}`, { name });
}
