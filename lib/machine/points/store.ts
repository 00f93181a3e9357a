import { readFileSync, statSync } from "node:fs";
import { writeDurably } from "../../common/durable-file";
import { type ErrorCode, messageOf, MotionError } from "../../common/errors";
import { decodePoints, encodePoints } from "./format";
import { PointTable } from "./table";

interface Edit {
  readonly change: (table: PointTable) => void;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** Keeps a table the same as its file. What is in use is always what is on disk, whoever has written that. */
export class PointStore {
  /** The table, or why the file cannot be read, and the state of the file at the time. */
  #loaded: { readonly stamp: string; readonly content: PointTable | string } | undefined;
  #edits: Edit[] = [];
  #writing: Promise<void> | undefined;

  constructor(
    /** Missing where Node-RED has no user folder. */
    private readonly path: string | undefined,
    private readonly machineName: () => string,
  ) {}

  /** Not to be changed. Throws for a file that cannot be read. */
  get table(): PointTable {
    return this.#read("INVALID_CONFIG");
  }

  /** Why its file cannot be read. */
  get flaw(): string | undefined {
    try {
      this.#read("INVALID_CONFIG");
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  /** Differs whenever the table may. */
  get stamp(): string {
    if (!this.path) return "none";
    try {
      const { ino, size, mtimeNs, ctimeNs } = statSync(this.path, { bigint: true });
      return [ino, size, mtimeNs, ctimeNs].join();
    } catch (error) {
      return isMissing(error) ? "none" : messageOf(error);
    }
  }

  /** Resolves when the change is on disk. Those that come at once, or during a write, share the next. */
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
    const { stamp, path } = this;
    if (this.#loaded?.stamp !== stamp)
      this.#loaded = { stamp, content: path ? load(path) : new PointTable() };
    const { content } = this.#loaded;
    if (content instanceof PointTable) return content;
    // Its permissions, or those of a folder, may be mended without a change of the stamp.
    this.#loaded = undefined;
    const message = `The points in ${path ?? ""} cannot be used, because ${content}. The file is left as it is: mend it, put a backup in its place, or move it away to start anew.`;
    throw new MotionError(code, message);
  }

  async #writeAll(): Promise<void> {
    while (this.#edits.length > 0) {
      const edits = this.#edits.splice(0);
      try {
        const table = new PointTable(this.#read("NOT_SAVED"));
        if (edits.filter((edit) => attempt(edit, table)).length > 0) await this.#write(table);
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
      throw new MotionError("NOT_SAVED", "Points are kept in Node-RED's user folder, and it has none.");
    try {
      await writeDurably(path, encodePoints(table, this.machineName()));
      this.#loaded = { stamp: this.stamp, content: table };
    } catch (error) {
      throw new MotionError(
        "NOT_SAVED",
        `Cannot write ${path}: ${messageOf(error)}. Check the disk and the folder's rights.`,
      );
    }
  }
}

function attempt({ change, reject }: Edit, table: PointTable): boolean {
  try {
    change(table);
    return true;
  } catch (error) {
    reject(error);
    return false;
  }
}

function load(path: string): PointTable | string {
  try {
    return decodePoints(readFileSync(path));
  } catch (error) {
    if (isMissing(error)) return new PointTable();
    return error instanceof MotionError ? `it contradicts itself (${error.message})` : messageOf(error);
  }
}

function isMissing(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === "ENOENT" || code === "ENOTDIR";
}
