import { Axis } from "../../lib/axis/axis";
import { shownSettings } from "../../lib/axis/settings";
import { listSerialPorts } from "../../lib/bus/transports/serial-port";
import { MotionError } from "../../lib/common/errors";
import { t, type Text } from "../../lib/common/text";
import type { Machine } from "../../lib/machine/machine";
import { cycleLayoutsOf } from "../machine/shown-cycle";
import { ioLayoutOf } from "../machine/shown-io";
import type { Red } from "../runtime/red";
import type { BusDevice, Device, Registry } from "../runtime/registry";
import type { AxisSummary, Overview, ParameterTable, PointsStamp } from "./api";
import { AxisPendant } from "./axis-pendant";
import type { BusTools, ToolsByBus } from "./bus-tools";
import { Router } from "./http";
import { MachinePendant } from "./machine-pendant";

/** These routes serve the package's own editor, and nothing else. */
export function registerRoutes(red: Red, registry: Registry, busTools: ToolsByBus): void {
  const router = new Router(red);
  const pendants = new WeakMap<Axis, AxisPendant>();
  const machinePendants = new WeakMap<Machine, MachinePendant>();

  const axisOf = (id: string): [Axis, Device] => {
    const device = registry.devices.get(id);
    if (device instanceof MotionError) throw device;
    if (!(device?.target instanceof Axis)) throw notDeployed(t`axis`);
    return [device.target, device];
  };
  const pendantOf = (id: string): AxisPendant => {
    const [axis, device] = axisOf(id);
    const pendant = pendants.get(axis) ?? new AxisPendant(axis, device, registry.dispatcher);
    pendants.set(axis, pendant);
    return pendant;
  };
  const machinePendantOf = (id: string): MachinePendant => {
    const node = red.nodes.getNode(id);
    if (!node) throw notDeployed(t`machine`);
    const machine = registry.machineOf(node);
    const pendant = machinePendants.get(machine) ?? new MachinePendant(machine, registry.dispatcher);
    machinePendants.set(machine, pendant);
    return pendant;
  };
  const toolsOf = (id: string): BusTools => {
    const tools = busTools.get(id);
    if (!tools) throw notDeployed(t`bus`);
    return tools;
  };

  router.read("serial-ports", listSerialPorts);
  router.read("overview", () => overviewOf(red, registry, busTools));
  router.read("axes/:id", ({ id }) => pendantOf(id).state);
  router.read("axes/:id/parameters", ({ id }) => pendantOf(id).readParameters());
  router.read("axes/:id/parameter-table", ({ id }): ParameterTable => {
    const [{ capabilities }] = axisOf(id);
    return { kind: capabilities.model ?? capabilities.vendor, table: capabilities.parameters ?? [] };
  });
  router.write("axes/:id/command", ({ id, values, ageMs }) => pendantOf(id).command(values, ageMs));
  router.write("axes/:id/search", ({ id, values }) => {
    const [, device] = axisOf(id);
    return toolsOf(device.busId).search(device, values, devicesOn(registry, device.busId));
  });
  router.read("point-stamps", () =>
    overviewOf(red, registry, busTools).machines.map(({ id, axes }): PointsStamp => ({
      id,
      stamp: machinePendantOf(id).tableStamp,
      names: Object.fromEntries(axes.map((axis) => [axis.id, axis.name])),
    })),
  );
  router.read("machines/:id", ({ id }) => machinePendantOf(id).state);
  router.read("machines/:id/cycle", ({ id }) => machinePendantOf(id).cycle);
  router.read("machines/:id/history", ({ id, values }) => machinePendantOf(id).history(values));
  router.read("machines/:id/points", ({ id }) => machinePendantOf(id).list);
  router.read("machines/:id/export", ({ id }) => machinePendantOf(id).export);
  router.read("machines/:id/csv", ({ id }) => machinePendantOf(id).csv);
  router.write("machines/:id/csv", ({ id, values }) => machinePendantOf(id).readCsv(values));
  router.write("machines/:id/command", ({ id, values, ageMs }) =>
    machinePendantOf(id).command(values, ageMs),
  );
  router.read("buses/:id/monitor", ({ id, values }) => toolsOf(id).recorder.look(values.routine === "true"));
  // The sidebar keeps asking while a deploy restarts the bus.
  router.read("buses/:id/scan", ({ id }) => busTools.get(id)?.scan?.report);
  router.write("buses/:id/scan", ({ id, values }) => toolsOf(id).startScan(values, devicesOn(registry, id)));
  router.write("buses/:id/scan/cancel", ({ id }) => toolsOf(id).scan?.cancel());
}

function notDeployed(what: Text): MotionError {
  return new MotionError("INVALID_CONFIG", t`This ${what} is not running. Deploy it first.`);
}

function devicesOn(registry: Registry, busId: string): BusDevice[] {
  return registry.usersOf(busId).flatMap(({ device }) => device ?? []);
}

function overviewOf(red: Red, registry: Registry, busTools: ToolsByBus): Overview {
  const axes = [...registry.devices].flatMap(([id, device]): AxisSummary[] => {
    if (device instanceof MotionError || !(device.target instanceof Axis)) return [];
    const { type, address, target, busId: bus, machine } = device;
    const { settings } = target;
    const lacks = [
      ...Object.keys(target.capabilities.lacks),
      ...(target.drive.clearFault ? [] : ["clearFault"]),
    ];
    return [
      {
        ...shownSettings(settings),
        id,
        type,
        bus,
        isInMachine: machine !== undefined,
        address,
        speed: settings.speed,
        lacks,
      },
    ];
  });
  const buses = [...busTools].map(([id, tools]) => ({ id, ...tools.describe(devicesOn(registry, id)) }));
  const byName = (a: { name: string }, b: { name: string }): number => a.name.localeCompare(b.name);
  axes.sort(byName);
  const machines = [...registry.machines].flatMap(([id, machine]) => {
    const isMember = (axis: AxisSummary): boolean =>
      (registry.devices.get(axis.id) as Device).machine === machine;
    return red.nodes.getNode(id)
      ? [
          {
            id,
            name: machine.name,
            axes: axes.filter((axis) => isMember(axis) && axis.hasPosition),
            io: ioLayoutOf(machine),
            cycles: cycleLayoutsOf(machine),
          },
        ]
      : [];
  });
  return { axes, buses: buses.sort(byName), machines: machines.sort(byName) };
}
