import type { AxisLayout, MachineState, Picture } from "../../panel/api";
import { text, worded } from "./texts";

export interface Summary {
  /** The state sets the summary's colour. */
  readonly state: string;
  readonly headline: string;
  readonly advice: string;
}

/** The most pressing state of the whole panel, in plain words. */
export function summaryOf({ machine, layout, states }: Picture): Summary {
  const named = (test: (state: Picture["states"][number], index: number) => boolean): string =>
    layout.axes
      .flatMap(({ name }, index) => (states[index] && test(states[index], index) ? name : []))
      .join(text("state.separator"));
  const isMoving =
    machine?.moving === true || states.some(({ state }) => state === "moving" || state === "homing");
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
  const summary = (state: string, key: string, names = "", cure = text(`advice.${key}`)): Summary => ({
    state,
    headline: text(`headline.${key}`, { names }),
    advice:
      active && key !== "active"
        ? text("advice.active", { names: active, advice: adviceOf(cure) })
        : adviceOf(cure),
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
    return summary("locked", machine.causes.some(({ isOpen }) => isOpen) ? "open" : "locked", causes);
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
  if (machine?.state === "paused") return summary("paused", machine.override === 0 ? "held" : "paused");
  const held = named(({ override }) => override === 0);
  if (held && !isMoving) return summary("paused", "heldByFlow", held);
  for (const state of ["homing", "moving", "paused", "disabled"]) {
    const names = named((axis) => axis.state === state);
    if (names || (state === "moving" && isMoving)) return summary(state, state, names);
  }
  const notHomed = (test: (axis: AxisLayout) => boolean): string =>
    named(({ homed }, index) => !homed && layout.axes[index] !== undefined && test(layout.axes[index]));
  const withoutZero = notHomed(({ needsZero }) => needsZero);
  if (withoutZero) return summary("notHomed", "notHomed", withoutZero, text("advice.setZero"));
  const withAll = notHomed(({ isHomedWithAll }) => isHomedWithAll);
  if (withAll) return summary("notHomed", "notHomed", withAll);
  const alone = notHomed(({ needHome }) => needHome.length > 0);
  if (alone) return summary("notHomed", "notHomed", alone, text("advice.homeAlone"));
  return active ? summary("moving", "active", active, text("advice.keepClear")) : summary("idle", "ready");
}

function causeText(
  { kind, name, isOpen }: MachineState["causes"][number],
  { inputs }: MachineState,
  axisState?: string,
): string {
  const isUnknown = isOpen && typeof inputs[name] !== "boolean";
  const interlock = isUnknown ? "unknown" : isOpen ? "open" : "wasOpen";
  const fault = axisState === "offline" ? "offline" : axisState === "fault" ? "standing" : "fault";
  return text(`cause.${{ interlock, fault, stop: "stop" }[kind]}`, { name });
}
