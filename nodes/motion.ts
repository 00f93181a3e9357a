import { registerBus } from "./bus-node";
import { BUSES, DEVICES } from "./catalog";
import { registerRoutes } from "./commissioning/routes";
import { registerDevice } from "./device-node";
import { Plant } from "./plant";
import type { Red } from "./red";
import { registerStep } from "./step/node";

/** What Node-RED loads. */
export = function motion(red: Red): void {
  const plant = new Plant();
  for (const bus of BUSES) registerBus(red, plant, bus);
  for (const device of DEVICES) registerDevice(red, plant, device);
  registerStep(red, plant);
  registerRoutes(red, plant);
};
