import type { Job } from "../axis/commands/job";
import type { Row } from "../axis/commands/origin";
import { RecentMap } from "../common/recent-map";

const MAX_LISTS = 1000;

/** The latest lists of which a move has dropped out. Their later rows would skip it, however late they come. */
export class BrokenLists {
  /** For each, the index of the first row that is missing. */
  readonly #missing = new RecentMap<string, number>(MAX_LISTS);

  add(row: Row): void {
    if (!this.bars(row)) this.#missing.set(row.list, row.index);
  }

  /** A burst of targets replaces its own moves, but any other motion that is not done breaks its list. */
  watch(row: Row, job: Job): void {
    job.onEnd(() => {
      if (job.ending !== "done" && (job.isQueued || job.ending !== "replaced")) this.add(row);
    });
  }

  bars({ list, index }: Row): boolean {
    return index > (this.#missing.get(list) ?? Infinity);
  }
}
