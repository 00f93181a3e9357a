import { Axis } from "../../lib/axis/axis";
import type { Request } from "../../lib/axis/commands";
import type { AbortReason, Outcome } from "../../lib/axis/job";
import { arriveTogether } from "../../lib/axis/together";
import { MotionError, toMotionError } from "../../lib/common/errors";
import type { Device } from "../registry";

export interface Order {
  readonly device: Device;
  readonly request: Request;
}

/** What several axes have made of one command. */
export type Result = Pick<Outcome, "payload" | "reason" | "notice">;

/** Says which axis an error is from. */
function naming({ name }: Device, error: unknown): MotionError {
  const { code, message } = toMotionError(error);
  return new MotionError(code, `${name}: ${message}`);
}

/** Refuses all orders if one is wrong in itself, so that no axis starts for nothing. */
export function checkAll(orders: readonly Order[]): void {
  for (const { device, request } of orders) {
    try {
      device.target.check(request);
    } catch (error) {
      throw naming(device, error);
    }
  }
}

export async function scaleSpeeds(orders: readonly Order[]): Promise<Order[]> {
  const legs = orders.map(({ device: { name, target }, request }) => {
    if (target instanceof Axis && !target.check(request).values.queue) return { axis: target, request };
    const cause = target instanceof Axis ? "its move is queued" : "it is a broadcast";
    throw new MotionError("UNSUPPORTED", `"${name}" cannot arrive together with others, because ${cause}.`);
  });
  await runAll(orders.map(({ device }) => ({ device, request: { name: "status", values: {} } })));
  const requests = arriveTogether(legs);
  return orders.map(({ device, request }, index) => ({ device, request: requests[index] ?? request }));
}

/**
 * Runs the orders side by side, and waits for them all. The first that does not end in done decides the result,
 * and `onSetback` hears of it at once.
 */
export async function runAll(
  orders: readonly Order[],
  signal?: AbortSignal,
  onSetback?: (reason: AbortReason | undefined) => void,
): Promise<Result> {
  const setbacks: (MotionError | AbortReason)[] = [];
  const run = async ({ device, request }: Order): Promise<Outcome | undefined> => {
    const outcome = await device.target
      .execute(request, signal)
      .catch((error: unknown) => naming(device, error));
    const setback = outcome instanceof MotionError ? outcome : outcome.reason;
    if (setback) {
      setbacks.push(setback);
      onSetback?.(setback instanceof MotionError ? undefined : setback);
    }
    return outcome instanceof MotionError ? undefined : outcome;
  };
  const outcomes = await Promise.all(orders.map(run));
  const [reason] = setbacks;
  if (reason instanceof MotionError) throw reason;

  const payloads = orders.map(({ device }, index): [string, unknown] => [
    device.name,
    outcomes[index]?.payload ?? null,
  ]);
  const notice = outcomes.flatMap((outcome) => outcome?.notice ?? []).join(" ");
  return {
    payload: orders.length === 1 ? outcomes[0]?.payload : Object.fromEntries(payloads),
    reason,
    notice,
  };
}
