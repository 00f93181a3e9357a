import { registerDevice } from "./axis/node";
import { registerBus } from "./bus/node";
import type { ToolsByBus } from "./commissioning/bus-tools";
import { registerRoutes } from "./commissioning/routes";
import { registerCycle } from "./cycle/node";
import { registerControl } from "./machine/control-node";
import { registerInput } from "./machine/input-node";
import { InputWires } from "./machine/input-wires";
import { registerMachine } from "./machine/machine-node";
import { registerOutput } from "./machine/output-node";
import { registerIo } from "./modbus-io/node";
import { registerPanels } from "./panel/node";
import { BUSES, DEVICES } from "./runtime/catalog";
import { useLanguageOf } from "./runtime/language";
import type { Red } from "./runtime/red";
import { Registry } from "./runtime/registry";
import { registerStep } from "./step/node";

/** What Node-RED loads. */
export = function motion(red: Red): void {
  useLanguageOf(red);
  const registry = new Registry(red.settings.userDir);
  const busTools: ToolsByBus = new Map();
  for (const bus of BUSES) registerBus(red, registry, busTools, bus);
  for (const device of DEVICES) registerDevice(red, registry, device);
  registerIo(red, registry);
  registerStep(red, registry);
  const wires = new InputWires(red, registry);
  registerMachine(red, registry, wires);
  registerControl(red, registry);
  registerCycle(red, registry);
  registerInput(red, registry, wires);
  registerOutput(red, registry);
  registerPanels(red, registry);
  registerRoutes(red, registry, busTools);
};
