import { randomInt } from "node:crypto";
import type { Reading } from "../../axis/drive";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { now } from "../../common/time";
import type { Profile } from "../../protocols/modbus-axis/profile";
import { requestFor } from "../../protocols/modbus-axis/requests";
import { decodeValue, encodeValue, registersOf, type ValueSpec } from "../../protocols/modbus/values";
import type { Master } from "../modbus/master";

/** The words of a marker are small, so that they suit any register, and differ, so that their order shows. */
const [LOW, HIGH] = [
  [101, 200],
  [201, 300],
] as const;

export interface MarkerMemory {
  /** What the drive holds unless it has restarted. */
  marker?: number;
}

/** A number in a register that a restart resets. It is read in the word order of the position, and so tests that order. */
export class RestartMarker {
  readonly #asRead: ValueSpec;
  #seenAt = -Infinity;
  #lastReadingAt = -Infinity;
  #isUrgent = false;

  constructor(
    private readonly master: Master,
    private readonly spec: ValueSpec,
    private readonly profile: Profile,
    private readonly memory: MarkerMemory,
  ) {
    this.#asRead = { ...spec, wordOrder: profile.status.position?.wordOrder ?? spec.wordOrder };
  }

  /** A drive that has restarted just before a start is on its way to another place. Only a silence makes that likely. */
  noteStart(): void {
    this.#isUrgent ||= this.master.heardSince > this.#lastReadingAt;
    this.#seenAt = -Infinity;
  }

  /** Looks at the marker if a reading leaves a doubt. A drive that has restarted at any other time rests at 0. */
  async showsRestart({ count, moving }: Reading, isPressed: boolean, call: Call): Promise<boolean> {
    const restsAtZero = !moving && Math.abs(count ?? 0) <= this.profile.toleranceSteps;
    const isDue = this.#isUrgent || restsAtZero || (this.master.heardSince > this.#seenAt && !isPressed);
    this.#lastReadingAt = now();
    return isDue && this.isLost(call);
  }

  /** `meanwhile` runs when the marker is written, and before it counts. */
  async set(call: Call, meanwhile: () => Promise<unknown>): Promise<number> {
    const { spec } = this;
    const isPair = registersOf(spec).length > 1;
    // The drive may have saved the number that it holds now, and would come up with it again.
    const old = await this.read(call);
    let marker = old;
    while (marker === old) marker = randomInt(...LOW) + (isPair ? 0x10000 * randomInt(...HIGH) : 0);
    await this.master.send(requestFor([{ spec, source: marker }], {}, this.profile), call);
    await meanwhile();
    const actual = await this.read(call);
    if (actual === marker) return (this.memory.marker = marker);
    const swapped = decodeValue(
      spec,
      spec.register,
      [encodeValue(spec, actual)].flat().map(Number).toReversed(),
    );
    throw new MotionError(
      "REJECTED",
      swapped === marker
        ? t`The drive sends its words in the other order, so its position would be misread. In a copy of the profile, change the "wordOrder" of "${this.profile.status.position?.name ?? ""}".`
        : t`The drive has not kept what was written to "${spec.name}". Check that the profile is the right one for this drive.`,
    );
  }

  async isLost(call: Call): Promise<boolean> {
    const { marker } = this.memory;
    const isLost =
      marker !== undefined && (await this.read(call)) !== marker && marker === this.memory.marker;
    if (isLost) this.memory.marker = undefined;
    return isLost;
  }

  async read(call: Call): Promise<number> {
    const { register } = this.spec;
    const words = await this.master.read(register, registersOf(this.spec).length, call);
    this.#seenAt = now();
    this.#isUrgent = false;
    return Number(decodeValue(this.#asRead, register, words));
  }
}
