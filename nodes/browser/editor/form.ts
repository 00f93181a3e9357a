import { hex } from "../../../lib/common/numbers";
import { counts, type Field, isVariable, type Value } from "../../settings/field";
import type { EditorNode, NodeType } from "./red";

/** A setting as the dialog shows it. Without a value, the default is shown. */
export function shownSetting(field: Field, value: Value = field.default): string | boolean | string[] {
  if (typeof value === "object" && value !== null) return [];
  if (typeof value === "boolean") return value;
  if (field.type === "number" && field.isHex && typeof value === "number") return hex(value);
  return String(value ?? "");
}

/** What a new node stores. */
export function initialSetting(field: Field, value?: Value): ReturnType<typeof shownSetting> {
  return shownSetting(field, value ?? (field.type === "boolean" ? field.initial : undefined));
}

/** The settings of one node: from its dialog while the dialog is open, and otherwise as they are stored. */
export class Form {
  constructor(
    readonly node: EditorNode,
    readonly type: NodeType,
  ) {}

  input(name: string): JQuery {
    return $(`#${this.type.isConfig ? "node-config-input" : "node-input"}-${name}`);
  }

  get root(): JQuery {
    return this.input(Object.keys(this.type.fields)[0] ?? "").closest(".motion-form");
  }

  /** The node as it would be saved now. */
  get draft(): EditorNode {
    const names = this.root.data("node") === this.node.id ? Object.keys(this.type.fields) : [];
    return { ...this.node, ...Object.fromEntries(names.map((name) => [name, this.value(name)])) };
  }

  value(name: string): unknown {
    const input = this.input(name);
    if (this.root.data("node") === this.node.id && input.length > 0)
      return input.is(":checkbox") ? input.prop("checked") : input.val();
    return this.node[name] ?? this.type.fields[name]?.default;
  }

  /** The settings that a field depends on. */
  othersOf({ when, optionalWhen }: Field): Record<string, unknown> {
    return Object.fromEntries(
      Object.keys({ ...when, ...optionalWhen }).map((name) => [name, this.value(name)]),
    );
  }

  /** Whether a field applies. Null if that depends on an environment variable. */
  counts(field: Field): boolean | null {
    const others = this.othersOf(field);
    return Object.values(others).some(isVariable) ? null : counts(field, others);
  }
}
