import { toMotionError } from "../../lib/common/errors";
import { type MessageNode, messageNodeOf, serveMessages, startOrRefuse } from "../messages/outcome";
import { plainBadge } from "../runtime/badge";
import type { Badge, Red } from "../runtime/red";
import type { Registry } from "../runtime/registry";
import { nameIn } from "../settings/read";
import { readStep } from "./settings";
import { STEP_TYPE } from "./source";
import { Step } from "./step";

export function registerStep(red: Red, registry: Registry): void {
  red.nodes.registerType(STEP_TYPE, function (config) {
    red.nodes.createNode(this, config);
    const messageNode = messageNodeOf(this, nameIn(config) ?? STEP_TYPE, registry, "step");
    startOrRefuse(red, messageNode, () =>
      serve(red, messageNode, new Step(red, registry, messageNode, readStep(config))),
    );
  });
}

function serve(red: Red, messageNode: MessageNode, step: Step): void {
  const { node } = messageNode;
  const show = (badge: Badge | Record<string, never>): void =>
    node.status(step.isRunning ? plainBadge(red, "running") : badge);
  node.status({});
  serveMessages(messageNode, (message, origin) => {
    const ending = step.execute(message, origin);
    show({});
    ending.then(
      ({ reason }) => show(reason ? plainBadge(red, reason === "full" ? reason : "aborted") : {}),
      (error: unknown) => show({ fill: "red", shape: "dot", text: toMotionError(error).code }),
    );
    return ending;
  });
  node.on("close", (_, done) => {
    step.close();
    done();
  });
}
