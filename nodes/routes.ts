import { listSerialPorts } from "../lib/bus/transports/serial-port";
import type { Red } from "./red";

/** These serve the package's own editor, and nothing else. */
export function registerRoutes(red: Red): void {
  red.httpAdmin.get("/motion/serial-ports", red.auth.needsPermission("motion.read"), (_, response) => {
    void listSerialPorts().then((ports) => response.json(ports));
  });
}
