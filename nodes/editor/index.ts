import { prepareDialog } from "./dialog";
import { Form, initialSetting } from "./form";
import { type EditorNode, LOOK, type NodeDefinition, type NodeType, type Property, text } from "./red";
import { registerStep } from "./step/definition";
import { problemWith } from "./validate";

const OUTPUTS = ["done", "aborted", "status"];

function defaultsOf(type: NodeType): Record<string, Property> {
  const defaults: Record<string, Property> = { version: { value: MOTION.version } };
  for (const [name, field] of Object.entries(type.fields)) {
    if (field.type === "bus") {
      defaults[name] = { value: "", type: field.busType, required: true };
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

function busLabel(node: EditorNode, type: NodeType): string {
  const setting = (name: string): string => {
    const field = type.fields[name];
    const value = node[name] ?? field?.default;
    const counts = field !== undefined && new Form(node, type).counts(field) !== false;
    return counts && (typeof value === "string" || typeof value === "number") ? String(value) : "";
  };
  const host = setting("host") && `${setting("host")}:${setting("tcpPort")}`;
  return setting("name") || setting("path") || host || setting("interface") || setting("transport");
}

function definitionOf(type: NodeType): NodeDefinition {
  const common = {
    defaults: defaultsOf(type),
    oneditprepare(this: EditorNode): void {
      prepareDialog(this, type);
    },
    oneditsave(this: EditorNode): void {
      this.version ??= MOTION.version;
    },
  };
  if (type.isConfig) {
    return {
      ...common,
      category: "config",
      label() {
        return busLabel(this, type);
      },
    };
  }
  return {
    ...common,
    ...LOOK,
    icon: `motion-${type.type}.svg`,
    outputs: OUTPUTS.length,
    outputLabels: (index) => text(`output.${OUTPUTS[index] ?? ""}`),
    label() {
      return this.name ? this.name : type.type;
    },
    labelStyle() {
      return this.name ? "node_label_italic" : "";
    },
  };
}

for (const type of MOTION.types) RED.nodes.registerType(type.type, definitionOf(type));
registerStep();
