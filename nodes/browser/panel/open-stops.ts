import type { PageRequest } from "../../panel/api";
import { choose, chosen } from "../choices";

/** A stop that has not been acknowledged within this time is sent again, and shown as not confirmed. */
const REPEAT_MS = 400;

type Stop = Extract<PageRequest, { kind: "command" }>;

/**
 * The stops that the server has not acknowledged. A socket loses what is sent before it knows that its connection is
 * dead, and a dashboard then rebuilds its page, so the stops are stored with the browser tab.
 */
export class OpenStops {
  readonly #key: string;
  #stops: readonly Stop[];
  #pressedAt = -Infinity;
  #sentAt = -Infinity;

  constructor(
    panelId: string,
    private readonly send: (stop: Stop) => void,
  ) {
    this.#key = `stops ${panelId}`;
    this.#stops = JSON.parse(chosen(this.#key) ?? "[]") as Stop[];
  }

  get isOverdue(): boolean {
    return this.#stops.length > 0 && performance.now() - this.#pressedAt >= REPEAT_MS;
  }

  /** A stop replaces an earlier stop for the same axes. */
  press(stop: Stop): void {
    const request = { ...stop, id: Math.random().toString(36).slice(2) };
    this.send(request);
    this.#sentAt = performance.now();
    if (this.#stops.length === 0) this.#pressedAt = this.#sentAt;
    this.#keep([...this.#stops.filter(({ axis }) => axis !== stop.axis), request]);
  }

  acknowledge(ids: readonly string[]): void {
    this.#keep(this.#stops.filter(({ id = "" }) => !ids.includes(id)));
  }

  repeatIfDue(): void {
    if (performance.now() - this.#sentAt < REPEAT_MS) return;
    this.#sentAt = performance.now();
    for (const stop of this.#stops) this.send(stop);
  }

  #keep(stops: readonly Stop[]): void {
    this.#stops = stops;
    choose(this.#key, JSON.stringify(stops));
  }
}
