const ms = (value) => `${value.toFixed(value < 10 ? 2 : 1)} ms`;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const verdict = (isMet) => (isMet ? "met" : "**MISSED**");

/** Short rows are padded with empty cells. */
function table(head, rows) {
  const line = (cells) => `| ${head.map((_, column) => cells[column] ?? "").join(" | ")} |\n`;
  return [head, head.map(() => "---"), ...rows].map(line).join("");
}

const section = (title, ...blocks) => [`### ${title}\n`, ...blocks].join("\n");

module.exports = { ms, percent, section, table, verdict };
