/** What the editor takes from the drives' own code, so that it refuses what they would. */

import type { Capabilities } from "../../../lib/axis/drive";
import { unitsOf } from "../../../lib/axis/settings";
import type { Claim } from "../../../lib/bus/member";
import type { Command, Values } from "../../../lib/common/arguments";
import { claimOf as canopenClaim } from "../../../lib/drives/canopen/claim";
import { CIA402 } from "../../../lib/drives/cia402/capabilities";
import { HANSTAR } from "../../../lib/drives/hanstar/capabilities";
import { claimOf as hanstarClaim } from "../../../lib/drives/hanstar/claim";
import {
  capabilitiesOf as capabilitiesOfProfile,
  MODBUS_AXIS,
} from "../../../lib/drives/modbus-axis/capabilities";
import { MODBUS_STEPPER } from "../../../lib/drives/modbus-stepper/capabilities";
import { claimOf as modbusClaim } from "../../../lib/drives/modbus/claim";
import { ROBOMODULE } from "../../../lib/drives/robomodule/capabilities";
import { claimOf as roboClaim } from "../../../lib/drives/robomodule/claim";
import { type ValuesFor, VSMD } from "../../../lib/drives/vsmd/capabilities";
import { claimOf as vsmdClaim } from "../../../lib/drives/vsmd/claim";
import { outputInstruction } from "../../../lib/drives/vsmd/instructions";
import { profileOf } from "../../axis/profile/read";
import { IO_TYPE } from "../../modbus-io/settings";
import { parseProduct } from "../../settings/arithmetic";

const FAMILIES = [VSMD, MODBUS_STEPPER, MODBUS_AXIS, CIA402, HANSTAR, ROBOMODULE];

/** What the drive of a node can do. A profile that cannot be read here leaves the most that any drive of its type can do. */
export function capabilitiesOf({ type, profile }: Values): Capabilities | undefined {
  const family = FAMILIES.find(({ vendor }) => vendor === type);
  if (family !== MODBUS_AXIS || !profile) return family;
  try {
    return capabilitiesOfProfile(profileOf(profileText(profile)));
  } catch {
    return family;
  }
}

/** A flow that was written by hand may have a profile as an object. */
export function profileText(stored: unknown): string {
  return typeof stored === "string" ? stored.trim() : stored ? JSON.stringify(stored, null, 2) : "";
}

/** The units of an axis, as the runtime will name them. */
export function unitsOfNode(node: Values): ReturnType<typeof unitsOf> {
  const unit = typeof node.unit === "string" && node.unit.trim() ? node.unit.trim() : "steps";
  return unitsOf(unit, parseProduct(node.stepsPerUnit) ?? 1, capabilitiesOf(node)?.speedUnit);
}

/** The checks that a type of drive makes of a command's values, beyond its table. Each throws for a refusal. */
export const CHECKS: Readonly<Record<string, (command: Command) => unknown>> = {
  [VSMD.vendor]: ({ name, values }) =>
    name === "setOutput" && outputInstruction(values as ValuesFor<"setOutput">),
};

/** The claim of each type of node on a bus. `setting` gives the value of one of the node's settings. */
export const CLAIMS: Readonly<Record<string, (setting: (name: string) => unknown) => Claim>> = {
  [VSMD.vendor]: (setting) => vsmdClaim(setting("link") === "rs232" ? null : Number(setting("address"))),
  [MODBUS_STEPPER.vendor]: (setting) => modbusClaim(Number(setting("address")), true),
  [MODBUS_AXIS.vendor]: (setting) => modbusClaim(Number(setting("address")), true),
  [IO_TYPE]: (setting) => modbusClaim(Number(setting("address")), false),
  [CIA402.vendor]: (setting) => canopenClaim(Number(setting("address")), Number(setting("hostId"))),
  [HANSTAR.vendor]: (setting) => hanstarClaim(Number(setting("address")), Number(setting("hostId"))),
  [ROBOMODULE.vendor]: (setting) =>
    roboClaim({ group: Number(setting("group")), address: Number(setting("address")) }),
};
