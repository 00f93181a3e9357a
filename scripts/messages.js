// Finds the sentences and phrases that the source makes its errors, warnings and notices of.

const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const ts = require("typescript");
const { sentencesOf } = require("../dist/nodes/runtime/translation");

const ROOT = join(__dirname, "..");
/** These have texts of other kinds, or catalogues of their own. */
const OTHER_FILES =
  /^lib\/simulator\/|^nodes\/(editor\/|panel\/(page\/|classic|flowfuse|host))|^lib\/protocols\/.*\/(parameters|interpreter|status|registers|state|modes)\.ts$/;
/** Keys and commands, which are the same in every language. */
const NO_MESSAGE =
  /^(\[object |\{"format"|cfg |sudo |link (out|call)$|simulated $|(simulated|taken|modbus-io) \{\}$)/;

/** A literal, or a sum of them, with `{}` for each value. Undefined for any other expression. */
function templateOf(node) {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isTemplateExpression(node))
    return node.head.text + node.templateSpans.map(({ literal }) => `{}${literal.text}`).join("");
  if (!ts.isBinaryExpression(node) || node.operatorToken.kind !== ts.SyntaxKind.PlusToken) return undefined;
  const [left, right] = [node.left, node.right].map(templateOf);
  return left === undefined || right === undefined ? undefined : left + right;
}

function templatesIn(node) {
  const own = templateOf(node);
  const children = [];
  ts.forEachChild(node, (child) => void children.push(child));
  const inner = own !== undefined && ts.isBinaryExpression(node) ? [] : children.flatMap(templatesIn);
  return own === undefined ? inner : [own, ...inner];
}

/** Each is without its full stop, and has `{}` for its values. */
function englishPhrases() {
  const files = ["lib", "nodes"]
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((file) => `${folder}/${file}`),
    )
    .filter((file) => file.endsWith(".ts") && !OTHER_FILES.test(file));
  const phrases = files
    .flatMap((file) =>
      templatesIn(ts.createSourceFile(file, readFileSync(join(ROOT, file), "utf8"), "latest", true)),
    )
    .filter((template) => template.includes(" ") && !NO_MESSAGE.test(template))
    .flatMap((template) => sentencesOf(template.replace(/\{\} (?=(?!CAN|UTF)[A-Z])/g, "{}. ")))
    .map((sentence) => sentence.replace(/\.$/, ""))
    .filter((phrase) => /[a-z]{2}/.test(phrase) && !/^ \w+ $|^, then $/.test(phrase));
  return [...new Set(phrases)];
}

module.exports = { englishPhrases };
