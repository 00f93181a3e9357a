import { findName } from "../../../../lib/common/names";
import { t } from "../../../../lib/common/text";
import { listToCsv } from "../../../../lib/machine/points/csv/write";
import { isGrid, type Point, type Positions } from "../../../../lib/machine/points/entries";
import type { AxisSummary, MachineState, MachineSummary } from "../../../commissioning/api";
import { text } from "../../editor/red";
import { PointMap } from "../../map";
import { entryNamed, firstPlaceOf, patternNamed } from "../../point-warnings";
import {
  action,
  box,
  button,
  download,
  entered,
  field,
  filePicker,
  guarded,
  LockNote,
  row,
  type View,
} from "../parts";
import { get } from "../server";
import { AxisRow } from "./axis-row";
import { PointsEditor } from "./editor";
import { PointsLink } from "./link";
import { entriesOf } from "./list";

/** Jogs the axes of a machine, and teaches, tries and edits the point, grid or list whose name is typed. */
export class PointsView implements View {
  readonly periodMs = 200;
  readonly root: JQuery;
  readonly #link: PointsLink;
  readonly #lock: LockNote;
  readonly #axes: readonly AxisRow[];
  readonly #name = field("point");
  readonly #cell = field("cell").val(1);
  readonly #entries = box("list");
  readonly #buttons: Readonly<Record<string, JQuery>>;
  readonly #map: PointMap | undefined;
  #showsMap = false;

  constructor(private readonly machine: MachineSummary) {
    const link = (this.#link = new PointsLink(
      machine,
      (state) => this.#showState(state),
      () => {
        editor.show();
        this.#showList();
      },
    ));
    const editor = new PointsEditor(link);
    const file = filePicker(".csv,.tsv,.txt,text/csv", (picked) =>
      link.note.report(() => editor.import(picked, this.#point || isGrid(this.#pattern) ? "" : this.#typed)),
    );
    const editList = (name: string): void => editor.editList(name, (axes) => this.#positionsOf(axes));
    const acts = {
      teach: () => editor.teach(this.#typed, () => this.#taught),
      goTo: () => this.#goTo(),
      edit: () => {
        const pattern = this.#pattern;
        if (!pattern) editor.editPoint(this.#point?.name ?? this.#typed);
        else if ("corners" in pattern) editor.editGrid(pattern.name);
        else editList(pattern.name);
      },
      rename: () => editor.rename(this.#typed, (to) => this.#choose(to, false)),
      copy: () => editor.copy(this.#typed, (to) => this.#choose(to, false)),
      delete: () => editor.delete(this.#typed),
      grid: () => editor.editGrid(this.#typed),
      list: () => editList(this.#typed),
      resetGrid: () => this.#withCell((cell) => editor.resetGrid(this.#typed, cell)),
    };
    this.#buttons = Object.fromEntries(Object.entries(acts).map(([name, act]) => [name, action(name, act)]));
    this.#lock = new LockNote(action("unlock", () => link.send("unlock")));
    this.#axes = machine.axes.map((axis) => new AxisRow(axis, link.note));
    this.#name.on("input", () => this.#choose(String(this.#name.val()), false));
    this.#cell.on("input", () => this.#showList());
    const [x, y] = machine.axes.toSorted(
      (a, b) => Number(/^[xyz]$/i.test(b.name)) - Number(/^[xyz]$/i.test(a.name)),
    );
    this.#map =
      x &&
      y &&
      new PointMap([fitted(x), fitted(y)], text("panel.map", { x: x.name, y: y.name }), (name, cell = 1) => {
        this.#cell.val(cell);
        this.#choose(name, true);
      });
    const toggleMap = button("map", text("sidebar.do.map"), () => {
      toggleMap.attr("aria-pressed", String((this.#showsMap = !this.#showsMap)));
      this.#showList();
    });

    this.root = box(
      "points",
      this.#lock.root,
      box("joggers", ...this.#axes.map(({ root }) => root)).on("change", () => link.question.refresh()),
      box("choice", row(text("argument.point"), this.#name), row(text("argument.cell"), this.#cell)),
      box("buttons", ...Object.values(this.#buttons)),
      box("stage", this.#entries, link.question.root),
      box(
        "buttons",
        toggleMap.toggle(this.#map !== undefined),
        button("export", text("sidebar.do.export"), () => link.note.report(() => this.#export())),
        action("import", file.open),
      ),
      file.root,
      box("foot", link.note.root, action("stop", () => link.send("stop")).addClass("motion-stop")),
    );
    this.#showList();
  }

  refresh(): Promise<void> {
    return this.#link.refresh();
  }

  leave(): void {
    this.#link.question.close();
    this.#showState(undefined);
  }

  get #typed(): string {
    return String(this.#name.val()).trim();
  }

  get #point(): Point | undefined {
    return entryNamed(this.#link.list.points, this.#typed);
  }

  get #pattern(): ReturnType<typeof patternNamed> {
    return patternNamed(this.#link.list, this.#typed);
  }

  get #ticked(): AxisRow[] {
    return this.#axes.filter(({ isTicked }) => isTicked);
  }

  get #taught(): { positions: Positions; passingZeros: string[] } {
    const positions = this.#positionsOf();
    return {
      positions,
      passingZeros: this.#link.seen.passingZeros?.filter((name) => name in positions) ?? [],
    };
  }

  /** Where these axes are, or else the ticked ones. An axis that is not homed has no position to store. */
  #positionsOf(names?: readonly string[]): Positions {
    const rows = names ? this.#axes.filter(({ axis }) => findName(names, axis.name)) : this.#ticked;
    return Object.fromEntries(
      rows.map(({ axis, position, isHomed }) => [axis.name, isHomed ? position : NaN]),
    );
  }

  #showState(state: MachineState | undefined): void {
    const statusOf = (name: string): MachineState["statuses"][number] | undefined =>
      state?.statuses.find(({ axis }) => axis === name);
    for (const each of this.#axes) each.show(statusOf(each.axis.name));
    this.#lock.show(state?.lock);
    const [x = null, y = null] = this.#map?.axes.map(({ name }) => statusOf(name)?.position) ?? [];
    if (this.#showsMap) this.#map?.showPosition(x, y);
  }

  /** A click in the list is a new choice, and typing is not. */
  #choose(name: string, isNewChoice: boolean): void {
    this.#name.val(name);
    this.#link.question.close();
    this.#showList(isNewChoice);
  }

  #showList(isNewChoice = false): void {
    const { list } = this.#link;
    const [isNamed, hasCells] = [this.#typed !== "", this.#pattern !== undefined];
    const exists = hasCells || this.#point !== undefined;
    const possible = {
      ...{ teach: isNamed && !hasCells, edit: isNamed, resetGrid: hasCells },
      ...{ goTo: exists, rename: exists, copy: exists, delete: exists },
      ...{ grid: isNamed && !exists, list: isNamed && !this.#point && !isGrid(this.#pattern) },
    };
    for (const [name, isPossible] of Object.entries(possible))
      guarded(this.#buttons[name] ?? $(), isPossible);
    guarded(this.#cell, hasCells);
    for (const axis of this.#axes) axis.follow(firstPlaceOf(list, this.#typed), isNewChoice);
    const map = this.#showsMap ? this.#map : undefined;
    map?.showPoints(
      list,
      (this.#pattern ?? this.#point)?.name ?? "",
      hasCells ? Number(entered(this.#cell)) : undefined,
    );
    const product =
      list.products.length > 0 && text(list.product === null ? "points.noProduct" : "points.ofProduct", list);
    this.#entries
      .empty()
      .append(
        product ? box("hint").text(product) : [],
        map?.root ?? entriesOf(list, this.machine.axes, this.#typed, (name) => this.#choose(name, true)),
      );
  }

  #goTo(): void {
    const go = (cell?: number): void => {
      const axes = this.#ticked.map(({ axis, jog }) => [
        axis.name,
        { point: this.#typed, cell, ...jog.options },
      ]);
      void this.#link.send("goTo", { axes: Object.fromEntries(axes) });
    };
    if (this.#pattern) this.#withCell(go);
    else go();
  }

  /** "next" is no cell here, because it would count a cell as taken although no part has gone there. */
  #withCell(act: (cell: number) => void): void {
    const cell = entered(this.#cell);
    if (typeof cell === "number") act(cell);
    else this.#link.note.say(t`Enter the number of a cell.`);
  }

  /** Exports the chosen list, or else all points. */
  async #export(): Promise<string> {
    const list = entryNamed(this.#link.list.lists, this.#typed);
    const csv = list ? listToCsv(list.rows) : await get<string>(`${this.#link.path}/csv`);
    const name = download(list?.name ?? this.machine.name, "csv", "text/csv", csv);
    return text(list ? "sidebar.exported" : "points.exported", { name });
  }
}

/** The sidebar's map is small, so it fits the points and not the soft limits. */
function fitted(axis: AxisSummary): AxisSummary {
  return { ...axis, min: null, max: null };
}
