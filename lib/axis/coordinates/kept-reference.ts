import type { Call } from "../../common/call";
import type { Log } from "../../common/log";
import type { Notes } from "../../common/notes";
import { t, type Text } from "../../common/text";
import type { Drive, ReadCall, Reading } from "../drive";
import type { Coordinates } from "./coordinates";

const NAMES = [
  "homedMark",
  "homedCount",
  "homedOffset",
  "homedScale",
  "homedTurn",
  "homedTarget",
  "homedFraction",
] as const;

type Kept = Readonly<Record<(typeof NAMES)[number], number | undefined>>;

const NOTHING = Object.fromEntries(NAMES.map((name) => [name, undefined]));

interface KeptAxis {
  readonly drive: Drive;
  readonly coordinates: Coordinates;
  readonly notes: Notes;
  readonly log: Log;
}

/** Keeps the reference over a host restart. The note lasts from a close to the next reading, so a crash leaves none. */
export class KeptReference {
  #isNoted: boolean;
  /** Removes the note, and restores the reference if it is valid. Two first readings at once share this promise. */
  #taking: Promise<void> | undefined;

  /** `isWanted` is false where the reference has never left the process. */
  constructor(
    private readonly axis: KeptAxis,
    private readonly isWanted: boolean,
  ) {
    this.#isNoted = axis.notes.get("homedMark") !== undefined;
  }

  /** Reads the drive. A noted reference that is still valid is restored before the first reading is returned. */
  read(call: ReadCall): Promise<Reading> {
    return this.#isNoted ? this.#recall(call) : this.axis.drive.read(call);
  }

  /** Notes the reference of an axis that is closing and at rest. */
  async keep(reading: Reading, call: Call): Promise<void> {
    const { drive, coordinates, notes } = this.axis;
    const { isHomed, offset, bias, target } = coordinates.reference;
    if (!isHomed || reading.count === null) return;
    const homedCount = reading.count - bias;
    const homedMark = await drive.mark({ ...reading, count: homedCount }, call);
    if (homedMark === undefined) return;
    await notes.set({
      homedMark,
      homedCount,
      homedOffset: offset + bias,
      homedScale: coordinates.scale.toSteps(1),
      homedTurn: coordinates.scale.turn,
      homedTarget: target && target.count - bias,
      homedFraction: target?.fraction,
    } satisfies Kept);
  }

  async #recall(call: Call): Promise<Reading> {
    const { drive, notes } = this.axis;
    const kept = Object.fromEntries(NAMES.map((name) => [name, notes.get(name)])) as Kept;
    const reading = await drive.read(call);
    const objection = this.isWanted ? await this.#objectionTo(kept, reading, call) : undefined;
    await (this.#taking ??= this.#take(kept, objection));
    return drive.read(call);
  }

  async #take(kept: Kept, objection: Text | undefined): Promise<void> {
    const { coordinates, notes, log } = this.axis;
    // A note that cannot be removed could be mistaken for a newer note.
    const cause = (await notes.set(NOTHING)) === undefined ? objection : t`its note cannot be removed`;
    this.#isNoted = false;
    if (!this.isWanted) return;
    if (cause !== undefined) {
      log.warn(t`The axis has not stayed homed, because ${cause}. Home it again.`);
      return;
    }
    const { homedOffset = 0, homedCount = 0, homedTarget: count, homedFraction: fraction = 0 } = kept;
    coordinates.reference.restore(
      homedOffset,
      homedCount,
      count === undefined ? undefined : { count, fraction },
    );
  }

  async #objectionTo(kept: Kept, reading: Reading, call: Call): Promise<Text | undefined> {
    const { drive, coordinates } = this.axis;
    const { homedMark = NaN, homedCount = NaN, homedOffset, homedScale } = kept;
    if (
      homedOffset === undefined ||
      homedScale !== coordinates.scale.toSteps(1) ||
      kept.homedTurn !== coordinates.scale.turn
    )
      return t`its scale has changed`;
    // A servo may have been at one end of its tolerance, and now be at the other.
    const isThere = Math.abs((reading.count ?? NaN) - homedCount) <= 2 * drive.toleranceSteps;
    if (!isThere && !drive.isAbsolute) return t`its drive has moved or restarted`;
    return (await drive.recognises(homedMark, reading, call)) ? undefined : t`its drive has restarted`;
  }
}
