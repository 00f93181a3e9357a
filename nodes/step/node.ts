import { toMotionError } from "../../lib/common/errors";
import { plainBadge } from "../badge";
import { endMessage, refuse } from "../outcome";
import type { Registry } from "../registry";
import type { Badge, Node, Red } from "../red";
import { nameIn } from "../settings/read";
import { readStep } from "./settings";
import { STEP_TYPE } from "./source";
import { Step } from "./step";

export function registerStep(red: Red, registry: Registry): void {
  red.nodes.registerType(STEP_TYPE, function (config) {
    red.nodes.createNode(this, config);
    const name = nameIn(config) ?? STEP_TYPE;
    try {
      serve(red, this, name, new Step(red, registry, this, readStep(config)));
    } catch (error) {
      refuse(red, this, name, toMotionError(error));
    }
  });
}

function serve(red: Red, node: Node, name: string, step: Step): void {
  const show = (badge: Badge | Record<string, never>): void =>
    node.status(step.isRunning ? plainBadge(red, "running") : badge);
  node.status({});
  node.on("input", (message, send, done) => {
    const ending = step.execute(message);
    show({});
    ending.then(
      ({ reason }) => show(reason ? plainBadge(red, "aborted") : {}),
      (error: unknown) => show({ fill: "red", shape: "dot", text: toMotionError(error).code }),
    );
    void endMessage(node, [message, send, done], name, () => ending);
  });
  node.on("close", (done) => {
    step.close();
    done();
  });
}
