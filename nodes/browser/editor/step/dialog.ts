import type { Argument } from "../../../../lib/common/arguments";
import { type FullPointList, NO_POINTS } from "../../../../lib/machine/points/listing";
import { isBlank, STOPS, TOGETHER, type ValueSource } from "../../../step/source";
import { listAxes } from "../axis-list";
import { axisName } from "../labels";
import { option } from "../parts";
import { type EditorNode, isOn, text } from "../red";
import { addArgumentRow, isOfUse } from "./argument-row";
import {
  commandsFor,
  type Draft,
  draftOf,
  isForAll,
  type Sources,
  tableOf,
  targetOf,
  targetsOf,
} from "./draft";
import { storedFor, valueNamesIn } from "./offers";
import { problemWith } from "./problem";

/** The arguments that name a place, which is the same for all axes unless the user asks for more. */
const PLACE = ["point", "cell", "take", "common"];

export class StepDialog {
  readonly #command = $("#node-input-command");
  readonly #machine = $("#node-input-machine");
  readonly #allAxes = $("#node-input-allAxes");
  readonly #apart = $("#motion-step-apart");
  readonly #isRunning: boolean;
  /** The ids of the axes, in the order in which they were ticked. */
  #axes: string[];
  /** What has been entered for each axis, also for arguments that the present command lacks. */
  readonly #entered: Map<string, Sources>;
  /** By a stored axis: the axis that has been given its values. */
  readonly #heirs = new Map<string, string>();
  /** What the machines have stored, by their ids. */
  readonly #stored = new Map<unknown, FullPointList>();
  #readers = new Map<string, Record<string, () => ValueSource>>();

  constructor(node: EditorNode) {
    const { command, axes, machine, values } = draftOf(node);
    this.#axes = [...axes];
    this.#entered = new Map(targetsOf({ axes, machine }).map((id, index) => [id, { ...values[index] }]));
    this.#isRunning = isOn(node);
    const places = axes.map((_, index) => JSON.stringify(PLACE.map((name) => values[index]?.[name])));
    this.#apart.prop("checked", new Set(places).size > 1);
    listAxes($("#motion-step-axes"), node, axes, (ids) => {
      this.#keepEntries();
      this.#axes = ids;
      this.#handOver(axes);
      if (ids.length > 0) this.#machine.val("_ADD_").trigger("change");
      this.#offerCommands(this.draft.command);
      this.#showValues();
    });
    this.#offerCommands(command);
    this.#machine.on("change", () => {
      this.#offerCommands(this.draft.command);
      this.#showValues();
    });
    this.#command
      .add(this.#allAxes)
      .add(this.#apart)
      .on("change", () => this.#showValues());
    $("#motion-step-values").on("change input", () => this.#showProblem());
    this.#showValues();
  }

  get draft(): Draft {
    const command = String(this.#command.val() ?? "");
    const read = (id: string): Sources => {
      // An axis that is deleted or lacks the command has no fields. Its values are kept until that is put right.
      if (!tableOf(id)?.[command]) return this.#entered.get(id) ?? {};
      const sources = Object.entries(this.#readers.get(id) ?? {}).map(
        ([name, reader]) => [name, reader()] as const,
      );
      return Object.fromEntries(sources.filter(([, source]) => !isBlank(source)));
    };
    const targets = this.#targets;
    return {
      ...targets,
      command,
      allAxes: this.#allAxes.is(":checked"),
      values: targetsOf(targets).map(read),
    };
  }

  get #targets(): Pick<Draft, "axes" | "machine"> {
    return { axes: this.#axes, machine: RED.nodes.node(String(this.#machine.val()))?.id ?? "" };
  }

  /** The chosen command stays in the list even if an axis lacks it: quietly taking another could move the axes. */
  #offerCommands(chosen: string): void {
    this.#command.empty();
    for (const name of new Set([...commandsFor(targetsOf(this.#targets)), chosen])) {
      option(name, text(`command.${name}`, { defaultValue: name })).appendTo(this.#command);
    }
    this.#command.val(chosen);
  }

  #keepEntries(): void {
    for (const [id, readers] of this.#readers) {
      const sources = Object.entries(readers).map(([name, read]) => [name, read()] as const);
      this.#entered.set(id, { ...this.#entered.get(id), ...Object.fromEntries(sources) });
    }
    this.#readers = new Map();
  }

  /** An axis that takes the place of a stored axis gets its values, or a run could lose the input that ends it. */
  #handOver(stored: readonly string[]): void {
    const leaving = stored.filter(
      (id) => !this.#heirs.has(id) && !(this.#axes.includes(id) && RED.nodes.node(id)),
    );
    const coming = this.#axes.filter((id) => !stored.includes(id) && ![...this.#heirs.values()].includes(id));
    for (const [index, id] of leaving.entries()) {
      const heir = coming[index];
      if (!heir) return;
      const own = Object.entries(this.#entered.get(heir) ?? {}).filter(([, source]) => !isBlank(source));
      this.#heirs.set(id, heir);
      this.#entered.set(heir, { ...this.#entered.get(id), ...Object.fromEntries(own) });
    }
  }

  #showValues(): void {
    this.#keepEntries();
    const { draft } = this;
    $("#motion-step-all-row").toggle(STOPS.includes(draft.command));
    $("#motion-step-axes-row").toggle(!isForAll(draft));
    $("#motion-step-machine-row").toggle(!isForAll(draft) && this.#axes.length === 0);
    $("#motion-step-together-row").toggle(TOGETHER.includes(draft.command) && this.#axes.length > 1);

    const parent = $("#motion-step-values").empty();
    const axes = targetsOf(draft).flatMap((id) => targetOf(id) ?? []);
    const argumentsOf = (axis: EditorNode): [string, Argument][] =>
      Object.entries(tableOf(axis.id)?.[draft.command]?.arguments ?? {});
    const addRows = (axis: EditorNode, specs: [string, Argument][]): Record<string, () => ValueSource> =>
      Object.fromEntries(
        specs.map(([name, spec]) => [
          name,
          addArgumentRow(parent, axis, name, spec, this.#entered.get(axis.id)?.[name], this.#storedFor(axis)),
        ]),
      );

    const [first] = axes;
    const places =
      first && axes.length > 1 ? argumentsOf(first).filter(([name]) => PLACE.includes(name)) : [];
    const shared = first && !this.#apart.is(":checked") ? addRows(first, places) : {};
    $("#motion-step-apart-row").toggle(places.length > 0);
    for (const axis of axes) {
      const entered = this.#entered.get(axis.id) ?? {};
      const specs = argumentsOf(axis).filter(
        ([name, spec]) => !(name in shared) && (isOfUse(axis, name, spec) || name in entered),
      );
      specs.sort(([, a], [, b]) => Number(a.optional ?? false) - Number(b.optional ?? false));
      if (specs.length > 0 && this.#axes.length > 0)
        $('<div class="motion-section">').text(axisName(axis.id)).appendTo(parent);
      this.#readers.set(axis.id, { ...shared, ...addRows(axis, specs) });
    }
    this.#showProblem();
  }

  /** The fields are made anew when the answer comes, if it has values to offer. */
  #storedFor(axis: EditorNode): FullPointList {
    if (!this.#stored.has(axis.machine))
      void storedFor(axis).then((stored) => {
        const isOpen = this.#command[0]?.isConnected === true;
        this.#stored.set(axis.machine, stored);
        if (isOpen && Object.values(valueNamesIn(stored)).flat().length > 0) this.#showValues();
      });
    const stored = this.#stored.get(axis.machine) ?? NO_POINTS;
    this.#stored.set(axis.machine, stored);
    return stored;
  }

  #showProblem(): void {
    $("#motion-step-problem").text(problemWith(this.draft, this.#isRunning) ?? "");
  }
}
