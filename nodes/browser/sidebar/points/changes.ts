/** What an import would change, as one line for each value. */

import type { ShownSettings } from "../../../../lib/axis/settings";
import type { Data } from "../../../../lib/axis/taught-points";
import { keyOf } from "../../../../lib/common/point-name";
import type { ListRow, Point } from "../../../../lib/machine/points/entries";
import { text } from "../../editor/red";
import { entryNamed, isOutside } from "../../point-warnings";

export interface Changes {
  readonly lines: readonly string[];
  readonly added: number;
  readonly changed: number;
  readonly removed: number;
}

type Pair = readonly [label: string, before: ListRow | undefined, after: ListRow | undefined];

export function changesOfPoints(
  before: readonly Point[],
  after: readonly Point[],
  axes: readonly ShownSettings[],
): Changes {
  return changesOf(
    after.map((point) => [point.name, entryNamed(before, point.name), point]),
    axes,
  );
}

export function changesOfRows(
  before: readonly ListRow[],
  after: readonly ListRow[],
  axes: readonly ShownSettings[],
): Changes {
  const length = Math.max(before.length, after.length);
  return changesOf(
    Array.from({ length }, (_, index) => [String(index + 1), before[index], after[index]]),
    axes,
  );
}

function changesOf(pairs: readonly Pair[], axes: readonly ShownSettings[]): Changes {
  const counts = { added: 0, changed: 0, removed: 0 };
  const lines = pairs.flatMap(([label, before, after]) => {
    const outside = (axis: string, value: unknown): string => {
      const settings = entryNamed(axes, axis);
      return settings && isOutside(settings, Number(value)) ? ` ${text("points.outside")}` : "";
    };
    const differences = [
      ...differencesOf(before?.positions, after?.positions, outside),
      ...differencesOf(before?.data, after?.data, () => ""),
    ];
    if (differences.length === 0) return [];
    const kind = before && after ? "changed" : after ? "added" : "removed";
    counts[kind]++;
    return text(`points.line.${kind}`, { label, values: differences.join(text("state.separator")) });
  });
  return { lines, ...counts };
}

/** Such as "X 10 → 12.5". Where a whole row is new or is removed, there is no arrow. */
function differencesOf(
  before: Data | undefined,
  after: Data | undefined,
  remarkOn: (name: string, value: unknown) => string,
): string[] {
  const byKey = (values: Data = {}): Map<string, [string, unknown]> =>
    new Map(Object.entries(values).map((entry) => [keyOf(entry[0]), entry]));
  const [old, fresh] = [byKey(before), byKey(after)];
  return [...new Map([...old, ...fresh])].flatMap(([key, [name]]) => {
    const [from, to] = [old.get(key)?.[1], fresh.get(key)?.[1]];
    const shown = [...(before ? [from] : []), ...(after ? [to] : [])].map((value) =>
      JSON.stringify(value ?? null).replace(/^null$/, "–"),
    );
    return from === to ? [] : `${name} ${shown.join(" → ")}${remarkOn(name, to)}`;
  });
}
