import type { Reach } from "../../axis/drive";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { Parameter } from "../../common/parameter";
import { PARAMETERS } from "../../protocols/vsmd/parameters";
import { parseConfig } from "../../protocols/vsmd/reply";
import type { Held, ParameterStore, SaveResult } from "../parameters";
import { type SpeedContext, SpeedSetting } from "../speed-setting";
import { settingInstructions } from "./instructions";
import { edgeActionsIn } from "./edge-actions";
import type { VsmdLine } from "./line";

/** A rate of 0 means no ramp. */
function reach(from: number, speed: number, seconds: number, { acc, dec }: Held): number {
  const rampS = acc && from < speed ? Math.min(seconds, (speed - from) / Number(acc)) : 0;
  const top = rampS > 0 ? from + rampS * Number(acc) : speed;
  const braking = dec ? Math.max(from, top) ** 2 / (2 * Number(dec)) : 0;
  return ((from + top) / 2) * rampS + top * (seconds - rampS) + braking;
}

/** The parameters of one VSMD drive. They come all at once, which is slow, so they are read only when needed. */
export class VsmdConfig implements ParameterStore<Parameter> {
  readonly table = PARAMETERS;
  readonly extras = new Set(["dmd", "sds"]);
  readonly speed: SpeedSetting;
  /** What was last read, unless the drive may have changed since. */
  known: Held | undefined;
  /** How far from its target a closed-loop drive may rest, as last read. */
  deadBandSteps = 0;

  constructor(
    private readonly line: VsmdLine,
    context: SpeedContext,
  ) {
    this.speed = new SpeedSetting(context, {
      read: async (call) => {
        const { spd } = await this.#fetch(call);
        if (typeof spd === "number") return spd;
        throw new MotionError("REJECTED", 'The drive does not report its speed setting "spd". Is it a VSMD?');
      },
      write: async (spd, call) => {
        await line.send({ verb: "cfg", fields: { spd } }, call);
      },
    });
  }

  async get(call: Call): Promise<Held> {
    return this.known ?? this.read([], call);
  }

  /** A new target would undo what an edge action has just done, such as a stop at a sensor. */
  async readReach(call: Call): Promise<Reach | undefined> {
    const held = await this.get(call);
    if (edgeActionsIn(held).length > 0) return undefined;
    return (from, speed, seconds) => reach(from, speed, seconds, this.known ?? held);
  }

  async read(_: readonly Parameter[], call: Call): Promise<Held> {
    const held = await this.#fetch(call);
    return typeof held.spd === "number" ? { ...held, spd: this.speed.see(held.spd) } : { ...held };
  }

  /** A refusal shows when the values are read back, and then by name. */
  async write(values: ReadonlyMap<Parameter, number>, call: Call): Promise<void> {
    this.expectChange(values);
    for (const instruction of settingInstructions(values)) await this.line.send(instruction, call);
  }

  expectChange(values: ReadonlyMap<Parameter, number>): void {
    this.forget();
    for (const [{ name }, value] of values) if (name === "spd") this.speed.set(value);
  }

  async save(call: Call): Promise<SaveResult> {
    await this.speed.restore(call);
    const reply = await this.line.exchange("sav", call);
    if (reply.type === "config") return "confirmed";
    throw new MotionError(
      "REJECTED",
      "The drive could not write its flash memory. Check its supply, and try again.",
    );
  }

  forget(): void {
    this.known = undefined;
    this.speed.forget();
  }

  async #fetch(call: Call): Promise<Held> {
    this.known = Object.fromEntries(parseConfig(await this.line.askText("cfg", call)));
    this.deadBandSteps = this.known.emod ? Number(this.known.ez) || 0 : 0;
    for (const name of Object.keys(this.known)) this.extras.add(name);
    return this.known;
  }
}
