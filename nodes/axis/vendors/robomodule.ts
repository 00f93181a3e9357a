import { range } from "../../../lib/common/numbers";
import { RoboBroadcaster } from "../../../lib/drives/robomodule/broadcast";
import { ROBOMODULE } from "../../../lib/drives/robomodule/capabilities";
import { RoboModuleDrive } from "../../../lib/drives/robomodule/drive";
import { probe } from "../../../lib/drives/robomodule/member";
import { limitIn } from "../../../lib/drives/robomodule/setpoints";
import type { RoboSettings } from "../../../lib/drives/robomodule/settings";
import {
  BROADCAST,
  MAX_ADDRESS,
  MAX_CURRENT_MA,
  MAX_FEEDBACK_MS,
  MAX_GROUP,
  MAX_PWM,
} from "../../../lib/protocols/robomodule/frames";
import { MODE_NAMES } from "../../../lib/protocols/robomodule/modes";
import { SimulatedRoboModule } from "../../../lib/simulator/robomodule";
import { whole } from "../../settings/field";
import { defineDevice } from "../device";

/** A closing node waits for its last stop only for a few seconds. */
const MAX_SETTLE_MS = 2000;

export const ROBOMODULE_NODE = defineDevice({
  capabilities: ROBOMODULE,
  busType: "motion-can-bus",
  fields: {
    group: whole(0, MAX_GROUP, 0),
    address: whole(BROADCAST, MAX_ADDRESS, 1),
    mode: { type: "choice", default: "velocityPosition", choices: MODE_NAMES },
    countsPerRev: { type: "number", default: 2000, isPositive: true, unit: "counts", section: "motor" },
    pwmLimit: { ...whole(1, MAX_PWM, 1250), unit: "pwm", section: "motor" },
    currentLimitMa: { ...whole(1, MAX_CURRENT_MA, null), unit: "mA", section: "motor" },
    toleranceSteps: { ...whole(0, 1_000_000, 10), unit: "counts", section: "motor" },
    settleMs: { ...whole(0, MAX_SETTLE_MS, 100), unit: "ms", section: "motor" },
    feedbackMs: { ...whole(1, MAX_FEEDBACK_MS, null), unit: "ms", section: "motor" },
    ioFeedbackMs: { ...whole(0, MAX_FEEDBACK_MS, null), unit: "ms", section: "motor" },
  },
  configure(stored): RoboSettings {
    limitIn(stored.mode, stored);
    return stored;
  },
  locate: ({ group, address }) => ({ group, address: address === BROADCAST ? null : `${group}.${address}` }),
  createDrive: (context) => new RoboModuleDrive(context),
  createBroadcaster: (context) => new RoboBroadcaster(context),
  simulate(settings, before) {
    const drive = before instanceof SimulatedRoboModule ? before : new SimulatedRoboModule(settings);
    drive.countsPerRev = settings.countsPerRev;
    return drive;
  },
  scan: {
    addresses: () =>
      range(0, MAX_GROUP).flatMap((group) => range(1, MAX_ADDRESS).map((address) => ({ group, address }))),
    probe: (bus, settings, lease) => probe(lease.to(bus), settings, lease.call),
  },
});
