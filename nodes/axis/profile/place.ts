import { MotionError } from "../../../lib/common/errors";
import { isRecord, quote } from "../../../lib/common/names";
import { t, type Text } from "../../../lib/common/text";
import { counts, type Fields, readFields, type SettingsOf } from "../../settings/field";

/** A part of a profile's JSON with its path, such as `commands.stop[0]`, so that every error can name the place. */
export class Place {
  constructor(
    readonly given: unknown,
    private readonly path = "",
  ) {}

  get exists(): boolean {
    return this.given !== undefined;
  }

  at(key: string): Place {
    const given = isRecord(this.given) && Object.hasOwn(this.given, key) ? this.given[key] : undefined;
    return new Place(given, this.path ? `${this.path}.${key}` : key);
  }

  /** `fault` continues a sentence that begins with the path. */
  refuse(fault: Text): never {
    throw new MotionError("INVALID_CONFIG", t`In the profile, "${this.path}" ${fault}`);
  }

  mustBe(wanted: Text): never {
    return this.refuse(
      this.exists ? t`must be ${wanted}, not ${quote(this.given)}.` : t`is missing. It must be ${wanted}.`,
    );
  }

  /** A misspelt key is refused, because the drive would silently lack what it says. */
  entries(known?: readonly string[]): [string, Place][] {
    if (!isRecord(this.given)) this.mustBe(t`an object`);
    const keys = Object.keys(this.given);
    const unknown = known && keys.find((key) => !known.includes(key));
    if (unknown !== undefined)
      this.at(unknown).refuse(t`is not known. Remove it, or write one of ${known?.join(", ") ?? ""}.`);
    return keys.map((key) => [key, this.at(key)]);
  }

  items(max: number): Place[] {
    const { given } = this;
    if (!Array.isArray(given) || given.length < 1 || given.length > max)
      this.mustBe(t`a list of 1 to ${max} entries`);
    return given.map((item, index) => new Place(item, `${this.path}[${index}]`));
  }

  /** `others` are the keys that the caller reads itself. */
  fields<Table extends Fields>(table: Table, ...others: string[]): SettingsOf<Table> {
    const entries = this.entries([...Object.keys(table), ...others]);
    const read = readFields(table, this.given as Record<string, unknown>);
    if ("problem" in read) {
      const { problem } = read.problem;
      if (problem === "required") return this.at(read.name).refuse(t`is missing. Add it.`);
      return this.at(read.name).mustBe(problem === "variable" ? t`free of variables` : problem);
    }
    for (const [key, place] of entries)
      if (table[key] && !counts(table[key], read.values))
        place.refuse(t`does not go with this "type" and "table". Remove it, or change those.`);
    return read.values as SettingsOf<Table>;
  }
}
