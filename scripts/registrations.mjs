// The flow library does not run the editor's script. It reads `registerType("literal", { … })`, with every property spelt out.

import { runInNewContext } from "node:vm";

function literalOf(value, path, depth) {
  if (typeof value !== "object" && typeof value !== "function") return JSON.stringify(value);
  if (typeof value === "function" || depth === 0) return path;
  const properties = Object.entries(value).map(
    ([name, each]) => `${name}: ${literalOf(each, `${path}.${name}`, depth - 1)}`,
  );
  return `{ ${properties.join(", ")} }`;
}

/** The calls that start the editor's bundle, whose global name is `editor`. */
export function registrations(bundle) {
  const calls = Object.entries(runInNewContext(`${bundle};editor.DEFINITIONS`)).map(([type, definition]) => {
    const name = JSON.stringify(type);
    return `RED.nodes.registerType(${name}, ${literalOf(definition, `editor.DEFINITIONS[${name}]`, 2)});\n`;
  });
  return `editor.start();\n${calls.join("")}`;
}
