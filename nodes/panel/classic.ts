/** The host for node-red-dashboard, which has an API for widgets. */

import { createHash } from "node:crypto";
import type { Message, Red } from "../runtime/red";
import { type Host, mountExpression, type Widget } from "./host";

type Dashboard = (red: Red) => { addWidget(options: object): (() => void) | undefined };

/** The dashboard's themes leave the cards of other packages white. */
const GROUND = ".nr-dashboard-ui_motion_panel { background: none !important; }";
/** The dashboard's groups have fixed sizes. A group with only a panel takes the panel's height, and fits a narrow screen. */
const STYLE = `
ui-card-panel:has(.nr-dashboard-ui_motion_panel:only-child) { max-width: calc(100vw - 12px); }
.nr-dashboard-cardcontainer:has(> .nr-dashboard-ui_motion_panel:only-child) { height: auto !important; max-width: 100%; }
.nr-dashboard-ui_motion_panel:only-child { position: static !important; width: auto !important; height: auto !important; }`;

export const classicHost: Host = {
  dashboardOf: ({ settings: { ui = {} } }) => ({
    path: typeof ui.path === "string" ? ui.path : "ui",
    settings: ui,
  }),
  show,
};

function show({ red, node, group, layout, onMessage }: Widget): ReturnType<Host["show"]> {
  // A page that stays open over an upgrade gets the new script under a new tag.
  const tag = `motion-panel-${createHash("sha256").update(mountExpression()).digest("hex").slice(0, 8)}`;
  // After a deploy this runs before the markup is in the page. So a custom element mounts itself when it is added.
  const initController = `function (scope, events) {
    if (customElements.get("${tag}")) return;
    const mount = ${mountExpression()};
    customElements.define("${tag}", class extends HTMLElement {
      connectedCallback() {
        const id = decodeURIComponent(this.dataset.id);
        this.unmount = mount(this, {
          id,
          send: (value) => events.emit({ id, value }),
          listen: (onFrame) => events.on((update) => update.id === id && update.frame && onFrame(update.frame)),
        });
      }
      disconnectedCallback() {
        this.unmount();
      }
    });
  }`;
  const remove = (red.require("node-red-dashboard") as Dashboard)(red).addWidget({
    node,
    group: group.id,
    ...layout,
    initController,
    templateScope: "local",
    format: `<style>${GROUND}${layout.height === 0 ? STYLE : ""}</style><${tag} data-id="${encodeURIComponent(node.id)}" style="display: block"></${tag}>`,
    // With these options on, what is sent to a page would come back as if from the page, or be shown again much later.
    forwardInputMessages: false,
    storeFrontEndInputAsState: false,
    persistantFrontEndValue: false,
    emitOnlyNewValues: false,
    beforeEmit: ({ payload }: Message) => ({ frame: payload }),
    beforeSend: ({ payload }: Message) => onMessage(payload),
  });
  node.on("close", () => remove?.());
  return (payload) => node.receive({ payload });
}
