import { Axis } from "../../lib/axis/axis";
import { listSerialPorts } from "../../lib/bus/transports/serial-port";
import { MotionError } from "../../lib/common/errors";
import type { Registry, Resident } from "../registry";
import type { Red } from "../red";
import type { AxisSummary, Overview } from "./api";
import type { BusTools, ToolsByBus } from "./bus-tools";
import { Router } from "./http";
import { Pendant } from "./pendant";

/** These serve the package's own editor, and nothing else. */
export function registerRoutes(red: Red, registry: Registry, busTools: ToolsByBus): void {
  const router = new Router(red);
  const pendants = new WeakMap<Axis, Pendant>();

  const pendantOf = (id: string): Pendant => {
    const device = registry.devices.get(id);
    if (device instanceof MotionError) throw device;
    if (!(device?.target instanceof Axis)) throw notDeployed("axis");
    const pendant = pendants.get(device.target) ?? new Pendant(device.target, device.machine, registry);
    pendants.set(device.target, pendant);
    return pendant;
  };
  const toolsOf = (id: string): BusTools => {
    const tools = busTools.get(id);
    if (!tools) throw notDeployed("bus");
    return tools;
  };

  router.read("serial-ports", listSerialPorts);
  router.read("overview", () => overviewOf(registry, busTools));
  router.read("axes/:id", ({ id }) => pendantOf(id).state);
  router.read("axes/:id/parameters", ({ id }) => pendantOf(id).readParameters());
  router.write("axes/:id/command", ({ id, values }) => pendantOf(id).command(values));
  router.read("buses/:id/monitor", ({ id, values }) => toolsOf(id).recorder.look(values.routine === "true"));
  // The sidebar keeps asking while a deploy restarts the bus.
  router.read("buses/:id/scan", ({ id }) => busTools.get(id)?.scan?.report);
  router.write("buses/:id/scan", ({ id, values }) => toolsOf(id).startScan(values, devicesOn(registry, id)));
  router.write("buses/:id/scan/cancel", ({ id }) => toolsOf(id).scan?.cancel());
}

function notDeployed(what: string): MotionError {
  return new MotionError("INVALID_CONFIG", `This ${what} is not running. Deploy it first.`);
}

function devicesOn({ devices, modules }: Registry, busId: string): Resident[] {
  return [...devices.values(), ...modules.values()].filter(
    (each): each is Resident => !(each instanceof MotionError) && each.busId === busId,
  );
}

function overviewOf(registry: Registry, busTools: ToolsByBus): Overview {
  const axes = [...registry.devices].flatMap(([id, device]): AxisSummary[] => {
    if (device instanceof MotionError || !(device.target instanceof Axis)) return [];
    const { name, unit, speed, min, max } = device.target.settings;
    return [
      {
        id,
        name,
        type: device.type,
        address: device.address,
        unit,
        speed,
        min,
        max,
        lacks: Object.keys(device.target.capabilities.lacks),
      },
    ];
  });
  const buses = [...busTools].map(([id, tools]) => ({ id, ...tools.describe(devicesOn(registry, id)) }));
  const byName = (a: { name: string }, b: { name: string }): number => a.name.localeCompare(b.name);
  return { axes: axes.sort(byName), buses: buses.sort(byName) };
}
