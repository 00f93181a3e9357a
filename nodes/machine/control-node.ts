import { isDeepStrictEqual } from "node:util";
import { MACHINE_COMMANDS, MachineControl } from "../../lib/machine/control";
import type { Machine, MachineStatus } from "../../lib/machine/machine";
import { messageNodeOf, serveMessages, startOrRefuse } from "../messages/outcome";
import { requestIn } from "../messages/request";
import { machineBadge } from "../runtime/badge";
import type { Node, Red } from "../runtime/red";
import type { Registry } from "../runtime/registry";
import { given, nameIn, readSettings } from "../settings/read";
import { followMachine } from "./follow-machine";
import { CONTROL_FIELDS, CONTROL_TYPE } from "./settings";

export function registerControl(red: Red, registry: Registry): void {
  red.nodes.registerType(CONTROL_TYPE, function (config) {
    red.nodes.createNode(this, config);
    const { dispatcher } = registry;
    const messageNode = messageNodeOf(this, nameIn(config) ?? CONTROL_TYPE, registry);
    const retry = startOrRefuse(red, messageNode, () => {
      const machine = registry.machineOf(
        red.nodes.getNode(given(readSettings(CONTROL_FIELDS, config).machine)),
      );
      const target = new MachineControl(machine, dispatcher);
      const endShowing = showStatus(red, this, machine);
      serveMessages({ ...messageNode, name: nameIn(config) ?? machine.name }, async (message, origin) => {
        const request = requestIn(message, MACHINE_COMMANDS, true);
        const isRetained = message.retain === true;
        const result = await dispatcher.dispatch(
          { target, request },
          { ...origin, source: messageNode, isRetained },
        );
        return { ...result, command: request.name, axis: machine.name };
      });
      this.on("close", (_, done) => {
        endShowing();
        dispatcher.close(messageNode, machine.axes);
        done();
      });
    });
    registry.retryWithMachine(this, config, retry);
  });
}

function showStatus(red: Red, node: Node, machine: Machine): () => void {
  let sent: MachineStatus | undefined;
  return followMachine(machine, () => {
    const { status } = machine;
    if (isDeepStrictEqual(status, sent)) return;
    sent = structuredClone(status);
    node.status(machineBadge(red, status));
    node.send([null, null, { topic: status.machine, payload: status }]);
  });
}
