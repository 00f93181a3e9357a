import type { Values } from "../../../../lib/common/arguments";
import { t } from "../../../../lib/common/text";
import type { Grid, Point, Positions } from "../../../../lib/machine/points/table";
import type { MachineState, MachineSummary } from "../../../commissioning/api";
import { text } from "../../editor/red";
import { entryNamed } from "../../point-warnings";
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
  Note,
  row,
  type View,
} from "../parts";
import { QuestionBox } from "../question";
import { command, get, getLive, pathOf } from "../server";
import { AxisRow } from "./axis-row";
import { PointsEditor } from "./editor";
import { entriesOf } from "./list";

/** Jogs the axes of a machine, and teaches, tries and edits the point whose name is typed. */
export class PointsView implements View {
  readonly periodMs = 200;
  readonly root: JQuery;
  readonly #path: string;
  readonly #note = new Note();
  readonly #lock: LockNote;
  readonly #axes: readonly AxisRow[];
  readonly #editor: PointsEditor;
  readonly #name = field("point");
  readonly #cell = field("cell").val(1);
  readonly #entries = box("list");
  readonly #buttons: Readonly<Record<string, JQuery>>;
  #seen: Partial<MachineState> = { problem: null };

  constructor(private readonly machine: MachineSummary) {
    const editor = new PointsEditor(
      machine,
      new QuestionBox(this.#note),
      (name, values) => this.#send(name, values, text("points.saved")),
      () => this.refresh(),
    );
    const file = filePicker(".csv,.tsv,.txt,text/csv", (picked) =>
      this.#note.report(() => editor.import(picked)),
    );
    const acts = {
      teach: () => editor.teach(this.#typed, () => this.#taught),
      goTo: () => this.#goTo(),
      edit: () =>
        this.#grid ? editor.editGrid(this.#grid.name) : editor.editPoint(this.#point?.name ?? this.#typed),
      rename: () => editor.rename(this.#typed, (to) => this.#choose(to, false)),
      delete: () => editor.delete(this.#typed),
      grid: () => editor.editGrid(this.#typed),
      resetGrid: () => this.#withCell((cell) => editor.resetGrid(this.#typed, cell)),
    };
    this.#path = pathOf("machines", machine.id);
    this.#editor = editor;
    this.#buttons = Object.fromEntries(Object.entries(acts).map(([name, act]) => [name, action(name, act)]));
    this.#lock = new LockNote(action("unlock", () => this.#send("unlock")));
    this.#axes = machine.axes.map((axis) => new AxisRow(axis, this.#note));
    this.#name.on("input", () => this.#choose(String(this.#name.val()), false));

    this.root = box(
      "points",
      this.#lock.root,
      box("joggers", ...this.#axes.map(({ root }) => root)).on("change", () => editor.question.refresh()),
      box("choice", row(text("argument.point"), this.#name), row(text("argument.cell"), this.#cell)),
      box("buttons", ...Object.values(this.#buttons)),
      box("stage", this.#entries, editor.question.root),
      box(
        "buttons",
        button("export", text("sidebar.do.export"), () => this.#note.report(() => this.#export())),
        action("import", file.open),
      ),
      file.root,
      box("foot", this.#note.root, action("stop", () => this.#send("stop")).addClass("motion-stop")),
    );
    this.#showList();
  }

  async refresh(): Promise<void> {
    const state = await getLive<MachineState>(this.#path).catch((error: unknown) => {
      // What was last seen must not pass for the present.
      this.#showState(undefined);
      throw error;
    });
    const { problem, stamp } = state;
    this.#showState(state);
    if (problem !== this.#seen.problem) this.#note.fail(problem ?? "");
    if (stamp !== this.#seen.stamp) {
      this.#editor.show(stamp === null ? { points: [], grids: [] } : await get(`${this.#path}/points`));
      this.#showList();
    }
    this.#seen = state;
    this.#editor.question.refresh();
  }

  leave(): void {
    this.#editor.question.close();
    this.#showState(undefined);
  }

  get #typed(): string {
    return String(this.#name.val()).trim();
  }

  get #point(): Point | undefined {
    return entryNamed(this.#editor.list.points, this.#typed);
  }

  get #grid(): Grid | undefined {
    return entryNamed(this.#editor.list.grids, this.#typed);
  }

  get #ticked(): AxisRow[] {
    return this.#axes.filter(({ isTicked }) => isTicked);
  }

  get #taught(): { positions: Positions; passingZeros: string[] } {
    const positions = Object.fromEntries(this.#ticked.map(({ axis, position }) => [axis.name, position]));
    return { positions, passingZeros: this.#seen.passingZeros?.filter((name) => name in positions) ?? [] };
  }

  #showState(state: MachineState | undefined): void {
    for (const each of this.#axes) each.show(state?.statuses.find(({ axis }) => axis === each.axis.name));
    this.#lock.show(state?.lock);
  }

  /** A click in the list is a new choice, and typing is not. */
  #choose(name: string, isNewChoice: boolean): void {
    this.#name.val(name);
    this.#editor.question.close();
    this.#showList(isNewChoice);
  }

  #showList(isNewChoice = false): void {
    const { list } = this.#editor;
    const [isNamed, isGrid] = [this.#typed !== "", this.#grid !== undefined];
    const exists = isGrid || this.#point !== undefined;
    const possible = {
      teach: isNamed && !isGrid,
      goTo: exists,
      edit: isNamed,
      rename: exists,
      delete: exists,
      grid: isNamed && !exists,
      resetGrid: isGrid,
    };
    for (const [name, isPossible] of Object.entries(possible))
      guarded(this.#buttons[name] ?? $(), isPossible);
    guarded(this.#cell, isGrid);
    for (const axis of this.#axes)
      axis.follow(entryNamed(list.points, this.#grid?.corners[0] ?? this.#typed), isNewChoice);
    this.#entries
      .empty()
      .append(entriesOf(list, this.machine.axes, this.#typed, (name) => this.#choose(name, true)));
  }

  #goTo(): void {
    const go = (cell?: number): void => {
      const axes = this.#ticked.map(({ axis, jog }) => [
        axis.name,
        { point: this.#typed, cell, ...jog.options },
      ]);
      void this.#send("goTo", { axes: Object.fromEntries(axes) });
    };
    if (this.#grid) this.#withCell(go);
    else go();
  }

  /** "next" is no cell here, because it would count a cell as taken although no part has gone there. */
  #withCell(act: (cell: number) => void): void {
    const cell = entered(this.#cell);
    if (typeof cell === "number") act(cell);
    else this.#note.say(t`Enter the number of a cell.`);
  }

  async #send(name: string, values?: Values, success = ""): Promise<boolean> {
    let isDone = false;
    await this.#note.report(async () => {
      const { end, notice = "" } = await command(this.#path, name, values);
      isDone = end !== "aborted";
      return isDone ? success : notice || text("state.aborted");
    });
    return isDone;
  }

  async #export(): Promise<string> {
    const name = download(this.machine.name, "csv", "text/csv", await get(`${this.#path}/csv`));
    return text("points.exported", { name });
  }
}
