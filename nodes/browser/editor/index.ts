import { CONTROL_TYPE, CYCLE_TYPE, INPUT_TYPE, OUTPUT_TYPE } from "../../machine/settings";
import { STEP_TYPE } from "../../step/source";
import { showWholeTexts } from "./debug-texts";
import { prepareDialog } from "./dialog";
import { Form, initialSetting } from "./form";
import { configLabel, deviceName } from "./labels";
import { noteUnsaved } from "./machine";
import { watchMarks } from "./marks";
import { asPanel, hideWithoutDashboard, isPanel } from "./panel";
import { type EditorNode, LOOK, type NodeDefinition, type NodeType, type Property, text, TYPES } from "./red";
import { stepDefinition } from "./step/definition";
import { watchPoints } from "./step/points";
import { problemWith } from "./validate";

/** The outputs of the nodes that differ from a device node. */
const OUTPUTS: Readonly<Record<string, readonly string[]>> = {
  [CONTROL_TYPE]: ["done", "aborted", "status", "events"],
  [CYCLE_TYPE]: ["run", "prepare", "ended"],
  [INPUT_TYPE]: [],
  [OUTPUT_TYPE]: ["value"],
};

function defaultsOf(type: NodeType): Record<string, Property> {
  const defaults: Record<string, Property> = { version: { value: MOTION.version } };
  for (const [name, field] of Object.entries(type.fields)) {
    if (field.type === "node") {
      defaults[name] = { value: "", type: field.nodeType, required: field.required };
      continue;
    }
    defaults[name] = {
      value: initialSetting(field),
      validate(value, _) {
        const problem = problemWith(new Form(this, type), name, field, value);
        return problem === undefined ? true : `${text(`setting.${name}.label`)}: ${problem}`;
      },
    };
  }
  return defaults;
}

function definitionOf(type: NodeType): NodeDefinition {
  let readLists: ReturnType<typeof prepareDialog> | undefined;
  const common = {
    defaults: defaultsOf(type),
    oneditprepare(this: EditorNode): void {
      readLists = prepareDialog(this, type);
    },
    oneditsave(this: EditorNode): void {
      Object.assign(this, readLists?.());
      this.version ??= MOTION.version;
      if (!type.isConfig) noteUnsaved(undefined);
    },
    oneditcancel(): void {
      if (!type.isConfig) noteUnsaved(undefined);
    },
  };
  if (type.isConfig) {
    return {
      ...common,
      category: "config",
      label() {
        return configLabel(this, type);
      },
    };
  }
  const outputs = OUTPUTS[type.type] ?? ["done", "aborted", "status"];
  const nameOf = (node: EditorNode): unknown => node.input ?? node.output ?? node.name;
  return {
    ...common,
    ...LOOK,
    icon: `motion-${type.type.replace(/^motion-/, "")}.svg`,
    inputs: type.type === OUTPUT_TYPE ? 0 : 1,
    outputs: outputs.length,
    outputLabels: (index) => text(`output.${outputs[index] ?? ""}`),
    label() {
      const name = type.fields.address ? deviceName(this) : nameOf(this);
      return typeof name === "string" && name ? name : type.type;
    },
    labelStyle() {
      return nameOf(this) ? "node_label_italic" : "";
    },
  };
}

const definitionsOf = (types: readonly NodeType[]): Record<string, NodeDefinition> =>
  Object.fromEntries(
    types.map((each) => [
      each.type,
      isPanel(each.type) ? asPanel(each.type, definitionOf(each)) : definitionOf(each),
    ]),
  );

/** The build writes a call of `registerType` for each definition. The palette has them in this order, which is that of their use. */
export const DEFINITIONS: Readonly<Record<string, NodeDefinition>> = {
  ...definitionsOf(TYPES.filter(({ commands }) => commands)),
  [STEP_TYPE]: stepDefinition(),
  ...definitionsOf(TYPES.filter(({ commands }) => !commands)),
};

/** Starts all that needs the editor itself, which the build does not have. */
export function start(): void {
  for (const { type } of TYPES) if (isPanel(type)) hideWithoutDashboard(type);
  watchMarks();
  watchPoints();
  showWholeTexts();
}
