import { readFileSync, statSync } from "node:fs";
import { isMissing, writeDurably } from "../../common/durable-file";
import { type ErrorCode, MotionError, textOf } from "../../common/errors";
import { t, type Text } from "../../common/text";
import { sleep } from "../../common/time";
import { PointBook } from "./book";
import { decodePoints, encodePoints, FORMAT, parsePoints } from "./format";

/** At most this many edits share a write. Between two writes the host is free for stops. */
const MAX_EDITS_AT_ONCE = 250;

interface Edit {
  /** A change that has to store something else first gives a promise, and the next edit waits for that promise. */
  readonly change: (book: PointBook) => Promise<void> | void;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** `cause` is a sentence. */
export function notSaved(cause: Text): MotionError {
  return new MotionError("NOT_SAVED", t`${cause} Check the disk and the folder's rights.`);
}

/** What a file holds, and its format. */
interface Content {
  readonly book: PointBook;
  readonly format: unknown;
}

/** Keeps a book the same as its file. The book in use is always what is on disk, whoever has written the file. */
export class PointStore {
  /** The content, and the state of the file at the time. */
  #loaded: (Content & { readonly stamp: string }) | undefined;
  #hasLooked = false;
  #edits: Edit[] = [];
  #writing: Promise<void> | undefined;

  constructor(
    /** Missing where Node-RED has no user folder. */
    private readonly path: string | undefined,
    private readonly machineName: () => string,
    /** A file that is read in place of `path`, until `path` has been written. */
    private formerPath?: string,
  ) {}

  /** The caller must not change the book. Throws if the file cannot be read. */
  get book(): PointBook {
    return this.#read("INVALID_CONFIG").book;
  }

  /** The book as it was last read or written, which costs no look at the disk. Missing if it could not be read. */
  get lastBook(): PointBook | undefined {
    return this.#hasLooked || !this.flaw ? this.#loaded?.book : undefined;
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

  /** The stamp changes whenever the book may have changed. */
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

  /** Resolves when the changes that have been asked for are in the book. Never rejects. */
  async settled(): Promise<void> {
    await this.#writing;
  }

  #read(code: ErrorCode): Content {
    const { stamp } = this;
    const path = this.formerPath ?? this.path;
    this.#hasLooked = true;
    try {
      if (this.#loaded?.stamp !== stamp) this.#loaded = { ...load(path), stamp };
      return this.#loaded;
    } catch (error) {
      // The permissions of the file or of a folder may be fixed without a change of the stamp.
      this.#loaded = undefined;
      const message = t`The points in ${path ?? ""} cannot be used, because ${textOf(error)}. The file is left as it is: repair it, put a backup in its place, or move it away to start anew.`;
      throw new MotionError(code, message);
    }
  }

  async #writeAll(): Promise<void> {
    while (this.#edits.length > 0) {
      const edits = this.#edits.splice(0, MAX_EDITS_AT_ONCE);
      try {
        const { book: before, format } = this.#read("NOT_SAVED");
        const book = new PointBook(before);
        let hasChanged = false;
        for (const edit of edits) hasChanged = (await attempt(edit, book)) || hasChanged;
        await (hasChanged ? this.#write(book, format) : sleep(0));
        for (const { resolve } of edits) resolve();
      } catch (error) {
        for (const { reject } of edits) reject(error);
      }
    }
    this.#writing = undefined;
  }

  /** A file in an older format is kept beside the new one, for a return to the version that wrote it. */
  async #write(book: PointBook, format: unknown): Promise<void> {
    const { path } = this;
    if (!path)
      throw new MotionError("NOT_SAVED", t`Points are kept in Node-RED's user folder, and it has none.`);
    try {
      if (format !== FORMAT && !this.formerPath)
        await writeDurably(`${path}.format${String(format)}`, readFileSync(path, "utf8"));
      await writeDurably(path, encodePoints(book, this.machineName()));
      this.formerPath = undefined;
      this.#loaded = { stamp: this.stamp, book, format: FORMAT };
    } catch (error) {
      throw notSaved(t`Cannot write ${path}: ${textOf(error)}.`);
    }
  }
}

async function attempt({ change, reject }: Edit, book: PointBook): Promise<boolean> {
  try {
    await change(book);
    return true;
  } catch (error) {
    reject(error);
    return false;
  }
}

function load(path: string | undefined): Content {
  try {
    const file = path === undefined ? undefined : parsePoints(readFileSync(path));
    if (file) return { book: decodePoints(file), format: file.format };
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
  return { book: new PointBook(), format: FORMAT };
}
