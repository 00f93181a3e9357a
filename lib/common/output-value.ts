import { data } from "./arguments";
import { parseBoolean, parseNumber } from "./numbers";
import { t } from "./text";

export type OutputValue = boolean | number;

/** What a command does to outputs, by their names. Null stands for a value that cannot be told. */
export type OutputValues = Readonly<Record<string, OutputValue | null>>;

/** The argument for a value. Only the output itself can tell whether the value fits. */
export const OUTPUT_VALUE = data<OutputValue>(
  t`true, false or a number`,
  (value) => parseNumber(value) ?? parseBoolean(value),
);
