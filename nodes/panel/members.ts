import { Axis } from "../../lib/axis/axis";
import { MotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import type { Machine } from "../../lib/machine/machine";
import type { Node } from "../runtime/red";
import type { Device, Registry } from "../runtime/registry";

export interface Member {
  /** The id of the axis's node, as the panel names it. */
  readonly id: string;
  readonly axis: Axis;
  readonly device: Device;
}

export interface Members {
  readonly running: readonly Member[];
  readonly missing: readonly MotionError[];
}

/** Looks up the axes that a panel has ticked, or else its machine's. Nothing is cached, since a deploy replaces them. */
export function membersOf(
  registry: Registry,
  node: Node,
  ids: readonly string[],
  machine: Machine | undefined,
): Members {
  const memberOf = (id: string, device: Device | MotionError | undefined): Member[] =>
    device && !(device instanceof MotionError) && device.target instanceof Axis
      ? [{ id, axis: device.target, device }]
      : [];
  if (ids.length === 0) {
    const running = [...registry.devices]
      .flatMap(([id, device]) => memberOf(id, device))
      .filter((each) => each.device.machine === machine);
    return {
      running: running.sort((a, b) => compareAxes(a.axis.name, b.axis.name)),
      missing: machine?.invalidAxes() ?? [],
    };
  }
  const found = ids.map((id) => [id, registry.deviceFor(node, id)] as const);
  const missing = found.flatMap(([id, device]) => {
    if (memberOf(id, device).length > 0) return [];
    const message = t`One of the panel's axes (node ${id}) is deleted, disabled or a broadcast. Open the panel and choose them again.`;
    return [device instanceof MotionError ? device : new MotionError("INVALID_CONFIG", message)];
  });
  return { running: found.flatMap(([id, device]) => memberOf(id, device)), missing };
}

/** The collator is made only when a panel needs it, because it brings 2 MB of tables into memory. */
let collator: Intl.Collator | undefined;

/** X, Y and Z come first, as on any machine tool, so that the map shows the first two of them. */
function compareAxes(a: string, b: string): number {
  const isLinear = (name: string): number => Number(/^[xyz]$/i.test(name));
  collator ??= new Intl.Collator("en", { numeric: true });
  return isLinear(b) - isLinear(a) || collator.compare(a, b);
}
