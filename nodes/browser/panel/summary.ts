import type { MachineState, Picture } from "../../panel/api";
import { text } from "./texts";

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
  const summary = (state: string, key: string, names = ""): Summary => ({
    state,
    headline: text(`headline.${key}`, { names }),
    advice: layout.readOnly ? "" : text(`advice.${key}`),
  });
  if (machine?.state === "locked") {
    const causes = machine.causes.map((cause) => causeText(cause, machine)).join(text("state.separator"));
    return summary("locked", machine.causes.some(({ isOpen }) => isOpen) ? "open" : "locked", causes);
  }
  const lockedElsewhere = named(({ isLocked }) => isLocked);
  if (lockedElsewhere) return summary("locked", "lockedElsewhere", lockedElsewhere);
  if (layout.missing.length > 0) return summary("fault", "missing");
  for (const state of ["offline", "fault"]) {
    const names = named((axis) => axis.state === state);
    if (names) return summary(state, state, names);
  }
  if (machine?.state === "paused") return summary("paused", machine.override === 0 ? "held" : "paused");
  for (const state of ["homing", "moving", "paused", "disabled"]) {
    const names = named((axis) => axis.state === state);
    if (names || (state === "moving" && machine?.moving)) return summary(state, state, names);
  }
  const names = named(({ homed }, index) => !homed && layout.axes[index]?.commands.includes("home") === true);
  return names ? summary("notHomed", "notHomed", names) : summary("idle", "ready");
}

function causeText({ kind, name, isOpen }: MachineState["causes"][number], { inputs }: MachineState): string {
  const isUnknown = isOpen && typeof inputs[name] !== "boolean";
  const interlock = isUnknown ? "unknown" : isOpen ? "open" : "wasOpen";
  return text(`cause.${kind === "interlock" ? interlock : kind}`, { name });
}
