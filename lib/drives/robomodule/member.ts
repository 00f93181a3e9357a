import type { DriveEvents } from "../../axis/drive";
import type { CanBus, CanChannel } from "../../bus/can/can-bus";
import type { CanFrame } from "../../common/frames";
import {
  BROADCAST,
  FACTORY_BITRATE,
  FUNCTION,
  idOf,
  idsOf,
  MAX_ADDRESS,
  type Station,
} from "../../protocols/robomodule/frames";
import { busEvents } from "../context";

export const PROTOCOL = "robomodule";

/** The manual asks for 500 ms after a reset and after a mode frame. The rest is for the way through the adapter. */
export const START_MS = 510;

/** The manual asks for 1 ms between data frames, and 2 ms in open loop. Timers and adapters add jitter. */
const SPACING_MS = 3;

const REPORTS = [FUNCTION.motionFeedback, FUNCTION.ioFeedback, FUNCTION.error, FUNCTION.ping];

export function attach(
  bus: CanBus,
  name: string,
  station: Station,
  listener?: { readonly events: DriveEvents; readonly onFrame: (frame: CanFrame) => void },
): CanChannel {
  const { group, address } = station;
  const isGroup = address === BROADCAST;
  const addresses = isGroup ? Array.from({ length: MAX_ADDRESS }, (_, index) => index + 1) : [address];
  return bus.attach({
    name,
    protocol: PROTOCOL,
    label: `group ${group}, address ${address}`,
    owns: isGroup ? [] : idsOf(station),
    shares: idsOf({ group, address: BROADCAST }),
    hears: isGroup ? [] : REPORTS.map((func) => idOf(station, func)),
    factoryBitrate: FACTORY_BITRATE,
    spacing: { ms: SPACING_MS, drives: addresses.map((each) => idOf({ group, address: each }, 0)) },
    onFrame: (frame) => listener?.onFrame(frame),
    ...busEvents(listener?.events),
  });
}
