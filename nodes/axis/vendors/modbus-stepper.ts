import { range } from "../../../lib/common/numbers";
import { MODBUS_AXIS } from "../../../lib/drives/modbus-axis/capabilities";
import { ModbusBroadcaster } from "../../../lib/drives/modbus-stepper/broadcast";
import { DIRECTIONS, MODBUS_STEPPER } from "../../../lib/drives/modbus-stepper/capabilities";
import { type ModbusSettings, ModbusStepperDrive } from "../../../lib/drives/modbus-stepper/drive";
import { probe } from "../../../lib/drives/modbus-stepper/member";
import { BROADCAST, MAX_ADDRESS } from "../../../lib/protocols/modbus/rtu";
import { SimulatedModbusStepper, trackFor } from "../../../lib/simulator/modbus-stepper";
import { IO_TYPE } from "../../modbus-io/settings";
import { whole } from "../../settings/field";
import { defineDevice } from "../device";

export const MODBUS_STEPPER_NODE = defineDevice({
  capabilities: MODBUS_STEPPER,
  busType: "motion-serial-bus",
  fields: {
    address: whole(BROADCAST, MAX_ADDRESS, 1),
    homeDirection: { type: "choice", default: "negative", choices: DIRECTIONS },
    doneBitInverted: { type: "boolean", default: false },
  },
  configure: (stored, { invert }): ModbusSettings => ({
    ...stored,
    homeDirection: (stored.homeDirection === "positive") === invert ? "negative" : "positive",
  }),
  locate: ({ address }) => ({ address: address === BROADCAST ? null : String(address) }),
  createDrive: (context) => new ModbusStepperDrive(context),
  createBroadcaster: (context) => new ModbusBroadcaster(context),
  simulate({ address, homeDirection, doneBitInverted }, before) {
    const drive = before instanceof SimulatedModbusStepper ? before : new SimulatedModbusStepper(address);
    drive.track = trackFor(homeDirection);
    drive.quirks.doneBitInverted = doneBitInverted;
    return drive;
  },
  scan: {
    addresses: () => range(1, MAX_ADDRESS).map((address) => ({ address })),
    probe: (bus, { address }, lease) => probe(lease.to(bus), address, lease.call),
    refusers: [MODBUS_AXIS.vendor, IO_TYPE],
  },
});
