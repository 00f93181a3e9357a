import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Log } from "../../lib/common/log";
import { type Catalogue, inWords, type Phrase } from "../../lib/common/text";
import type { Node, Red } from "./red";

/** The catalogues by language. The build makes them from the files of nodes/locales/. */
type Catalogues = Readonly<Record<string, Record<"flow" | "screen", Catalogue> | undefined>>;

let catalogues: Catalogues | undefined;
let runtimeLanguage = (): string => "en-US";

/** The runtime's language is `lang` in Node-RED's settings. It is not known yet while Node-RED loads the package. */
export function useLanguageOf(red: Red): void {
  runtimeLanguage = () => red._("motion.language");
}

export function catalogueOf(language: string, reader: "flow" | "screen"): Catalogue | undefined {
  catalogues ??= JSON.parse(
    readFileSync(join(__dirname, "../locales/catalogues.json"), "utf8"),
  ) as Catalogues;
  return catalogues[language]?.[reader];
}

/** Words an error, a warning or a notice that goes to Node-RED. */
export function inLanguage(text: Phrase): string {
  return inWords(text, catalogueOf(runtimeLanguage(), "flow"));
}

export function logOf(node: Node): Log {
  return { info: (text) => node.log(inLanguage(text)), warn: (text) => node.warn(inLanguage(text)) };
}
