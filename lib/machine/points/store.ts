import { readFileSync, statSync } from "node:fs";
import { isMissing, writeDurably } from "../../common/durable-file";
import { type ErrorCode, hasCode, MotionError, textOf } from "../../common/errors";
import { t, type Text } from "../../common/text";
import { sleep } from "../../common/time";
import { decodePoints, encodePoints } from "./format";
import { PointTable } from "./table";

/** At most this many edits share a write. Between two writes the host is free for stops. */
const MAX_EDITS_AT_ONCE = 250;

interface Edit {
  /** A change that has to store something else first gives a promise, and the next edit waits for that promise. */
  readonly change: (table: PointTable) => Promise<void> | void;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** `cause` is a sentence. */
export function notSaved(cause: Text): MotionError {
  return new MotionError("NOT_SAVED", t`${cause} Check the disk and the folder's rights.`);
}

/** Keeps a table the same as its file. The table in use is always what is on disk, whoever has written the file. */
export class PointStore {
  /** The table, or why the file cannot be read, and the state of the file at the time. */
  #loaded: { readonly stamp: string; readonly content: PointTable | Text } | undefined;
  #edits: Edit[] = [];
  #writing: Promise<void> | undefined;

  constructor(
    /** Missing where Node-RED has no user folder. */
    private readonly path: string | undefined,
    private readonly machineName: () => string,
    /** A file that is read in place of `path`, until `path` has been written. */
    private formerPath?: string,
  ) {}

  /** The caller must not change the table. Throws if the file cannot be read. */
  get table(): PointTable {
    return this.#read("INVALID_CONFIG");
  }

  /** Why the file cannot be read. */
  get flaw(): Text | undefined {
    try {
      this.#read("INVALID_CONFIG");
      return undefined;
    } catch (error) {
      return textOf(error);
    }
  }

  /** The stamp changes whenever the table may have changed. */
  get stamp(): string {
    const path = this.formerPath ?? this.path;
    if (!path) return "none";
    try {
      const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
      return [ino, size, mtimeNs, ctimeNs].join();
    } catch (error) {
      return isMissing(error) ? "none" : String(error);
    }
  }

  /** Resolves when the change is on disk. Changes that come together, or during a write, share the next write. */
  edit(change: Edit["change"]): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#edits.push({ change, resolve, reject });
      this.#writing ??= Promise.resolve().then(() => this.#writeAll());
    });
  }

  /** Resolves when the changes that have been asked for are in the table. Never rejects. */
  async settled(): Promise<void> {
    await this.#writing;
  }

  #read(code: ErrorCode): PointTable {
    const { stamp } = this;
    const path = this.formerPath ?? this.path;
    if (this.#loaded?.stamp !== stamp)
      this.#loaded = { stamp, content: path ? load(path) : new PointTable() };
    const { content } = this.#loaded;
    if (content instanceof PointTable) return content;
    // The permissions of the file or of a folder may be fixed without a change of the stamp.
    this.#loaded = undefined;
    const message = t`The points in ${path ?? ""} cannot be used, because ${content}. The file is left as it is: repair it, put a backup in its place, or move it away to start anew.`;
    throw new MotionError(code, message);
  }

  async #writeAll(): Promise<void> {
    while (this.#edits.length > 0) {
      const edits = this.#edits.splice(0, MAX_EDITS_AT_ONCE);
      try {
        const table = new PointTable(this.#read("NOT_SAVED"));
        let hasChanged = false;
        for (const edit of edits) hasChanged = (await attempt(edit, table)) || hasChanged;
        await (hasChanged ? this.#write(table) : sleep(0));
        for (const { resolve } of edits) resolve();
      } catch (error) {
        for (const { reject } of edits) reject(error);
      }
    }
    this.#writing = undefined;
  }

  async #write(table: PointTable): Promise<void> {
    const { path } = this;
    if (!path)
      throw new MotionError("NOT_SAVED", t`Points are kept in Node-RED's user folder, and it has none.`);
    try {
      await writeDurably(path, encodePoints(table, this.machineName()));
      this.formerPath = undefined;
      this.#loaded = { stamp: this.stamp, content: table };
    } catch (error) {
      throw notSaved(t`Cannot write ${path}: ${textOf(error)}.`);
    }
  }
}

async function attempt({ change, reject }: Edit, table: PointTable): Promise<boolean> {
  try {
    await change(table);
    return true;
  } catch (error) {
    reject(error);
    return false;
  }
}

function load(path: string): PointTable | Text {
  try {
    return decodePoints(readFileSync(path));
  } catch (error) {
    if (isMissing(error)) return new PointTable();
    return hasCode(error, "INVALID_ARGUMENT", "OUT_OF_RANGE")
      ? t`it contradicts itself (${error.text})`
      : textOf(error);
  }
}
