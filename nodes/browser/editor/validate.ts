import { textOf } from "../../../lib/common/errors";
import { isPlainName, parseInputName } from "../../../lib/common/input-name";
import { findName } from "../../../lib/common/names";
import { parseNumber } from "../../../lib/common/numbers";
import { t } from "../../../lib/common/text";
import { MODE_NAMES, MODES } from "../../../lib/protocols/robomodule/modes";
import { profileOf } from "../../axis/profile/read";
import { POSITION_SETTINGS } from "../../axis/settings";
import { switchesOf } from "../../axis/switches";
import { CYCLE_TYPE } from "../../machine/settings";
import { IO_TYPE, NEEDS_TCP, specsOf } from "../../modbus-io/settings";
import {
  type Field,
  isBlank,
  isProblem,
  isVariable,
  type Problem,
  readField,
  rowsIn,
  type TableRow,
  type Value,
} from "../../settings/field";
import { clashOf, switchMateOf } from "./clashes";
import { capabilitiesOf } from "./drives";
import type { Form } from "./form";
import { problemWithLoop } from "./loop";
import { findOutput, isSimulated, outputsFrom, problemWithInput } from "./machine";
import { problemWithPermit } from "./permit-problems";
import { isOn, text, worded } from "./red";

export function describe({ problem, cell }: Problem, given: unknown): string | undefined {
  if (problem === "variable") return undefined;
  const key = /\d,\d/.test(JSON.stringify(cell?.given ?? given)) ? "comma" : "wanted";
  const fault =
    problem === "required" ? text("problem.required") : text(`problem.${key}`, { wanted: worded(problem) });
  return cell ? text("problem.cell", { row: cell.row, column: text(`column.${cell.column}`), fault }) : fault;
}

/** Whether a setting needs a position, and the node's drive has none. */
export function isUseless(form: Form, name: string): boolean {
  return (
    findName(POSITION_SETTINGS, name) !== undefined && capabilitiesOf(form.draft)?.speedUnit !== undefined
  );
}

/** Checks a setting as the runtime does, but accepts a variable, which can be set by the time that the flow runs. */
export function problemWith(form: Form, name: string, field: Field, given: unknown): string | undefined {
  if (form.counts(field) !== true || [given].flat().some(isVariable)) return undefined;
  const value = readField(field, given, form.othersOf(field));
  if (isProblem(value)) return describe(value, given);

  if (value !== field.default && isUseless(form, name)) return text("problem.noPosition");
  const hasSpan = ["min", "max"].every((limit) => !isBlank(form.value(limit)));
  const hasLimit = ["min", "max"].some((limit) => !isBlank(form.value(limit)));
  const isTooFast =
    typeof value === "number" && Math.abs(value) > (parseNumber(form.value("maxSpeed")) ?? Infinity);
  if (name === "modulo" && value !== null && hasLimit) return text("problem.modulo");
  if (["speed", "searchSpeed", "latchSpeed"].includes(name) && isTooFast) return text("problem.maxSpeed");
  if (
    field.type === "number" &&
    field.unit === "ramp" &&
    value !== null &&
    !capabilitiesOf(form.draft)?.rampRange
  )
    return text("problem.ramp");
  if (name === "searchDistance" && value === null && !hasSpan && isBlank(form.value("modulo")))
    return text("problem.searchDistance");
  const mate = name === "releaseDistance" && value === null ? switchMateOf(form.draft) : undefined;
  if (mate) return text("problem.releaseDistance", { name: mate });
  if (["input", "output"].includes(name) && typeof value === "string" && !isPlainName(value))
    return text("problem.inputName");
  const [min = -Infinity, max = Infinity] = ["min", "max"].map((limit) => parseNumber(form.value(limit)));
  if (name === "max" && typeof value === "number" && value <= min) return text("problem.limits");
  if (name === "clearance" && typeof value === "number" && (value < min || value > max))
    return text("problem.clearance");
  const transport = RED.nodes.node(String(form.value("bus")))?.transport;
  if (
    name === "address" &&
    value === 0 &&
    form.type.type === IO_TYPE &&
    transport !== "modbus-tcp" &&
    !isSimulated(form.draft)
  )
    return worded(t`The address ${NEEDS_TCP}`);
  const mode = name === "currentLimitMa" ? findName(MODE_NAMES, form.value("mode")) : undefined;
  if (mode && value === null && MODES[mode].limit === "current") return text("problem.currentLimit");
  return problemWithNames(form, name, value) ?? clashOf(form, name, given);
}

/** The first number of each table in a manual that counts from 1. Some manuals have one more digit. */
const FIRST_NUMBERS = { discrete: 10_001, input: 30_001, holding: 40_001 };

/** What the user should know of a setting, although it may be right. */
export function remarkOn(form: Form, name: string, given: unknown): string | undefined {
  const { node, type } = form;
  if (name === "name" && type.commands && node.machine && given !== node.name) return text("problem.renamed");
  for (const { table, register } of (name === "values" ? rowsIn(given) : undefined) ?? []) {
    const first = Object.entries(FIRST_NUMBERS).find(([each]) => each === table)?.[1] ?? NaN;
    const number = parseNumber(register) ?? NaN;
    const meant = number - (number > 0xffff ? 10 * (first - 1) + 1 : first);
    if (meant >= 0 && (meant < 9999 || number > 0xffff)) return text("problem.fromOne", { number, meant });
  }
  const machine = RED.nodes.node(String(form.value("machine")));
  const lamps = (rowsIn(machine?.lamps) ?? []).map(({ output }) => String(output));
  const outputs =
    machine && ["values", "safe"].includes(name) ? outputsFrom({ ...form.draft, [name]: given }) : [];
  const names = outputs.flatMap((each) =>
    each.safe === null && !findName(lamps, each.name) ? each.name : [],
  );
  return names.length > 0
    ? text("problem.unguarded", { names: names.join(text("state.separator")) })
    : undefined;
}

/** Checks the inputs and outputs that a setting names, and asks the runtime about the rows of a table. */
function problemWithNames(form: Form, name: string, value: Value): string | undefined {
  const { draft, type } = form;
  const isInMachine = !isBlank(draft.machine) && draft.machine !== "_ADD_";
  if (name === "name" && type.type === CYCLE_TYPE) return isOn(draft) ? problemWithLoop(draft) : undefined;
  if (name === "homeInput" && typeof value === "string")
    return isOn(draft) ? problemWithInput(value, draft) : undefined;
  if (name === "interlocks" || name === "pauseInterlocks")
    return (value as string[])
      .map((each) => problemWithInput(each, { type: "", machine: draft.id }))
      .find(Boolean);
  if (name === "buttons")
    return (value as TableRow[])
      .map(({ input }) => problemWithInput(input as string, { type: "", machine: draft.id }))
      .find(Boolean);
  try {
    if (name === "permit" && isOn(draft)) return problemWithPermit(draft, value as string[]);
    for (const { output } of name === "lamps" ? (value as TableRow[]) : [])
      if ((findOutput(output as string, draft.id)?.safe ?? null) !== null)
        return text("problem.guardedLamp", { name: output });
    const specs = name === "values" ? specsOf(value as Parameters<typeof specsOf>[0], isInMachine) : [];
    if (name === "profile") profileOf(value as string);
    for (const { follows } of isSimulated(draft) ? specs : []) {
      const output = follows && parseInputName(follows).name;
      if (output && !specs.some((spec) => findName([spec.name], output)))
        findOutput(output, String(draft.machine));
    }
    if (name === "switches" && isSimulated(draft))
      switchesOf(
        value as Parameters<typeof switchesOf>[0],
        capabilitiesOf(draft)?.terminals ?? [],
        { stepsPerUnit: 1, invert: false },
        isInMachine,
      );
    return undefined;
  } catch (error) {
    return worded(textOf(error));
  }
}
