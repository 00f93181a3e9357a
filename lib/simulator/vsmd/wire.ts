/** The drive's side of the VSMD protocol. */

export interface Line {
  /** Null where the line has no prefix. */
  readonly address: number | null;
  readonly verb: string;
  readonly value: string | undefined;
  /** NaN stands for a value that is no plain decimal. */
  readonly fields: ReadonlyMap<string, number>;
  readonly isWellFormed: boolean;
}

export function decimal(text: string | undefined): number {
  return text !== undefined && /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : NaN;
}

export function parseLine(text: string): Line {
  const words = text.trim().split(/ +/);
  const address = /^\d+$/.test(words[0] ?? "") ? Number(words.shift()) : null;
  const [verb = "", ...rest] = words;
  const values = rest.filter((word) => !word.includes("="));
  const pairs = rest.filter((word) => word.includes("=")).map((word) => word.split("="));
  const fields = new Map(pairs.map(([name = "", value]) => [name, decimal(value)]));
  return { address, verb, value: values[0], fields, isWellFormed: values.length <= 1 };
}

export function frame(address: number, type: number, data: Iterable<number>): Buffer {
  const body = [address, type, ...data];
  const sum = body.reduce((xor, byte) => xor ^ byte);
  return Buffer.from([0xff, ...body, sum >> 7, sum & 0x7f, 0xfe]);
}

export function statusData(speed: number, position: number, bits: number): number[] {
  const [speedBits = 0] = new Uint32Array(new Float32Array([speed]).buffer);
  return [speedBits, position, bits].flatMap((word) =>
    [28, 21, 14, 7, 0].map((shift) => (word >>> shift) & 0x7f),
  );
}
