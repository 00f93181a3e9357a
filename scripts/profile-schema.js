// Makes the JSON schema of a profile from the tables that check one. It has the shape, and not the rules between the parts.

const { PROFILE_COMMANDS } = require("../dist/lib/protocols/modbus-axis/profile");
const { FORMAT, HEAD, PARAMETER, RAMPS, ROW, SPEED, STATUS } = require("../dist/nodes/axis/profile/fields");
const { MAX_ROWS, MAX_WRITES } = require("../dist/nodes/axis/profile/values");

const ref = (name) => ({ $ref: `#/definitions/${name}` });
const listOf = (items, maxItems) => ({ type: "array", items, minItems: 1, maxItems });
const each = (names, schema) => Object.fromEntries(names.map((name) => [name, schema]));
const TEXT = { type: "string" };
const NUMBER = { type: ["number", "string"] };

/** A setting is read as in a node: a number may be text, and blank is as good as missing. */
function schemaOf({ type, choices, min, max, isPositive, default: usual }) {
  const blank = usual === null || type === "text" ? [null, ""] : [];
  const orBlank = (...types) => ({ type: blank.length > 0 ? [...types, "null"] : types });
  if (type === "choice") return { enum: [...choices, ...blank] };
  if (type === "boolean") return { enum: [true, false, 0, 1] };
  if (type === "text") return orBlank("string", "number");
  return {
    ...orBlank("number", "string"),
    minimum: min,
    maximum: max,
    exclusiveMinimum: isPositive ? 0 : undefined,
  };
}

function objectOf(fields, more = {}, required = []) {
  return {
    type: "object",
    required: [
      ...Object.keys(fields).filter((name) => fields[name].required && !fields[name].when),
      ...required,
    ],
    additionalProperties: false,
    properties: {
      ...Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, schemaOf(field)])),
      ...more,
    },
  };
}

const parts = {
  $schema: TEXT,
  format: { const: FORMAT },
  values: listOf(objectOf(ROW), MAX_ROWS),
  speed: objectOf(SPEED),
  ramps: objectOf(RAMPS),
  stepsPerTurn: NUMBER,
  commands: objectOf({}, each(Object.keys(PROFILE_COMMANDS), ref("command")), ["stop"]),
  status: objectOf(
    {},
    {
      ...each(STATUS.conditions, ref("condition")),
      ...each(STATUS.values, TEXT),
      ...each(STATUS.lists, { type: "object", additionalProperties: ref("condition") }),
    },
  ),
  parameters: listOf(objectOf(PARAMETER), MAX_ROWS),
};
const write = {
  type: "object",
  minProperties: 1,
  additionalProperties: { type: ["number", "string", "boolean"] },
};
const bits = { value: TEXT, mask: NUMBER, is: { anyOf: [NUMBER, listOf(NUMBER, MAX_ROWS)] } };

module.exports = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "A profile of the node modbus-axis",
  ...objectOf(HEAD, parts, ["format", "values", "speed", "commands", "status"]),
  definitions: {
    command: listOf(write, MAX_WRITES),
    condition: { anyOf: [TEXT, objectOf({}, bits, ["value"])] },
  },
};
