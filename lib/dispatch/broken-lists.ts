import type { Job } from "../axis/commands/job";
import type { Row } from "../axis/commands/origin";
import { RecentMap } from "../common/recent-map";

const MAX_LISTS = 1000;

/** The latest lists that have a dropped move. Their later rows would skip that move, however late they come. */
export class BrokenLists {
  /** For each list, the index of the first row that is missing. */
  readonly #missing = new RecentMap<string, number>(MAX_LISTS);

  add(row: Row): void {
    if (!this.isAfterMissing(row)) this.#missing.set(row.list, row.index);
  }

  /** A motion that does not end in done breaks its list, except that a burst of targets may replace its own moves. */
  watch(row: Row, job: Job): void {
    job.onEnd(() => {
      if (job.ending !== "done" && (job.isQueued || job.ending !== "replaced")) this.add(row);
    });
  }

  isAfterMissing({ list, index }: Row): boolean {
    return index > (this.#missing.get(list) ?? Infinity);
  }
}
