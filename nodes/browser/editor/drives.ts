/** What the editor takes from the drives' own code, so that it refuses what they would. */

import type { Capabilities } from "../../../lib/axis/drive";
import type { Claim } from "../../../lib/bus/member";
import type { Command } from "../../../lib/common/arguments";
import { HANSTAR } from "../../../lib/drives/hanstar/capabilities";
import { claimOf as hanstarClaim } from "../../../lib/drives/hanstar/claim";
import { MODBUS_STEPPER } from "../../../lib/drives/modbus-stepper/capabilities";
import { claimOf as modbusClaim } from "../../../lib/drives/modbus/claim";
import { ROBOMODULE } from "../../../lib/drives/robomodule/capabilities";
import { claimOf as roboClaim } from "../../../lib/drives/robomodule/claim";
import { type ValuesFor, VSMD } from "../../../lib/drives/vsmd/capabilities";
import { claimOf as vsmdClaim } from "../../../lib/drives/vsmd/claim";
import { outputInstruction } from "../../../lib/drives/vsmd/instructions";
import { IO_TYPE } from "../../modbus-io/settings";

export const CAPABILITIES: readonly Capabilities[] = [VSMD, MODBUS_STEPPER, HANSTAR, ROBOMODULE];

/** The checks that a type of drive makes of a command's values, beyond its table. Each throws for a refusal. */
export const CHECKS: Readonly<Record<string, (command: Command) => unknown>> = {
  [VSMD.vendor]: ({ name, values }) =>
    name === "setOutput" && outputInstruction(values as ValuesFor<"setOutput">),
};

/** The claim of each type of node on a bus. `setting` gives the value of one of the node's settings. */
export const CLAIMS: Readonly<Record<string, (setting: (name: string) => unknown) => Claim>> = {
  [VSMD.vendor]: (setting) => vsmdClaim(setting("link") === "rs232" ? null : Number(setting("address"))),
  [MODBUS_STEPPER.vendor]: (setting) => modbusClaim(Number(setting("address")), true),
  [IO_TYPE]: (setting) => modbusClaim(Number(setting("address")), false),
  [HANSTAR.vendor]: (setting) => hanstarClaim(Number(setting("address")), Number(setting("hostId"))),
  [ROBOMODULE.vendor]: (setting) =>
    roboClaim({ group: Number(setting("group")), address: Number(setting("address")) }),
};
