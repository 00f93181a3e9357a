import type { CanFrame } from "../common/frames";
import { now } from "../common/time";
import { Motor, TICK_MS } from "./motor";

/** Where the switches are, in steps from where the motor starts. Each is operated from there outwards. */
export interface Track {
  readonly home: number;
  readonly negativeLimit: number;
  readonly positiveLimit: number;
}

export const TRACK: Track = { home: -2000, negativeLimit: -1_000_000, positiveLimit: 1_000_000 };

/** Work of the firmware that takes time. It yields whenever it has to wait for the next tick. */
export type Routine = Generator<undefined, void>;

/** A drive with a motor on a track. Its time passes only when it is looked at, so a drive at rest costs nothing. */
export abstract class SimulatedDrive {
  readonly motor = new Motor();
  /** The terminals that a user has put a switch on. Each tells its level at a position of the motor. */
  switches: ReadonlyMap<string, (position: number) => boolean> = new Map();
  /** The physical position at which the drive's count is zero. */
  protected origin = 0;
  /** The time up to which the drive has been simulated. */
  protected time = now();
  #isPowered = true;

  constructor(public track: Track = TRACK) {}

  get isPowered(): boolean {
    return this.#isPowered;
  }

  get count(): number {
    return Math.round(this.motor.position - this.origin) | 0;
  }

  /** Simulates the drive up to the present. */
  advance(): void {
    const end = now();
    while (this.time + TICK_MS <= end) {
      if (!this.#isPowered || (!this.motor.isMoving && !this.isBusy)) {
        this.time += Math.floor((end - this.time) / TICK_MS) * TICK_MS;
        return;
      }
      this.time += TICK_MS;
      this.tick();
      this.motor.tick();
    }
  }

  powerOff(): void {
    this.advance();
    this.motor.halt();
    this.#isPowered = false;
  }

  /** The drive starts with its saved settings, and counts from where the motor stands. */
  powerOn(): void {
    this.powerOff();
    this.#isPowered = true;
    this.origin = this.motor.position;
    this.boot();
  }

  /** The physical position of a count, which shifts by the count's whole range at each wrap. */
  protected placeOf(count: number): number {
    return this.origin + Math.round(this.motor.position - this.origin) - this.count + count;
  }

  protected switchAt(terminal: string): boolean | undefined {
    return this.switches.get(terminal)?.(this.motor.position);
  }

  protected get isOnHomeSwitch(): boolean {
    return this.motor.position <= this.track.home;
  }

  protected isOnLimit(direction: number): boolean {
    const { position } = this.motor;
    const placed =
      direction === 0 ? undefined : this.switchAt(direction > 0 ? "positiveLimit" : "negativeLimit");
    if (placed !== undefined) return placed;
    return direction > 0
      ? position >= this.track.positiveLimit
      : direction < 0 && position <= this.track.negativeLimit;
  }

  protected *wait(ms: number): Routine {
    for (const end = this.time + ms; this.time < end;) yield;
  }

  protected *after(ms: number, start: () => void): Routine {
    yield* this.wait(ms);
    start();
  }

  /** Whether the firmware has work to do although the motor rests. */
  protected abstract get isBusy(): boolean;
  protected abstract boot(): void;
  /** What the firmware does in each millisecond. */
  protected abstract tick(): void;
}

export interface SerialDevice {
  /** Takes the next bytes from the line, and gives the device's replies. */
  receive(chunk: Buffer): Buffer[];
}

export interface CanDevice {
  receive(frame: CanFrame): void;
  /** Gives the frames that are due by now. */
  collect(): CanFrame[];
}
