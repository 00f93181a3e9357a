import type { Notes } from "../../common/notes";
import { keyOf } from "../../common/point-name";
import { notSaved } from "./store";

/** The last cell taken from each grid. The count changes with every part, so it is stored apart from the points. */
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
  takenFrom(grid: string): number | null {
    const note = noteOf(grid);
    return this.notes.get(note) ?? this.formerNotes?.get(note) ?? (this.notes.mayBeLost ? null : 0);
  }

  /** Resolves when no count is on its way to the disk. */
  async settled(): Promise<void> {
    for (let writing; writing !== this.#writing;) await (writing = this.#writing);
  }

  /** If the count cannot be saved, this rejects with `NOT_SAVED` and changes nothing. */
  reset(grid: string, taken: number): Promise<void> {
    this.#resets.set(keyOf(grid), this.#resetsOf(grid) + 1);
    return this.#write(grid, taken, () => true);
  }

  /** A count that is not known becomes `full`, so that it is never taken for a count of the other name. */
  async copy(grid: string, to: string, full: number): Promise<void> {
    await this.settled();
    await this.reset(to, this.takenFrom(grid) ?? full);
  }

  /** Gives the function with which a move to the next cell sets the count. A reset during the move takes precedence. */
  counterFor(grid: string): (taken: number) => Promise<void> {
    const resets = this.#resetsOf(grid);
    return (taken) => this.#write(grid, taken, () => resets === this.#resetsOf(grid));
  }

  #resetsOf(grid: string): number {
    return this.#resets.get(keyOf(grid)) ?? 0;
  }

  /** Counts are written one at a time, so that a count that cannot be written can be put back. */
  #write(grid: string, taken: number, isWanted: () => boolean): Promise<void> {
    const note = noteOf(grid);
    const written = this.#writing.then(async () => {
      if (!isWanted() || taken === this.takenFrom(grid)) return;
      const before = this.notes.get(note);
      const failure = await this.notes.set({ [note]: taken });
      if (failure === undefined) return;
      void this.notes.set({ [note]: before });
      throw notSaved(failure);
    });
    this.#writing = written.catch(() => undefined);
    return written;
  }
}

function noteOf(grid: string): string {
  return `taken ${keyOf(grid)}`;
}
