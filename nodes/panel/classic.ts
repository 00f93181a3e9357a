/** node-red-dashboard, which has a way in for widgets. */

import type { Message, Red } from "../red";
import { type Host, mountExpression } from "./host";

type Dashboard = (red: Red) => { addWidget(options: object): (() => void) | undefined };

/** Its groups have fixed sizes. One that holds only a panel takes its height from that, and fits a narrow screen. */
const STYLE = `
ui-card-panel:has(.nr-dashboard-ui_motion_panel:only-child) { max-width: calc(100vw - 12px); }
.nr-dashboard-cardcontainer:has(> .nr-dashboard-ui_motion_panel:only-child) { height: auto !important; max-width: 100%; }
.nr-dashboard-ui_motion_panel:only-child { position: static !important; width: auto !important; height: auto !important; }`;

export const classicHost: Host = ({ red, node, group, place, onRequest }) => {
  const id = JSON.stringify(node.id);
  const initController = `function (scope, events) {
    const root = [...document.querySelectorAll("[data-motion-panel]")].findLast((each) => each.dataset.motionPanel === ${id});
    const unmount = ${mountExpression()}(root, {
      send: (value) => events.emit({ id: ${id}, value }),
      listen: (onFrame) => events.on((update) => update.id === ${id} && update.frame && onFrame(update.frame)),
    });
    scope.$on("$destroy", unmount);
  }`;
  const remove = (red.require("node-red-dashboard") as Dashboard)(red).addWidget({
    ...{ node, group: group.id, ...place, initController, templateScope: "local" },
    format: `<style>${place.height === 0 ? STYLE : ""}</style><div data-motion-panel="${node.id.replace(/[&"]/g, (sign) => `&#${sign.charCodeAt(0)};`)}"></div>`,
    // With these on, what is sent to a page would come back as if from it, or be shown again much later.
    ...{ forwardInputMessages: false, storeFrontEndInputAsState: false, persistantFrontEndValue: false },
    emitOnlyNewValues: false,
    beforeEmit: ({ payload }: Message) => ({ frame: payload }),
    beforeSend: ({ payload }: Message) => onRequest(payload),
  });
  node.on("close", (_, done) => {
    remove?.();
    done();
  });
  return (payload) => node.receive({ payload });
};
