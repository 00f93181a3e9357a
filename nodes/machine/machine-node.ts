import { MotionError, toMotionError } from "../../lib/common/errors";
import { Machine } from "../../lib/machine/machine";
import { inLanguage } from "../language";
import { logOf } from "../log";
import type { Node, Red, RuntimeEvent } from "../red";
import type { Registry } from "../registry";
import { nameIn, readSettings } from "../settings/read";
import { MACHINE_FIELDS, MACHINE_TYPE } from "./settings";

export function registerMachine(red: Red, registry: Registry): void {
  const running = new Map<Machine, Node>();

  /** An input keeps its value for as long as a deploy lasts. Then it is known whose node is gone. */
  const endDeploy = (): void => {
    for (const [machine, node] of running) {
      machine.inputs.drop();
      for (const flaw of machine.flaws) logOf(node).warn(`The machine stays locked, because ${flaw}.`);
    }
  };
  // A deploy that cannot start its flows leaves the others running.
  const onRuntimeEvent = ({ id, payload }: RuntimeEvent): void => {
    if (id === "runtime-state" && payload?.error) endDeploy();
  };
  const listen = (how: "on" | "off"): void => {
    red.events[how]("flows:started", endDeploy);
    red.events[how]("runtime-event", onRuntimeEvent);
  };

  red.nodes.registerType(MACHINE_TYPE, function (config) {
    red.nodes.createNode(this, config);
    const { machines, stops } = registry;
    const name = nameIn(config) ?? MACHINE_TYPE;
    // An axis that names it by a variable runs on when this node is gone or wrong, with nothing to guard it.
    const abandon = (): void =>
      machines.get(this.id)?.lock({ kind: "stop", name: "a deploy" }, "stop", stops.mark());
    try {
      const settings = { ...readSettings(MACHINE_FIELDS, config), name };
      const machine =
        machines.get(this.id) ?? new Machine(settings, stops, registry.pointsOf(this.id, logOf(this)));
      machine.configure(settings);
      machines.set(this.id, machine);
      registry.setMachine(this, machine);
      const { flaw } = machine.points.store;
      if (flaw) this.error(inLanguage(flaw));
      if (running.size === 0) listen("on");
      running.set(machine, this);
      this.on("close", (isRemoved, done) => {
        if (isRemoved) abandon();
        if (running.delete(machine) && running.size === 0) listen("off");
        done();
      });
    } catch (error) {
      const { code, message } = toMotionError(error);
      abandon();
      registry.setMachine(this, new MotionError(code, `Its machine "${name}" cannot start. ${message}`));
      this.error(inLanguage(message));
    }
  });
}
