import { MotionError } from "../../lib/common/errors";
import { parseNumber } from "../../lib/common/numbers";
import { t } from "../../lib/common/text";
import { logOf } from "../runtime/language";
import type { Config, Node, Red } from "../runtime/red";
import { registerNode } from "../runtime/register";
import type { Registry } from "../runtime/registry";
import { given, idsIn, invalidSetting, nameIn, readSettings } from "../settings/read";
import { classicHost } from "./classic";
import { flowFuseHost } from "./flowfuse";
import type { Host } from "./host";
import { Logins } from "./login";
import { membersOf } from "./members";
import { PanelServer } from "./server";
import { PANEL_GROUPS, panelFields, type PanelType } from "./settings";

const HOSTS: Readonly<Record<PanelType, Host>> = {
  "ui-motion-panel": flowFuseHost,
  ui_motion_panel: classicHost,
};

/** Registers both types. No dashboard is touched before a node starts, so a missing dashboard does no harm. */
export function registerPanels(red: Red, registry: Registry): void {
  const logins = new Logins(red);
  for (const type of Object.keys(HOSTS) as PanelType[])
    registerNode(red, registry, type, ({ node }, config) => start(red, registry, logins, type, node, config));
}

function start(
  red: Red,
  registry: Registry,
  logins: Logins,
  type: PanelType,
  node: Node,
  config: Config,
): void {
  const settings = readSettings(panelFields(PANEL_GROUPS[type]), config);
  const group = red.nodes.getNode(given(settings.group));
  if (group?.type !== PANEL_GROUPS[type])
    throw new MotionError(
      "INVALID_CONFIG",
      t`Its group is missing or disabled. Open the node and choose one.`,
    );
  const machine =
    settings.machine === null ? undefined : registry.machineOf(red.nodes.getNode(settings.machine));
  const ids = idsIn(config.axes);
  if (!ids || (ids.length === 0 && !machine))
    throw invalidSetting("axes", t`is empty. Open the panel, and choose a machine or tick its axes.`);

  const dashboard = HOSTS[type].dashboardOf(red, group);
  const isOneWay = type === "ui_motion_panel" && dashboard.settings.readOnly === true;
  const server: PanelServer = new PanelServer({
    name: nameIn(config) ?? "panel",
    title: nameIn(config) ?? machine?.name ?? "",
    readOnly: settings.readOnly || isOneWay,
    isOneWay,
    pass: logins.passFor(dashboard, logOf(node)),
    machine,
    members: () => membersOf(registry, node, [...new Set(ids)], machine),
    dispatcher: registry.dispatcher,
    send: (frame) => send(frame),
  });
  node.on("close", () => server.close());
  const size = (name: string): number => parseNumber(config[name]) ?? 0;
  const layout = { order: size("order"), width: size("width"), height: size("height") };
  const send = HOSTS[type].show({
    red,
    node,
    group,
    layout,
    onMessage: (request) => server.receive(request),
  });
  node.status({});
}
