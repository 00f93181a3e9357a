import { INPUT_TYPE } from "../machine/settings";
import { prepareDialog } from "./dialog";
import { Form, initialSetting } from "./form";
import { asPanel, isPanel } from "./panel";
import { type EditorNode, LOOK, type NodeDefinition, type NodeType, type Property, text } from "./red";
import { registerStep } from "./step/definition";
import { problemWith } from "./validate";

const OUTPUTS = ["done", "aborted", "status"];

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

function configLabel(node: EditorNode, type: NodeType): string {
  const setting = (name: string): string => {
    const field = type.fields[name];
    const value = node[name] ?? field?.default;
    const counts = field !== undefined && new Form(node, type).counts(field) !== false;
    return counts && (typeof value === "string" || typeof value === "number") ? String(value) : "";
  };
  const host = [setting("host"), setting("tcpPort")].filter(Boolean).join(":");
  return setting("name") || setting("path") || host || setting("interface") || setting("transport");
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
    },
  };
  if (type.isConfig) {
    return {
      ...common,
      category: "config",
      label() {
        return configLabel(this, type) || type.type;
      },
    };
  }
  const nameOf = (node: EditorNode): unknown => (type.type === INPUT_TYPE ? node.input : node.name);
  return {
    ...common,
    ...LOOK,
    icon: `motion-${type.type.replace(/^motion-/, "")}.svg`,
    outputs: type.type === INPUT_TYPE ? 0 : OUTPUTS.length,
    outputLabels: (index) => text(`output.${OUTPUTS[index] ?? ""}`),
    label() {
      const name = nameOf(this);
      return typeof name === "string" && name ? name : type.type;
    },
    labelStyle() {
      return nameOf(this) ? "node_label_italic" : "";
    },
  };
}

for (const each of MOTION.types) {
  const { type } = each;
  RED.nodes.registerType(type, isPanel(type) ? asPanel(type, definitionOf(each)) : definitionOf(each));
}
registerStep();
