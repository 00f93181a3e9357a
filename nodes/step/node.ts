import { toMotionError } from "../../lib/common/errors";
import { durationText } from "../../lib/common/numbers";
import { serveMessages } from "../messages/outcome";
import { plainBadge } from "../runtime/badge";
import type { Badge, Red } from "../runtime/red";
import { registerNode } from "../runtime/register";
import type { Registry } from "../runtime/registry";
import { readStep } from "./settings";
import { STEP_TYPE } from "./source";
import { Step } from "./step";

export function registerStep(red: Red, registry: Registry): void {
  registerNode(red, registry, STEP_TYPE, (messageNode, config) => {
    const { node } = messageNode;
    const show = (badge: Badge | Record<string, never> = {}): void =>
      node.status(step.isRunning ? plainBadge(red, step.inCycle.hindrance ?? "running") : badge);
    const step = new Step(registry, messageNode, readStep(config), show);
    const timeBadge = (): Badge | undefined => {
      const { lastMs } = step.inCycle;
      return lastMs === undefined ? undefined : { fill: "grey", shape: "ring", text: durationText(lastMs) };
    };
    node.status({});
    serveMessages(messageNode, (message, origin) => {
      const ending = step.execute(message, origin);
      show();
      ending.then(
        ({ reason }) => show(reason ? plainBadge(red, reason === "full" ? reason : "aborted") : timeBadge()),
        (error: unknown) => show({ fill: "red", shape: "dot", text: toMotionError(error).code }),
      );
      return ending;
    });
    node.on("close", () => step.close());
  });
}
