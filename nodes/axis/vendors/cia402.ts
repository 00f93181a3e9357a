import { range } from "../../../lib/common/numbers";
import { t } from "../../../lib/common/text";
import { CIA402 } from "../../../lib/drives/cia402/capabilities";
import { Cia402Drive, type Cia402Settings } from "../../../lib/drives/cia402/drive";
import { probe } from "../../../lib/drives/cia402/probe";
import { MAX_NODE } from "../../../lib/protocols/canopen/frames";
import { SimulatedCia402 } from "../../../lib/simulator/cia402/drive";
import { whole } from "../../settings/field";
import { invalidSetting } from "../../settings/read";
import { defineDevice } from "../device";

const UNIT = { type: "choice", default: "counts", choices: ["counts", "rpm"] } as const;
/** A shorter time would trip whenever Node.js collects its garbage. */
const SHORTEST_WATCHDOG_MS = 100;

export const CIA402_NODE = defineDevice({
  capabilities: CIA402,
  busType: "motion-can-bus",
  fields: {
    address: whole(1, MAX_NODE, 1),
    hostId: whole(1, MAX_NODE, MAX_NODE),
    speedUnit: UNIT,
    accelerationUnit: UNIT,
    countsPerTurn: {
      type: "number",
      default: null,
      required: true,
      isPositive: true,
      unit: "counts",
      optionalWhen: { speedUnit: ["counts"], accelerationUnit: ["counts"] },
    },
    homingMethod: { ...whole(-128, 127, null), section: "motor" },
    toleranceSteps: { ...whole(0, 1_000_000, null), unit: "counts", section: "motor" },
    watchdogMs: { ...whole(0, 0xffff, 2000), unit: "ms", section: "motor" },
    absolute: { type: "boolean", default: false, section: "motor" },
  },
  configure({ speedUnit, accelerationUnit, countsPerTurn, ...stored }): Cia402Settings {
    const countsOf = (unit: string): number => (unit === "rpm" ? (countsPerTurn ?? NaN) / 60 : 1);
    if (stored.hostId === stored.address)
      throw invalidSetting("hostId", t`must differ from the address of every drive.`);
    if (stored.watchdogMs > 0 && stored.watchdogMs < SHORTEST_WATCHDOG_MS)
      throw invalidSetting("watchdogMs", t`must be 0, or at least ${SHORTEST_WATCHDOG_MS}.`);
    const isInCounts = speedUnit === "counts" && accelerationUnit === "counts";
    const model = isInCounts
      ? undefined
      : `cia402 with speeds in ${speedUnit} and ramps in ${accelerationUnit}`;
    return { ...stored, model, perSpeed: countsOf(speedUnit), perRamp: countsOf(accelerationUnit) };
  },
  locate: ({ address }) => ({ address: String(address) }),
  createDrive: (context) => new Cia402Drive(context),
  simulate({ address, perSpeed, perRamp, absolute }, before) {
    const drive = before instanceof SimulatedCia402 ? before : new SimulatedCia402(address);
    drive.setUnits(perSpeed, perRamp);
    return Object.assign(drive, { isAbsolute: absolute });
  },
  scan: {
    addresses(neighbour) {
      const hostId = neighbour?.hostId ?? MAX_NODE;
      return range(1, MAX_NODE).flatMap((address) => (address === hostId ? [] : { address, hostId }));
    },
    mayCommand: true,
    probe: (bus, settings, lease) => probe(lease.to(bus), settings, lease.call),
  },
});
