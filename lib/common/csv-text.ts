/** What a spreadsheet would run as a formula, or turn into a number, a date or a truth value. */
const NO_TEXT =
  /^([\s=+\-@'\uff1d\uff0b\uff0d\uff20]|(?![1-9]\d{0,9}$)[\d.]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W?\d+$)/i;

/** Puts an apostrophe before a text that a spreadsheet would not leave as it is. */
export function asCellText(text: string): string {
  return NO_TEXT.test(text) ? `'${text}` : text;
}
