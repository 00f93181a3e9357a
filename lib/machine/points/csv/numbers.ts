/** Numbers as spreadsheets write them. The decimal mark is decided for a whole file, and never guessed. */

import { parseNumber } from "../../../common/numbers";
import { t, type Text } from "../../../common/text";

type Mark = "." | ",";

/** A single mark with three digits after it may also be a thousands separator. */
const EITHER = /^[+\-−]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED =
  /^[+\-−]?[1-9]\d{0,2}(([ \u00a0\u202f'’])\d{3}(\2\d{3})*([.,]\d+)?|(,\d{3})+\.\d+|(\.\d{3})+,\d+)$/;

/** A spreadsheet separates cells with semicolons where the comma is the decimal mark. */
const USUAL_MARKS: Readonly<Record<string, Mark>> = { ",": ".", ";": "," };

function lastMark(text: string): Mark | undefined {
  return /[.,](?=[^.,]*$)/.exec(text)?.[0] as Mark | undefined;
}

/** Gives a function that reads one of these cells, and returns a number or else what is wrong with the cell. */
export function numberReader(cells: readonly string[], delimiter: string): (text: string) => number | Text {
  const telling = cells.find((text) => lastMark(text) && !EITHER.test(text) && plain(text) !== undefined);
  const decimalMark = telling === undefined ? USUAL_MARKS[delimiter] : lastMark(telling);
  return (text) => {
    const [mark, value] = [lastMark(text), plain(text)];
    if (value === undefined) return t`is no number. Leave out formulas`;
    if (mark === undefined || mark === decimalMark) return value;
    if (EITHER.test(text))
      return t`could mean ${value} or ${text.replace(mark, "")}. Write it without the mark for thousands, or with a fourth decimal`;
    return t`has another decimal mark than ${telling ?? ""}. Use one for all`;
  };
}

export function isNumber(text: string): boolean {
  return plain(text) !== undefined;
}

/** Reads a number whose last mark is the decimal mark. */
function plain(text: string): number | undefined {
  const digits = GROUPED.test(text) ? text.replace(/[^\d.,+\-−]|[.,](?=.*[.,])/g, "") : text;
  return /x/i.test(digits) ? undefined : parseNumber(digits.replace(",", "."));
}
