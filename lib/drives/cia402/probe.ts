import type { Identity } from "../../axis/drive";
import type { CanAccess } from "../../bus/can/can-bus";
import type { Call } from "../../common/call";
import { TEXTS } from "../../protocols/canopen/objects";
import { CIA402_INTERPRETER, OBJECT } from "../../protocols/cia402/objects";
import { CanopenNode } from "../canopen/node";
import { SCAN_NAME } from "../kit/context";

/** Every drive has a statusword, but not every drive tells its device type. */
export async function probe(
  bus: CanAccess,
  place: Record<"address" | "hostId", number>,
  call: Call,
): Promise<Identity> {
  const node = new CanopenNode(bus, { ...place, name: SCAN_NAME, interpreter: CIA402_INTERPRETER });
  await node.read(OBJECT.statusword, call);
  return { model: await node.readText(TEXTS.model, call).catch(() => null), firmware: null };
}
