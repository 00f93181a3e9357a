import type { DriveEvents, Reading } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { now } from "../../common/time";
import type { ParameterValues } from "../kit/parameters";
import { edgeActionsIn } from "./edge-actions";

/** The drive may go on as before for a moment after it has taken a motion. */
const LAG_MS = 200;
/** A speed that has stayed the same for this long is no part of a ramp. */
const STEADY_MS = 300;
const TOLERANCE = 0.05;

const CAUSE = t`Its firmware may ignore "spd=" in a motion, and use the parameter "spd" with its sign instead.`;

/** Some firmware may ignore the speed in a motion's line, so the reported speed is compared with the speed asked for. */
export class SpeedCheck {
  /** The speed asked for, without sign. */
  #asked: { readonly speed: number; readonly since: number } | undefined;
  #seen: { readonly speed: number; readonly since: number } | undefined;
  #hasWarned = false;

  constructor(private readonly events: DriveEvents) {}

  /** The moves of a jog count as one motion. */
  expect(signed: number | null): void {
    const speed = signed === null ? undefined : Math.abs(signed);
    if (speed === this.#asked?.speed) return;
    this.#asked = speed === undefined ? undefined : { speed, since: now() };
    this.#seen = undefined;
  }

  see(reading: Reading, askedAt: number): void {
    const [asked, before, speed] = [this.#asked, this.#seen, Math.abs(reading.speed ?? 0)];
    if (!asked || this.#hasWarned || askedAt - asked.since < LAG_MS) return;
    if (speed !== before?.speed) this.#seen = { speed, since: now() };
    if (!before || speed === 0 || Math.abs(speed - asked.speed) <= TOLERANCE * asked.speed + 1) return;
    const isSteady = speed === before.speed && askedAt - before.since >= STEADY_MS;
    this.#hasWarned = isSteady || speed > Math.max(asked.speed, before.speed);
    if (this.#hasWarned)
      this.events.warn(t`The drive moves at ${speed} steps/s, not at ${asked.speed}. ${CAUSE}`);
  }
}

/** Gives the function that throws when a run goes the wrong way, and is not braking to turn round. */
export function directionCheck(
  speed: number,
  from: Reading,
  config: ParameterValues,
): (reading: Reading, askedAt: number) => void {
  const mayBeTurned = edgeActionsIn(config).some(({ mayStart }) => mayStart);
  const startedAt = now();
  let last: Reading | undefined;
  let brakedAt = from.moving ? startedAt : -Infinity;
  let isOver = false;
  return (reading, askedAt) => {
    const before = last;
    last = reading;
    isOver ||=
      mayBeTurned && Object.keys(from.inputs).some((name) => from.inputs[name] !== reading.inputs[name]);
    if (isOver || !before) return;
    const isBraking = Math.abs(reading.speed ?? 0) < Math.abs(before.speed ?? 0);
    const way = speed * (((reading.count ?? 0) - (before.count ?? 0)) | 0);
    if (isBraking) brakedAt = now();
    isOver = way > 0 && !isBraking && askedAt - startedAt > LAG_MS;
    if (way < 0 && speed * (reading.speed ?? 0) < 0 && askedAt - brakedAt > STEADY_MS)
      throw new MotionError("DRIVE_FAULT", t`The drive runs the wrong way, so it was stopped. ${CAUSE}`);
  };
}
