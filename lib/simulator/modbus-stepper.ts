import { range } from "../common/numbers";
import { allows } from "../common/parameter";
import { PARAMETERS } from "../protocols/modbus-stepper/parameters";
import {
  type FAULTS,
  type Flag,
  HOMING,
  MOTION,
  REGISTER,
  STATUS_BITS,
} from "../protocols/modbus-stepper/registers";
import { decodeWords, encodeWords, type Frame } from "../protocols/modbus/rtu";
import { type Routine, type SerialDevice, SimulatedDrive, type Track } from "./drive";
import { ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, ModbusServer } from "./modbus-server";

/** The points on which real drives are not known. */
export interface ModbusQuirks {
  /** Registers 39 and 40 follow the drive's own moves. */
  counterFollows: boolean;
  doneBitInverted: boolean;
  /** For how long the drive still says "done" after it has taken a motion. */
  startLagMs: number;
  /** For how long a homing rests on the switch before it backs off. */
  switchPauseMs: number;
  /** For how long the drive is deaf after it has begun a save. */
  saveSilenceMs: number;
  /** How many writes the drive acknowledges without acting on them. */
  writesToIgnore: number;
  /** What the command register reads after a restart. The manual gives both 0 and 6. */
  firstCommand: number;
}

/** This drive homes to a limit switch, so one end of its track is near. */
export function trackFor(homeDirection: "negative" | "positive"): Track {
  const [negativeLimit, positiveLimit] = homeDirection === "negative" ? [-4000, 200_000] : [-200_000, 4000];
  return { home: 0, negativeLimit, positiveLimit };
}

const MAX_READ = 100;
const FLASH_MS = 80;
/** These registers can be read, and mean nothing. */
const RESERVED = range(92, 150);

/** The highest value of each register that is written to make the drive act. */
const COMMAND_RANGES = new Map<number, number>([
  [REGISTER.clearPosition, 1],
  [REGISTER.motion, MOTION.quickStop],
  [REGISTER.homing, HOMING.negative],
  [REGISTER.save, 1],
  [REGISTER.factoryReset, 1],
]);

function factoryRegisters(): Map<number, number> {
  const registers = new Map<number, number>();
  for (const { register, pair, factory = 0 } of PARAMETERS) {
    registers.set(register, factory & 0xffff);
    if (pair) registers.set(register + 1, factory >>> 16);
  }
  for (const register of COMMAND_RANGES.keys()) registers.set(register, 0);
  for (const register of RESERVED) registers.set(register, 0);
  return registers.set(48, 240);
}

export class SimulatedModbusStepper extends SimulatedDrive implements SerialDevice {
  readonly quirks: ModbusQuirks = {
    counterFollows: true,
    doneBitInverted: false,
    startLagMs: 5,
    switchPauseMs: 50,
    saveSilenceMs: 0,
    writesToIgnore: 0,
    firstCommand: 0,
  };
  readonly #server = new ModbusServer();
  readonly #faults = new Set<Flag>();
  #registers = new Map<number, number>();
  #saved: ReadonlyMap<number, number> = factoryRegisters();
  #sequence: Routine | undefined;
  #isHoming = false;
  #flashedAt = 0;
  #deafUntil = 0;

  constructor(
    private readonly address: number,
    track = trackFor("negative"),
  ) {
    super(track);
    this.boot();
  }

  /** The motor stops, and the drive reports the fault until it is restarted. */
  raise(fault: (typeof FAULTS)[number]): void {
    this.advance();
    this.#faults.add(fault);
    this.#abandon();
    this.motor.halt();
  }

  receive(chunk: Buffer): Buffer[] {
    if (!this.isPowered) return [];
    return this.#server.receive(chunk, this.address, (request) => {
      this.advance();
      return this.time < this.#deafUntil ? undefined : this.#answer(request);
    });
  }

  protected get isBusy(): boolean {
    return this.#sequence !== undefined;
  }

  protected boot(): void {
    this.#registers = new Map(this.#saved)
      .set(REGISTER.address, this.address)
      .set(REGISTER.motion, this.quirks.firstCommand);
    this.#faults.clear();
    this.#abandon();
  }

  protected tick(): void {
    const { motor } = this;
    motor.ramps = {
      acceleration: this.#pair(REGISTER.accelerationPair),
      deceleration: this.#pair(REGISTER.decelerationPair),
    };
    if (this.#sequence?.next().done) this.#abandon();
    if (!this.#isHoming && this.isOnLimit(motor.direction)) motor.stop();
  }

  /** Gives the body of the reply, or the number of an exception. */
  #answer({ code, body }: Frame): Buffer | number {
    const [first = 0, second = 0] = decodeWords(body.subarray(0, 4));
    if (code === 0x03) {
      if (second < 1 || second > MAX_READ) return ILLEGAL_VALUE;
      const registers = Array.from({ length: second }, (_, index) => first + index);
      if (!registers.every((register) => this.#registers.has(register))) return ILLEGAL_ADDRESS;
      return Buffer.from([2 * second, ...encodeWords(registers.map((register) => this.#read(register)))]);
    }
    if (code !== 0x06 && code !== 0x10) return ILLEGAL_FUNCTION;
    const values = code === 0x06 ? [second] : decodeWords(body.subarray(5));
    if (code === 0x10 && (values.length !== second || second === 0)) return ILLEGAL_VALUE;
    const exception = values.map((value, index) => this.#refusal(first + index, value)).find(Boolean);
    if (exception) return exception;
    if (this.quirks.writesToIgnore > 0) this.quirks.writesToIgnore--;
    else values.forEach((value, index) => this.#write(first + index, value));
    return body.subarray(0, 4);
  }

  #refusal(register: number, value: number): number | undefined {
    const highest = COMMAND_RANGES.get(register);
    if (highest !== undefined) return value <= highest ? undefined : ILLEGAL_VALUE;
    const parameter = PARAMETERS.find(
      (each) => each.register === register || (each.pair && each.register + 1 === register),
    );
    if (!parameter || parameter.readOnly) return ILLEGAL_ADDRESS;
    return parameter.pair || allows(parameter, value) ? undefined : ILLEGAL_VALUE;
  }

  #read(register: number): number {
    const count = this.quirks.counterFollows ? this.count : 0;
    if (register === REGISTER.positionPair) return count & 0xffff;
    if (register === REGISTER.positionPair + 1) return count >>> 16;
    if (register === REGISTER.status) return this.#status();
    const isFlashing =
      (register === REGISTER.save || register === REGISTER.factoryReset) && this.time < this.#flashedAt;
    return isFlashing ? 0 : (this.#registers.get(register) ?? 0);
  }

  #write(register: number, value: number): void {
    this.#registers.set(register, register === REGISTER.motion ? MOTION.taken : value);
    if (register === REGISTER.motion) this.#command(value);
    if (register === REGISTER.homing) this.#setHoming(value);
    if (value !== 1) return;
    if (register === REGISTER.clearPosition) this.origin = Math.round(this.motor.position);
    if (register !== REGISTER.save && register !== REGISTER.factoryReset) return;

    this.#flashedAt = this.time + FLASH_MS;
    this.#deafUntil = this.time + this.quirks.saveSilenceMs;
    if (register === REGISTER.factoryReset)
      this.#registers = factoryRegisters().set(REGISTER.address, this.address).set(register, 1);
    const saved = new Map(this.#registers).set(REGISTER.positioning, 0);
    for (const command of COMMAND_RANGES.keys()) saved.set(command, 0);
    this.#saved = saved;
  }

  /** A stop does not end a homing, and a move is taken only at rest. */
  #command(command: number): void {
    const { motor } = this;
    const speed = this.#pair(REGISTER.speedPair);
    const direction = command === MOTION.moveForwards || command === MOTION.runForwards ? 1 : -1;
    if (command === MOTION.stop || command === MOTION.quickStop) {
      if (!this.#isHoming) this.#abandon();
      if (command === MOTION.stop) motor.stop();
      else motor.halt();
    } else if (this.#faults.size > 0 || this.#isHoming) {
      return;
    } else if (command >= MOTION.runForwards) {
      this.#sequence = this.after(this.quirks.startLagMs, () => motor.run(direction * speed));
    } else if (!motor.isMoving) {
      const travel = this.#pair(REGISTER.travelPair);
      const isAbsolute = this.#registers.get(REGISTER.positioning) === 1;
      const target = isAbsolute ? this.placeOf(travel | 0) : motor.position + direction * travel;
      this.#sequence = this.after(this.quirks.startLagMs, () => motor.moveTo(target, speed));
    }
  }

  #setHoming(value: number): void {
    if (value === HOMING.end) {
      if (!this.#isHoming) return;
      this.#abandon();
      this.motor.stop();
    } else if (this.#faults.size === 0) {
      this.#isHoming = true;
      this.#sequence = this.#home(value === HOMING.positive ? 1 : -1);
    }
  }

  *#home(direction: number): Routine {
    const { motor } = this;
    yield* this.wait(this.quirks.startLagMs);
    for (; !this.isOnLimit(direction); yield) motor.run(direction * this.#pair(REGISTER.speedPair));
    motor.stop();
    while (motor.isMoving) yield;
    yield* this.wait(this.quirks.switchPauseMs);
    for (; this.isOnLimit(direction); yield) motor.run(-direction * this.#read(REGISTER.homeSpeed));
    motor.halt();
    motor.position = (direction > 0 ? this.track.positiveLimit : this.track.negativeLimit) - direction;
  }

  #abandon(): void {
    this.#sequence = undefined;
    this.#isHoming = false;
  }

  #pair(register: number): number {
    return this.#read(register) + 0x10000 * this.#read(register + 1);
  }

  #status(): number {
    const set = [...this.#faults];
    if (this.isOnLimit(1)) set.push("positiveLimit");
    if (this.isOnLimit(-1)) set.push("negativeLimit");
    if (this.motor.isMoving === this.quirks.doneBitInverted) set.push("done");
    return set.reduce((bits, flag) => bits | (1 << STATUS_BITS[flag].bit), 0);
  }
}
