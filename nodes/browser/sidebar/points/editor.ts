import type { Values } from "../../../../lib/common/arguments";
import { findName } from "../../../../lib/common/names";
import type { Text } from "../../../../lib/common/text";
import { checkSize } from "../../../../lib/machine/points/csv/sheet";
import type { ListRow, Positions } from "../../../../lib/machine/points/entries";
import { text } from "../../editor/red";
import { stepName } from "../../editor/step/label";
import { stepsUsing } from "../../editor/step/points";
import {
  entryNamed,
  hasEntry,
  isCommon,
  patternNamed,
  type PointsChange,
  taught,
  warningsOf,
} from "../../point-warnings";
import { renameInSteps } from "../flow-edits";
import { field, row } from "../parts";
import { GridForm, PointForm, type PointsForm } from "./forms";
import { ImportForm } from "./import-form";
import type { PointsLink } from "./link";
import { ListForm } from "./list-form";
import { ScopeChoice } from "./scope-choice";

/** A change of the entry with one name. `values` gets what says which products it is for. */
interface Edit {
  readonly name: string;
  readonly title: string;
  readonly command: string;
  readonly values: (scope: Values) => Values;
  readonly change: () => PointsChange;
  readonly remarks?: () => string[];
  readonly form?: PointsForm;
}

/** Changes the points of a machine. Each change is a question, which first shows what the change would break. */
export class PointsEditor {
  #form: PointsForm | undefined;

  constructor(private readonly link: PointsLink) {}

  /** The stored points have changed. */
  show(): void {
    if (this.link.question.isOpen) this.#form?.show?.(this.link.list);
  }

  /** `axes` gives the ticked axes, and is asked again when the user confirms. */
  teach(name: string, axes: () => { positions: Positions; passingZeros: string[] }): void {
    const { link } = this;
    const exists = entryNamed(link.list.points, name) !== undefined;
    const change = (): PointsChange => ({ ...axes(), points: [taught(name, axes().positions, link.list)] });
    const values = (scope: Values): Values => ({
      axes: Object.fromEntries(
        Object.keys(axes().positions).map((axis) => [axis, { point: name, ...scope }]),
      ),
    });
    const title = text(`points.confirm.${exists ? "teach" : "teachNew"}`, { name });
    if (exists || link.list.product !== null || this.#warningsOf(change()).length > 0)
      this.#ask({ name, title, command: "teach", values, change });
    else void link.send("teach", values({}), text("points.saved"));
  }

  editPoint(name: string): void {
    const form = new PointForm(name, this.link.machine.axes);
    this.#ask({
      ...{ name, form, title: text("points.editPoint", { name }), command: "setPoints" },
      values: (scope) => ({ points: { [name]: form.positions }, ...scope }),
      change: () => ({ points: [{ name, positions: form.positions as Positions }] }),
    });
  }

  editGrid(name: string): void {
    const { list, machine } = this.link;
    const goesRound = machine.axes.some(({ modulo }) => modulo !== null);
    const form = new GridForm(name, list, goesRound);
    this.#ask({
      ...{ name, form, title: text("points.editGrid", { name }), command: "setGrid" },
      values: (scope) => ({ ...form.grid, name: undefined, point: name, ...scope }),
      change: () => ({ grid: form.grid }),
    });
  }

  editList(name: string, here: ConstructorParameters<typeof ListForm>[1]): void {
    const storedRows = (): readonly ListRow[] => entryNamed(this.link.list.lists, name)?.rows ?? [];
    const opened = storedRows();
    const form = new ListForm(opened, here);
    const isOutdated = (): boolean =>
      storedRows() !== opened && JSON.stringify(storedRows()) !== JSON.stringify(opened);
    this.#ask({
      ...{ name, form, title: text("points.editList", { name }), command: "setList" },
      values: (scope) => ({ point: name, rows: form.value, ...scope }),
      change: () => ({ list: { name, rows: form.value } }),
      remarks: () => (isOutdated() ? [text("points.listChanged")] : []),
    });
  }

  resetGrid(name: string, cell: number): void {
    this.link.question.ask({
      title: text("points.confirm.resetGrid", { name, cell }),
      confirm: () => this.link.change("resetGrid", () => ({ point: name, cell })),
    });
  }

  delete(name: string): void {
    const { list } = this.link;
    const [common, isStandIn] = [isCommon(list, name), findName(list.standIns, name) !== undefined];
    const trays = list.grids.flatMap((grid) => (findName(grid.corners, name) ? grid.name : []));
    this.link.question.ask({
      title: text(`points.confirm.${common ? "deleteCommon" : isStandIn ? "deleteStandIn" : "delete"}`, {
        name,
      }),
      warnings: () => [
        ...(isStandIn
          ? trays.map((grid) => text("points.gridMoves", { grid }))
          : this.#stepsUsing(name, "points.stepsBreak")),
        ...this.#warningsOf({ deletes: name }),
      ],
      confirm: () => this.link.change("deletePoint", () => ({ point: name, common })),
    });
  }

  /** Steps serve all products, so they follow only a name that all products share. */
  rename(name: string, onRenamed: (to: string) => void): void {
    const { link } = this;
    const isShared = isCommon(link.list, name) || findName(link.list.standIns, name) !== undefined;
    const common = link.list.product === null || isShared;
    this.#askName(
      text(`points.confirm.${isShared ? "renameCommon" : "rename"}`, { name }),
      name,
      () => [
        ...this.#stepsUsing(name, common ? "points.stepsFollow" : "points.stepsBreak"),
        text("points.messagesBreak"),
      ],
      async (to) => {
        if (!(await link.change("renamePoint", () => ({ point: name, to, common })))) return false;
        if (common) renameInSteps(link.machine.id, name, to);
        onRenamed(to);
        return true;
      },
    );
  }

  /** The copy of a common entry is common too. */
  copy(name: string, onCopied: (to: string) => void): void {
    const { link } = this;
    const [point, pattern] = [entryNamed(link.list.points, name), patternNamed(link.list, name)];
    const command = point ? "setPoints" : pattern && "corners" in pattern ? "setGrid" : "setList";
    const valuesFor = (to: string): Values => {
      if (hasEntry(link.list, to)) throw new Error(text("points.exists", { name: to }));
      const entry = point
        ? { points: { [to]: point.positions } }
        : { ...pattern, name: undefined, taken: undefined, point: to };
      return { ...entry, common: isCommon(link.list, name) };
    };
    this.#askName(
      text(`points.confirm.${isCommon(link.list, name) ? "copyCommon" : "copy"}`, { name }),
      "",
      undefined,
      async (to) => {
        const isDone = await link.change(command, () => valuesFor(to));
        if (isDone) onCopied(to);
        return isDone;
      },
    );
  }

  /** `listName` is the name that a list gets unless the user changes it. */
  async import(file: File, listName: string): Promise<undefined> {
    const { link } = this;
    link.question.close();
    checkSize(file.size);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const form = (this.#form = new ImportForm(link, bytes, listName || file.name.replace(/\.\w+$/, "")));
    link.question.ask({
      title: text("points.import", { file: file.name }),
      rows: form.rows,
      isTall: true,
      warnings: () => form.warnings,
      confirm: () => link.change(form.command, () => form.values),
    });
  }

  #ask({ name, title, command, values, change, remarks, form }: Edit): void {
    const { link } = this;
    const scope = new ScopeChoice(link.list, [name]);
    this.#form = form;
    form?.show?.(link.list);
    link.question.ask({
      title,
      rows: [scope.root, ...(form?.rows ?? [])],
      warnings: () => [...(remarks?.() ?? []), ...this.#warningsOf(change())],
      confirm: () => link.change(command, () => values(scope.values)),
    });
  }

  #askName(
    title: string,
    offered: string,
    warnings: (() => string[]) | undefined,
    confirm: (to: string) => Promise<boolean>,
  ): void {
    const input = field("to").val(offered);
    this.link.question.ask({
      ...{ title, warnings, rows: [row(text("column.name"), input)] },
      confirm: () => confirm(String(input.val()).trim()),
    });
  }

  #warningsOf(change: PointsChange): Text[] {
    return warningsOf(change, this.link.list, this.link.machine.axes);
  }

  #stepsUsing(name: string, key: string): string[] {
    const steps = stepsUsing(this.link.machine.id, name).map(stepName).join(text("state.separator"));
    return steps ? [text(key, { steps })] : [];
  }
}
