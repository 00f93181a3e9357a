import type { Log } from "../common/log";
import type { Brake } from "./brake";
import type { Drive } from "./drive";
import type { Lane } from "./lane";
import type { AxisMemory } from "./memory";
import type { Monitor } from "./monitor";
import type { Planner } from "./planner";
import type { AxisSettings } from "./settings";

/** The parts of an axis, for those that carry out its commands. */
export interface Parts {
  readonly settings: AxisSettings;
  readonly drive: Drive;
  readonly memory: AxisMemory;
  readonly planner: Planner;
  readonly monitor: Monitor;
  readonly brake: Brake;
  readonly lane: Lane;
  readonly log: Log;
  /** To be called when the status may have changed, or the axis may have come to rest. */
  readonly changed: () => void;
}
