import type { Ramps } from "../common/trapezoid";

export const TICK_MS = 1;
const TICK_S = TICK_MS / 1000;

const NO_RAMP = 1e12;

type Goal =
  | { readonly kind: "rest" }
  | { readonly kind: "speed"; readonly speed: number }
  | { readonly kind: "position"; readonly position: number; readonly speed: number };

/** A motor that follows trapezoid ramps. Its position is physical: no drive's zero changes it. */
export class Motor {
  position = 0;
  /** In steps per second. */
  velocity = 0;
  ramps: Required<Ramps> = { acceleration: 0, deceleration: 0 };
  /** A jammed motor gets nowhere, although it is still driven. */
  jammed = false;
  #goal: Goal = { kind: "rest" };

  get isMoving(): boolean {
    return this.velocity !== 0 || this.#goal.kind !== "rest";
  }

  /** The way that the motor goes, or is about to go. */
  get direction(): number {
    const goal = this.#goal;
    if (this.velocity !== 0 || goal.kind === "rest") return Math.sign(this.velocity);
    return Math.sign(goal.kind === "speed" ? goal.speed : goal.position - this.position);
  }

  moveTo(position: number, speed: number): void {
    this.#goal = { kind: "position", position, speed: Math.abs(speed) };
  }

  run(speed: number): void {
    this.#goal = speed === 0 ? { kind: "rest" } : { kind: "speed", speed };
  }

  /** Changes the speed of the motion under way. A run keeps its direction unless the speed is `signed`. */
  setSpeed(speed: number, signed = false): void {
    const goal = this.#goal;
    if (goal.kind === "position") this.moveTo(goal.position, speed);
    if (goal.kind === "speed") this.run(signed ? speed : Math.sign(goal.speed) * Math.abs(speed));
  }

  /** Stops by the ramp. */
  stop(): void {
    this.#goal = { kind: "rest" };
    if (this.velocity === 0) this.halt();
  }

  /** Stops at once. */
  halt(): void {
    this.#goal = { kind: "rest" };
    this.velocity = 0;
    this.position = Math.round(this.position);
  }

  tick(): void {
    if (this.jammed) {
      this.velocity = 0;
      return;
    }
    const goal = this.#goal;
    const brakeStep = (this.ramps.deceleration || NO_RAMP) * TICK_S;
    if (goal.kind !== "position") {
      this.#approach(goal.kind === "speed" ? goal.speed : 0, brakeStep);
      if (goal.kind === "rest" && this.velocity === 0) this.halt();
      return;
    }
    const distance = goal.position - this.position;
    // The speed from which whole ticks of braking end exactly at the target.
    const brakable =
      Math.sqrt((brakeStep / 2) ** 2 + (2 * brakeStep * Math.abs(distance)) / TICK_S) - brakeStep / 2;
    const speedBefore = Math.abs(this.velocity);
    this.#approach(Math.sign(distance) * Math.min(goal.speed, brakable), brakeStep);
    const isThere =
      distance * (goal.position - this.position) <= 0 || Math.abs(goal.position - this.position) < 1e-6;
    if (isThere && speedBefore <= 3 * brakeStep) {
      this.position = goal.position;
      this.halt();
    }
  }

  #approach(wanted: number, brakeStep: number): void {
    const { velocity } = this;
    const isBraking = velocity * wanted < 0 || Math.abs(wanted) < Math.abs(velocity);
    const aim = velocity * wanted < 0 ? 0 : wanted;
    const step = isBraking ? brakeStep * 1.000001 : (this.ramps.acceleration || NO_RAMP) * TICK_S;
    this.velocity = Math.abs(aim - velocity) <= step ? aim : velocity + Math.sign(aim - velocity) * step;
    this.position += this.velocity * TICK_S;
  }
}
