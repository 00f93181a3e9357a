/** Homing in turn: by `homeOrder`, after the axes that a permit names, and one at a time where switches share an input. */

import { Axis } from "../axis/axis";
import { nextOrder, type Origin } from "../axis/commands/origin";
import type { AxisEvent } from "../axis/events";
import { MotionError } from "../common/errors";
import { findName } from "../common/names";
import { t } from "../common/text";
import type { Group, Order } from "./orders";
import type { Result } from "./result";

type Send = (orders: readonly Order[]) => Promise<Result>;

export function needsTurns({ orders, inHomeOrder }: Group): boolean {
  return (
    inHomeOrder === true ||
    orders.some(
      (order) =>
        order.request.name === "home" && [...matesIn(orders, order), ...namedIn(orders, order)].length > 0,
    )
  );
}

/** The axes act as one: the homing ends when any axis fails or is aborted, or when a waiting axis is stopped. */
export async function homeInTurn(group: Group, { source, order }: Origin, send: Send): Promise<Result> {
  const targets = group.orders.map(({ target }) => target);
  const onEvent = ({ kind }: AxisEvent): void => {
    if (kind === "stop") for (const target of targets) target.withdraw(source, "stopped");
  };
  const ends = targets.map(({ events }) => events.listen(onEvent));
  try {
    let result: Partial<Result> = {};
    for (const turn of turnsOf(group)) {
      const wasStopped = targets.some(({ queue }) => queue.wasStoppedAfter(order));
      result = wasStopped ? { reason: "stopped" } : await send(turn);
      if (result.reason) break;
    }
    const statuses = targets.flatMap((target) =>
      target instanceof Axis ? [[target.name, target.status]] : [],
    );
    return { payload: Object.fromEntries(statuses), reason: result.reason, notice: result.notice };
  } finally {
    for (const end of ends) end();
  }
}

/** A pause stops a homing for good. In a cycle, the homing begins again on the resume. */
export async function homeThroughPauses(
  { orders }: Group,
  origin: Origin,
  home: (origin: Origin) => Promise<Result>,
): Promise<Result> {
  const { run } = origin.sequence;
  const wasStopped = (): boolean => orders.some(({ target }) => target.queue.wasStoppedAfter(origin.order));
  for (let again = origin; ; again = { ...origin, order: nextOrder() }) {
    const pauses = run?.pauses;
    const result = await home(again);
    if (!run || result.reason !== "stopped" || run.pauses === pauses) return result;
    await run.resumed();
    if (run.hasEnded || wasStopped()) return result;
  }
}

/** If a shared input is on, its axes first back off in turn until it clears. Axes known to be clear go last. */
function* turnsOf({ orders, inHomeOrder }: Group): Generator<Order[]> {
  const numberOf = ({ target }: Order): number =>
    inHomeOrder && target instanceof Axis ? target.settings.homeOrder : 1;
  const sorted = orders.toSorted(
    (a, b) => numberOf(a) - numberOf(b) || namedIn(orders, a).length - namedIn(orders, b).length,
  );
  const sharing = sorted.filter((order) => matesIn(orders, order).length > 0);
  for (const order of sharing.toSorted((a, b) => Number(isClearOfSwitch(a)) - Number(isClearOfSwitch(b))))
    if (isOnSwitch(order)) yield [{ ...order, request: { ...order.request, onlyReleases: true } }];
  const stuck = sharing.find(isOnSwitch);
  if (stuck) throw notCleared([stuck, ...matesIn(orders, stuck)]);
  for (const number of new Set(sorted.map(numberOf))) {
    let waiting = sorted.filter((order) => numberOf(order) === number);
    while (waiting.length > 0) {
      const free = waiting.filter((order) => namedIn(waiting, order).length === 0);
      // Permits that name each other leave no axis free. The gate then says which condition fails.
      const turn = (free.length > 0 ? free : waiting).filter(
        (order, index, all) => matesIn(all.slice(0, index), order).length === 0,
      );
      yield turn;
      waiting = waiting.filter((order) => !turn.includes(order));
    }
  }
}

/** The orders for the axes that the permit of this order's axis names. */
function namedIn(orders: readonly Order[], { target }: Order): Order[] {
  const names = target instanceof Axis ? target.settings.permit.flatMap(({ axis }) => axis ?? []) : [];
  return orders.filter((other) => findName(names, other.target.name));
}

function matesIn(orders: readonly Order[], { target }: Order): Order[] {
  const mates: readonly object[] = target instanceof Axis ? target.switchMates : [];
  return orders.filter((other) => mates.includes(other.target));
}

function isOnSwitch({ target }: Order): boolean {
  if (!(target instanceof Axis) || !target.settings.homing) return false;
  return target.inputs.find(target.settings.homing.input).value() === true;
}

function isClearOfSwitch({ target }: Order): boolean {
  if (!(target instanceof Axis)) return false;
  const { status, settings } = target;
  return (
    status.homed &&
    (settings.homePosition - (status.position ?? NaN)) * (settings.homing?.searchSpeed ?? 0) > 0
  );
}

function notCleared(orders: readonly Order[]): MotionError {
  const names = orders.map(({ target }) => target.name).join(", ");
  return new MotionError(
    "INPUT_FAULT",
    t`The input of the home switches is still on, although ${names} have backed off. Check its wiring, <releaseDistance>, and whether its name needs a "!".`,
  );
}
