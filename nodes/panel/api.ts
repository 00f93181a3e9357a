/** What passes between a panel node and its pages. Both ends share this file. */

import type { State } from "../../lib/axis/feedback/status";
import type { ShownSettings } from "../../lib/axis/settings";
import type { Values } from "../../lib/common/arguments";
import type { Text } from "../../lib/common/text";
import type { StoredEntry } from "../../lib/machine/history/entry";
import type { Cause } from "../../lib/machine/lock";
import type { MachineStatus } from "../../lib/machine/machine";
import type { PointList, Taken } from "../../lib/machine/points/listing";
import type { Range } from "../../lib/machine/points/values";
import type { CycleLayout, HistoryQuery, ShownCycle } from "../machine/shown-cycle";
import type { IoLayout, IoState } from "../machine/shown-io";

/** How often a page says that it is there. */
export const WATCH_MS = 1000;

export const HISTORY_ROWS = 25;

/** Where a page gets its pass, beside its own address. */
export const PASS_ROUTE = "motion-panel-pass";

/** What a page may send to an axis and to the whole panel, each with the arguments that count. */
export const AXIS_COMMANDS = {
  stop: [],
  jog: ["speed"],
  moveBy: ["distance", "speed"],
  moveTo: ["position", "speed"],
  setPosition: ["position"],
  home: [],
  enable: [],
  clearFault: [],
} as const;

export const PANEL_COMMANDS = {
  stop: [],
  unlock: [],
  pause: [],
  resume: [],
  override: ["percent"],
  start: ["cycle", "count"],
  step: ["cycle", "count"],
  finish: [],
  resetCount: [],
  enable: [],
  home: [],
  /** `speeds` are by the ids of the axes. */
  goTo: ["point", "cell", "speeds"],
  teach: ["point", "overwrite", "common"],
  /** Makes the first cell the next one. */
  resetGrid: ["point"],
  selectProduct: ["product"],
  setProduct: ["product", "values"],
  setOutput: ["output", "value"],
  /** Switches a simulated input. */
  simulate: ["input", "value"],
} as const;

export type AxisCommand = keyof typeof AXIS_COMMANDS;
export type PanelCommand = keyof typeof PANEL_COMMANDS;

export interface AxisLayout extends ShownSettings {
  readonly id: string;
  /** The speed that the page offers at first. */
  readonly speed: number;
  readonly commands: readonly AxisCommand[];
  /** The motions that the axis does only when homed. */
  readonly needHome: readonly AxisCommand[];
  /** Whether a fault prevents the axis's motions. */
  readonly stopsAtFault: boolean;
  readonly faultAdvice: Text;
  /** Whether "Home all" homes this axis. */
  readonly isHomedWithAll: boolean;
  /** Whether the axis cannot home, and needs a zero before its machine can. */
  readonly needsZero: boolean;
}

/** What changes only with a deploy, or with the mode of a drive. */
export interface Layout extends IoLayout {
  readonly title: string;
  readonly readOnly: boolean;
  /** Whether the dashboard passes nothing on that a page sends, not even a stop. */
  readonly isOneWay: boolean;
  /** Whether the dashboard has a login, so that a command needs the pass. */
  readonly needsPass: boolean;
  readonly axes: readonly AxisLayout[];
  readonly cycles: readonly CycleLayout[];
  readonly ranges: readonly Range[];
  /** Why each of the other axes has not started. */
  readonly missing: readonly Text[];
}

export interface Problem {
  readonly message: Text;
  /** By the wall clock. */
  readonly time: number;
}

/** How the last command to the whole panel has ended, if there is anything to say. */
export interface Answer extends Problem {
  readonly command: PanelCommand;
  readonly isDone: boolean;
}

export interface AxisState {
  readonly state: State;
  readonly enabled: boolean | null;
  readonly homed: boolean;
  readonly faults: readonly string[];
  readonly isLocked: boolean;
  readonly isInCycle: boolean;
  /** The first condition of the axis's permit that does not hold. */
  readonly lacksPermit: string | null;
  /** Whether the drive has fallen silent in a motion. */
  readonly isUnstopped: boolean;
  /** The axis's own override, in percent. */
  readonly override: number;
  /** Whether the next homing would undo the axis's zero. */
  readonly hasPassingZero: boolean;
  readonly problem: Problem | null;
}

export interface MachineState
  extends IoState, Pick<MachineStatus, "state" | "override" | "moving" | "product"> {
  /** An interlock has `isOpen` while it still prevents the unlock. */
  readonly causes: readonly (Cause & { readonly isOpen: boolean })[];
  /** The name of an open door that pauses the machine. */
  readonly door: string | null;
  /** Whether a pause keeps the guarded outputs at their safe values. */
  readonly guardsOutputs: boolean;
  readonly cycle: ShownCycle | null;
  /** Why a start would be refused with the selected product. */
  readonly productFlaw: Text | null;
  /** Changes with each event of the history. */
  readonly historyStamp: number;
}

/** All that a page shows. The lists go by the order of the layout's axes. */
export interface Picture {
  readonly layout: Layout;
  readonly machine: MachineState | null;
  readonly answer: Answer | null;
  /** The ids of the last stops that have arrived. */
  readonly stops: readonly string[];
  readonly states: readonly AxisState[];
  readonly positions: readonly (number | null)[];
  /** `more` counts the points that are left out. */
  readonly points: (PointList & { readonly more: number; readonly flaw: Text | null }) | null;
  readonly taken: Taken;
}

export interface Frame {
  /** Identifies the node from one deploy to the next. */
  readonly run: string;
  /** Counts the frames, so that a page knows when it has missed one. */
  readonly number: number;
  /** The time on the server's own clock. */
  readonly time: number;
  /** What has changed since the frame before, or everything. */
  readonly parts: Partial<Picture>;
  /** The answer to a page that has asked for a part of the history. */
  readonly history?: HistoryPage;
}

export interface HistoryPage {
  readonly query: HistoryQuery;
  readonly entries: readonly StoredEntry[];
}

export type PageRequest =
  | { readonly kind: "watch"; readonly needsAll: boolean }
  | ({ readonly kind: "history" } & HistoryQuery)
  | {
      readonly kind: "command";
      /** Identifies the page. */
      readonly page: string;
      /** The `run` of the last frame, and the server's time at which the button was pressed. */
      readonly run: string;
      readonly time: number;
      /** Shows that the page has passed the dashboard's login. */
      readonly pass?: string;
      /** The id of a stop. The page repeats the stop until the picture has this id. */
      readonly id?: string;
      /** Missing for a command to the whole panel. */
      readonly axis?: string;
      readonly command: AxisCommand | PanelCommand;
      readonly values: Values;
    };
