import { type Reach } from "../../axis/drive";
import type { Call } from "../../common/call";
import { CANCELLED, Canceller } from "../../common/cancellation";
import { MotionError } from "../../common/errors";
import { nameOf } from "../../common/names";
import type { Parameter } from "../../common/parameter";
import { t } from "../../common/text";
import { RAMP_NAMES, type Ramps, travelMs, reach } from "../../common/trapezoid";
import { PARAMETERS } from "../../protocols/vsmd/parameters";
import { parseConfig } from "../../protocols/vsmd/reply";
import type { Instruction } from "../../protocols/vsmd/request";
import { type BorrowedSetting, type BorrowingContext, isSame } from "../kit/borrowed-setting";
import { BorrowedSettings } from "../kit/borrowed-settings";
import type { ParameterStore, ParameterValues, SaveResult } from "../kit/parameters";
import { edgeActionsIn } from "./edge-actions";
import { settingInstructions } from "./instructions";
import type { VsmdLine } from "./line";

/** The parameters that motions borrow. */
const BORROWED = { speed: "spd", acceleration: "acc", deceleration: "dec" } as const;

/** The parameters of one VSMD drive. All come in one slow reply, so they are preloaded, or else read only when needed. */
export class VsmdConfig implements ParameterStore<Parameter> {
  readonly table = PARAMETERS;
  readonly extras = new Set(["dmd", "sds"]);
  readonly borrowed: BorrowedSettings;
  /** What was last read, unless the drive may have changed since. */
  known: ParameterValues | undefined;
  /** How far from its target a closed-loop drive may rest, as last read. */
  deadBandSteps = 0;
  /** Whether the parameters are still to be preloaded, which happens once after the drive connects. */
  wantsPreload = true;
  /** How often the parameters may have changed. */
  #revision = 0;
  readonly #life = new Canceller();

  constructor(
    private readonly line: VsmdLine,
    context: BorrowingContext,
  ) {
    this.borrowed = new BorrowedSettings(context, (name) => ({
      read: async (call) => {
        const value = (await this.#fetch(call))[BORROWED[name]];
        if (typeof value === "number") return value;
        const message = t`The drive does not report its ${name} setting "${BORROWED[name]}". Is it a VSMD?`;
        throw new MotionError("REJECTED", message);
      },
      write: (value, call) =>
        this.#put({ [BORROWED[name]]: value }, (instruction) => line.send(instruction, call)),
    }));
  }

  get speed(): BorrowedSetting {
    return this.borrowed.speed;
  }

  /** Writes the ramps that the drive does not have already. */
  useRamps(ramps: Ramps, order: (instruction: Instruction) => Promise<unknown>): Promise<void> {
    const fields: Record<string, number> = {};
    for (const name of RAMP_NAMES) {
      const [value, actual] = [ramps[name], this.known?.[BORROWED[name]]];
      if (value !== undefined && !(typeof actual === "number" && isSame(value, actual)))
        fields[BORROWED[name]] = value;
    }
    return this.borrowed.useRamps(
      ramps,
      async () => Object.keys(fields).length > 0 && this.#put(fields, order),
    );
  }

  brakesLater({ deceleration }: Ramps): boolean {
    const actual = this.known?.dec;
    if (deceleration === undefined || deceleration === 0) return false;
    return (
      typeof actual !== "number" || actual === 0 || (deceleration < actual && !isSame(deceleration, actual))
    );
  }

  async get(call: Call): Promise<ParameterValues> {
    return this.known ?? this.read([], call);
  }

  /** Reads the parameters while no stop could wait behind the long reply. If that fails, they are read when needed. */
  preload(): void {
    if (!this.wantsPreload || !this.line.isIdle) return;
    this.wantsPreload = false;
    const revision = this.#revision;
    this.line.askText("cfg", { priority: "scan", signal: this.#life }, true).then(
      (text) => revision === this.#revision && this.#take(text),
      (error: unknown) => (this.wantsPreload ||= error === CANCELLED && !this.known),
    );
  }

  /** How long a move from rest takes, at `speed` or else at the drive's own. Missing unless the parameters are known. */
  travelMs(distance: number, speed: number | null): number | undefined {
    const { spd, acc, dec } = this.known ?? {};
    const rate = speed ?? spd;
    if (typeof rate !== "number" || typeof acc !== "number" || typeof dec !== "number") return undefined;
    return travelMs(distance, Math.abs(rate), { acceleration: acc, deceleration: dec });
  }

  /** A new target would undo what an edge action has just done, such as a stop at a sensor. */
  async readReach(call: Call, asked?: Ramps): Promise<Reach | undefined> {
    const actual = await this.get(call);
    if (edgeActionsIn(actual).length > 0) return undefined;
    const ramps = await this.borrowed.rampsFor(asked, call);
    return (from, speed, seconds) => {
      const { acc, dec } = this.known ?? actual;
      return reach(from, speed, seconds, { acceleration: Number(acc), deceleration: Number(dec), ...ramps });
    };
  }

  async read(_: readonly Parameter[], call: Call): Promise<ParameterValues> {
    return this.#see(await this.#fetch(call));
  }

  /** A refusal shows when the values are read back, and then by name. */
  async write(values: ReadonlyMap<Parameter, number>, call: Call): Promise<void> {
    this.expectChange(values);
    for (const instruction of settingInstructions(values)) await this.line.send(instruction, call);
  }

  expectChange(values: ReadonlyMap<Parameter, number>): void {
    this.forget();
    for (const [{ name }, value] of values) this.settingOf(name)?.set(value);
  }

  settingOf(parameter: string): BorrowedSetting | undefined {
    const name = nameOf(BORROWED, parameter);
    return name && this.borrowed[name];
  }

  async save(call: Call): Promise<SaveResult> {
    await this.borrowed.restore(call);
    const reply = await this.line.exchange("sav", call);
    if (reply.type === "config") return "confirmed";
    throw new MotionError(
      "REJECTED",
      t`The drive could not write its flash memory. Check its supply, and try again.`,
    );
  }

  forget(): void {
    this.#revision++;
    this.known = undefined;
    this.borrowed.forget();
  }

  close(): void {
    this.#life.cancel();
    this.borrowed.close();
  }

  /** Gives the drive's own values in place of those that motions have left. */
  #see(actual: ParameterValues): ParameterValues {
    const own = ([name, value]: [string, ParameterValues[string]]): [string, ParameterValues[string]] => [
      name,
      typeof value === "number" ? (this.settingOf(name)?.see(value) ?? value) : value,
    ];
    return Object.fromEntries(Object.entries(actual).map(own));
  }

  /** Until the drive has confirmed the line, the values of these fields are not known. */
  async #put(
    fields: Record<string, number>,
    send: (instruction: Instruction) => Promise<unknown>,
  ): Promise<void> {
    this.#revision++;
    for (const name of Object.keys(fields)) if (this.known) this.known[name] = null;
    await send({ verb: "cfg", fields });
    Object.assign(this.known ?? {}, fields);
  }

  async #fetch(call: Call): Promise<ParameterValues> {
    return this.#take(await this.line.askText("cfg", call));
  }

  #take(text: string): ParameterValues {
    this.wantsPreload = false;
    this.known = Object.fromEntries(parseConfig(text));
    this.deadBandSteps = this.known.emod ? Number(this.known.ez) || 0 : 0;
    for (const name of Object.keys(this.known)) this.extras.add(name);
    // One reply serves all borrowed settings.
    this.#see(this.known);
    return this.known;
  }
}
