import { allows } from "../../common/parameter";
import { PARAMETERS } from "../../protocols/vsmd/parameters";

/** The manual gives no factory values. These suit the simulated track: home on S1, the limits on S2 and S3. */
const START: Readonly<Record<string, number>> = {
  ...{ bdr: 9600, mcs: 4, spd: 6400, acc: 64_000, dec: 64_000, cra: 0.8, crn: 0.6, crh: 0.3, pud: 63 },
  ...{ zmd: 1, osv: 1, zsd: -3200, zcr: 0.4, msr: 2, psr: 3 },
  ...{
    elns: 1000,
    estp: 200,
    ez: 4,
    esds: 0.5,
    erty: 2,
    edir: 1,
    ewr: 1,
    eratio: 1,
    n1ratio: 1,
    n2ratio: 1,
    n3ratio: 1,
  },
};

/** Keys that real drives report although the manual lacks them. */
const UNLISTED = "dmd=1 sds=0";

/** The parameters of a simulated VSMD drive: those in force, and those in its flash memory. */
export class VsmdSettings {
  /** The most that this model takes for a current. */
  peakCurrentA = 8;
  /** False until an edge action has been set, which spares most drives the search for edges. */
  hasEdgeActions = false;
  #values: Map<string, number>;
  #saved: ReadonlyMap<string, number>;

  constructor(address: number) {
    this.#saved = new Map(
      PARAMETERS.map(({ name }) => [name, name === "cid" ? address : (START[name] ?? 0)]),
    );
    this.#values = new Map(this.#saved);
  }

  get(name: string): number {
    return this.#values.get(name) ?? 0;
  }

  /** False if the drive refuses the value. */
  set(name: string, value: number): boolean {
    const parameter = PARAMETERS.find((each) => each.name === name);
    if (!parameter || !allows(parameter, value) || (parameter.unit === "A" && value > this.peakCurrentA))
      return false;
    this.#values.set(name, value);
    this.hasEdgeActions ||= value !== 0 && /^s\d[fr]$/.test(name);
    return true;
  }

  save(): void {
    this.#saved = new Map(this.#values);
  }

  load(): void {
    this.#values = new Map(this.#saved);
  }

  toString(): string {
    return [...Array.from(this.#values, ([name, value]) => `${name}=${value}`), UNLISTED].join(" ");
  }
}
