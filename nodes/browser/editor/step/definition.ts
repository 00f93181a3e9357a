import { STEP_TYPE } from "../../../step/source";
import { SIDEBAR_HOOKS } from "../../sidebar";
import { type EditorNode, LOOK, type NodeDefinition, text } from "../red";
import { StepDialog } from "./dialog";
import { commandsOf, draftOf } from "./draft";
import { labelOf } from "./label";
import { problemWith } from "./problem";

/** A step's label and its error mark follow its axes. */
function refreshSteps(changed: EditorNode): void {
  if (!commandsOf(changed)) return;
  RED.nodes.eachNode((node) => {
    if (node.type !== STEP_TYPE || !draftOf(node).axes.includes(changed.id)) return;
    RED.editor.validateNode(node);
    node.dirty = true;
  });
}

export function watchAxesOfSteps(): void {
  for (const event of ["nodes:add", "nodes:remove", "nodes:change"]) RED.events.on(event, refreshSteps);
}

export function stepDefinition(): NodeDefinition {
  let dialog: StepDialog | undefined;
  return {
    ...LOOK,
    ...SIDEBAR_HOOKS,
    icon: "motion-step.svg",
    outputs: 2,
    defaults: {
      version: { value: MOTION.version },
      name: { value: "" },
      command: { value: "moveTo" },
      // With this type Node-RED renews the ids on copy and import.
      axes: {
        value: [],
        type: "*[]",
        validate(_value, _) {
          return problemWith(draftOf(this)) ?? true;
        },
      },
      values: { value: [] },
      allAxes: { value: false },
      together: { value: false },
    },
    outputLabels: (index) => text(index === 0 ? "output.done" : "output.aborted"),
    label() {
      return this.name ? this.name : labelOf(draftOf(this));
    },
    labelStyle() {
      return this.name ? "node_label_italic" : "";
    },
    oneditprepare() {
      dialog = new StepDialog(this);
    },
    oneditsave() {
      const { axes, values } = dialog?.draft ?? draftOf(this);
      Object.assign(this, { axes, values, version: this.version ?? MOTION.version });
    },
  };
}
