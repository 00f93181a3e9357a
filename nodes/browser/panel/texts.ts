import { type Catalogue, inWords, type Phrase } from "../../../lib/common/text";
import type { Problem } from "../../panel/api";
import { timeText } from "../time-text";

/** The build defines these constants. `TEXTS` has each language's texts by their keys. */
declare const TEXTS: Readonly<Record<string, Readonly<Record<string, string>>>>;
declare const CATALOGUES: Readonly<Record<string, Catalogue>>;

export const LANGUAGE = navigator.language.toLowerCase().startsWith("zh") ? "zh-CN" : "en-US";

/** Translates a message from the runtime. */
export const worded = (phrase: Phrase): string => inWords(phrase, CATALOGUES[LANGUAGE]);

export function text(key: string, values: Readonly<Record<string, string | number>> = {}): string {
  return (TEXTS[LANGUAGE]?.[key] ?? key).replace(/__(\w+?)__/g, (_, name: string) => String(values[name]));
}

export function problemText(problem: Problem | null): string {
  return problem ? `${timeText(problem.time)} ${worded(problem.message)}` : "";
}
