/** One line of the VSMD text protocol, such as `pos 10000 spd=20000`. */
export interface Instruction {
  readonly verb: string;
  readonly value?: number | "start" | "stop" | "on" | "off";
  readonly fields?: Readonly<Record<string, number>>;
}

/** The drive's id on RS485, or null on RS232, where lines have no prefix. */
export type Address = number | null;

export const BROADCAST = 0;
export const MAX_ADDRESS = 32;

/** In steps per second. The slowest is what two decimals can say. */
export const MIN_SPEED = 0.01;
export const MAX_SPEED = 192_000;

/** The manual's range is the int32 range shifted by one; this is what both allow. */
export const MAX_POSITION = 2 ** 31 - 1;

const WORD = /^[a-z][a-z\d]*$/;

export function encodeInstruction(address: Address, { verb, value, fields = {} }: Instruction): Buffer {
  const words = [word(verb)];
  if (value !== undefined) words.push(typeof value === "number" ? decimal(value) : word(value));
  for (const [name, field] of Object.entries(fields)) words.push(`${word(name)}=${decimal(field)}`);
  return encodeLine(address, words.join(" "));
}

/** Lines have no checksum and no escaping, so a line break inside a line would start a second command. */
export function isSingleLine(text: string): boolean {
  return /^[\x20-\x7e]+$/.test(text);
}

export function encodeLine(address: Address, text: string): Buffer {
  if (!isSingleLine(text)) throw new RangeError("a VSMD line holds printable ASCII only");
  return Buffer.from(address === null ? `${text}\n` : `${address} ${text}\n`, "ascii");
}

function word(text: string): string {
  if (!WORD.test(text)) throw new RangeError(`${JSON.stringify(text)} is not a VSMD word`);
  return text;
}

/** The drive reads plain decimals only, never exponents. */
function decimal(value: number): string {
  if (!(Math.abs(value) <= 2 ** 31)) throw new RangeError(`${value} does not fit a VSMD line`);
  return String(Number(value.toFixed(2)));
}
