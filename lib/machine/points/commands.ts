/** The commands of a machine that concern only its points and products. */

import { COMMON, MOVE_TO } from "../../axis/commands/table";
import {
  choice,
  type CommandTable,
  data,
  object,
  optional,
  point,
  product,
  whole,
} from "../../common/arguments";
import { isRecord } from "../../common/names";
import { t } from "../../common/text";
import { MAX_SIZE } from "./book";
import { GRID_ORDERS, MAX_POINTS } from "./entries";
import { parseCorners } from "./input";

/** This leaves room for the axes and the data of any machine. */
const MAX_ENTRIES = 100 * MAX_POINTS;

const asRecord = (value: unknown): Record<string, unknown> | undefined =>
  isRecord(value) ? value : undefined;
const asList = (value: unknown): unknown[] | undefined => (Array.isArray(value) ? value : undefined);

/** Null selects no product. An empty text, as from a scanner that has read nothing, is refused. */
const PRODUCT_OR_NONE = {
  ...product(),
  parse: (value: unknown) => (value === null ? "" : product().parse(value)),
};

export const PRODUCT_COMMANDS = {
  getProducts: { role: "read", arguments: {} },
  setProduct: {
    role: "setting",
    main: "product",
    arguments: {
      product: product(),
      values: optional(object(t`an object of values`, asRecord)),
      copyOf: optional(product()),
    },
  },
  selectProduct: { role: "setting", main: "product", arguments: { product: PRODUCT_OR_NONE } },
  deleteProduct: { role: "setting", main: "product", arguments: { product: product() } },
} as const satisfies CommandTable;

export const POINT_COMMANDS = {
  getPoints: { role: "read", arguments: COMMON },
  setPoints: {
    role: "setting",
    main: "points",
    maxEntries: MAX_ENTRIES,
    arguments: { points: data(t`an object of points, each with positions by axis`, asRecord), ...COMMON },
  },
  deletePoint: { role: "setting", main: "point", arguments: { point: point(), ...COMMON } },
  renamePoint: { role: "setting", arguments: { point: point(), to: point(), ...COMMON } },
  getGrids: { role: "read", arguments: COMMON },
  setGrid: {
    role: "setting",
    main: "point",
    arguments: {
      point: point(),
      corners: data(t`the names of three points`, parseCorners),
      columns: whole(1, MAX_POINTS),
      rows: whole(1, MAX_POINTS),
      direction: MOVE_TO.direction,
      order: optional(choice(GRID_ORDERS)),
      ...COMMON,
    },
  },
  getLists: { role: "read", arguments: COMMON },
  setList: {
    role: "setting",
    maxEntries: MAX_ENTRIES,
    arguments: { point: point(), rows: object(t`a list of rows, each with positions`, asList), ...COMMON },
  },
  resetGrid: { main: "point", arguments: { point: point(), cell: optional(whole(1, MAX_POINTS ** 2)) } },
  takeCell: { main: "point", arguments: { point: point() } },
  ...PRODUCT_COMMANDS,
  exportPoints: { role: "read", arguments: {} },
  importPoints: {
    main: "file",
    maxEntries: 20 * MAX_SIZE,
    arguments: { file: object(t`what <exportPoints> has given`, asRecord) },
  },
} as const satisfies CommandTable;
