import type { Drive, Identity } from "../../lib/axis/drive";
import type { ScanLease } from "../../lib/bus/scan-lease";
import type { Values } from "../../lib/common/arguments";
import type { BusType, Port } from "../bus/port";
import type { Fields, SettingsOf } from "../settings/field";
import { given, readSettings } from "../settings/read";
import type { Description } from "./description";
import { AXIS_FIELDS } from "./settings";

/** An address on a bus where a scan looks for a drive. */
export interface Candidate {
  readonly address: string;
  /** The settings that a node for this drive has to store. */
  readonly settings: Values;
  readonly isLastResort: boolean;
  /** With `isOccupied`, a simulated bus has a drive there. */
  probe(port: Port<BusType>, lease: ScanLease, isOccupied: boolean): Promise<Identity | undefined>;
}

export function candidatesOf<Type extends BusType, Table extends Fields, Settings, D extends Drive>(
  description: Description<Type, Table, Settings, D>,
  neighbour: SettingsOf<Table> | undefined,
): Candidate[] {
  const { scan } = description;
  if (!scan) return [];
  const { lastResort } = scan;
  return [...scan.addresses(neighbour), ...(lastResort ? [lastResort] : [])].map((place) => {
    const config = { ...place, id: "" };
    const settings = description.configure(
      readSettings(description.fields, config),
      readSettings(AXIS_FIELDS, config),
    );
    return {
      address: given(description.locate(settings).address),
      settings: place,
      isLastResort: place === lastResort,
      async probe(port, lease, isOccupied) {
        const { bus, simulated } = port as Port<Type>;
        const drive = isOccupied && simulated ? description.simulate(settings, undefined) : undefined;
        if (drive) simulated?.add(drive);
        try {
          return await scan.probe(bus, settings, lease);
        } finally {
          if (drive) simulated?.delete(drive);
        }
      },
    };
  });
}
