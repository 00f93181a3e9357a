import { MACHINE_TYPE } from "../machine/settings";
import type { Fields } from "../settings/field";

/** Each type of panel, with its dashboard's group type. A dashboard's layout editor goes by the prefix of a type. */
export const PANEL_GROUPS = { "ui-motion-panel": "ui-group", ui_motion_panel: "ui_group" } as const;

export type PanelType = keyof typeof PANEL_GROUPS;

/** The fields leave out `axes`, and also `order`, `width` and `height`, which the dashboards' own editors write. */
export const panelFields = (groupType: string) =>
  ({
    name: { type: "text", default: null },
    group: { type: "node", default: null, required: true, nodeType: groupType },
    machine: { type: "node", default: null, required: false, nodeType: MACHINE_TYPE },
    readOnly: { type: "boolean", default: false },
  }) as const satisfies Fields;
