/** An MQTT broker sends a retained message again at each subscription, and so at each deploy. */

import type { Log } from "../../lib/common/log";
import { t } from "../../lib/common/text";
import type { Message } from "../runtime/red";

export interface RetainedRule {
  /** Is called for each retained message that is meant for this device. */
  ignoresRetained(): boolean;
}

const WARNING = t`A retained message has come, and will come again at each deploy. Tick "Ignore retained messages" in this node, so that it starts nothing.`;

export function retainedRule(ignoreRetained: boolean, log: Log): RetainedRule["ignoresRetained"] {
  let isSaid = ignoreRetained;
  return () => {
    if (!isSaid) log.warn(WARNING);
    isSaid = true;
    return ignoreRetained;
  };
}

/** The axes of one command act as one, so the message is ignored if any axis ignores it. */
export function isIgnored({ retain }: Message, devices: readonly RetainedRule[]): boolean {
  return retain === true && devices.map((device) => device.ignoresRetained()).includes(true);
}
