/** The parts of Node-RED's editor that these nodes use. */

import { commandsOf } from "../../../lib/axis/commands/table";
import type { CommandTable } from "../../../lib/common/arguments";
import { type Catalogue, inWords, type Phrase } from "../../../lib/common/text";
import type { Fields } from "../../settings/field";
import { capabilitiesOf } from "./drives";

export interface EditorNode {
  readonly id: string;
  readonly type: string;
  readonly name?: string;
  /** The node's flow or subflow. */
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
  oneditcancel?(this: EditorNode): void;
  onpaletteadd?(): void;
  onpaletteremove?(): void;
}

/** A node type. The build takes its fields from the runtime's descriptions. */
export interface NodeType {
  readonly type: string;
  readonly isConfig: boolean;
  readonly fields: Fields;
  /** The commands of a device type, including those that its drives lack. */
  readonly commands?: CommandTable;
}

declare global {
  /** The build defines this constant. */
  const MOTION: {
    readonly catalogue: string;
    readonly version: number;
    readonly types: readonly Pick<NodeType, "type" | "isConfig" | "fields">[];
    /** The catalogues by language. */
    readonly catalogues: Readonly<Record<string, Catalogue>>;
  };

  const RED: {
    readonly nodes: {
      registerType(type: string, definition: NodeDefinition): void;
      getType(type: string): unknown;
      node(id: string): EditorNode | null | undefined;
      eachNode(visit: (node: EditorNode) => void): void;
      eachConfig(visit: (node: EditorNode) => void): void;
      workspace(id: string): { readonly label: string; readonly disabled?: boolean } | undefined;
      subflow(id: string): { readonly name: string } | undefined;
      id(): string;
      import(nodes: readonly object[], options: Readonly<Record<"markChanged" | "reimport", boolean>>): void;
      remove(id: string): { readonly links: readonly Readonly<Record<"source" | "target", EditorNode>>[] };
      /** With 0, gives the wires that leave the node. */
      getNodeLinks(
        id: string,
        side: 0,
      ): readonly { readonly sourcePort: number; readonly target: EditorNode }[];
      addLink(link: object): void;
      dirty(isDirty?: boolean): boolean;
    };
    readonly editor: {
      validateNode(node: EditorNode): void;
      editConfig(property: string, type: string, id: string): void;
    };
    readonly sidebar: { addTab(tab: object): void; removeTab(id: string): void; show(id: string): void };
    readonly actions: {
      add(name: string, action: () => void): void;
      remove(name: string): void;
      invoke(name: string): void;
    };
    readonly workspaces: { active(): string | 0; isLocked(id: string): boolean };
    readonly view: {
      redraw(hasNewNodes: boolean, atOnce?: boolean): void;
      reveal(id: string): void;
      selection(): { readonly nodes?: readonly EditorNode[] };
    };
    readonly hooks: {
      add(name: string, hook: (event: never) => void): void;
      isKnownHook?(name: string): boolean;
    };
    readonly history: { push(event: object): void };
    readonly user: { hasPermission(permission: string): boolean };
    readonly events: Record<"on" | "off", (event: string, listener: (node: EditorNode) => void) => void> & {
      emit(event: string, node: EditorNode): void;
    };
    readonly utils: { validateTypedProperty(value: string, type: string): unknown };
    _(key: string, values?: object): string;
  };

  interface JQuery {
    /** Either dashboard adds this method. */
    elementSizer?(fields: Readonly<Record<"width" | "height" | "group", string>>): void;
    typedInput(options: { readonly types: readonly (string | object)[]; readonly default?: string }): JQuery;
    typedInput(property: "type" | "value", value: string): void;
    typedInput(property: "type" | "value"): string;
  }
}

export const LOOK = { category: "motion", color: "#8FC1D4", inputs: 1 };

export function allNodes(): EditorNode[] {
  const nodes: EditorNode[] = [];
  RED.nodes.eachNode((node) => nodes.push(node));
  return nodes;
}

/** False for a node that is disabled, or is in a disabled flow. */
export function isOn({ d, z = "" }: EditorNode): boolean {
  return d !== true && RED.nodes.workspace(z)?.disabled !== true;
}

export const TYPES = MOTION.types.map((type): NodeType => {
  const capabilities = capabilitiesOf(type);
  return capabilities ? { ...type, commands: commandsOf(capabilities) } : type;
});

export function typeOf(name: string | undefined): NodeType | undefined {
  return TYPES.find(({ type }) => type === name);
}

/** A string of the package's catalogue. The values are not escaped, because the string is only ever shown as text. */
export function text(key: string, values?: object): string {
  const interpolation = { escapeValue: false, skipOnVariables: true };
  return RED._(`${MOTION.catalogue}:motion.${key}`, { ...values, interpolation });
}

/** A message of the runtime or a text of the parameter tables, in the editor's language. */
export function worded(phrase: Phrase): string {
  return inWords(phrase, MOTION.catalogues[text("language")]);
}
