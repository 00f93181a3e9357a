import { PANEL_GROUPS, type PanelType } from "../../panel/settings";
import { listAxes } from "./axis-list";
import { hint } from "./parts";
import { type EditorNode, isOn, type NodeDefinition, text } from "./red";
import { draftOf } from "./step/draft";
import { problemWithAxes } from "./step/problem";

export function isPanel(type: string): type is PanelType {
  return type in PANEL_GROUPS;
}

export function hideWithoutDashboard(type: PanelType): void {
  // Unlike `RED.palette.hide`, a style lasts when the palette is filled or filtered afterwards.
  const hider = $("<style>")
    .text(`.red-ui-palette-node[data-palette-type="${type}"] { display: none !important; }`)
    .appendTo("head");
  const showIfUsable = (): void => {
    if (RED.nodes.getType(PANEL_GROUPS[type])) hider.detach();
    else hider.appendTo("head");
  };
  for (const event of [
    "flows:loaded",
    "registry:node-type-added",
    "registry:node-set-removed",
    "registry:node-set-disabled",
    "registry:node-set-enabled",
  ])
    RED.events.on(event, () => setTimeout(showIfUsable));
}

/** Adds a panel's axes, and its place in the dashboard, to the generated dialog. */
export function asPanel(type: PanelType, plain: NodeDefinition): NodeDefinition {
  let axes: readonly string[] = [];
  return {
    ...plain,
    icon: "motion-panel.svg",
    inputs: 0,
    outputs: 0,
    paletteLabel: type === "ui-motion-panel" ? "panel" : "panel (classic)",
    defaults: {
      ...plain.defaults,
      order: { value: 0 },
      width: { value: 0 },
      height: { value: 0 },
      // With this type Node-RED renews the ids on copy and import.
      axes: {
        value: [],
        type: "*[]",
        validate(_value, _) {
          return problemWith(this) ?? true;
        },
      },
    },
    label() {
      return this.name ? this.name : text("panel.label");
    },
    oneditprepare() {
      plain.oneditprepare?.call(this);
      axes = draftOf(this).axes;
      const list = $('<div class="motion-axes" id="motion-panel-axes">');
      const size = $('<button type="button" class="red-ui-button" id="node-input-size">');
      const stored = ["width", "height"].map((name) =>
        $('<input type="hidden">')
          .attr("id", `node-input-${name}`)
          .val(Number(this[name] ?? 0)),
      );
      const row = (key: string, ...content: JQuery[]): JQuery =>
        $('<div class="form-row">').append($("<label>").text(text(key)), $("<div>").append(content));
      listAxes(list, this, axes, (ids) => (axes = ids));
      $('[data-setting="group"]').after(row("panel.size", ...stored, size));
      $('[data-setting="machine"]').after(
        row("step.axes", list, hint("panel.allAxes")).addClass("motion-tall"),
      );
      size.elementSizer?.({
        width: "#node-input-width",
        height: "#node-input-height",
        group: "#node-input-group",
      });
    },
    oneditsave() {
      plain.oneditsave?.call(this);
      this.axes = axes;
    },
  };
}

function problemWith(node: EditorNode): string | undefined {
  const { axes } = draftOf(node);
  return axes.length === 0 && !node.machine ? text("panel.needsAxes") : problemWithAxes(axes, isOn(node));
}
