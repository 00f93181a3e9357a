import type { Command, CommandTable, Values } from "../common/arguments";
import type { Call } from "../common/call";
import type { MotionError } from "../common/errors";
import type { OutputValue, OutputValues } from "../common/output-value";
import type { Parameter } from "../common/parameter";
import type { Text } from "../common/text";
import type { Ramps } from "../common/trapezoid";
import type {
  BroadcastQuirks,
  CapabilityQuirks,
  CheckQuirks,
  DriveQuirks,
  EventQuirks,
  MotionQuirks,
  PreparedQuirks,
  ReadingQuirks,
} from "./quirks";

/** What a drive reports, in steps. A value that the drive cannot report is null. */
export interface Reading extends ReadingQuirks {
  readonly count: number | null;
  /** In steps per second, signed. */
  readonly speed: number | null;
  readonly moving: boolean;
  readonly enabled: boolean;
  readonly faults: readonly string[];
  /** The drive's own code for its faults, as its manual writes that. */
  readonly faultCode?: string;
  readonly inputs: Readonly<Record<string, boolean>>;
  readonly vendor: Readonly<Record<string, string | number | boolean | null>>;
  /** The earliest times at which the count and the inputs were taken. Missing if one new reply brought both. */
  readonly takenSince?: { readonly count: number; readonly inputs: number };
}

export interface ReadCall extends Call {
  /** While the motor moves, a count that was taken after this time is recent enough. */
  readonly countSince?: number;
}

/**
 * A motion in steps. A `speed` of null is the drive's own. `values` has the arguments that the drive's
 * capabilities add, already in the drive's terms.
 */
export type Motion = MotionQuirks & {
  readonly values: Values;
  /** The ramps also apply to a stop of this motion. */
  readonly ramps?: Ramps;
  /** Why the host watches an input during the motion: only to stop there, or to measure from there. */
  readonly watch?: "stop" | "measure";
} & (
    | {
        readonly kind: "moveTo";
        readonly target: number;
        readonly speed: number | null;
        /** Whether the move will get another target on the way. */
        readonly isProvisional?: boolean;
      }
    | {
        readonly kind: "moveBy";
        readonly distance: number;
        /** The count at which the move ends, if the present count is known. */
        readonly target: number | null;
        /** Whether the move passes the end of the drive's count, so that the drive does not know the target's count. */
        readonly isPastEnd?: boolean;
        readonly speed: number | null;
      }
    | { readonly kind: "run"; readonly speed: number }
    | { readonly kind: "home" }
    | { readonly kind: "own"; readonly name: string }
  );

export type MotionOf<Kind extends Motion["kind"]> = Extract<Motion, { kind: Kind }>;

/** A motion with a speed. */
export type Travel = MotionOf<"moveTo" | "moveBy" | "run">;

/** 1 or -1. It is 0 for a motion that stays where it is, or whose direction is not known. */
export function directionOf(
  { kind, speed, target = null }: { kind: string; speed?: number | null; target?: number | null },
  { count }: Pick<Reading, "count">,
): number {
  if (kind === "run") return Math.sign(speed ?? 0);
  return target === null || count === null ? 0 : Math.sign(target - count);
}

/** A motion that the drive has found possible, and of which nothing has been sent yet. */
export interface PreparedMotion extends PreparedQuirks {
  /** Whether the drive cannot take this motion while it moves, so that the axis is stopped first. */
  readonly needsRest?: boolean;
  /** Whether this motion lengthens the braking distance of the motion that it replaces. */
  readonly brakesLater?: boolean;
  /** Whether this motion would end in another place if it were sent again after a pause. */
  readonly cannotResume?: boolean;
  /** Writes what the drive needs before the start. `start` follows when all axes of the command are loaded. */
  load?(from: Reading, call: Call): Promise<void>;
  /** Resolves when the drive has taken the motion. `from` is the latest reading. */
  start(from: Reading, call: Call): Promise<CompletionCheck>;
}

/** What the axis has seen of a motion so far. */
export interface MotionProgress {
  readonly hasMoved: boolean;
  /** How long the axis has been seen at rest. */
  readonly restMs: number;
  /** When the last reading was requested, and how long before that the drive took the motion. */
  readonly askedAt: number;
  readonly elapsedMs: number;
  /** The longest that may have passed between two readings. */
  readonly unseenMs: number;
}

/** How to judge a motion that the drive has taken. The check sees only readings from after the start. */
export interface CompletionCheck extends CheckQuirks<Reading> {
  /** Whether the motion has ended as planned. A motion without this function goes on until it is stopped. */
  readonly arrived?: (reading: Reading, seen: MotionProgress) => boolean;
  /** Why the drive has a fault or rests short of its target, if the drive knows the cause. */
  readonly explain?: (reading: Reading) => MotionError | undefined;
  /** Sees each reading first. This function may send what keeps the motion going, and throws if that fails. */
  readonly supervise?: (reading: Reading, seen: MotionProgress, call: Call) => Promise<void> | void;
  /** For a drive that can change the speed of this motion on the way. In steps per second, without sign. */
  readonly changeSpeed?: (speed: number, call: Call) => Promise<void>;
  /** Runs after the arrival. If the drive must move once more, this starts the further move and gives its check. */
  readonly finish?: (reading: Reading, call: Call) => Promise<CompletionCheck | undefined>;
  /** When the motion should end, by its speed and ramps. This only times the readings, so it may be wrong. */
  readonly endsAt?: number;
  /** How long the motor may stand still before the motion has ended. */
  readonly pauseMs?: number;
  /** How long the drive may report motion without progress in the count. */
  readonly stallTimeoutMs?: number;
}

/** One of the drive's own commands that is no motion, with its arguments checked. */
export interface Action {
  /** Whether the action must not be done during a motion. The axis asks when the action's turn comes. */
  readonly needsRest?: () => boolean;
  /** Whether the action may lengthen the drive's braking distance. */
  readonly changesBraking?: boolean;
  /** Whether the action may start a motion that the axis knows nothing of. */
  readonly mayMove?: boolean;
  /** The outputs that the action writes. */
  readonly sets?: OutputValues;
  /** Whether the action could show or use what motions have left in the drive's settings. */
  readonly seesSettings?: boolean;
  run(call: Call): Promise<ActionResult> | Promise<void>;
}

export interface ActionResult {
  /** The payload, where that is not the status. */
  readonly data?: unknown;
  /** What the user has to know or do next. */
  readonly notice?: Text;
}

/** What a drive says about itself. `info` passes any further field on. */
export interface Identity {
  readonly model: string | null;
  readonly firmware: string | null;
}

/** Ways to end motion, the weakest first. */
export const HALTS = ["stop", "quickStop", "disable"] as const;
export type HaltKind = (typeof HALTS)[number];
export type StopKind = Exclude<HaltKind, "disable">;

/** What a drive can do. This is plain data, which the editor works out from a node's settings too. */
export interface Capabilities extends CapabilityQuirks {
  readonly vendor: string;
  /** The kind of drive, where one type of node serves several kinds. */
  readonly model?: string;
  /** Only a drive with no position has this. Its speeds are in this unit wherever other drives have steps per second. */
  readonly speedUnit?: string;
  /** The drive's own commands, and further arguments for the common commands. */
  readonly commands: CommandTable;
  /** The inputs that the drive's readings contain. */
  readonly terminals?: readonly string[];
  /** The outputs, each with the value that turns it fully on. */
  readonly outputs?: Readonly<Record<string, OutputValue>>;
  /** What `getParams` and `setParams` reach. */
  readonly parameters?: readonly Parameter[];
  /** The commands that the drive cannot do, each with the reason. */
  readonly lacks: Readonly<Record<string, Text>>;
  /** In steps per second squared, for a drive whose ramps a motion can set. */
  readonly rampRange?: readonly [min: number, max: number];
  /** How the user can clear a fault. */
  readonly faultAdvice: Text;
}

/** What single drives and broadcasts have in common. */
export interface Sender {
  readonly capabilities: Capabilities;
  /** In steps. */
  readonly countRange: readonly [min: number, max: number];
  /** In steps per second, without sign. */
  readonly speedRange: readonly [min: number, max: number];
  /** The highest possible speed that is not above `speed`, for a drive that has only certain speeds. */
  speedUpTo?(speed: number): number;
  /** Why the drive cannot do a command at present, or undefined if it can. */
  refusal?(command: string): Text | undefined;
  /** Checks one of the drive's own commands, and sends nothing yet. */
  act(command: Command): Action;
  /** Ends any motion, homing included. `kind` is `disable` only for a drive that can disable. */
  halt(kind: HaltKind, call: Call): Promise<void>;
  /** Stops the drive as the process exits: hands the frames to the bus, and waits for nothing. */
  haltAtExit(): void;
  enable?(call: Call): Promise<void>;
  clearFault?(call: Call): Promise<void>;
  /** Sets the count as near to `count` as the drive can, and gives the new count. */
  setCount?(count: number, call: Call): Promise<number>;
}

/** The steps that a drive covers if it changes to `speed`, keeps that speed until the time is up, and brakes. */
export type Reach = (fromSpeed: number, speed: number, seconds: number) => number;

/** One drive of one vendor: which frames make a motion, and what the replies mean. */
export interface Drive extends Sender, DriveQuirks {
  /** How far from its target the motor still counts as in position. */
  readonly toleranceSteps: number;
  /** Whether the count stays true through a fault, a silence and a restart. */
  readonly isAbsolute?: boolean;
  read(call: ReadCall): Promise<Reading>;
  identify?(call: Call): Promise<Identity>;
  /** Checks a motion, and may read the drive, but changes nothing. If this throws, the motion under way goes on. */
  prepare(motion: Motion, reading: Reading, call: Call): Promise<PreparedMotion> | PreparedMotion;
  /** Reads the speed of a move that names none, in steps per second. Only a drive with its own speed has this. */
  readOwnSpeed?(call: Call): Promise<number>;
  /** Stops every drive of the serial line with one unconfirmed frame. Missing if the line cannot carry such a frame. */
  haltLine?(kind: StopKind): Promise<void>;
  /** Turns an output off as the process exits, in the same way as `haltAtExit`. */
  turnOffAtExit?(output: string): void;
  /** Only a drive that takes a new target on the way has this. Gives undefined if its settings make that unsafe. */
  readReach?(call: Call, ramps?: Ramps): Promise<Reach | undefined>;
  /** Only a drive with a `rampRange` has this. */
  readOwnRamps?(call: Call): Promise<Ramps>;
  /** Gives a number for `recognises` before Node-RED may end, or none if a restart of the drive would not show. */
  mark(reading: Reading, call: Call): Promise<number | undefined>;
  /** Whether the drive has had power ever since `mark`. The axis asks after the first reading of a process. */
  recognises(mark: number, reading: Reading, call: Call): Promise<boolean>;
  /** Forgets what is remembered about the drive's registers, because the drive has been offline. */
  forget(): void;
  /** Undoes what motions have changed in the drive's settings. The axis is at rest. */
  tidyUp?(call: Call): Promise<void>;
  close(): Promise<void>;
}

/** All the drives that hear a broadcast address. None of them answers. */
export interface Broadcaster extends Sender, BroadcastQuirks {
  /** Checks a motion, and gives the function that sends it. */
  prepare(
    motion: Motion,
    call: Call,
  ): Promise<(call: Call) => Promise<void>> | ((call: Call) => Promise<void>);
  close(): Promise<void>;
}

/**
 * How a count loses its meaning:
 * - `inPlace`: the count starts anew where the axis stands.
 * - `rescaled`: a step has another size or direction.
 * - `homed`: the drive homes itself, and the host cannot tell whether and when the homing ends.
 * - `untraced`: the count has started anew, and the host finds out only after it has read the new count.
 */
export type CountLoss = "inPlace" | "rescaled" | "homed" | "untraced";

/** What a drive tells its axis unasked, and what the drive may ask the axis. */
export interface DriveEvents extends EventQuirks {
  /** There is news, so a reading is worth taking now. */
  changed(): void;
  /** The bus went down. */
  lost(error: MotionError): void;
  /**
   * The count no longer means what it did. `cause` is a sentence, such as "The drive was reset." The usual loss is
   * `inPlace`. A drive may call this early, but must also call it before the first reading with the new count.
   */
  countLost(cause: Text, loss?: CountLoss): void;
  /** Like `countLost`, where no command has caused the loss, so that no waiting command can have expected it. */
  restarted(cause?: Text, loss?: CountLoss): void;
  /** For that long from now, silence does not mean that the drive is offline. */
  mayFallSilent(ms: number): void;
  warn(message: Text): void;
  /** Whether anything acts on one of the drive's inputs. If not, they need not be in every reading. */
  areInputsWatched(): boolean;
}
