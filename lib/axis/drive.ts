import type { Command, CommandTable, Values } from "../common/arguments";
import type { Call } from "../common/call";
import type { MotionError } from "../common/errors";
import type { Parameter } from "../common/parameter";
import type { Text } from "../common/text";

/** What a drive reports, in steps. What it cannot tell is null. */
export interface Reading {
  readonly count: number | null;
  /** In steps per second, signed. */
  readonly speed: number | null;
  readonly moving: boolean;
  /** For a drive that says so itself. */
  readonly homing?: boolean;
  readonly enabled: boolean;
  readonly faults: readonly string[];
  readonly inputs: Readonly<Record<string, boolean>>;
  readonly vendor: Readonly<Record<string, string | number | boolean | null>>;
  /** The earliest times at which the two were taken, unless one reply to this reading has brought both. */
  readonly takenSince?: { readonly count: number; readonly inputs: number };
}

export interface ReadCall extends Call {
  /** While the motor moves, a count that was taken after this time will do. */
  readonly countSince?: number;
}

export const RAMP_NAMES = ["acceleration", "deceleration"] as const;
export type RampName = (typeof RAMP_NAMES)[number];

/** In steps per second squared. One that is missing is the drive's own, and 0 is no ramp. */
export type Ramps = { readonly [Name in RampName]?: number };

/**
 * A motion in steps. A `speed` of null is the drive's own. `values` has the arguments that the drive's
 * capabilities add, already in the drive's terms.
 */
export type Motion = {
  readonly values: Values;
  /** They hold for a stop of it too. */
  readonly ramps?: Ramps;
  /** The host watches an input meanwhile: only to stop there, or to go on counting from there. */
  readonly watch?: "stop" | "measure";
  /** The one of the drive's `sensors` that is to end it. */
  readonly sensor?: string;
} & (
  | {
      readonly kind: "moveTo";
      readonly target: number;
      readonly speed: number | null;
      /** Whether it is to get another target on the way. */
      readonly isProvisional?: boolean;
    }
  | {
      readonly kind: "moveBy";
      readonly distance: number;
      /** Where that leads, if the count is known. */
      readonly target: number | null;
      /** The end of the drive's count is in the way, so the target is no count that the drive knows. */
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

/** A motion that the drive has found possible, and of which nothing has been sent yet. */
export interface PreparedMotion {
  /** The drive cannot take it while it moves, so the axis is stopped first. */
  readonly needsRest?: boolean;
  /** It lengthens the way that the motion before it needs to stop. */
  readonly brakesLater?: boolean;
  /** Sent again after a pause, it would not end where it would have. */
  readonly cannotResume?: boolean;
  /** A homing that gives the drive its new zero before it ends. */
  readonly zeroesOnTheWay?: boolean;
  /** Puts into the drive what it needs before it can start. `start` follows when all axes of the command have got so far. */
  load?(from: Reading, call: Call): Promise<void>;
  /** Resolves when the drive has taken it. `from` is the latest reading. */
  start(from: Reading, call: Call): Promise<CompletionCheck>;
}

/** What the axis has seen of a motion so far. */
export interface MotionProgress {
  readonly hasMoved: boolean;
  /** For how long it has been seen at rest. */
  readonly restMs: number;
  /** When the last reading was asked for, and how long the drive had had the motion by then. */
  readonly askedAt: number;
  readonly elapsedMs: number;
  /** The longest that may have passed between two readings. */
  readonly unseenMs: number;
}

/** How to judge a motion that the drive has taken. It is shown only what was read after that. */
export interface CompletionCheck {
  /** Whether it has come to a good end. One without this goes on until it is stopped. */
  readonly arrived?: (reading: Reading, seen: MotionProgress) => boolean;
  /** Why it has a fault or rests short of its end, where the drive knows more than that. */
  readonly explain?: (reading: Reading) => MotionError | undefined;
  /** The edge that must have stopped it there, for a drive that is set up to stop at one. */
  readonly edgeStop?: (reading: Reading) => { readonly name: string; readonly level: boolean } | undefined;
  /** The same as `explain` where the drive has to be asked. It is called only when the stop has been sent. */
  readonly investigate?: (reading: Reading, call: Call) => Promise<MotionError | undefined>;
  /** Is shown each reading first. It may send what keeps the motion going, and throws if that goes wrong. */
  readonly supervise?: (reading: Reading, seen: MotionProgress, call: Call) => Promise<void> | void;
  /** For a drive that can change the speed of this motion on the way. In steps per second, without sign. */
  readonly changeSpeed?: (speed: number, call: Call) => Promise<void>;
  /** Runs after it has arrived. Where the drive has to move once more, it starts that, and gives its check. */
  readonly finish?: (reading: Reading, call: Call) => Promise<CompletionCheck | undefined>;
  /** When it should end, by its speed and ramps. This only times the readings, so it may be wrong. */
  readonly endsAt?: number;
  /** Whether the drive tells of its end, and of any fault, with `changed`. It is then read less often. */
  readonly isReported?: boolean;
  /** How long it may rest on its way. */
  readonly pauseMs?: number;
  /** How long it may move without progress in the count. */
  readonly stallTimeoutMs?: number;
}

/** One of the drive's own commands that is no motion, with its arguments checked. */
export interface Action {
  /** Whether it must not be done during a motion. Asked when its turn comes. */
  readonly needsRest?: () => boolean;
  /** Whether it may lengthen the way that the drive needs to stop. */
  readonly changesBraking?: boolean;
  /** Whether it may start a motion that the axis knows nothing of. */
  readonly mayMove?: boolean;
  /** The outputs that a raw command may turn on. */
  readonly turnsOn?: readonly string[];
  /** Whether it could show or use what motions have left in the drive's settings. */
  readonly seesSettings?: boolean;
  run(call: Call): Promise<ActionResult>;
}

export interface ActionResult {
  /** The payload, where that is not the status. */
  readonly data?: unknown;
  /** What the user has to know or do next. */
  readonly notice?: Text;
}

/** What a drive says about itself. */
export interface Identity {
  readonly model: string | null;
  readonly firmware: string | null;
}

/** Ways to end motion, the weakest first. */
export const HALTS = ["stop", "quickStop", "disable"] as const;
export type HaltKind = (typeof HALTS)[number];
export type StopKind = Exclude<HaltKind, "disable">;

/** What a family of drives can do. Plain data, which the editor uses too. */
export interface Capabilities {
  readonly vendor: string;
  /** Its own commands, and further arguments for the common ones. */
  readonly commands: CommandTable;
  /** The inputs that its readings have. */
  readonly terminals?: readonly string[];
  /** Those that only the drive sees, and at which it can end a move by itself. */
  readonly sensors?: readonly string[];
  /** What `getParams` and `setParams` reach. */
  readonly parameters?: readonly Parameter[];
  /** The commands that it cannot do, each with the reason. */
  readonly lacks: Readonly<Record<string, Text>>;
  /** In steps per second squared, for a drive whose ramps a motion can set. */
  readonly rampRange?: readonly [min: number, max: number];
  /** What to do at the end of its count, for a drive whose moves cannot pass that. */
  readonly countEndAdvice?: Text;
  /** Whether a stop overruns the place at which it was sent, and then goes back there. */
  readonly stopPullsBack?: boolean;
  /** Whether `moveTo` needs a homed axis. */
  readonly moveToNeedsHome?: boolean;
  /** Whether its faults only tell how the last motion ended, so that they do not bar the next. */
  readonly movesDespiteFaults?: boolean;
  /** How to get rid of a fault. */
  readonly faultAdvice: Text;
}

/** What single drives and broadcasts have in common. */
export interface Sender {
  readonly capabilities: Capabilities;
  /** In steps. */
  readonly countRange: readonly [min: number, max: number];
  /** In steps per second, without sign. */
  readonly speedRange: readonly [min: number, max: number];
  /** The highest of its speeds that is not above this one, for a drive that has only some. */
  speedUpTo?(speed: number): number;
  /** Why it cannot do a command at present, if it cannot. */
  refusal?(command: string): Text | undefined;
  /** Checks one of its own commands, and sends nothing yet. */
  act(command: Command): Action;
  /** Ends any motion, homing included. `disable` comes only if the capabilities do not lack it. */
  halt(kind: HaltKind, call: Call): Promise<void>;
  /** The same as a `stop`, for a process that is exiting: it leaves the frames with its bus, and waits for nothing. */
  haltAtExit(): void;
  enable?(call: Call): Promise<void>;
  clearFault?(call: Call): Promise<void>;
  /** Sets the count as near to `count` as the drive can, and gives what it now is. */
  setCount?(count: number, call: Call): Promise<number>;
}

/** The steps that a drive covers when it goes from one speed to another, keeps that until the time is up, and brakes. */
export type Reach = (fromSpeed: number, speed: number, seconds: number) => number;

/** One drive of one vendor: which frames make a motion, and what the replies mean. */
export interface Drive extends Sender {
  /** How far from a target still counts as there. */
  readonly toleranceSteps: number;
  /** For how long it still says that it moves when the motor has come to rest. */
  readonly settleMs?: number;
  read(call: ReadCall): Promise<Reading>;
  identify?(call: Call): Promise<Identity>;
  /** Checks a motion. It may read, but changes nothing: the motion under way goes on if it throws. */
  prepare(motion: Motion, reading: Reading, call: Call): Promise<PreparedMotion> | PreparedMotion;
  /** That of a move that names none, in steps per second. Only for a drive that has one. */
  readOwnSpeed?(call: Call): Promise<number>;
  /** Tells every drive of its serial line to stop, in one frame that none confirms. Only where the line can carry that. */
  haltLine?(kind: StopKind): Promise<void>;
  /** As `haltAtExit`, for a drive with outputs. */
  turnOffAtExit?(output: string): void;
  /** Only for a drive that takes a new target on the way. Undefined if that is not safe as it is set up. */
  readReach?(call: Call, ramps?: Ramps): Promise<Reach | undefined>;
  /** Only for a drive with a `rampRange`. */
  readOwnRamps?(call: Call): Promise<Ramps>;
  /** Node-RED may be about to end. Gives a number for `recognises`, or none if a restart of the drive would not show. */
  mark(reading: Reading, call: Call): Promise<number | undefined>;
  /** Whether the drive has had its power ever since `mark`. It is asked after the first reading of a process. */
  recognises(mark: number, reading: Reading, call: Call): Promise<boolean>;
  /** The drive has been away, so nothing that is remembered about its registers holds. */
  forget(): void;
  /** Undoes what motions have changed in the drive's settings. The axis is at rest. */
  tidyUp?(call: Call): Promise<void>;
  close(): Promise<void>;
}

/** All the drives that hear a broadcast address. None of them answers. */
export interface Broadcaster extends Sender {
  /** Whether its stop would release a load, so that closing must not send one. */
  readonly stopLetsGo?: boolean;
  /** Checks a motion, and gives the function that sends it. */
  prepare(
    motion: Motion,
    call: Call,
  ): Promise<(call: Call) => Promise<void>> | ((call: Call) => Promise<void>);
  close(): Promise<void>;
}

/**
 * How a count loses its meaning:
 * - `inPlace`: it starts anew where the axis stands.
 * - `rescaled`: a step has another size or direction.
 * - `homed`: the drive homes itself, and the host cannot tell whether and when that ends.
 * - `untraced`: it has started anew, and that is found out only after the new count has been read.
 */
export type CountLoss = "inPlace" | "rescaled" | "homed" | "untraced";

/** What a drive tells its axis unasked, and may ask it. */
export interface DriveEvents {
  /** There is news, so a reading is worth taking now. */
  changed(): void;
  /** The bus went down. */
  lost(error: MotionError): void;
  /**
   * The count no longer means what it did. `cause` is a sentence, such as "The drive was reset." The usual loss is
   * `inPlace`. It may be told early, but must also be told before the first reading with the new count.
   */
  countLost(cause: Text, loss?: CountLoss): void;
  /** The same where no command has asked for it, so that nothing that waits can have expected it. */
  restarted(cause?: Text, loss?: CountLoss): void;
  /** The count has been lowered by so many steps on purpose, with the motor at rest. */
  countLowered(steps: number): void;
  /** For that long from now, silence is no sign that the drive is away. */
  mayFallSilent(ms: number): void;
  warn(message: Text): void;
  /** Whether the axis is known to have nothing to do, and nothing that moves depends on its readings. */
  isIdle(): boolean;
}
