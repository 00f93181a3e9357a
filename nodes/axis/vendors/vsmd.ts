import { range } from "../../../lib/common/numbers";
import { VsmdBroadcaster } from "../../../lib/drives/vsmd/broadcast";
import { VSMD } from "../../../lib/drives/vsmd/capabilities";
import { VsmdDrive, type VsmdSettings } from "../../../lib/drives/vsmd/drive";
import { probe } from "../../../lib/drives/vsmd/line";
import { BROADCAST, MAX_ADDRESS } from "../../../lib/protocols/vsmd/request";
import { SimulatedVsmd } from "../../../lib/simulator/vsmd/drive";
import { whole } from "../../settings/field";
import { defineDevice } from "../device";

export const VSMD_NODE = defineDevice({
  capabilities: VSMD,
  busType: "motion-serial-bus",
  fields: {
    link: { type: "choice", default: "rs485", choices: ["rs485", "rs232"] },
    address: { ...whole(BROADCAST, MAX_ADDRESS, 1), when: { link: ["rs485"] } },
  },
  configure: ({ link, address }): VsmdSettings => ({ address: link === "rs232" ? null : address }),
  locate: ({ address }) => ({ address: address === BROADCAST ? null : String(address ?? "RS232") }),
  createDrive: (context) => new VsmdDrive(context),
  createBroadcaster: (context) => new VsmdBroadcaster(context),
  simulate: ({ address }, before) => (before instanceof SimulatedVsmd ? before : new SimulatedVsmd(address)),
  scan: {
    addresses: () => range(1, MAX_ADDRESS).map((address) => ({ address })),
    lastResort: { link: "rs232" },
    probe: (bus, { address }, lease) => probe(lease.to(bus), address, lease.call),
  },
});
