/** Which events of a machine are worth keeping, and how they are worded. */

import type { ErrorCode, Why } from "../../common/errors";
import { quote } from "../../common/names";
import { type Phrase, sentences, t, type Text } from "../../common/text";
import type { EndReason } from "../cycle/status";
import type { MachineEvent } from "../events";

/** An event as it is stored. A flow gets the same, with each text in words. */
export interface Entry<Words = Phrase> {
  /** By the wall clock. Where repeats have been folded, `time` is that of the first, and `lastTime` that of the last. */
  readonly time: number;
  readonly lastTime: number;
  readonly count: number;
  readonly kind: string;
  readonly text: Words;
  readonly source: string;
  readonly axis: string | null;
  readonly code: ErrorCode | null;
  readonly step: Words | null;
  readonly positions: Readonly<Record<string, number | null>>;
}

/** Later entries have higher ids. */
export type StoredEntry = Entry & { readonly id: number };

export const MAX_EVENTS = 10_000;

/** The kinds that tell when a machine has stopped working. */
export const STOP_KINDS = ["lock", "pause", "cycleEnd"];

const ENDS: Readonly<Record<EndReason, Text>> = {
  finished: t`was finished`,
  count: t`has made its batch`,
  full: t`has found its grid full`,
  stopped: t`was stopped`,
  locked: t`was ended by the lock`,
  closed: t`was ended by a deploy`,
  error: t`has failed`,
};

/** Undefined for an event that the history leaves out. */
export function describe(event: MachineEvent): (Why & { readonly kind?: string }) | undefined {
  const { source } = event;
  switch (event.kind) {
    case "lock":
      return event.why;
    case "error":
    case "fault":
    case "offline":
      return event.error;
    case "online":
      return { text: t`The drive answers again.` };
    case "countLost":
      return { text: event.text };
    case "unlock":
      return { text: t`The machine was unlocked.` };
    case "pause":
      return {
        text:
          source.kind === "input"
            ? t`The interlock "${source.name}" has paused the machine.`
            : t`The machine was paused.`,
      };
    case "resume":
      return { text: t`The pause has ended.` };
    case "restart":
      return { text: t`Node-RED has started, or the machine is new.` };
    case "cycleStart":
      return { text: t`The cycle "${event.cycle}" has started.` };
    case "cycleEnd": {
      const { cycle, reason, count, why } = event;
      const text = t`The cycle "${cycle}" ${ENDS[reason]}. Parts: ${count}.`;
      return { text: sentences(text, why?.text) ?? text, code: why?.code };
    }
    case "points":
      return { text: describeEdit(event.command, event.name) };
    case "product": {
      const { command, name, values } = event;
      const given = Object.entries(values).map(([key, value]) => `${key} ${JSON.stringify(value)}`);
      if (given.length > 0) return { text: t`The product ${quote(name)} was given ${given.join(", ")}.` };
      if (command !== "selectProduct") return { text: describeEdit(command, name) };
      return { text: name ? t`The product ${quote(name)} was selected.` : t`No product is selected.` };
    }
    case "done": {
      const { command, spec, onlyReleases } = event.job;
      if (command.name === "teach")
        return { kind: "points", text: describeEdit("teach", command.values.point) };
      if (command.name === "setPosition")
        return { kind: "homed", text: t`The position of the axis was set.` };
      return spec.isHoming && !onlyReleases ? { kind: "homed", text: t`The axis was homed.` } : undefined;
    }
    default:
      return undefined;
  }
}

function describeEdit(command: string, point: unknown): Text {
  return point === undefined
    ? t`The points were changed by <${command}>.`
    : t`${quote(point)} was changed by <${command}>.`;
}
