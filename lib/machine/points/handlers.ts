import type { Axis } from "../../axis/axis";
import type { Outcome } from "../../axis/commands/job";
import type { ValuesOf } from "../../common/arguments";
import { busyInCycle, invalid, MotionError } from "../../common/errors";
import { quote } from "../../common/names";
import { t } from "../../common/text";
import type { PointBook } from "./book";
import type { POINT_COMMANDS } from "./commands";
import { isGrid, isList, type Pattern } from "./entries";
import { readPoints, readRows, readValues } from "./input";
import type { Points } from "./points";
import { checkRanges } from "./values";
import { Scope } from "./scope";
import { PointTable } from "./table";
import { exportOf, importInto } from "./transfer";

type Table = typeof POINT_COMMANDS;
type Answer = Pick<Partial<Outcome>, "payload" | "cell">;

interface MachineWithPoints {
  readonly name: string;
  readonly points: Points;
  readonly axes: readonly Axis[];
  readonly axisNames: string[];
  readonly isInCycle: boolean;
}

/** Carries out the commands of `POINT_COMMANDS`. */
export function pointHandlers(machine: MachineWithPoints): {
  readonly [Name in keyof Table]: (values: ValuesOf<Table[Name]>) => Promise<Answer>;
} {
  const { points } = machine;
  const { store } = points;
  const isMoving = (): boolean =>
    machine.axes.some(({ isUnderWay, queue }) => isUnderWay || queue.hasMotions);
  const axisUnits = (): Axis["settings"][] => machine.axes.map(({ settings }) => settings);
  const saved = (change: Promise<unknown>): Promise<Answer> => change.then(() => ({}));
  const edit = (
    isCommon: boolean | undefined,
    change: (scope: Scope, axes: string[]) => Promise<void> | void,
  ): Promise<Answer> =>
    saved(store.edit((book) => change(Scope.of(book, isCommon), book.axesWith(machine.axisNames))));
  const read = async (entriesOf: (book: PointBook) => (readonly [string, unknown])[]): Promise<Answer> => {
    await points.settled();
    return { payload: structuredClone(Object.fromEntries(entriesOf(store.book))) };
  };
  const readPatterns = (
    isCommon: boolean | undefined,
    isOfKind: (pattern: Pattern) => boolean,
  ): Promise<Answer> =>
    read((book) => {
      const scope = Scope.of(book, isCommon);
      return scope.patterns.filter(isOfKind).map((pattern) => {
        const { name, ...rest } = pattern;
        return [name, { ...rest, taken: points.takenFrom(pattern, scope) }];
      });
    });
  const checkIdle = (): void => {
    if (machine.isInCycle) throw busyInCycle();
  };
  return {
    getPoints: ({ common }) =>
      read((book) => Scope.of(book, common).points.map(({ name, positions }) => [name, positions])),
    setPoints: (values) => edit(values.common, (scope, axes) => scope.set(readPoints(values.points, axes))),
    deletePoint({ point, common }) {
      // The cycle would go on with the common entry of the same name.
      if (points.product && !common) checkIdle();
      return edit(common, (scope) => scope.delete(point));
    },
    renamePoint: ({ point, to, common }) =>
      edit(common, (scope) => points.rename(scope, point, to, isMoving)),
    getGrids: ({ common }) => readPatterns(common, isGrid),
    setGrid: ({ point: name, corners, columns, rows, direction, order, common }) =>
      edit(common, (scope) =>
        points.setPattern(
          scope,
          {
            ...{ name, corners, columns, rows },
            ...(direction && { direction }),
            ...(order === "serpentine" && { order }),
          },
          machine.isInCycle,
        ),
      ),
    getLists: ({ common }) => readPatterns(common, isList),
    setList: ({ point: name, rows, common }) =>
      edit(common, (scope, axes) =>
        points.setPattern(scope, { name, rows: readRows(rows, axes) }, machine.isInCycle),
      ),
    resetGrid: ({ point, cell = 1 }) => saved(points.reset(point, cell)),
    takeCell: async ({ point }) => ({ cell: await points.take(point) }),
    getProducts: () => read(({ products }) => products.map(({ name, values }) => [name, values])),
    setProduct: (values) => saved(store.edit((book) => setProduct(points, book, values))),
    selectProduct({ product }) {
      checkIdle();
      if (machine.axes.some(({ queue }) => queue.hasMotions))
        throw new MotionError("BUSY", t`Moves are waiting, which would go to the points of the new product.`);
      return saved(store.edit((book) => book.select(product || undefined)));
    },
    deleteProduct: ({ product }) =>
      saved(
        store.edit((book) => {
          if (book.product(product) === book.selected) checkIdle();
          book.deleteProduct(product);
        }),
      ),
    async exportPoints() {
      await points.settled();
      return { payload: exportOf(points, machine.name, axisUnits()) };
    },
    importPoints({ file }) {
      checkIdle();
      if (isMoving()) throw new MotionError("BUSY", t`An axis is moving. Wait until the machine is at rest.`);
      return saved(importInto(points, file, axisUnits()));
    },
  };
}

/** The grids and lists of a copy begin at their first cells. */
async function setProduct(
  points: Points,
  book: PointBook,
  { product: name, values = {}, copyOf }: ValuesOf<Table["setProduct"]>,
): Promise<void> {
  const before = book.findProduct(name);
  if (before && copyOf !== undefined)
    throw invalid(t`There is a product ${quote(name)} already. Give the copy another name.`);
  const model = copyOf === undefined ? before : book.product(copyOf);
  const table = before?.table ?? new PointTable(model?.table);
  const product = { name: before?.name ?? name, values: readValues(name, values, model?.values), table };
  const given = Object.entries(product.values).filter(([key, value]) => value !== model?.values[key]);
  checkRanges(points.ranges, product.name, Object.fromEntries(given));
  if (!before) {
    const scope = new Scope(book, product);
    book.checkNewProduct(table);
    await points.counts.reset(table.patterns.map((pattern) => [scope.counterOf(pattern.name), 0]));
  }
  book.setProduct(product);
}
