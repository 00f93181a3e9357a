/** Finds the encoding of a file that has no byte order mark, from whether its words look like words. */

import { encodingOf } from "../../../common/encoding";

/** What a user can choose. Excel saves GBK in China, and Windows-1252 in western Europe and America. */
export const ENCODINGS = [
  ...["utf-8", "gbk", "windows-1252", "utf-16le", "utf-16be"],
  ...["big5", "shift_jis", "euc-kr", "windows-1250", "windows-1251"],
];

/** A guess looks at this many runs of bytes that are not ASCII. */
const MAX_RUNS = 2000;
/** These are Latin letters, and the signs that Western texts have among them. */
const WESTERN = /^[\p{sc=Latin}\u00a0°±²³µ×÷«»§©®´·¼½¾μΩ€„“”‘’–—…]+$/u;
const ONE_ALPHABET = /^([\u0386-\u03ce]+|[\u0400-\u045f\u0490\u0491]+|\p{sc=Hebrew}+|\p{sc=Arabic}+)$/u;
/** The only letters with marks that stand side by side in the Western languages. */
const WESTERN_PAIRS = /^([äöü]ß|ää|öö|éé|ç[ãõ]|[ñí][óá]|ñí)$/iu;

export interface Guess {
  readonly encoding: string;
  /** False if the letters that are not ASCII could be read in another way. */
  readonly isSure: boolean;
}

/** Bytes that are not ASCII, and whether an ASCII letter stands beside them. */
interface Run {
  readonly bytes: Uint8Array;
  readonly isInWord: boolean;
}

export function guessEncoding(bytes: Uint8Array): Guess {
  const unicode = encodingOf(bytes);
  const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const runs = unicode === "utf-8" && !hasMark ? runsIn(bytes) : [];
  if (runs.length === 0) return { encoding: unicode, isSure: true };
  if (decodes(bytes, "utf-8"))
    return runs.every(isGb2312) ? utf8OrGbk(runs) : { encoding: "utf-8", isSure: true };
  if (runs.every(isWestern)) return { encoding: "windows-1252", isSure: true };
  const isChinese = decodes(bytes, "gbk") && runs.filter(isCommonChinese).length >= runs.length / 2;
  return { encoding: "gbk", isSure: isChinese };
}

function runsIn(bytes: Uint8Array): Run[] {
  const isLetter = (byte = 0): boolean => /[a-z]/i.test(String.fromCharCode(byte));
  const runs: Run[] = [];
  for (let start = 0; start < bytes.length && runs.length < MAX_RUNS; start++) {
    let end = start;
    while ((bytes[end] ?? 0) >= 0x80) end++;
    if (end > start)
      runs.push({
        bytes: bytes.subarray(start, end),
        isInWord: [bytes[start - 1], bytes[end]].some(isLetter),
      });
    start = end;
  }
  return runs;
}

function decodes(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** GB2312 is the everyday part of GBK. Both bytes of its characters are from A1h up. */
function isGb2312({ bytes }: Run): boolean {
  return bytes.length % 2 === 0 && bytes.every((byte) => byte >= 0xa1);
}

/** The first bytes from D8h up are those of rare characters. Small Cyrillic letters have the same bytes. */
function isCommonChinese(run: Run): boolean {
  const firsts = run.bytes.filter((_, index) => index % 2 === 0);
  return isGb2312(run) && firsts.filter((byte) => byte < 0xd8).length > firsts.length / 2;
}

function isWestern({ bytes }: Run): boolean {
  // Windows-1252 has quotation marks, dashes and the euro sign from 80h to 9Fh, and is Latin-1 from there on.
  const letters = String.fromCharCode(...bytes.subarray(0, 9).filter((byte) => byte > 0xa0));
  return letters.length <= 1 || WESTERN_PAIRS.test(letters);
}

/** Some Chinese words are valid UTF-8 too. They then make a jumble of alphabets, such as "ԭλ" for 原位. */
function utf8OrGbk(runs: readonly Run[]): Guess {
  const words = runs.map(({ bytes, isInWord }) => ({ text: new TextDecoder().decode(bytes), isInWord }));
  const isChinese = (text: string): boolean =>
    /^[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{P}]+$/u.test(text);
  const isPlausible = (text: string): boolean =>
    WESTERN.test(text) || ONE_ALPHABET.test(text) || isChinese(text);
  if (!words.every(({ text }) => isPlausible(text)))
    return { encoding: "gbk", isSure: runs.every(isCommonChinese) };
  const isSure = words.some(({ text, isInWord }) =>
    WESTERN.test(text) ? isInWord || !/\p{L}/u.test(text) : text.length > 1 || isChinese(text),
  );
  return { encoding: "utf-8", isSure };
}
