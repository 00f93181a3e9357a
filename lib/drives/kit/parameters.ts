import type { Action, DriveEvents } from "../../axis/drive";
import type { Values } from "../../common/arguments";
import type { Call } from "../../common/call";
import { MotionError, unsupported } from "../../common/errors";
import { findName, quote } from "../../common/names";
import {
  allows,
  describeValues,
  findParameter,
  needsRest,
  type Parameter,
  parseValue,
} from "../../common/parameter";
import { allOf, listOf, sentences, t, type Text } from "../../common/text";
import { NO_ANSWER } from "./capabilities";

/** Parameter values by name. Null means that this model of the drive lacks the parameter. */
export type ParameterValues = Record<string, number | string | null>;

/** For how long a drive may be busy with its flash memory. */
export const LONGEST_SAVE_MS = 10_000;

export type SaveResult = "confirmed" | "sent";

export const RESCALED = t`A parameter changed the size or direction of a step.`;

export interface ParameterStore<P extends Parameter> {
  readonly table: readonly P[];
  /** Read-only parameters that the drive reports although its manual lacks them. */
  readonly extras?: Iterable<string>;
  /** Gives at least these parameters, and may give more. */
  read(parameters: readonly P[], call: Call): Promise<ParameterValues>;
  write(values: ReadonlyMap<P, number>, call: Call): Promise<void>;
  /** A warning about the values that the drive now has, if they call for one. */
  review?(written: readonly P[], call: Call): Promise<Text | undefined>;
}

/** `getParams` and `setParams`, of one drive or of a broadcast. */
export interface ParameterActions {
  get(names: readonly string[] | undefined): Action;
  set(params: Values): Action;
}

export function driveParameters<P extends Parameter>(
  store: ParameterStore<P>,
  events: DriveEvents,
): ParameterActions {
  return { get: (names) => getParams(store, names), set: (params) => setParams(store, params, events) };
}

export function broadcastParameters<P extends Parameter>(
  table: readonly P[],
  write: ParameterStore<P>["write"],
  reached: () => readonly Configured<P>[],
): ParameterActions {
  return {
    get() {
      throw unsupported("getParams", NO_ANSWER);
    },
    set: (params) => broadcastParams(table, write, params, reached),
  };
}

interface Saving {
  readonly config: { readonly borrowed: { readonly isOverridden: boolean } };
  readonly events: DriveEvents;
}

/** A drive gets its own speed and ramps back before it saves, which would change a motion that uses other values. */
export function preventsSaving(drives: readonly Saving[]): boolean {
  return drives.some(({ config }) => config.borrowed.isOverridden);
}

/** `save` gives whether the drive has confirmed the save. Until then the drive may be silent. */
export function saveParams(
  reached: () => readonly Saving[],
  save: (call: Call) => Promise<SaveResult>,
): Action {
  return {
    needsRest: () => preventsSaving(reached()),
    async run(call) {
      for (const { events } of reached()) events.mayFallSilent(LONGEST_SAVE_MS);
      if ((await save(call)) === "confirmed") for (const { events } of reached()) events.mayFallSilent(0);
      return {};
    },
  };
}

function getParams<P extends Parameter>(
  store: ParameterStore<P>,
  asked: readonly string[] | undefined,
): Action {
  const known = [...store.table.map(({ name }) => name), ...(store.extras ?? [])];
  const names = asked?.map((text) => findName(known, text) ?? refuseUnknown(text, store.table));
  return {
    async run(call) {
      const actual = await store.read(
        names ? store.table.filter(({ name }) => names.includes(name)) : store.table,
        call,
      );
      return { data: names ? pick(actual, names) : actual };
    },
  };
}

function setParams<P extends Parameter>(
  store: ParameterStore<P>,
  given: Values,
  events: DriveEvents,
): Action {
  const values = checkParams(store.table, given);
  const written = [...values.keys()];
  const geometry = written.filter(({ role }) => role === "geometry");
  const differing = (actual: ParameterValues, parameters: P[]): P[] =>
    parameters.filter((p) => !hasValue(actual, p, values.get(p)));
  return {
    ...demandsOf(written),
    async run(call) {
      if (geometry.length > 0 && differing(await store.read(geometry, call), geometry).length > 0) {
        events.countLost(RESCALED, "rescaled");
      }
      await store.write(values, call);
      const actual = await store.read(written, call);
      const lost = differing(actual, written).map(
        (parameter) =>
          t`${parameter.name} = ${values.get(parameter) ?? ""} (it has ${actual[parameter.name] ?? t`none`})`,
      );
      if (lost.length > 0) {
        throw new MotionError(
          "REJECTED",
          t`The drive did not keep ${listOf(lost)}. Check what this model allows.`,
        );
      }
      const notice = sentences(restartNotice(written), await store.review?.(written, call));
      const names = written.map(({ name }) => name);
      return { data: pick(actual, names), notice };
    },
  };
}

/** A drive that a broadcast's `setParams` reaches. */
export interface Configured<P extends Parameter> {
  readonly events: DriveEvents;
  readonly config: { expectChange(values: ReadonlyMap<P, number>): void };
}

/** No drive confirms a broadcast, so nothing is read back. */
function broadcastParams<P extends Parameter>(
  table: readonly P[],
  write: ParameterStore<P>["write"],
  given: Values,
  reached: () => readonly Configured<P>[],
): Action {
  const values = checkParams(table, given);
  const written = [...values.keys()];
  if (written.some(({ role }) => role === "address")) throw sameAddressForAll();
  return {
    ...demandsOf(written),
    async run(call) {
      for (const { config, events } of reached()) {
        config.expectChange(values);
        if (written.some(({ role }) => role === "geometry")) events.countLost(RESCALED, "rescaled");
      }
      await write(values, call);
      return { notice: restartNotice(written) };
    },
  };
}

function demandsOf(written: readonly Parameter[]): Pick<Action, "needsRest" | "changesBraking"> {
  return {
    needsRest: () => written.some(needsRest),
    changesBraking: written.some(({ role }) => role === "braking"),
  };
}

export function sameAddressForAll(): MotionError {
  return new MotionError(
    "UNSUPPORTED",
    t`A broadcast would give every drive the same address. Set it on one drive.`,
  );
}

/** Says how to activate the new values that need a restart. */
function restartNotice(written: readonly Parameter[]): Text | undefined {
  const later = written.filter(({ needsRestart }) => needsRestart);
  if (later.length === 0) return undefined;
  const steps = [t`Send <saveParams>`, t`switch the drive off and on`];
  if (later.some(({ role }) => role === "address")) steps.push(t`enter the new address in this node`);
  if (later.some(({ role }) => role === "baudRate")) steps.push(t`enter the new baud rate in the bus`);
  return t`The new ${allOf(later.map(({ name }) => name))} will act after a restart. ${listOf(steps, (a, b) => t`${a}, then ${b}`)}.`;
}

/** One bad entry refuses all entries. */
export function checkParams<P extends Parameter>(table: readonly P[], given: Values): Map<P, number> {
  const values = new Map<P, number>();
  for (const [key, value] of Object.entries(given)) {
    const parameter = findParameter(table, key) ?? refuseUnknown(key, table);
    const { name, readOnly } = parameter;
    if (readOnly)
      throw new MotionError("INVALID_ARGUMENT", t`Parameter "${name}" is read-only. Leave it out.`);
    if (values.has(parameter))
      throw new MotionError("INVALID_ARGUMENT", t`Parameter "${name}" was given twice.`);
    values.set(parameter, checkValue(parameter, value));
  }
  return values;
}

function checkValue(parameter: Parameter, given: unknown): number {
  const { name, values } = parameter;
  const value = parseValue(parameter, given);
  if (value !== undefined && allows(parameter, value)) return value;

  const isOutside = value !== undefined && ("choices" in values || value < values.min || value > values.max);
  const described = describeValues(parameter);
  const allowed = "choices" in values || values.decimals ? described : t`whole numbers from ${described}`;
  const message = t`Parameter "${name}" takes ${allowed}, not ${quote(given)}.`;
  throw new MotionError(isOutside ? "OUT_OF_RANGE" : "INVALID_ARGUMENT", message);
}

function refuseUnknown(text: string, table: readonly Parameter[]): never {
  const names = table.map(({ name }) => name).join(", ");
  throw new MotionError("INVALID_ARGUMENT", t`There is no parameter ${quote(text)}. The drive has ${names}.`);
}

/** Drives keep fractions as 32-bit floats, so large values come back a little off. */
function hasValue(actual: ParameterValues, { name, values }: Parameter, wanted = NaN): boolean {
  const value = actual[name];
  if (typeof value !== "number") return false;
  const decimals = "choices" in values ? undefined : values.decimals;
  if (!decimals) return value === wanted;
  return Math.abs(value - wanted) <= Math.max(0.5 * 10 ** -decimals, Math.abs(wanted) * 2 ** -23);
}

function pick(actual: ParameterValues, names: readonly string[]): ParameterValues {
  return Object.fromEntries(names.map((name) => [name, actual[name] ?? null]));
}
