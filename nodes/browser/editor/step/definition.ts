import { MACHINE_TYPE } from "../../../machine/settings";
import { SIDEBAR_HOOKS } from "../../sidebar";
import { isOn, LOOK, type NodeDefinition, text } from "../red";
import { StepDialog } from "./dialog";
import { draftOf } from "./draft";
import { stepName } from "./label";
import { problemWith } from "./problem";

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
          return problemWith(draftOf(this), isOn(this)) ?? true;
        },
      },
      machine: { value: "", type: MACHINE_TYPE, required: false },
      values: { value: [] },
      allAxes: { value: false },
      together: { value: false },
    },
    outputLabels: (index) => text(index === 0 ? "output.done" : "output.aborted"),
    label() {
      return stepName(this);
    },
    labelStyle() {
      return this.name ? "node_label_italic" : "";
    },
    oneditprepare() {
      dialog = new StepDialog(this);
    },
    oneditsave() {
      const { axes, machine, values } = dialog?.draft ?? draftOf(this);
      // An older step has no `machine`, and must not count as changed. Node-RED skips a list with nothing selected.
      if (!machine && this.machine === undefined) $("#node-input-machine").val([]);
      Object.assign(this, { axes, values, version: this.version ?? MOTION.version });
    },
  };
}
