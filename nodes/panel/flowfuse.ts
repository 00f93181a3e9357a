/** FlowFuse Dashboard finds widgets only in packages with a certain name, so the panel is added as a template. */

import type { Message, Node } from "../runtime/red";
import { type Host, mountExpression, type Widget } from "./host";

interface Group extends Node {
  register(node: Node, config: object, hooks: object): void;
  getBase(): { readonly id: string; emit(event: string, message: Message, node: Node): void };
}

const EVENT = "motion-panel:";

export const flowFuseHost: Host = {
  dashboardOf({ nodes, settings }, group) {
    const { id } = (group as Group).getBase();
    let path = "";
    nodes.eachNode((config) => {
      if (config.id === id && typeof config.path === "string") path = config.path;
    });
    return { path, settings: settings.dashboard ?? settings.ui ?? {} };
  },
  show,
};

function show({ node, group: given, layout, onMessage }: Widget): ReturnType<Host["show"]> {
  const group = given as Group;
  // Only the dashboard's own events reach the server from a page that has stayed open over a deploy.
  const format = `<template><div ref="root"></div></template>
<script>
export default {
  mounted() {
    const socket = this.$socket;
    const event = "${EVENT}" + this.id;
    this.unmountPanel = ${mountExpression()}(this.$refs.root, {
      id: this.id,
      send: (payload) => socket.emit("widget-send", this.id, { payload }),
      listen(onFrame) {
        const listener = (message) => onFrame(message.payload);
        socket.on(event, listener);
        return () => socket.off(event, listener);
      },
    });
  },
  unmounted() {
    this.unmountPanel();
  },
};
</script>`;
  const config = { id: node.id, type: "ui-template", z: node.z, group: group.id, ...layout };
  const hooks = { onSend: ({ payload }: Message) => onMessage(payload), onChange: () => undefined };
  group.register(node, { ...config, format, templateScope: "local", passthru: false }, hooks);
  const base = group.getBase();
  return (payload) => base.emit(`${EVENT}${node.id}`, { payload }, node);
}
