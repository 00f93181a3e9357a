// Fills the tables in docs/ from the source, between `<!-- table NAME -->` and `<!-- end -->`. Writes the schema of profiles.

const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { TRANSITIONS } = require("../dist/lib/axis/state");
const { describeValues } = require("../dist/lib/common/parameter");
const { MOTION_COMMANDS, refusalIn } = require("../dist/lib/drives/robomodule/capabilities");
const { ALARMS } = require("../dist/lib/protocols/hanstar/state");
const { MODES } = require("../dist/lib/protocols/robomodule/modes");
const { profileOf } = require("../dist/nodes/axis/profile/read");
const { DEVICES } = require("../dist/nodes/runtime/catalog");
const SCHEMA = require("./profile-schema");

const protocol = (type, file) => require(`../dist/lib/protocols/${type}/${file}`);
const LONG_VALUES = 100;
const code = (name) => `\`${name}\``;

function table(head, rows) {
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** A long list of choices is written out only once. */
function valuesOf(parameter, all) {
  const text = String(describeValues(parameter));
  const first = all.find((each) => String(describeValues(each)) === text);
  return first !== parameter && text.length > LONG_VALUES ? `As ${code(first.name)}` : text;
}

function parameters(type) {
  const PARAMETERS =
    type === "modbus-axis" ? profileOf("leadshine-rs").parameters : protocol(type, "parameters").PARAMETERS;
  const hasRegisters = PARAMETERS.some(({ register }) => register !== undefined);
  const rows = PARAMETERS.map((parameter) => {
    const { name, meaning, readOnly, needsRestart, role, register, pair, factory } = parameter;
    const notes = [
      readOnly && "read-only",
      needsRestart && "after a restart",
      {
        braking: "at rest, or in a `run` with no soft limits",
        motion: "at rest",
        geometry: "at rest; clears `homed`",
      }[role],
    ];
    const place = hasRegisters ? [pair ? `${register}, ${register + 1}` : register, factory ?? ""] : [];
    return [code(name), meaning, valuesOf(parameter, PARAMETERS), ...place, notes.filter(Boolean).join(", ")];
  });
  return table(
    ["Name", "Meaning", "Values", ...(hasRegisters ? ["Register", "Factory"] : []), "Notes"],
    rows,
  );
}

function statusBits(type) {
  const { STATUS_BITS, FAULTS } = protocol(type, type === "vsmd" ? "status" : "registers");
  const placeOf = (name) => {
    if (FAULTS.includes(name)) return "`faults`";
    if (/^s\d$|Limit$/.test(name)) return "`inputs`";
    return { enabled: "`enabled`", done: "`state`" }[name] ?? "`vendor`";
  };
  const rows = Object.entries(STATUS_BITS).map(([name, { bit, meaning }]) => [
    bit,
    code(name),
    placeOf(name),
    meaning,
  ]);
  return table(["Bit", "Name", "Shown in", "Meaning"], rows);
}

function alarms() {
  return table(
    ["Fault", "Meaning"],
    Object.entries(ALARMS).map(([name, { meaning }]) => [code(name), meaning]),
  );
}

function modes() {
  const stops = {
    pwm: "only coasts",
    current: "only coasts",
    velocity: "brakes, and holds speed 0",
    position: "brakes, and holds the position",
  };
  const rows = Object.entries(MODES).map(([name, { controls, limit }]) => [
    code(name),
    MOTION_COMMANDS.filter((command) => !refusalIn(name, command))
      .map(code)
      .join(", "),
    code(limit === "current" ? "currentLimitMa" : "pwmLimit"),
    stops[controls],
    controls === "position" ? "yes" : "no",
  ]);
  return table(["Mode", "Motions", "Limit", "A stop", "Keeps soft limits"], rows);
}

function transitions() {
  const rows = Object.values(TRANSITIONS);
  const events = [...new Set(rows.flatMap(Object.keys))];
  return table(
    ["Event", ...Object.keys(TRANSITIONS)],
    events.map((event) => [code(event), ...rows.map((row) => row[event] ?? "")]),
  );
}

const TABLES = { parameters, "status-bits": statusBits, alarms, modes, transitions };

/** Each page as it is, and as it should be. */
function pages() {
  const path = join(__dirname, "../profiles/schema.json");
  return [
    ...markdownPages(),
    { path, current: readFileSync(path, "utf8"), fresh: `${JSON.stringify(SCHEMA, null, 2)}\n` },
  ];
}

function markdownPages() {
  return [...DEVICES.map(({ type }) => ({ type, page: `drives/${type}` })), { page: "architecture" }].map(
    ({ type, page }) => {
      const path = join(__dirname, "../docs", `${page}.md`);
      const current = readFileSync(path, "utf8");
      const fresh = current.replace(
        /(<!-- table (\S+) -->)[^]*?(<!-- end -->)/g,
        (_, start, name, end) => `${start}\n\n${TABLES[name](type)}\n\n${end}`,
      );
      return { path, current, fresh };
    },
  );
}

if (require.main === module) for (const { path, fresh } of pages()) writeFileSync(path, fresh);

module.exports = { pages };
