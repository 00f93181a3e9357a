import type { Notes } from "../../common/notes";
import type { Text } from "../../common/text";
import { Timer } from "../../common/time";

/** A fast cycle must not keep the disk busy. */
const SAVE_MS = 1000;

/** What the cycles of a machine keep on disk: the count of all parts, and whether the last run has ended well. */
export class Totals {
  total: number;
  readonly #calm = new Timer();

  constructor(private readonly notes: Notes) {
    this.total = notes.get("total") ?? 0;
  }

  get isInterrupted(): boolean {
    return (this.notes.get("interrupted") ?? Number(this.notes.mayBeLost)) === 1;
  }

  /** A run counts as interrupted from its start on, so that a crash leaves that on the disk. */
  setInterrupted(isInterrupted: boolean): void {
    this.#calm.cancel();
    void this.notes.set({ total: this.total, interrupted: Number(isInterrupted) });
  }

  countPart(): void {
    this.total++;
    if (!this.#calm.pending) this.#save();
  }

  reset(): Promise<Text | undefined> {
    this.total = 0;
    return this.notes.set({ total: 0 });
  }

  #save(): void {
    if (this.notes.get("total") === this.total) return;
    void this.notes.set({ total: this.total });
    this.#calm.start(SAVE_MS, () => this.#save());
  }
}
