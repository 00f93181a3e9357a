import type { DriveEvents, ReadCall, Reading } from "../../axis/drive";
import { now } from "../../common/time";
import { hexOf } from "../../protocols/canopen/frames";
import * as P from "../../protocols/cia402/objects";
import type { Emergency } from "../canopen/emergency";
import type { CanopenNode } from "../canopen/node";
import type { Controller } from "./controller";

const { MODE, OBJECT } = P;
/** How often an idle drive is asked for more than its status and position. */
const SLOW_MS = 1000;
/** A drive that has been given no motion may never flag its target as reached. It rests if its count stays this long. */
const STILL_MS = 200;
/** A count that was exactly at the target so shortly before the flag is the last one. */
const THERE_MS = 10;

/** Makes the readings of a drive. */
export class Reader {
  #count = { value: 0, askedAt: -Infinity, changedAt: now() };
  #inputs: { readonly bits?: number; readonly askedAt: number } = { askedAt: -Infinity };
  #velocity: number | undefined;
  #slowAt = -Infinity;

  constructor(
    private readonly node: CanopenNode,
    private readonly controller: Controller,
    private readonly emergency: Emergency,
    private readonly events: DriveEvents,
  ) {}

  /** A move that is followed to its expected end has `countSince`, and is read as little as possible. */
  async read(call: ReadCall, toleranceSteps: number, stepsPerSpeed: number): Promise<Reading> {
    const { node, controller } = this;
    const { countSince = Infinity, endsAt = Infinity, priority } = call;
    const askedAt = now();
    const [isSlowDue, isEnding] = [askedAt - this.#slowAt > SLOW_MS, endsAt - askedAt < 20];
    if (controller.mode === undefined || (isSlowDue && !isEnding)) await controller.readMode(call);
    // A count arrives before its flag. So the count is followed first, and then need not be read after the flag.
    const before = isEnding && this.#isFlagged ? this.#stepsLeft : 0;
    if (before > toleranceSteps) await this.#readCount(call, toleranceSteps);
    const left = this.#stepsLeft;
    if (!(left > toleranceSteps && left < before)) await controller.readState(call);
    const { state, statusword = 0 } = controller;
    const isFlagged = this.#isFlagged;
    if (!isFlagged || !(isEnding || this.#count.askedAt > countSince)) {
      const isThere = isEnding && left === 0 && now() - this.#count.askedAt < THERE_MS;
      if (!isThere) await this.#readCount(call, toleranceSteps);
      if (isFlagged) this.#velocity = await node.readOptional(OBJECT.velocity, call);
      if (this.events.areInputsWatched() || (!isEnding && (isSlowDue || priority !== "poll")))
        this.#inputs = { bits: await node.readOptional(OBJECT.inputs, call), askedAt };
      if (!isEnding && isSlowDue) this.#slowAt = askedAt;
    }
    const isDriven = controller.isHalted === false && !(statusword & P.IS_LIMITED && !this.#velocity);
    const moving = isFlagged && (isDriven || askedAt - this.#count.changedAt < STILL_MS);
    const isFaulted = state === "fault" || state === "faultReactionActive";
    const code =
      this.emergency.take(isFaulted) ??
      (isFaulted ? ((await node.readOptional(OBJECT.errorCode, call)) ?? 0) : undefined);
    const { bits } = this.#inputs;
    const levels = Object.entries(P.INPUTS).map(
      ([name, bit]) => [name, (((bits ?? 0) >> bit) & 1) === 1] as const,
    );
    return {
      count: this.#count.value,
      speed: !moving ? 0 : this.#velocity === undefined ? null : this.#velocity * stepsPerSpeed,
      moving,
      enabled: P.isPowered(state) && !controller.isStuck,
      faults: code === undefined ? [] : [P.faultOf(code)],
      faultCode: code ? hexOf(code) : undefined,
      inputs: bits === undefined ? {} : Object.fromEntries(levels),
      vendor: { state, statusword, mode: controller.mode ?? null, errorCode: code ? hexOf(code) : null },
      takenSince: { count: this.#count.askedAt, inputs: this.#inputs.askedAt },
    };
  }

  forget(): void {
    this.#slowAt = -Infinity;
  }

  get #stepsLeft(): number {
    return Math.abs(this.controller.target - this.#count.value);
  }

  /** Whether the last statusword shows motion. In the velocity mode, "reached" is about the speed. */
  get #isFlagged(): boolean {
    const { mode, isHalted, state, statusword = 0 } = this.controller;
    const runs = mode === MODE.velocity && !isHalted && !(statusword & P.MODE_BIT);
    return P.isPowered(state) && (runs || !(statusword & P.IS_REACHED));
  }

  async #readCount(call: ReadCall, toleranceSteps: number): Promise<void> {
    const [askedAt, value] = [now(), await this.node.read(OBJECT.position, call)];
    const hasChanged = Math.abs(value - this.#count.value) > toleranceSteps;
    this.#count = { value, askedAt, changedAt: hasChanged ? now() : this.#count.changedAt };
  }
}
