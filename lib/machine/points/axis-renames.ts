import { textOf } from "../../common/errors";
import type { Log } from "../../common/log";
import { keyOf } from "../../common/point-name";
import { t } from "../../common/text";
import { PointStore } from "./store";

/** Takes the taught positions of an axis along when a deploy gives the axis's node another name. */
export class AxisRenames {
  /** The names of the axes by the ids of their nodes: as the points know them, and as they are in this deploy. */
  #before = new Map<string, string>();
  readonly #now = new Map<string, string>();
  /** Lets the waiting change go ahead. Only the end of a deploy shows whether two axes have swapped their names. */
  #release: ((names: ReadonlyMap<string, string>) => void) | undefined;

  constructor(
    private readonly store: PointStore,
    private readonly log: Log,
  ) {}

  /** From now on, a move to a point waits until the points have the axis's new name. */
  note(owner: string, name: string): void {
    this.#now.set(owner, name);
    if (this.#release || keyOf(this.#before.get(owner) ?? name) === keyOf(name)) return;
    const known = new Promise<ReadonlyMap<string, string>>((resolve) => (this.#release = resolve));
    this.store
      .edit(async ({ tables }) => {
        const names = await known;
        for (const table of tables) table.renameAxes(names);
      })
      .catch((error: unknown) =>
        this.log.warn(t`The points still have the old name of "${name}". ${textOf(error)}`),
      );
  }

  /** A new node that has the old name of an axis is meant to replace that axis, so the positions stay with the name. */
  endDeploy(): void {
    const inherited = [...this.#now].flatMap(([owner, name]) => (this.#before.has(owner) ? [] : keyOf(name)));
    const renames = [...this.#now].flatMap(([owner, name]): [string, string][] => {
      const old = keyOf(this.#before.get(owner) ?? name);
      return old === keyOf(name) || inherited.includes(old) ? [] : [[old, name]];
    });
    const taken = [...this.#now.values()].map(keyOf);
    // An axis that is not running has lost its positions to any axis that has taken its name.
    this.#before = new Map([
      ...[...this.#before].filter(([, name]) => !taken.includes(keyOf(name))),
      ...this.#now,
    ]);
    this.#now.clear();
    this.#release?.(new Map(renames));
    this.#release = undefined;
  }
}
