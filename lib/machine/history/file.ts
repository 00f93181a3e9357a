import { appendFileSync, mkdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { appendDurably, isMissing, writeDurably } from "../../common/durable-file";
import { textOf } from "../../common/errors";
import type { Log } from "../../common/log";
import { isRecord } from "../../common/names";
import { isText, t } from "../../common/text";
import { MAX_EVENTS } from "./entry";

const FORMAT = 1;
/** A file with more lines than this is written anew, with only the events that are kept. */
const MAX_LINES = 1.2 * MAX_EVENTS;
const HEAD = JSON.stringify({ format: FORMAT });

/** One event. It is kept as its line, which takes a third of the memory, and makes writing the whole file cheap. */
export interface Line {
  readonly kind: string;
  readonly lastTime: number;
  readonly json: string;
}

/** The files that have lines which are not on the disk yet. */
const behind = new Set<HistoryFile>();
const atExit = (): void => behind.forEach((file) => file.writeAtExit());

/**
 * Keeps the last events in memory and in a file of JSON lines. Lines are only appended, and a later line replaces one
 * with the same `id`. Nothing here throws, and nobody waits for the disk.
 */
export class HistoryFile {
  /** By their ids, the oldest first. */
  readonly lines = new Map<number, Line>();
  #path: string | undefined;
  #lastId = 0;
  #linesOnDisk = 0;
  /** A file that could not be read may hold events that are not in memory. */
  #isRead = true;
  readonly #unsaved = new Set<number>();
  #isWriting = false;
  #hasWarned = false;

  /** Without a path, the events last as long as the process. */
  constructor(
    path: string | undefined,
    private readonly log: Log,
  ) {
    this.#path = path;
    if (path) this.#read(path);
  }

  /** The id for a new event. */
  nextId(): number {
    return ++this.#lastId;
  }

  /** The line is on the disk some time after the next `save`. */
  set(id: number, line: Line): void {
    this.#keep(id, line);
    if (!this.#path) return;
    this.#unsaved.add(id);
    if (behind.size === 0) process.on("exit", atExit);
    behind.add(this);
  }

  /** What cannot be written now is tried again at the next call. */
  async save(): Promise<void> {
    const path = this.#path;
    if (!path || this.#isWriting) return;
    this.#isWriting = true;
    try {
      while (this.#unsaved.size > 0) await this.#write(path);
      this.#hasWarned = false;
      if (behind.delete(this) && behind.size === 0) process.off("exit", atExit);
    } catch (error) {
      if (!this.#hasWarned)
        this.log.warn(
          t`Cannot write ${path}: ${textOf(error)}. New events are kept in memory until that works again.`,
        );
      this.#hasWarned = true;
    }
    this.#isWriting = false;
  }

  /** An exiting process has no event loop to finish a write with. */
  writeAtExit(): void {
    try {
      if (!this.#path) return;
      mkdirSync(dirname(this.#path), { recursive: true });
      appendFileSync(this.#path, this.#textOf(this.#unsaved, this.#linesOnDisk === 0));
    } catch {
      // Nobody is left to tell.
    }
  }

  async #write(path: string): Promise<void> {
    const saved = new Map([...this.#unsaved].map((id) => [id, this.lines.get(id)]));
    const isTooLong = this.#isRead && this.#linesOnDisk + saved.size > MAX_LINES;
    const count = isTooLong ? this.lines.size : this.#linesOnDisk + saved.size;
    if (isTooLong) await writeDurably(path, this.#textOf(this.lines.keys(), true));
    else await appendDurably(path, this.#textOf(saved.keys(), this.#linesOnDisk === 0));
    this.#linesOnDisk = count;
    for (const [id, line] of saved) if (this.lines.get(id) === line) this.#unsaved.delete(id);
  }

  /** Each write begins with a line break, so that a torn line before it spoils no other line. */
  #textOf(ids: Iterable<number>, hasHead: boolean): string {
    const lines = [...ids].flatMap((id) => this.lines.get(id)?.json ?? []);
    return ["", ...(hasHead ? [HEAD] : []), ...lines].join("\n");
  }

  #keep(id: number, line: Line): void {
    this.lines.set(id, line);
    for (const oldest of this.lines.keys()) {
      if (this.lines.size <= MAX_EVENTS) return;
      this.lines.delete(oldest);
      this.#unsaved.delete(oldest);
    }
  }

  #read(path: string): void {
    try {
      for (const json of readFileSync(path, "utf8").split(/\r?\n/)) this.#readLine(path, json);
    } catch (error) {
      this.#isRead = isMissing(error);
      if (this.#isRead) return;
      // The ids of this process must not replace the lines that could not be read.
      this.#lastId = Date.now();
      this.log.warn(t`Cannot read ${path}: ${textOf(error)}. Older events are not shown.`);
    }
  }

  #readLine(path: string, json: string): void {
    const { format, id, kind, time, lastTime, text, step, positions } = parsed(json);
    if (typeof format === "number" && format > FORMAT && this.#path) {
      this.#path = undefined;
      this.log.warn(t`Cannot write ${path}: a newer version has written it.`);
    }
    if (json !== "") this.#linesOnDisk++;
    const isEvent = typeof id === "number" && typeof kind === "string" && typeof time === "number";
    const isWhole =
      isText(text) && (step === null || typeof step === "string" || isText(step)) && isRecord(positions);
    if (!this.#path || !isEvent || !isWhole || typeof lastTime !== "number") return;
    // A repeat of an event that has been dropped is not the newest event.
    if (id > this.#lastId || this.lines.has(id)) this.#keep(id, { kind, lastTime, json });
    this.#lastId = Math.max(this.#lastId, id);
  }
}

/** A torn line gives an empty object. */
function parsed(json: string): Readonly<Record<string, unknown>> {
  try {
    const value: unknown = JSON.parse(json);
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}
