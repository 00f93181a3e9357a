import { capabilitiesOf, MODBUS_AXIS } from "../../../lib/drives/modbus-axis/capabilities";
import { ProfileDrive, type ProfileSettings } from "../../../lib/drives/modbus-axis/drive";
import { MAX_ADDRESS } from "../../../lib/protocols/modbus/rtu";
import { SimulatedProfileDrive } from "../../../lib/simulator/modbus-axis";
import { whole } from "../../settings/field";
import { given } from "../../settings/read";
import { defineDevice } from "../device";
import { profileOf } from "../profile/read";

/** The scan of `modbus-stepper` finds these drives. It cannot tell their profiles, and so proposes none. */
export const MODBUS_AXIS_NODE = defineDevice({
  capabilities: MODBUS_AXIS,
  capabilitiesOf: ({ profile }: ProfileSettings) => capabilitiesOf(profile),
  busType: "motion-serial-bus",
  fields: {
    address: whole(1, MAX_ADDRESS, 1),
    profile: { type: "profile", default: null, required: true },
  },
  configure: ({ address, profile }): ProfileSettings => ({ address, profile: profileOf(given(profile)) }),
  locate: ({ address }) => ({ address: String(address) }),
  createDrive: (context) => new ProfileDrive(context),
  simulate: ({ address, profile }, before) =>
    before instanceof SimulatedProfileDrive && JSON.stringify(before.profile) === JSON.stringify(profile)
      ? before
      : new SimulatedProfileDrive(address, profile),
  barsBroadcast: true,
});
