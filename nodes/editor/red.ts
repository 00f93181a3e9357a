/** The parts of Node-RED's editor that these nodes use. */

import type { CommandTable } from "../../lib/common/arguments";
import type { Fields } from "../settings/field";

export interface EditorNode {
  readonly id: string;
  readonly type: string;
  readonly name?: string;
  /** Its flow or subflow. */
  readonly z?: string;
  /** Looks a string up in the package's catalogue. */
  _(key: string, values?: object): string;
  [setting: string]: unknown;
}

export interface Property {
  readonly value: unknown;
  readonly type?: string;
  readonly required?: boolean;
  readonly label?: string;
  /** True, or what is wrong. Node-RED takes the text only from a function of two parameters. */
  validate?(this: EditorNode, value: unknown, options: { label?: string }): true | string;
}

export interface NodeDefinition {
  readonly category: string;
  readonly defaults: Record<string, Property>;
  readonly color?: string;
  readonly icon?: string;
  readonly inputs?: number;
  readonly outputs?: number;
  readonly paletteLabel?: string;
  label(this: EditorNode): string;
  labelStyle?(this: EditorNode): string;
  outputLabels?(this: EditorNode, index: number): string;
  oneditprepare?(this: EditorNode): void;
  oneditsave?(this: EditorNode): void;
}

/** A node type, as the build takes it from the runtime's descriptions. */
export interface NodeType {
  readonly type: string;
  readonly isConfig: boolean;
  readonly fields: Fields;
  /** What a device type can do. The arguments have lost their `parse` on the way. */
  readonly commands?: CommandTable;
}

declare global {
  /** Put in by the build. */
  const MOTION: { readonly catalogue: string; readonly version: number; readonly types: readonly NodeType[] };

  const RED: {
    readonly nodes: {
      registerType(type: string, definition: NodeDefinition): void;
      node(id: string): EditorNode | null | undefined;
      eachNode(visit: (node: EditorNode) => void): void;
      workspace(id: string): { readonly label: string } | undefined;
    };
    readonly editor: { validateNode(node: EditorNode): void };
    readonly events: { on(event: string, listener: (node: EditorNode) => void): void };
    readonly popover: { tooltip(target: JQuery, text: string): unknown };
    _(key: string, values?: object): string;
  };

  interface JQuery {
    typedInput(options: { readonly types: readonly (string | object)[]; readonly default?: string }): JQuery;
    typedInput(property: "type" | "value", value: string): void;
    typedInput(property: "type" | "value"): string;
  }
}

export const LOOK = { category: "motion", color: "#8FC1D4", inputs: 1 };

/** A string of the package's catalogue. */
export function text(key: string, values?: object): string {
  return RED._(`${MOTION.catalogue}:motion.${key}`, values);
}
