import { Axis } from "../axis/axis";
import { nextOrder } from "../axis/commands/job";
import { MotionError } from "../common/errors";
import type { Commander, Order, SendOptions } from "./commander";
import { type Result, resultOf } from "./result";

/** The orders that home these axes, with those of one `homeOrder` together, and the lowest first. */
export function byHomeOrder(axes: readonly Axis[]): Order[][] {
  const numbers = [...new Set(axes.map(({ settings }) => settings.homeOrder))].sort((a, b) => a - b);
  return numbers.map((number) =>
    axes
      .filter(({ settings }) => settings.homeOrder === number)
      .map((target) => ({ target, request: { name: "home", values: {} } })),
  );
}

/**
 * Homes one group after the other, until one does not end in done. Axes whose switches share an input go one at a time,
 * and if that input is on at the start, they first back off in turn until it clears.
 */
export async function homeInTurn(
  commander: Commander,
  groups: readonly (readonly Order[])[],
  given: SendOptions,
  isClosed: () => boolean,
): Promise<Result> {
  const options = { ...given, order: given.order ?? nextOrder() };
  const all = groups.flat();
  const sharing = all.filter((order) => matesIn(all, order).length > 0);
  if (groups.length === 1 && sharing.length === 0) return resultOf(commander.send(all, options));

  const ended = ({ reason, notice }: Partial<Result>): Result => {
    const statuses = all.flatMap(({ target }) =>
      target instanceof Axis ? [[target.name, target.status]] : [],
    );
    return { payload: Object.fromEntries(statuses), reason, notice };
  };
  const send = async (orders: readonly Order[], onlyReleases = false): Promise<Partial<Result>> => {
    if (isClosed()) return { reason: "closed" };
    if (all.some(({ target }) => target.queue.wasStoppedAfter(options.order))) return { reason: "stopped" };
    return resultOf(commander.send(orders, { ...options, onlyReleases }));
  };
  for (const order of sharing) {
    const result = isOnSwitch(order) ? await send([order], true) : {};
    if (result.reason) return ended(result);
  }
  const stuck = sharing.find(isOnSwitch);
  if (stuck) throw notCleared([stuck, ...matesIn(all, stuck)]);
  for (const turn of groups.flatMap(oneAtATime)) {
    const result = await send(turn);
    if (result.reason) return ended(result);
  }
  return ended({});
}

function matesIn(orders: readonly Order[], { target }: Order): Order[] {
  const mates: readonly object[] = target instanceof Axis ? target.switchMates : [];
  return orders.filter((other) => mates.includes(other.target));
}

/** Splits a group, so that no turn has two axes on one input. */
function oneAtATime(group: readonly Order[]): Order[][] {
  const turns: Order[][] = [];
  for (const [index, order] of group.entries())
    (turns[matesIn(group.slice(0, index), order).length] ??= []).push(order);
  return turns;
}

function isOnSwitch({ target }: Order): boolean {
  const input = target instanceof Axis ? target.settings.homing?.input : undefined;
  return input !== undefined && (target as Axis).inputs.find(input).value() === true;
}

function notCleared(orders: readonly Order[]): MotionError {
  const names = orders.map(({ target }) => target.name).join(", ");
  return new MotionError(
    "INPUT_FAULT",
    `The input of the home switches is still on, although ${names} have backed off. Check its wiring, releaseDistance, and whether its name needs a "!".`,
  );
}
