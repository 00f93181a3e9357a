/** What the flows in the editor have of a machine, deployed or not. */

import { INPUT_TYPE } from "../machine/settings";
import type { Offer } from "./list-picker";
import { allNodes, type EditorNode, text, typeOf } from "./red";
import { axisName, commandsOf } from "./step/draft";

function axesOf(machineId: string): EditorNode[] {
  return allNodes().filter((node) => node.machine === machineId && commandsOf(node));
}

/** Its own inputs, and the terminals of its axes. A terminal can be named only by an axis that has a name. */
export function inputsOf(machineId: string): Offer[] {
  // A new machine is made from the dialog of a node that has not been saved yet.
  const unsaved = $("#node-input-input").val();
  const names = allNodes().flatMap((node) =>
    node.type === INPUT_TYPE && node.machine === machineId ? [node.input] : [],
  );
  const terminals = axesOf(machineId).flatMap((axis) => {
    const choices = axis.name
      ? typeOf(axis.type)?.commands?.waitForInput?.arguments.input?.choices
      : undefined;
    return (choices ?? []).map((terminal) => ({ name: `${axis.name ?? ""}.${terminal}`, origin: axis.type }));
  });
  const own = [...names, unsaved].flatMap((name) =>
    typeof name === "string" && name.trim() ? name.trim() : [],
  );
  return [...own.sort().map((name) => ({ name, origin: INPUT_TYPE })), ...terminals];
}

export function addAxisList(form: JQuery, machineId: string): void {
  const list = $('<div class="motion-axes" id="motion-machine-axes">');
  for (const { id, type, z } of axesOf(machineId)) {
    const details = [type, RED.nodes.workspace(z ?? "")?.label].filter(Boolean).join(", ");
    $("<label>")
      .append($("<span>").text(axisName(id)), $("<small>").text(details))
      .appendTo(list);
  }
  if (list.is(":empty")) list.append($('<div class="motion-hint">').text(text("machine.noAxes")));
  $('<div class="form-row motion-tall">')
    .append($("<label>").text(text("step.axes")), list)
    .appendTo(form);
  $('<div class="form-tips">').text(text("machine.safety")).appendTo(form);
}
