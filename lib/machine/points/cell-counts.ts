import type { Notes } from "../../common/notes";
import { keyOf } from "../../common/point-name";
import { notSaved } from "./store";

type Changes = Readonly<Record<string, number | undefined>>;

/**
 * The last cell taken from each grid or list, and the cell that was last gone to without being taken. These change with
 * every part, so they are stored apart from the points. `Scope` names the counter of a pattern.
 */
export class CellCounts {
  /** How often each count has been set, other than by a move. */
  readonly #resets = new Map<string, number>();
  /** This promise never rejects. */
  #writing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly notes: Notes,
    /** The notes that apply to a grid for which `notes` has no count yet. */
    private readonly formerNotes?: Notes,
  ) {}

  /** Null if the count is lost. */
  takenFrom(counter: string): number | null {
    const note = noteOf("taken", counter);
    return this.notes.get(note) ?? this.formerNotes?.get(note) ?? (this.notes.mayBeLost ? null : 0);
  }

  /** The cell that was last gone to as the next, whether it has been taken or not. 0 if there is none. */
  lastOf(counter: string): number {
    return Math.max(this.takenFrom(counter) ?? 0, this.notes.get(noteOf("visited", counter)) ?? 0);
  }

  /** Resolves when no count is on its way to the disk. */
  async settled(): Promise<void> {
    for (let writing; writing !== this.#writing;) await (writing = this.#writing);
  }

  /** If the counts cannot be saved, this rejects with `NOT_SAVED` and changes nothing. */
  reset(counts: readonly (readonly [counter: string, taken: number])[]): Promise<void> {
    for (const [counter] of counts) this.#resets.set(keyOf(counter), this.#resetsOf(counter) + 1);
    const changesOf = ([counter, taken]: (typeof counts)[number]): [string, number | undefined][] => [
      ...Object.entries(this.#count(counter, taken)),
      [noteOf("visited", counter), undefined],
    ];
    return this.#write(() => Object.fromEntries(counts.flatMap(changesOf)));
  }

  /** Counts the cell that was last gone to. */
  take(counter: string): Promise<void> {
    return this.#write(() => this.#count(counter, this.lastOf(counter)));
  }

  /** Gives the function with which a move notes its cell. A reset during the move takes precedence. */
  counterFor(counter: string, cell: number, takes: boolean): (isReached: boolean) => Promise<void> {
    const resets = this.#resetsOf(counter);
    return (isReached) =>
      this.#write(() => {
        const last = isReached ? cell : cell - 1;
        if (resets !== this.#resetsOf(counter)) return {};
        return takes ? this.#count(counter, last) : { [noteOf("visited", counter)]: last };
      });
  }

  #resetsOf(counter: string): number {
    return this.#resets.get(keyOf(counter)) ?? 0;
  }

  #count(counter: string, taken: number): Changes {
    return taken === this.takenFrom(counter) ? {} : { [noteOf("taken", counter)]: taken };
  }

  /** Changes are written one at a time, so that those that cannot be written can be put back. */
  #write(changesNow: () => Changes): Promise<void> {
    const written = this.#writing.then(async () => {
      const changes = changesNow();
      const before = Object.fromEntries(Object.keys(changes).map((note) => [note, this.notes.get(note)]));
      const failure = await this.notes.set(changes);
      if (failure === undefined) return;
      void this.notes.set(before);
      throw notSaved(failure);
    });
    this.#writing = written.catch(() => undefined);
    return written;
  }
}

function noteOf(kind: "taken" | "visited", counter: string): string {
  return `${kind} ${keyOf(counter)}`;
}
