import { AxisMemory } from "../../lib/axis/memory";
import type { Log } from "../../lib/common/log";
import { t } from "../../lib/common/text";
import { isSimulated, resolved } from "../bus/port";
import type { DriveNotes } from "./drive-notes";

/** What is known of one drive. The vendor's description gives `drive` and `simulated` their types. */
export interface DriveRecord {
  readonly axis: AxisMemory;
  readonly drive: object;
  simulated?: object;
}

export interface DriveLocation {
  /** The port, as the bus spells it. */
  readonly portName: string;
  /** The drive's kind, and its address on that port. */
  readonly drive: string;
}

/** Names a drive in the notes. */
export function keyOf({ portName, drive }: DriveLocation): string {
  return `${portName}/${drive}`;
}

/** The records of the drives, which outlast a deploy. A record stays with its drive, however the port's path is spelt. */
export class DriveRecords {
  /** The records by the drive, and then by the port's name. */
  readonly #records = new Map<string, Map<string, DriveRecord>>();
  /** Where each device node has last found its drive. */
  readonly #locations = new Map<string, DriveLocation & { readonly record: DriveRecord }>();

  constructor(private readonly notes: DriveNotes) {}

  recordOf({ portName, drive }: DriveLocation, log: Log): DriveRecord {
    const byPort = this.#records.get(drive) ?? new Map<string, DriveRecord>();
    const port = resolved(portName);
    const known = byPort.has(portName)
      ? portName
      : [...byPort.keys()].find((other) => resolved(other) === port);
    const record = byPort.get(known ?? portName) ?? { axis: new AxisMemory(), drive: {} };
    if (known !== undefined && known !== portName) {
      byPort.delete(known);
      this.notes.rename(keyOf({ portName: known, drive }), keyOf({ portName, drive }), log);
    }
    this.#records.set(drive, byPort.set(portName, record));
    return record;
  }

  /** Like `recordOf`, for a device node. After a change of port, nothing tells whether the node has the same drive. */
  recordFor(nodeId: string, location: DriveLocation, log: Log): DriveRecord {
    const record = this.recordOf(location, log);
    const before = this.#locations.get(nodeId);
    this.#locations.set(nodeId, { record, ...location });
    const hasMoved = before?.drive === location.drive && before.record !== record;
    if (!hasMoved || isSimulated(before.portName) || isSimulated(location.portName)) return record;
    record.axis.isStopPending ||= before.record.axis.isStopPending;
    if (before.record.axis.reference.hasBeenHomed) {
      record.axis.reference.disown(t`Its bus leads to another port now.`);
      log.warn(t`Its bus leads to another port now, so the axis must be homed again.`);
    }
    return record;
  }
}
