import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { messageOf } from "../lib/common/errors";
import type { Log } from "../lib/common/log";
import { isRecord } from "../lib/common/names";
import type { Notes } from "../lib/common/notes";

const FORMAT = 1;

type Entries = Record<string, Record<string, unknown> | undefined>;

/**
 * What must be known of the drives and grids after a restart or a crash, in `motion/drives.json` of the user folder. A note is written
 * before the frame that makes it necessary, so the calls block. Nothing here throws.
 */
export class DriveNotes {
  readonly #path: string | undefined;
  #entries: Entries | undefined;
  #isNewer = false;
  #hasWarned = false;

  constructor(userDir: string | undefined) {
    this.#path = userDir ? join(userDir, "motion", "drives.json") : undefined;
  }

  of(drive: string, log: Log): Notes {
    const entries = (this.#entries ??= this.#read(log));
    return {
      get: (name) => {
        const value = entries[drive]?.[name];
        return typeof value === "number" ? value : undefined;
      },
      set: (values) => {
        if (Object.entries(values).every(([name, value]) => entries[drive]?.[name] === value)) return true;
        const entry = { ...entries[drive], ...values };
        entries[drive] = Object.values(entry).some((each) => each !== undefined) ? entry : undefined;
        return this.#write(log);
      },
    };
  }

  #read(log: Log): Entries {
    if (!this.#path) return {};
    try {
      const file: unknown = JSON.parse(readFileSync(this.#path, "utf8"));
      const { format, drives } = isRecord(file) ? file : {};
      this.#isNewer = typeof format === "number" && format > FORMAT;
      if (format === FORMAT && isRecord(drives) && Object.values(drives).every(isRecord))
        return drives as Entries;
      throw new Error(this.#isNewer ? "a newer version has written it" : "it is damaged");
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "ENOENT" && code !== "ENOTDIR")
        this.#warn(log, `Cannot read ${this.#path}: ${messageOf(error)}.`);
      return {};
    }
  }

  #write(log: Log): boolean {
    const path = this.#path;
    if (!path || this.#isNewer) return false;
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(`${path}.new`, JSON.stringify({ format: FORMAT, drives: this.#entries }, null, 2));
      renameSync(`${path}.new`, path);
      return true;
    } catch (error) {
      this.#warn(log, `Cannot write ${path}: ${messageOf(error)}.`);
      return false;
    }
  }

  #warn(log: Log, cause: string): void {
    if (!this.#hasWarned)
      log.warn(
        `${cause} After a crash, a drive may keep the speed of its last command. A restart ends keepHomed, and forgets which cells of a grid have been taken.`,
      );
    this.#hasWarned = true;
  }
}
