import { isBlank, STOPS, TOGETHER, type ValueSource } from "../../../step/source";
import { listAxes } from "../axis-list";
import { axisName } from "../labels";
import { option } from "../parts";
import { type EditorNode, text } from "../red";
import { addArgumentRow, isOfUse } from "./argument-row";
import { commandsFor, commandsOf, type Draft, draftOf, isForAll, type Sources } from "./draft";
import { problemWith } from "./problem";

export class StepDialog {
  readonly #command = $("#node-input-command");
  readonly #allAxes = $("#node-input-allAxes");
  /** The ids of the axes, in the order in which they were ticked. */
  #axes: string[];
  /** What has been entered for each axis, also for arguments that the present command lacks. */
  readonly #entered: Map<string, Sources>;
  #readers = new Map<string, Record<string, () => ValueSource>>();

  constructor(node: EditorNode) {
    const { command, axes, values } = draftOf(node);
    this.#axes = [...axes];
    this.#entered = new Map(axes.map((id, index) => [id, { ...values[index] }]));
    listAxes($("#motion-step-axes"), node, axes, (ids) => {
      this.#axes = ids;
      this.#offerCommands(this.draft.command);
      this.#showValues();
    });
    this.#offerCommands(command);
    this.#command.add(this.#allAxes).on("change", () => this.#showValues());
    $("#motion-step-values").on("change input", () => this.#showProblem());
    this.#showValues();
  }

  get draft(): Draft {
    const read = (id: string): Sources => {
      const sources = Object.entries(this.#readers.get(id) ?? {}).map(
        ([name, reader]) => [name, reader()] as const,
      );
      return Object.fromEntries(sources.filter(([, source]) => !isBlank(source)));
    };
    const command = String(this.#command.val() ?? "");
    return { command, allAxes: this.#allAxes.is(":checked"), axes: this.#axes, values: this.#axes.map(read) };
  }

  /** The chosen command stays in the list even if an axis lacks it: quietly taking another could move the axes. */
  #offerCommands(chosen: string): void {
    this.#command.empty();
    for (const name of new Set([...commandsFor(this.#axes), chosen])) {
      option(name, text(`command.${name}`, { defaultValue: name })).appendTo(this.#command);
    }
    this.#command.val(chosen);
  }

  #showValues(): void {
    for (const [id, readers] of this.#readers) {
      const sources = Object.entries(readers).map(([name, read]) => [name, read()] as const);
      this.#entered.set(id, { ...this.#entered.get(id), ...Object.fromEntries(sources) });
    }
    this.#readers = new Map();
    const { draft } = this;
    $("#motion-step-all-row").toggle(STOPS.includes(draft.command));
    $("#motion-step-axes-row").toggle(!isForAll(draft));
    $("#motion-step-together-row").toggle(TOGETHER.includes(draft.command) && this.#axes.length > 1);

    const parent = $("#motion-step-values").empty();
    for (const axis of this.#axes.flatMap((id) => RED.nodes.node(id) ?? [])) {
      const entered = this.#entered.get(axis.id) ?? {};
      const specs = Object.entries(commandsOf(axis)?.[draft.command]?.arguments ?? {}).filter(
        ([name, spec]) => isOfUse(axis, name, spec) || name in entered,
      );
      specs.sort(([, a], [, b]) => Number(a.optional ?? false) - Number(b.optional ?? false));
      if (specs.length > 0) $('<div class="motion-section">').text(axisName(axis.id)).appendTo(parent);
      const readers = specs.map(
        ([name, spec]) => [name, addArgumentRow(parent, axis, name, spec, entered[name])] as const,
      );
      this.#readers.set(axis.id, Object.fromEntries(readers));
    }
    this.#showProblem();
  }

  #showProblem(): void {
    $("#motion-step-problem").text(problemWith(this.draft) ?? "");
  }
}
