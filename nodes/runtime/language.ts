/** The runtime's language, which is `lang` in Node-RED's settings. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Red } from "./red";
import { type Phrases, type Translate, translator } from "./translation";

let translate: Translate = (english) => english;

/** Node-RED has not read the package's catalogues yet when it loads the package, so they are asked at the first message. */
export function useLanguageOf(red: Red): void {
  translate = (english) => {
    translate = translator(phrasesOf(red._("motion.language")));
    return translate(english);
  };
}

/** For each error, warning and notice that goes to Node-RED. */
export function inLanguage(english: string): string {
  return translate(english);
}

/** English has none. */
function phrasesOf(language: string): Phrases | undefined {
  const all = JSON.parse(readFileSync(join(__dirname, "locales/phrases.json"), "utf8")) as Record<
    string,
    Phrases
  >;
  return all[language];
}
