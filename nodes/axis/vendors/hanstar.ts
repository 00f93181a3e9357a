import { hex, range } from "../../../lib/common/numbers";
import { t } from "../../../lib/common/text";
import { HANSTAR } from "../../../lib/drives/hanstar/capabilities";
import { probe } from "../../../lib/drives/hanstar/channel";
import { HanstarDrive } from "../../../lib/drives/hanstar/drive";
import { BROADCAST_ID, MAX_ADDRESS, MIN_ADDRESS } from "../../../lib/protocols/hanstar/frames";
import { SimulatedHanstar } from "../../../lib/simulator/hanstar";
import { whole } from "../../settings/field";
import { invalidSetting } from "../../settings/read";
import { defineDevice } from "../device";

export const HANSTAR_NODE = defineDevice({
  capabilities: HANSTAR,
  busType: "motion-can-bus",
  fields: {
    address: { ...whole(MIN_ADDRESS, MAX_ADDRESS, MIN_ADDRESS), isHex: true },
    hostId: whole(0, 0x7ff, 1),
  },
  configure(stored) {
    if (stored.hostId < BROADCAST_ID || stored.hostId > MAX_ADDRESS) return stored;
    throw invalidSetting(
      "hostId",
      t`must be outside the drives' own ids, ${hex(BROADCAST_ID)} to ${hex(MAX_ADDRESS)}.`,
    );
  },
  locate: ({ address }) => ({ address: hex(address) }),
  createDrive: (context) => new HanstarDrive(context),
  simulate: ({ address }, before) =>
    before instanceof SimulatedHanstar ? before : new SimulatedHanstar(address),
  scan: {
    addresses: (neighbour) => range(MIN_ADDRESS, MAX_ADDRESS).map((address) => ({ ...neighbour, address })),
    mayCommand: true,
    probe: (bus, settings, lease) => probe(lease.to(bus), settings, lease.call),
  },
});
