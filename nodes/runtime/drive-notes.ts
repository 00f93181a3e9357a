import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isMissing, writeDurably } from "../../lib/common/durable-file";
import { MotionError, textOf } from "../../lib/common/errors";
import type { Log } from "../../lib/common/log";
import { isRecord } from "../../lib/common/names";
import type { Notes } from "../../lib/common/notes";
import { t, type Text } from "../../lib/common/text";

const FORMAT = 1;

type Entries = Record<string, Record<string, number | undefined> | undefined>;

/** What drives and grids need after a restart or crash, in the user folder's `motion/drives.json`. Nothing here throws. */
export class DriveNotes {
  readonly #path: string | undefined;
  #entries: Entries | undefined;
  /** Whether the file could not be read, now or ever before. This flag is stored in the file. */
  #hasLostNotes = false;
  #isNewer = false;
  #hasWarned = false;
  /** The write that will contain the latest change. All changes that come before the write begins share it. */
  #write: Promise<Text | undefined> = Promise.resolve(undefined);
  #hasWriteBegun = true;

  constructor(userDir: string | undefined) {
    this.#path = userDir ? join(userDir, "motion", "drives.json") : undefined;
  }

  of(drive: string, log: Log): Notes {
    const entries = (this.#entries ??= this.#read(log));
    return {
      mayBeLost: this.#hasLostNotes,
      get: (name) => entries[drive]?.[name],
      set: (values) => {
        if (Object.entries(values).every(([name, value]) => entries[drive]?.[name] === value))
          return Promise.resolve(undefined);
        const entry = { ...entries[drive], ...values };
        entries[drive] = Object.values(entry).some((each) => each !== undefined) ? entry : undefined;
        return this.#save(log);
      },
    };
  }

  /** Moves the notes of a drive whose key has changed. */
  rename(from: string, to: string, log: Log): void {
    const entries = (this.#entries ??= this.#read(log));
    if (!entries[from] && !entries[to]) return;
    [entries[to], entries[from]] = [entries[from], undefined];
    void this.#save(log);
  }

  get #text(): string {
    const hasLostNotes = this.#hasLostNotes || undefined;
    return JSON.stringify({ format: FORMAT, hasLostNotes, drives: this.#entries }, null, 2);
  }

  #read(log: Log): Entries {
    if (!this.#path) return {};
    try {
      const file: unknown = JSON.parse(readFileSync(this.#path, "utf8"));
      const { format, drives, hasLostNotes } = isRecord(file) ? file : {};
      this.#isNewer = typeof format === "number" && format > FORMAT;
      this.#hasLostNotes = hasLostNotes === true;
      if (format === FORMAT && isEntries(drives)) return drives;
      throw new MotionError(
        "NOT_SAVED",
        this.#isNewer ? t`a newer version has written it` : t`it is damaged`,
      );
    } catch (error) {
      this.#hasLostNotes = !isMissing(error);
      if (this.#hasLostNotes)
        log.warn(
          t`Cannot read ${this.#path}: ${textOf(error)}. It is not known which cells of a grid have been taken, until <resetGrid>.`,
        );
      return {};
    }
  }

  #save(log: Log): Promise<Text | undefined> {
    const path = this.#path;
    if (!path) return Promise.resolve(t`Node-RED has no user folder.`);
    if (this.#isNewer) return Promise.resolve(t`Cannot write ${path}: a newer version has written it.`);
    if (!this.#hasWriteBegun) return this.#write;
    this.#hasWriteBegun = false;
    const atExit = (): void => this.#writeAtExit(path);
    process.on("exit", atExit);
    return (this.#write = this.#write
      .then(() => this.#writeNow(path, log))
      .finally(() => process.off("exit", atExit)));
  }

  async #writeNow(path: string, log: Log): Promise<Text | undefined> {
    this.#hasWriteBegun = true;
    try {
      await writeDurably(path, this.#text);
      return undefined;
    } catch (error) {
      const cause = t`Cannot write ${path}: ${textOf(error)}.`;
      if (!this.#hasWarned)
        log.warn(
          t`${cause} No cell of a grid can be taken. After a crash, a drive may keep the speed of its last command. A restart ends <keepHomed>.`,
        );
      this.#hasWarned = true;
      return cause;
    }
  }

  /** An exiting process has no event loop to finish a write with. The last stops have been sent by now. */
  #writeAtExit(path: string): void {
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(`${path}.last`, this.#text, { flush: true });
      renameSync(`${path}.last`, path);
    } catch {
      // Nobody is left to tell.
    }
  }
}

function isEntries(drives: unknown): drives is Entries {
  const isEntry = (entry: unknown): boolean => isRecord(entry) && Object.values(entry).every(Number.isFinite);
  return isRecord(drives) && Object.values(drives).every(isEntry);
}
