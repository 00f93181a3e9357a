import { AxisMemory } from "../../lib/axis/memory";
import type { Log } from "../../lib/common/log";
import { isSimulated, resolved } from "../bus/port";
import type { DriveNotes } from "./drive-notes";

/** What is known of one drive. Its vendor's description gives the last two their types. */
export interface DriveRecord {
  readonly axis: AxisMemory;
  readonly drive: object;
  simulated?: object;
}

export interface DriveLocation {
  /** The port, as its bus spells it. */
  readonly place: string;
  /** Its kind and its address there. */
  readonly drive: string;
}

/** Names a drive in the notes. */
export function keyOf({ place, drive }: DriveLocation): string {
  return `${place}/${drive}`;
}

/** The records of the drives, which outlast a deploy. Each stays with its drive, however the way to that is spelt. */
export class DriveRecords {
  /** By the drive, and then by its place. */
  readonly #records = new Map<string, Map<string, DriveRecord>>();
  /** Where each device node has last found its drive. */
  readonly #locations = new Map<string, DriveLocation & { readonly record: DriveRecord }>();

  constructor(private readonly notes: DriveNotes) {}

  recordOf({ place, drive }: DriveLocation, log: Log): DriveRecord {
    const byPlace = this.#records.get(drive) ?? new Map<string, DriveRecord>();
    const port = resolved(place);
    const known = byPlace.has(place) ? place : [...byPlace.keys()].find((other) => resolved(other) === port);
    const record = byPlace.get(known ?? place) ?? { axis: new AxisMemory(), drive: {} };
    if (known !== undefined && known !== place) {
      byPlace.delete(known);
      this.notes.rename(keyOf({ place: known, drive }), keyOf({ place, drive }), log);
    }
    this.#records.set(drive, byPlace.set(place, record));
    return record;
  }

  /** The same for a device node. On another port it may have the same drive as before, or another: nothing tells which. */
  recordFor(nodeId: string, location: DriveLocation, log: Log): DriveRecord {
    const record = this.recordOf(location, log);
    const before = this.#locations.get(nodeId);
    this.#locations.set(nodeId, { record, ...location });
    const hasMoved = before?.drive === location.drive && before.record !== record;
    if (!hasMoved || isSimulated(before.place) || isSimulated(location.place)) return record;
    record.axis.isStopPending ||= before.record.axis.isStopPending;
    if (before.record.axis.reference.hasBeenHomed) {
      record.axis.reference.disown("Its bus leads to another port now.");
      log.warn("Its bus leads to another port now, so the axis must be homed again.");
    }
    return record;
  }
}
