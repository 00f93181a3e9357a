import type { Values } from "../../../../lib/common/arguments";
import type { Text } from "../../../../lib/common/text";
import type { Point, PointList, Positions } from "../../../../lib/machine/points/table";
import type { MachineSummary } from "../../../commissioning/api";
import { keyOf } from "../../../../lib/common/point-name";
import { text } from "../../editor/red";
import { stepName } from "../../editor/step/label";
import { stepsUsing } from "../../editor/step/points";
import { entryNamed, type PointsChange, taught, warningsOf } from "../../point-warnings";
import { renameInSteps } from "../flow-edits";
import { field, row } from "../parts";
import { QuestionBox } from "../question";
import { pathOf, post } from "../server";
import { GridForm, PointForm, type PointsForm } from "./forms";

/** In Base64 the file must fit into the 5 MB that Node-RED takes by default. */
const MAX_FILE_BYTES = 3_500_000;

/** Changes the points of a machine. Each change is a question, which first shows what the change would break. */
export class PointsEditor {
  list: PointList = { points: [], grids: [] };
  #form: PointsForm | undefined;

  constructor(
    private readonly machine: MachineSummary,
    readonly question: QuestionBox,
    /** Gives whether the command is done, and shows how it has ended. */
    private readonly send: (name: string, values: Values) => Promise<boolean>,
    /** Fetches the present state, and so calls `show`. */
    private readonly refresh: () => Promise<void>,
  ) {}

  show(list: PointList): void {
    this.list = list;
    this.#form?.show(list);
  }

  /** `axes` gives the ticked axes, and is asked again when the user confirms. */
  teach(name: string, axes: () => { positions: Positions; passingZeros: string[] }): void {
    const exists = entryNamed(this.list.points, name) !== undefined;
    const change = (): PointsChange => ({ ...axes(), points: [taught(name, axes().positions, this.list)] });
    const values = (): Values => ({
      axes: Object.fromEntries(Object.keys(axes().positions).map((axis) => [axis, { point: name }])),
    });
    if (!exists && this.#warningsOf(change()).length === 0) void this.send("teach", values());
    else
      this.#ask(text(`points.confirm.${exists ? "teach" : "teachNew"}`, { name }), "teach", values, change);
  }

  editPoint(name: string): void {
    const form = new PointForm(name, this.machine.axes);
    const change = (): PointsChange => ({ points: [{ name, positions: form.positions as Positions }] });
    this.#ask(
      text("points.editPoint", { name }),
      "setPoints",
      () => ({ points: { [name]: form.positions } }),
      change,
      form,
    );
  }

  editGrid(name: string): void {
    const form = new GridForm(
      name,
      this.list,
      this.machine.axes.some(({ modulo }) => modulo !== null),
    );
    const values = (): Values => ({ ...form.grid, name: undefined, point: name });
    this.#ask(text("points.editGrid", { name }), "setGrid", values, () => ({ grid: form.grid }), form);
  }

  resetGrid(name: string, cell: number): void {
    this.#ask(text("points.confirm.resetGrid", { name, cell }), "resetGrid", () => ({ point: name, cell }));
  }

  delete(name: string): void {
    this.question.ask({
      title: text("points.confirm.delete", { name }),
      warnings: () => [
        ...this.#stepsUsing(name, "points.stepsBreak"),
        ...this.#warningsOf({ deletes: name }),
      ],
      confirm: () => this.send("deletePoint", { point: name }),
    });
  }

  rename(name: string, onRenamed: (to: string) => void): void {
    const input = field("to").val(name);
    this.question.ask({
      title: text("points.confirm.rename", { name }),
      rows: [row(text("column.name"), input)],
      warnings: () => [...this.#stepsUsing(name, "points.stepsFollow"), text("points.messagesBreak")],
      confirm: async () => {
        const to = String(input.val()).trim();
        if (!(await this.send("renamePoint", { point: name, to }))) return false;
        renameInSteps(this.machine.id, name, to);
        onRenamed(to);
        return true;
      },
    });
  }

  async import(file: File): Promise<undefined> {
    this.question.close();
    if (file.size > MAX_FILE_BYTES) throw new Error(text("points.tooLarge"));
    const bytes = new Uint8Array(await file.arrayBuffer());
    const points = await post<Point[]>(`${pathOf("machines", this.machine.id)}/csv`, {
      file: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")),
    });
    const keys = new Set(this.list.points.map(({ name }) => keyOf(name)));
    const replaced = points.filter(({ name }) => keys.has(keyOf(name))).length;
    const title = text("points.import", { file: file.name, added: points.length - replaced, replaced });
    const values = { points: Object.fromEntries(points.map(({ name, positions }) => [name, positions])) };
    this.#ask(
      title,
      "setPoints",
      () => values,
      () => ({ points }),
    );
  }

  #ask(
    title: string,
    name: string,
    values: () => Values,
    change?: () => PointsChange,
    form?: PointsForm,
  ): void {
    this.#form = form;
    form?.show(this.list);
    this.question.ask({
      title,
      rows: form?.rows,
      warnings: () => this.#warningsOf(change?.() ?? {}),
      confirm: () =>
        this.refresh().then(
          () => this.send(name, values()),
          () => false,
        ),
    });
  }

  #warningsOf(change: PointsChange): Text[] {
    return warningsOf(change, this.list, this.machine.axes);
  }

  #stepsUsing(name: string, key: string): string[] {
    const steps = stepsUsing(this.machine.id, name).map(stepName).join(text("state.separator"));
    return steps ? [text(key, { steps })] : [];
  }
}
