import { isDeepStrictEqual } from "node:util";
import { MACHINE_COMMANDS } from "../../lib/machine/commands";
import { MachineControl } from "../../lib/machine/control";
import type { Machine, MachineStatus } from "../../lib/machine/machine";
import { isWired, serveMessages } from "../messages/outcome";
import { requestIn } from "../messages/request";
import { machineBadge } from "../runtime/badge";
import type { Node, Red } from "../runtime/red";
import { registerNode } from "../runtime/register";
import type { Registry } from "../runtime/registry";
import { given, nameIn, readSettings } from "../settings/read";
import { followMachine } from "./follow-machine";
import { CONTROL_FIELDS, CONTROL_TYPE } from "./settings";

export function registerControl(red: Red, registry: Registry): void {
  registerNode(red, registry, CONTROL_TYPE, (source, config) => {
    const { dispatcher } = registry;
    const machine = registry.machineOf(
      red.nodes.getNode(given(readSettings(CONTROL_FIELDS, config).machine)),
    );
    const target = new MachineControl(machine, dispatcher);
    const endShowing = showStatus(red, source.node, machine);
    const { history } = machine;
    const endTelling = history.events.listen(({ entry }) => {
      if (isWired(red, source.node, 3))
        source.node.send([null, null, null, { topic: machine.name, payload: history.worded(entry) }]);
    });
    serveMessages({ ...source, name: nameIn(config) ?? machine.name }, async (message, origin) => {
      const request = requestIn(message, MACHINE_COMMANDS, true);
      const isRetained = message.retain === true;
      const result = await dispatcher.dispatch({ target, request }, { ...origin, source, isRetained });
      return { ...result, command: request.name, axis: machine.name };
    });
    source.node.on("close", () => {
      endShowing();
      endTelling();
      dispatcher.close(source, [machine]);
    });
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
