import type {
  Action,
  Capabilities,
  CompletionCheck,
  HaltKind,
  Identity,
  ReadCall,
  Reading,
} from "../../axis/drive";
import type { SerialBus } from "../../bus/serial/serial-bus";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { checkRange, MotionError, unsupported } from "../../common/errors";
import { t } from "../../common/text";
import { RAMP_NAMES, type Ramps } from "../../common/trapezoid";
import {
  type Profile,
  type ProfileCommand,
  type Quantities,
  takes,
} from "../../protocols/modbus-axis/profile";
import { requestFor } from "../../protocols/modbus-axis/requests";
import { Units } from "../../protocols/modbus-axis/units";
import { modbusInterpreter, vocabularyOf } from "../../protocols/modbus/interpreter";
import { effectOn, writtenBy } from "../../protocols/modbus/writes";
import { vendorCommand } from "../kit/commands";
import { homingCheck } from "../kit/completion";
import { type DriveContext, RAW_CHANGE } from "../kit/context";
import { driveParameters, LONGEST_SAVE_MS, type ParameterActions } from "../kit/parameters";
import { type Move, SimpleDrive } from "../kit/simple-drive";
import { Master } from "../modbus/master";
import { capabilitiesOf, COMMANDS } from "./capabilities";
import { type MarkerMemory, RestartMarker } from "./marker";
import { parameterStore, readValue } from "./parameters";
import { StatusReader } from "./reader";
import { CommandWriter } from "./writer";

export interface ProfileSettings {
  readonly address: number;
  readonly profile: Profile;
}

interface ProfileMemory extends MarkerMemory {
  /** All that gives the count its meaning, as JSON. */
  meaning?: string;
  direction?: number;
}

/** A Modbus drive that a profile describes. */
export class ProfileDrive extends SimpleDrive {
  readonly capabilities: Capabilities;
  readonly #profile: Profile;
  readonly #memory: ProfileMemory;
  readonly #master: Master;
  readonly #reader: StatusReader;
  readonly #writer: CommandWriter;
  readonly #marker: RestartMarker | undefined;
  readonly #parameters: ParameterActions;
  /** Missing until the drive has been read, and stale when its steps per turn may have changed. */
  #units: Units | undefined;
  #areUnitsStale = true;

  constructor({
    name,
    bus,
    settings,
    memory,
    events,
  }: DriveContext<SerialBus, ProfileSettings, ProfileMemory>) {
    const { address, profile } = settings;
    const { commands, status, values, parameters, replacesMoves } = profile;
    const run = [...(commands.forward ? [1] : []), ...(commands.reverse ? [-1] : [])];
    super(events, { moveTo: "moveTo" in commands, moveBy: "moveBy" in commands, run, replacesMoves });
    const interpreter = modbusInterpreter(vocabularyOf([...values, ...parameters.map(({ spec }) => spec)]));
    const master = new Master(bus, name, address, { noun: t`drive`, interpreter, isDrive: true }, events);
    this.capabilities = capabilitiesOf(profile);
    this.toleranceSteps = profile.toleranceSteps;
    this.#profile = profile;
    this.#memory = memory;
    this.#master = master;
    this.#reader = new StatusReader(master, profile);
    this.#writer = new CommandWriter(master, profile);
    this.#marker = status.restartMarker && new RestartMarker(master, status.restartMarker, profile, memory);
    this.#parameters = driveParameters(
      parameterStore(master, profile, () => (this.#areUnitsStale = true)),
      events,
    );
  }

  get speedRange(): readonly [number, number] {
    const { speed, status } = this.#profile;
    const units = this.#units ?? (status.position ? undefined : new Units(this.#profile));
    return units ? [units.speedInSteps(speed.min), units.speedInSteps(speed.max)] : [0, Infinity];
  }

  /** Speeds in rpm are whole, unless the value that takes them has a finer scale. */
  override speedUpTo(speed: number): number {
    const { moveTo = [], moveBy = [] } = this.#profile.commands;
    const spec = [...moveTo, ...moveBy].flat().find(({ source }) => source === "speed")?.spec;
    if (!this.#units || !spec || spec.type === "float32") return speed;
    return this.#units.speedInSteps(spec.scale * Math.floor(this.#units.speedOf(speed / spec.scale)));
  }

  identify(): Promise<Identity> {
    return Promise.resolve({ model: this.#profile.name, firmware: null });
  }

  enable(call: Call): Promise<void> {
    return this.#writer.send("enable", call);
  }

  clearFault(call: Call): Promise<void> {
    return this.#writer.send("clearFault", call);
  }

  /** The host keeps the zero, so the count stays as it is. From here on, a restart must be noticed. */
  async setCount(_: number, call: Call): Promise<number> {
    await this.load(call);
    return (await this.read(call)).count ?? 0;
  }

  override act(command: Command): Action {
    const { name, values } = vendorCommand(COMMANDS, command);
    switch (name) {
      case "getParams":
        return this.#parameters.get(values.names);
      case "setParams":
        return this.#parameters.set(values.params);
      case "saveParams":
        return { needsRest: () => true, run: (call) => this.#save(call) };
      case "raw":
        return this.#raw(values.data);
    }
  }

  override async mark(reading: Reading, call: Call): Promise<number | undefined> {
    await this.load(call);
    return this.#memory.marker ?? super.mark(reading, call);
  }

  override async recognises(mark: number, reading: Reading, call: Call): Promise<boolean> {
    if (!this.#marker) return super.recognises(mark, reading, call);
    if ((await this.#marker.read(call)) === mark) this.#memory.marker = mark;
    return this.#memory.marker === mark;
  }

  override forget(): void {
    super.forget();
    this.#reader.forget();
    this.#areUnitsStale = true;
  }

  haltAtExit(): void {
    this.#writer.stopAtExit();
  }

  close(): Promise<void> {
    this.#writer.close();
    return this.#master.close();
  }

  protected override get ownSpeed(): number | undefined {
    const usual = this.#profile.speed.default;
    return usual === null ? undefined : this.#units?.speedInSteps(usual);
  }

  protected override get ownRamps(): Ramps {
    const rate = this.#profile.ramps && this.#units?.rampInSteps(this.#profile.ramps.default);
    return { acceleration: rate, deceleration: rate };
  }

  protected override get movedAt(): number {
    return this.#master.askedAt;
  }

  protected override get seesRestarts(): boolean {
    return this.#memory.marker !== undefined;
  }

  protected async take(call: ReadCall): Promise<Reading> {
    const units = this.#areUnitsStale || !this.#units ? await this.#readUnits(call) : this.#units;
    const reading = await this.#reader.read(call, units, this.#memory.direction ?? 1);
    if (await this.#marker?.showsRestart(reading, this.#reader.isPressed(call), call)) {
      this.noteRestart();
      return this.take(call);
    }
    this.#writer.keepFeeding();
    return reading;
  }

  protected override async load(call: Call): Promise<void> {
    if (!this.seesRestarts) await this.#marker?.set(call, () => this.read(call));
  }

  protected override check(move: Move): void {
    const { commands, ramps } = this.#profile;
    const quantities = this.#quantitiesOf(move);
    const writes = commands[commandFor(move)] ?? [];
    if (ramps && move.kind !== "home") {
      checkRange(t`The acceleration`, quantities.acceleration ?? NaN, ramps.min, ramps.max, ramps.unit);
      checkRange(t`The deceleration`, quantities.deceleration ?? NaN, ramps.min, ramps.max, ramps.unit);
      const written = RAMP_NAMES.filter((name) => writes.some((write) => takes(write, name)));
      for (const name of RAMP_NAMES)
        if (
          move.ramps[name] !== this.ownRamps[name] &&
          !written.some((each) => move.ramps[each] === move.ramps[name])
        )
          throw unsupported(name, t`Its profile has no "${name}".`);
    }
    for (const write of writes) requestFor(write, quantities, this.#profile);
  }

  protected async move(move: Move, call: Call): Promise<void> {
    if (move.kind !== "home")
      this.#memory.direction = Math.sign(
        move.kind === "run" ? move.speed : move.kind === "moveBy" ? move.distance : 1,
      );
    try {
      await this.#writer.start(
        commandFor(move),
        this.#quantitiesOf(move),
        move.kind === "run" && move.isChange,
        call,
      );
    } finally {
      this.#marker?.noteStart();
    }
  }

  protected async stop(kind: HaltKind, call: Call): Promise<void> {
    await this.#writer.stop(kind === "quickStop" && this.#profile.commands.quickStop ? kind : "stop", call);
    if (kind === "disable") await this.#writer.send(kind, call);
  }

  protected override homingCheck(startingMs: number): CompletionCheck {
    const reader = this.#reader;
    reader.homedFlag = "off";
    return homingCheck(
      this.toleranceSteps,
      this.#profile.status.homed && (() => reader.homedFlag),
      startingMs,
    );
  }

  #quantitiesOf(move: Move): Quantities {
    const units = this.#units;
    if (move.kind === "home" || !units) return {};
    const { acceleration = 0, deceleration = 0 } = move.ramps;
    return {
      ...move,
      speed: units.speedOf(Math.abs(move.speed)),
      signedSpeed: units.speedOf(move.speed),
      acceleration: units.rampOf(acceleration),
      deceleration: units.rampOf(deceleration),
    };
  }

  async #readUnits(call: Call): Promise<Units> {
    const { stepsPerTurn: given, status, commands } = this.#profile;
    const stepsPerTurn = typeof given === "object" ? await readValue(this.#master, given.spec, call) : given;
    if (stepsPerTurn !== undefined && !(stepsPerTurn > 0))
      throw new MotionError(
        "REJECTED",
        t`The drive reports ${stepsPerTurn} steps per turn. Check that the profile is the right one for this drive.`,
      );
    const meaning = JSON.stringify([stepsPerTurn, status.position, status.restartMarker, commands.moveTo]);
    if (meaning !== (this.#memory.meaning ?? meaning)) {
      this.#memory.marker = undefined;
      this.events.countLost(t`The profile or the drive's steps per turn have changed.`, "rescaled");
    }
    this.#memory.meaning = meaning;
    this.#areUnitsStale = false;
    return (this.#units = new Units(this.#profile, stepsPerTurn));
  }

  async #save(call: Call): Promise<void> {
    await this.#dropMarker(call);
    this.events.mayFallSilent(LONGEST_SAVE_MS);
    await this.#writer.send("saveParams", call);
  }

  /** A save would make the marker outlast a restart, so the next motion sets a new one. */
  async #dropMarker(call: Call): Promise<void> {
    if (await this.#marker?.isLost(call)) this.noteRestart();
    this.#memory.marker = undefined;
  }

  #raw(bytes: readonly number[]): Action {
    const written = writtenBy(bytes);
    const mayMove = written?.length !== 0;
    const rescales = this.#profile.parameters.some(
      ({ role, spec }) => role === "geometry" && effectOn(spec, written ?? []) !== undefined,
    );
    return {
      mayMove,
      run: async (call) => {
        if (mayMove) await this.#dropMarker(call);
        if (rescales) this.events.countLost(RAW_CHANGE, "rescaled");
        return { data: await this.#master.raw(bytes, call).finally(() => mayMove && this.forget()) };
      },
    };
  }
}

function commandFor(move: Move): ProfileCommand {
  return move.kind !== "run" ? move.kind : move.speed > 0 ? "forward" : "reverse";
}
