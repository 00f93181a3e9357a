import type { DriveEvents, Reading } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { now } from "../../common/time";
import type { Held } from "../parameters";
import { edgeActionsIn, rampMs } from "./config";

/** The drive may go on as before for a moment after it has taken a motion. */
const LAG_MS = 200;
/** A speed that has stayed the same for this long is no part of a ramp. */
const STEADY_MS = 300;
const TOLERANCE = 0.05;
/** The edge actions that start motion. */
const FIRST_STARTING_ACTION = 6;

const CAUSE =
  'Its firmware may ignore "spd=" in a motion, and use the parameter "spd" with its sign instead.';

/** It is not known that all firmware obeys the speed in a motion's line, so the status is held against that. */
export class SpeedCheck {
  /** Without sign. Missing when there is nothing to check. */
  #asked: number | undefined;
  #steady: { readonly speed: number | null; readonly since: number } | undefined;
  #hasWarned = false;

  constructor(private readonly events: DriveEvents) {}

  /** The moves of a jog count as one. */
  expect(speed: number | null, { moving }: Reading): void {
    const asked = speed === null ? undefined : Math.abs(speed);
    if (!moving || asked !== this.#asked) this.#steady = undefined;
    this.#asked = asked;
  }

  see({ speed }: Reading, askedAt: number): void {
    const asked = this.#asked;
    if (speed !== this.#steady?.speed) this.#steady = { speed, since: now() };
    if (!speed || asked === undefined || askedAt - this.#steady.since < STEADY_MS) return;
    this.#asked = undefined;
    if (this.#hasWarned || Math.abs(Math.abs(speed) - asked) <= TOLERANCE * asked + 1) return;
    this.#hasWarned = true;
    this.events.warn(`The drive moves at ${Math.abs(speed)} steps/s, not at ${asked}. ${CAUSE}`);
  }
}

/** Gives the function that throws when a run goes the wrong way, once it has had time to turn round. */
export function directionCheck(
  speed: number,
  from: Reading,
  config: Held,
): (reading: Reading, elapsedMs: number) => void {
  const isWrong = (value: number | null): boolean => (value ?? 0) * speed < 0;
  const turnMs = isWrong(from.speed) ? rampMs(from.speed ?? 0, config.dec) + LAG_MS : 0;
  const mayBeTurned = edgeActionsIn(config).some((action) => action >= FIRST_STARTING_ACTION);
  let last: Reading | undefined;
  let isOver = false;
  return (reading, elapsedMs) => {
    isOver ||=
      mayBeTurned && Object.keys(from.inputs).some((name) => from.inputs[name] !== reading.inputs[name]);
    if (isOver || elapsedMs < turnMs) return;
    const steps = last ? ((reading.count ?? 0) - (last.count ?? 0)) | 0 : 0;
    if (isWrong(steps) && isWrong(reading.speed))
      throw new MotionError("DRIVE_FAULT", `The drive runs the wrong way, so it was stopped. ${CAUSE}`);
    isOver = steps * speed > 0 && elapsedMs > turnMs + LAG_MS + rampMs(from.speed ?? 0, config.dec);
    last = reading;
  };
}
