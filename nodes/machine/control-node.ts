import { isDeepStrictEqual } from "node:util";
import { MACHINE_COMMANDS, MachineControl } from "../../lib/machine/control";
import type { Machine, MachineStatus } from "../../lib/machine/machine";
import { serveMessages, startOrRefuse } from "../messages/outcome";
import { requestIn } from "../messages/request";
import { rowIn } from "../messages/row";
import { machineBadge } from "../runtime/badge";
import type { Node, Red } from "../runtime/red";
import type { Registry } from "../runtime/registry";
import { given, nameIn, readSettings } from "../settings/read";
import { followMachine } from "./follow-machine";
import { CONTROL_FIELDS, CONTROL_TYPE } from "./settings";

export function registerControl(red: Red, registry: Registry): void {
  red.nodes.registerType(CONTROL_TYPE, function (config) {
    red.nodes.createNode(this, config);
    const messageNode = { node: this, name: nameIn(config) ?? CONTROL_TYPE, marks: registry.marks };
    const retry = startOrRefuse(red, messageNode, () => {
      const machine = registry.machineOf(
        red.nodes.getNode(given(readSettings(CONTROL_FIELDS, config).machine)),
      );
      const control = new MachineControl(machine, messageNode.name, registry.stops, registry.lists);
      const endShowing = showStatus(red, this, machine);
      serveMessages({ ...messageNode, name: nameIn(config) ?? machine.name }, async (message, sequence) => {
        const outcome = await control.execute(requestIn(message, MACHINE_COMMANDS, true), {
          sequence,
          isRetained: message.retain === true,
          row: rowIn(message),
        });
        return { ...outcome, axis: machine.name };
      });
      this.on("close", (_, done) => {
        endShowing();
        control.close();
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
