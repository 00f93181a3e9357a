import { MAX_POSITION, MAX_SPEED } from "../../protocols/vsmd/request";
import { FAULTS, type Flag, INPUTS, STATUS_BITS } from "../../protocols/vsmd/status";
import { type Routine, type SerialDevice, SimulatedDrive } from "../drive";
import { EDGE_ACTIONS, EdgeDetector } from "./edges";
import { VsmdSettings } from "./settings";
import { decimal, frame, type Line, parseLine, statusData } from "./wire";

/** The points on which real drives are not known. The defaults are the answers that are harder for a host. */
export interface VsmdQuirks {
  /** The error bit stays set after a good command. */
  stickyError: boolean;
  /** The flags that end a homing or a shake never clear. */
  staleFlags: boolean;
  /** The speed of one move becomes the parameter `spd`. */
  speedSticks: boolean;
  /** For how long the drive still says "stopped" after it has taken a motion. */
  startLagMs: number;
  /** The speed in a motion's line is ignored. */
  ignoresSpeed: boolean;
  /** How far beside its target a motor with an encoder rests. */
  restingError: number;
  longestLine: number;
}

/** S4 is a sensor beside a belt, which sees a part this often, in steps. */
const PART_PITCH = 6000;
const PART_LENGTH = 1000;

export class SimulatedVsmd extends SimulatedDrive implements SerialDevice {
  readonly quirks: VsmdQuirks = {
    stickyError: false,
    staleFlags: false,
    speedSticks: true,
    startLagMs: 5,
    ignoresSpeed: false,
    restingError: 0,
    longestLine: Infinity,
  };
  readonly settings: VsmdSettings;
  model = "VSMD143E_080T-1.0.008.170428";
  flashFails = false;
  /** What the duty outputs were last set to. */
  readonly duties = new Map<string, number>();
  /** The levels that are put on S4 to S6 from outside, and on any terminal that is an output. */
  readonly levels = new Map<string, boolean>();
  readonly #flags = new Set<Flag>();
  readonly #edges: EdgeDetector;
  readonly #isRs232: boolean;
  #address = 0;
  #received = "";
  #sequence: { readonly verb: string; readonly steps: Routine } | undefined;

  /** A null address is a drive on RS232. */
  constructor(address: number | null) {
    super();
    this.#isRs232 = address === null;
    this.settings = new VsmdSettings(address ?? 1);
    this.#edges = new EdgeDetector(this.settings, (terminal) => this.#level(terminal));
    this.boot();
  }

  /** The motor stops, and the drive reports the fault until it is cleared or restarted. */
  raise(fault: (typeof FAULTS)[number]): void {
    this.advance();
    this.#flags.add(fault);
    this.#sequence = undefined;
    this.motor.halt();
    if (fault === "encoder" && this.settings.get("ewr") === 2) this.#release();
  }

  receive(chunk: Buffer): Buffer[] {
    if (!this.isPowered) return [];
    const texts = (this.#received + chunk.toString("latin1")).split("\n");
    this.#received = (texts.pop() ?? "").slice(-1024);
    return texts.flatMap((text) => {
      const line = parseLine(text);
      const isBroadcast = !this.#isRs232 && line.address === 0;
      if (!this.#isRs232 && !isBroadcast && line.address !== this.#address) return [];
      this.advance();
      const fits = text.length < this.quirks.longestLine && !(this.#isRs232 && line.address !== null);
      const reply = this.#answer(line, fits && line.isWellFormed);
      return isBroadcast ? [] : [reply];
    });
  }

  protected get isBusy(): boolean {
    return this.#sequence !== undefined || this.#edges.hasNews;
  }

  protected boot(): void {
    this.settings.load();
    this.#address = this.#isRs232 ? 0 : this.settings.get("cid");
    this.#sequence = undefined;
    this.#flags.clear();
    if (this.settings.get("pae")) this.#flags.add("enabled");
  }

  protected tick(): void {
    const { motor, settings } = this;
    motor.ramps = { acceleration: settings.get("acc"), deceleration: settings.get("dec") };
    if (this.#sequence?.steps.next().done) this.#sequence = undefined;
    for (const action of this.#edges.take()) this.#actOnEdge(action);
    const { direction } = motor;
    if (direction === 0) return;
    const [terminal = 0, level, travel = 0] = (
      direction > 0 ? ["psr", "psv", "spl"] : ["msr", "msv", "sml"]
    ).map((name) => settings.get(name));
    const isSwitched = terminal > 0 && this.#level(`s${terminal}`) === (level === 1);
    if (isSwitched || (travel !== 0 && direction * (this.count - travel) >= 0)) {
      motor.halt();
      this.#sequence = undefined;
    }
  }

  #actOnEdge(action: number): void {
    const { stop, zero, run } = EDGE_ACTIONS[action] ?? {};
    if (stop) this.#stop(stop === "now");
    if (zero && stop) this.#sequence = { verb: "org", steps: this.#zeroAtRest() };
    else if (zero) this.#setCount(0);
    if (run && this.#canMove) this.motor.run(run * Math.abs(this.settings.get("spd")));
  }

  *#zeroAtRest(): Routine {
    while (this.motor.isMoving) yield;
    this.#setCount(0);
  }

  #answer(line: Line, isUnderstood: boolean): Buffer {
    const text = (type: number, content: string): Buffer =>
      frame(this.#address, type, Buffer.from(content, "latin1"));
    const isBare = isUnderstood && line.value === undefined && line.fields.size === 0;
    if (!this.quirks.stickyError) this.#flags.delete("commandError");
    if (isBare && line.verb === "dev") {
      this.#flags.add("handshake");
      return text(1, this.model);
    }
    if (isBare && line.verb === "sav" && !this.flashFails) this.settings.save();
    if (isBare && line.verb === "sav" && this.flashFails) this.#flags.add("flashError");
    else if (isBare && (line.verb === "cfg" || line.verb === "sav")) return text(3, this.settings.toString());
    else if (!isUnderstood || !this.#obey(line)) this.#flags.add("commandError");
    return frame(this.#address, 2, statusData(this.motor.velocity, this.count, this.#bits()));
  }

  /** False if the drive refuses the line. */
  #obey(line: Line): boolean {
    const { verb, value, fields } = line;
    switch (verb) {
      case "sts":
        return true;
      case "ena":
        this.#flags.add("enabled");
        return this.#stop(false);
      case "off":
        return this.#release();
      case "stp":
        return ["0", "1", undefined].includes(value) && this.#stop(value === "1");
      case "eclr":
        this.#flags.delete("encoder");
        return true;
      case "org":
        return this.#setCount(value === undefined ? 0 : decimal(value));
      case "cfg":
        return Array.from(fields, ([name, field]) => this.#configure(name, field)).every(Boolean);
      case "mov":
      case "pos":
      case "rmv":
        return this.#move(line);
      case "zero":
      case "shake":
        return value === "start" ? this.#startSequence(line) : value === "stop" && this.#endSequence(verb);
      default:
        return this.#setOutput(verb, value);
    }
  }

  get #canMove(): boolean {
    return this.#flags.has("enabled") && !FAULTS.some((fault) => this.#flags.has(fault));
  }

  #move({ verb, value, fields }: Line): boolean {
    const speed = (this.quirks.ignoresSpeed ? undefined : fields.get("spd")) ?? this.settings.get("spd");
    const error = this.settings.get("emod") === 0 ? 0 : this.quirks.restingError;
    const target = decimal(value) + (verb === "rmv" ? this.count : 0);
    const isValid =
      Math.abs(speed) <= MAX_SPEED &&
      (verb === "mov"
        ? value === undefined
        : Number.isInteger(target) && Math.abs(target) <= MAX_POSITION && !((fields.get("spd") ?? 0) < 0));
    if (!isValid || !this.#canMove) return false;
    if (this.quirks.speedSticks) this.settings.set("spd", speed);
    const start = (): void =>
      verb === "mov" ? this.motor.run(speed) : this.motor.moveTo(this.placeOf(target + error), speed);
    this.#sequence = this.motor.isMoving
      ? undefined
      : { verb, steps: this.after(this.quirks.startLagMs, start) };
    if (this.motor.isMoving) start();
    return true;
  }

  #startSequence({ verb, fields }: Line): boolean {
    const [from = NaN, to = NaN, hertz = NaN] = ["spos", "epos", "freq"].map((name) => fields.get(name));
    const cycles = fields.get("cycles") ?? Math.ceil((fields.get("time") ?? NaN) * hertz);
    const isValid =
      verb === "zero"
        ? this.settings.get("zmd") !== 0
        : hertz >= 0.2 && hertz <= 20 && cycles >= 0 && Number.isInteger(from - to);
    if (!isValid || !this.#canMove) return false;
    if (verb === "shake" && !this.quirks.staleFlags) this.#flags.delete("actionDone");
    this.#sequence = {
      verb,
      steps: verb === "zero" ? this.#home() : this.#shake(from, to, hertz, cycles || Infinity),
    };
    return true;
  }

  #endSequence(verb: string): boolean {
    if (verb === "zero" && !this.quirks.staleFlags) this.#flags.delete("homingDone");
    if (this.#sequence?.verb !== verb) return true;
    this.#sequence = undefined;
    this.motor.stop();
    return true;
  }

  *#home(): Routine {
    const { motor, settings } = this;
    const speed = settings.get("zsd");
    const isOnSwitch = (): boolean =>
      this.#level(`s${settings.get("snr") + 1}`) !== (settings.get("osv") === 1);
    yield* this.wait(this.quirks.startLagMs);
    for (const [legSpeed, wanted] of [
      [-speed, false],
      [speed, true],
    ] as const) {
      motor.run(legSpeed);
      while (isOnSwitch() !== wanted) yield;
      motor.halt();
    }
    this.origin = motor.position = this.track.home;
    if ([2, 4].includes(settings.get("zmd"))) yield* this.#travel(settings.get("zsp"), settings.get("spd"));
    this.#flags.add("homingDone");
  }

  *#shake(from: number, to: number, hertz: number, cycles: number): Routine {
    const strokeMs = 500 / hertz;
    yield* this.wait(this.quirks.startLagMs);
    yield* this.#travel(from, this.settings.get("spd"));
    for (let stroke = 0; stroke < 2 * cycles; stroke++) {
      const endAt = this.time + strokeMs;
      yield* this.#travel(stroke % 2 === 0 ? to : from, (1500 * Math.abs(to - from)) / strokeMs);
      yield* this.wait(endAt - this.time);
    }
    this.#flags.add("actionDone");
  }

  *#travel(count: number, speed: number): Routine {
    this.motor.moveTo(this.placeOf(count), speed);
    while (this.motor.isMoving) yield;
  }

  /** A plain stop does not end a shake, which goes on with its next stroke. */
  #stop(atOnce: boolean): true {
    if (this.#sequence?.verb !== "shake") this.#sequence = undefined;
    if (atOnce) this.motor.halt();
    else this.motor.stop();
    return true;
  }

  #release(): true {
    this.#flags.delete("enabled");
    this.#sequence = undefined;
    this.motor.halt();
    this.origin = this.motor.position;
    return true;
  }

  #setCount(count: number): boolean {
    if (Number.isInteger(count)) this.origin = Math.round(this.motor.position) - count;
    return Number.isInteger(count);
  }

  #configure(name: string, value: number): boolean {
    const isKept = this.settings.set(name, value);
    // Only edges from now on count.
    this.#edges.take();
    if (isKept && name === "spd" && !this.#sequence) this.motor.setSpeed(value, true);
    return isKept;
  }

  #setOutput(name: string, value: string | undefined): boolean {
    if (/^s[1-6]$/.test(name) && this.settings.get(name) === 1 && (value === "on" || value === "off")) {
      this.levels.set(name, value === "on");
      return true;
    }
    const duty = decimal(value);
    if (!/^(sv|nmos)[1-3]$/.test(name) || duty !== (duty & 0xff)) return false;
    this.duties.set(name, duty);
    return true;
  }

  /** The switches pull their terminals low. */
  #level(terminal: string): boolean {
    if (this.settings.get(terminal) === 1) return this.levels.get(terminal) ?? false;
    const placed = this.switchAt(terminal);
    if (placed !== undefined) return placed;
    if (terminal === "s1") return !this.isOnHomeSwitch;
    if (terminal === "s2" || terminal === "s3") return !this.isOnLimit(terminal === "s3" ? 1 : -1);
    const isAtPart = (this.motor.position + PART_PITCH / 2 + 1000 * PART_PITCH) % PART_PITCH < PART_LENGTH;
    return this.levels.get(terminal) ?? !(terminal === "s4" && isAtPart);
  }

  #bits(): number {
    const set = [...this.#flags, ...INPUTS.filter((terminal) => this.#level(terminal))];
    if (!this.motor.isMoving) set.push("stopped", "atTarget");
    if (this.count === 0) set.push("atOrigin");
    return set.reduce((bits, flag) => bits | (1 << STATUS_BITS[flag].bit), 0);
  }
}
