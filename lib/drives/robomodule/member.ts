import type { DriveEvents } from "../../axis/drive";
import type { CanAccess, CanChannel, CanMember } from "../../bus/can/can-bus";
import type { Call } from "../../common/call";
import type { CanFrame } from "../../common/frames";
import { range } from "../../common/numbers";
import { t } from "../../common/text";
import {
  BROADCAST,
  encodePing,
  FACTORY_BITRATE,
  FUNCTION,
  idOf,
  MAX_ADDRESS,
  type RoboAddress,
} from "../../protocols/robomodule/frames";
import { ROBOMODULE_INTERPRETER } from "../../protocols/robomodule/interpreter";
import { busEvents, SCAN_NAME } from "../kit/context";
import { claimOf } from "./claim";

/** The manual asks for 500 ms after a reset and after a mode frame. The rest is for the way through the adapter. */
export const START_MS = 510;

/** The manual asks for 1 ms between data frames, and 2 ms in open loop. Timers and adapters add jitter. */
const SPACING_MS = 3;

const REPORTS = [FUNCTION.motionFeedback, FUNCTION.ioFeedback, FUNCTION.error, FUNCTION.ping];

interface Listener {
  readonly events: DriveEvents;
  readonly onFrame: (frame: CanFrame) => void;
}

function memberOf(name: string, station: RoboAddress, listener?: Listener): CanMember {
  const { group, address } = station;
  const isGroup = address === BROADCAST;
  const addresses = isGroup ? range(1, MAX_ADDRESS) : [address];
  return {
    name,
    ...claimOf(station),
    label: t`group ${group}, address ${address}`,
    hears: isGroup ? [] : REPORTS.map((func) => idOf(station, func)),
    factoryBitrate: FACTORY_BITRATE,
    interpreter: ROBOMODULE_INTERPRETER,
    spacing: { ms: SPACING_MS, drives: addresses.map((each) => idOf({ group, address: each }, 0)) },
    onFrame: (frame) => listener?.onFrame(frame),
    ...busEvents(listener?.events),
  };
}

export function attach(bus: CanAccess, name: string, station: RoboAddress, listener?: Listener): CanChannel {
  return bus.attach(memberOf(name, station, listener));
}

export async function ping(
  channel: CanChannel,
  station: RoboAddress,
  call: Call,
  prelude?: CanFrame,
): Promise<undefined> {
  const frame = encodePing(station);
  await channel.request(
    { frame, prelude, repeatable: true, match: ({ id }) => id === frame.id || undefined },
    call,
  );
}

/** A probe claims only the ping's id, so that it can find a drive whose other ids are in use. */
export function probe(bus: CanAccess, station: RoboAddress, call: Call): Promise<undefined> {
  const owns = [idOf(station, FUNCTION.ping)];
  return ping(bus.attach({ ...memberOf(SCAN_NAME, station), owns, shares: [] }), station, call);
}
