const LINE_LENGTH = 90;

/** Writes JSON as people do: a row or a short write stays on one line. */
export function layOut(value: unknown, indent = ""): string {
  const line = JSON.stringify(value, null, 1).replace(/\n */g, " ");
  if (typeof value !== "object" || value === null || indent.length + line.length <= LINE_LENGTH) return line;
  const [inner, isList] = [`${indent}  `, Array.isArray(value)];
  const entries = Object.entries(value)
    .filter(([, each]) => each !== undefined)
    .map(([key, each]) => `${inner}${isList ? "" : `${JSON.stringify(key)}: `}${layOut(each, inner)}`);
  return `${isList ? "[" : "{"}\n${entries.join(",\n")}\n${indent}${isList ? "]" : "}"}`;
}
