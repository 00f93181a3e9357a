import { isDeepStrictEqual } from "node:util";
import { nameOf } from "../common/names";
import { clamp, range, round, tidy } from "../common/numbers";
import {
  type Condition,
  holds,
  type Profile,
  type ProfileCommand,
  type Quantities,
  type Write,
} from "../protocols/modbus-axis/profile";
import { Units } from "../protocols/modbus-axis/units";
import {
  decodeWords,
  encodeBits,
  encodeWords,
  type Frame,
  isOfBits,
  type Table,
  TABLES,
} from "../protocols/modbus/rtu";
import { decodeValue, encodeValue, heldValue, registersOf, type ValueSpec } from "../protocols/modbus/values";
import { type Written, writtenBy } from "../protocols/modbus/writes";
import { type Routine, type SerialDevice, SimulatedDrive } from "./drive";
import { type Answer, ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ModbusServer } from "./modbus-server";

/** A profile tells nothing of the ramps that a drive has by itself. This drive needs so long to reach its top speed. */
const [OWN_RAMP_S, INVERTER_RAMP_S] = [1, 10];
const HOMING_SHARE = 0.02;
/** A homing that starts on its switch goes on for this long after it has left the switch. */
const BACK_OFF_S = 0.1;
const USUAL_STEPS_PER_TURN = 10_000;

const STARTS: readonly ProfileCommand[] = ["forward", "reverse", "moveTo", "moveBy", "home"];

const keyOf = (table: Table, register: number): string => `${table} ${register}`;

/** A drive that does what its profile says. It therefore shares any mistake of the profile. */
export class SimulatedProfileDrive extends SimulatedDrive implements SerialDevice {
  readonly #server = new ModbusServer();
  readonly #specs: readonly ValueSpec[];
  readonly #faults = new Set<string>();
  #words = new Map<string, number>();
  #saved: ReadonlyMap<string, number>;
  #homing: Routine | undefined;
  #isEnabled = false;
  #isHomed = false;
  /** The command of the run under way. */
  #run: "forward" | "reverse" | undefined;

  constructor(
    private readonly address: number,
    readonly profile: Profile,
  ) {
    super();
    this.#specs = [...profile.values, ...profile.parameters.map(({ spec }) => spec)];
    for (const parameter of profile.parameters) {
      const usual = parameter === profile.stepsPerTurn ? USUAL_STEPS_PER_TURN : 0;
      const { spec, factory, values } = parameter;
      this.#store(this.#words, spec, factory ?? clamp(usual, values.min, values.max));
    }
    this.#saved = this.#words;
    this.boot();
  }

  /** The motor stops, and the drive reports the fault until it is cleared. */
  raise(fault = Object.keys(this.profile.status.faults)[0] ?? ""): void {
    this.advance();
    this.#faults.add(fault);
    this.#stop(true);
  }

  receive(chunk: Buffer): Buffer[] {
    if (!this.isPowered) return [];
    return this.#server.receive(chunk, this.address, (request) => {
      this.advance();
      return this.#answer(request);
    });
  }

  protected get isBusy(): boolean {
    return this.#homing !== undefined;
  }

  protected boot(): void {
    this.#words = new Map(this.#saved);
    this.#faults.clear();
    this.#isEnabled = !this.profile.commands.enable;
    this.#isHomed = false;
    this.#stop(true);
  }

  protected tick(): void {
    const { direction } = this.motor;
    const hasLimit = (direction > 0 ? "positiveLimit" : "negativeLimit") in this.profile.status.inputs;
    if (this.#homing?.next().done) this.#homing = undefined;
    if (hasLimit && !this.#homing && this.isOnLimit(direction)) this.#stop(false);
  }

  get #units(): Units {
    const { stepsPerTurn } = this.profile;
    return new Units(
      this.profile,
      typeof stepsPerTurn === "object" ? Number(this.#valueOf(stepsPerTurn.spec)) : stepsPerTurn,
    );
  }

  #answer({ code, body }: Frame): Answer {
    const [first = 0, count = 0] = decodeWords(body);
    const table = nameOf(TABLES, code);
    const written = writtenBy([code, ...body]) ?? [];
    const wanted = table ? range(first, first + count - 1).map((register) => ({ table, register })) : written;
    const isKnown = ({ table, register }: Pick<Written, "table" | "register">): boolean =>
      this.#specs.some((spec) => spec.table === table && registersOf(spec).includes(register));
    if (wanted.length === 0) return ILLEGAL_FUNCTION;
    if (!wanted.every(isKnown)) return ILLEGAL_ADDRESS;
    if (!table) {
      this.#write(written);
      return body.subarray(0, 4);
    }
    const shown = this.#status(first);
    const words = wanted.map(({ register }) => shown.get(keyOf(table, register)) ?? 0);
    const data = isOfBits(code) ? encodeBits(words) : encodeWords(words);
    return Buffer.from([data.length, ...data]);
  }

  /** The registers as a read from `first` on finds them. */
  #status(first: number): ReadonlyMap<string, number> {
    const { motor, profile } = this;
    const { moving, enabled, reverse, homed, position, speed, faults, inputs } = profile.status;
    const words = new Map(this.#words);
    const isShown = (spec: ValueSpec): boolean => !profile.readsApart || spec.register === first;
    if (position && isShown(position)) this.#store(words, position, this.count);
    if (speed && isShown(speed)) {
      const value = this.#units.speedOf(
        speed.type.startsWith("uint") ? Math.abs(motor.velocity) : motor.velocity,
      );
      this.#store(words, speed, tidy(round(value / speed.scale) * speed.scale));
    }
    const levelOf = (input: string): boolean =>
      /^(positive|negative)Limit$/.test(input)
        ? this.isOnLimit(input === "positiveLimit" ? 1 : -1)
        : (this.switchAt(input) ?? false);
    const facts: [Condition | undefined, boolean][] = [
      [moving, motor.isMoving || this.isBusy],
      [enabled, this.#isEnabled],
      [reverse, motor.direction < 0],
      [homed, this.#isHomed],
      ...Object.entries(faults).map(([name, each]): [Condition, boolean] => [each, this.#faults.has(name)]),
      ...Object.entries(inputs).map(([name, each]): [Condition, boolean] => [each, levelOf(name)]),
    ];
    const made: [Condition, boolean][] = [];
    for (const [condition, isTrue] of facts) {
      if (!condition || !isShown(condition.spec)) continue;
      const { spec, mask, is } = condition;
      const key = keyOf(spec.table, spec.register);
      const word = words.get(key) ?? 0;
      made.push([condition, isTrue]);
      const related = made.filter(([other]) => keyOf(other.spec.table, other.spec.register) === key);
      const choices = [word, ...[...is, 0, mask & -mask, mask].map((bits) => (word & ~mask) | bits)];
      words.set(
        key,
        choices.find((choice) => related.every(([each, level]) => holds(each, choice) === level)) ?? word,
      );
    }
    return words;
  }

  /** A motion starts with its last write, if its other writes have come. Any other command acts with its last own write. */
  #write(written: readonly Written[]): void {
    const { commands } = this.profile;
    for (const { table, register, word } of written) this.#words.set(keyOf(table, register), word ?? 0);
    const keys = written.map(({ table, register }) => keyOf(table, register)).join();
    const isWritten = (write: Write | undefined): boolean =>
      write
        ?.flatMap(({ spec }) => registersOf(spec).map((register) => keyOf(spec.table, register)))
        .join() === keys;
    const isHeld = (writes: readonly Write[]): boolean =>
      [...new Map(writes.flat().map(({ spec, source }) => [spec, source]))].every(
        ([spec, source]) => typeof source === "string" || heldValue(spec, source) === this.#valueOf(spec),
      );
    const isOfStop = (write: Write): boolean =>
      commands.stop?.some((each) => isDeepStrictEqual(each, write)) === true;
    const given = (Object.keys(commands) as ProfileCommand[]).filter((name) => {
      const all = commands[name] ?? [];
      const writes = STARTS.includes(name)
        ? all
        : all.filter((write) => name === "stop" || !isOfStop(write)).slice(-1);
      return isWritten(writes.at(-1)) && isHeld(writes);
    });
    for (const name of given) this.#obey(name);
    if (given.every((name) => name === "feedWatchdog") && this.#run && commands[this.#run]?.some(isWritten))
      this.#obey(this.#run);
  }

  #obey(command: ProfileCommand): void {
    if (command === "enable" || command === "disable") this.#isEnabled = command === "enable";
    if (["stop", "quickStop", "disable"].includes(command)) this.#stop(command !== "stop");
    if (command === "clearFault") this.#faults.clear();
    if (command === "saveParams") this.#saved = new Map(this.#words);
    if (!STARTS.includes(command) || !this.#isEnabled || this.#faults.size > 0 || this.#homing) return;

    const [{ motor, profile }, units] = [this, this.#units];
    const parts = (profile.commands[command] ?? []).flat();
    const given: Quantities = Object.fromEntries(
      parts.map(({ spec, source }) => [String(source), Number(this.#valueOf(spec))]),
    );
    const top = units.speedInSteps(profile.speed.max);
    const rateOf = (ramp?: number): number =>
      ramp ? units.rampInSteps(ramp) : top / (profile.status.position ? OWN_RAMP_S : INVERTER_RAMP_S);
    const speed = units.speedInSteps(
      given.signedSpeed ?? (command === "reverse" ? -1 : 1) * (given.speed ?? 0),
    );
    const isRun = command === "forward" || command === "reverse";
    if (motor.isMoving && !isRun && (command === "home" || !profile.replacesMoves)) return;
    motor.ramps = { acceleration: rateOf(given.acceleration), deceleration: rateOf(given.deceleration) };
    this.#run = isRun ? command : undefined;
    if (isRun) motor.run(clamp(speed, -top, top));
    else if (command === "home") this.#homing = this.#home(HOMING_SHARE * top);
    else if (given.target !== undefined) motor.moveTo(this.placeOf(given.target), speed);
    else motor.moveTo(Math.round(motor.position) + (given.distance ?? 0), speed);
  }

  *#home(speed: number): Routine {
    const { motor } = this;
    this.#isHomed = false;
    if (this.isOnHomeSwitch) {
      yield* this.#runUntil(speed, false);
      yield* this.#moveTo(Math.round(motor.position + speed * BACK_OFF_S), speed);
    }
    yield* this.#runUntil(-speed, true);
    yield* this.#moveTo(this.track.home, speed);
    this.origin = motor.position;
    this.#isHomed = true;
  }

  *#moveTo(place: number, speed: number): Routine {
    this.motor.moveTo(place, speed);
    while (this.motor.isMoving) yield;
  }

  *#runUntil(speed: number, isOnSwitch: boolean): Routine {
    for (; this.isOnHomeSwitch !== isOnSwitch; yield) this.motor.run(speed);
  }

  #stop(isAtOnce: boolean): void {
    this.#homing = this.#run = undefined;
    if (isAtOnce) this.motor.halt();
    else this.motor.stop();
  }

  #valueOf(spec: ValueSpec): unknown {
    return decodeValue(
      spec,
      spec.register,
      registersOf(spec).map((each) => this.#words.get(keyOf(spec.table, each)) ?? 0),
    );
  }

  #store(words: Map<string, number>, spec: ValueSpec, value: number): void {
    for (const [index, word] of [encodeValue({ ...spec, table: "holding" }, value)].flat().entries())
      words.set(keyOf(spec.table, spec.register + index), Number(word));
  }
}
