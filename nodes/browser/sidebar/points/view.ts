import type { Values } from "../../../../lib/common/arguments";
import { keyOf } from "../../../../lib/common/point-name";
import type { Grid, Point, PointList } from "../../../../lib/machine/points/table";
import type { CommandResult, MachineState, MachineSummary } from "../../../commissioning/api";
import { text } from "../../editor/red";
import {
  box,
  button,
  download,
  field,
  filePicker,
  guarded,
  label,
  LockNote,
  Note,
  row,
  type View,
} from "../parts";
import { get, pathOf, post } from "../server";
import { AxisRow } from "./axis-row";
import { gridForm, importQuestion, pointForm, type Question } from "./forms";
import { entriesOf } from "./list";

/** In Base64 the file must fit into the 5 MB that Node-RED takes by default. */
const MAX_FILE_BYTES = 3_500_000;

/** Jogs the axes of a machine, and teaches, tries and edits the point whose name is typed. */
export class PointsView implements View {
  readonly periodMs = 200;
  readonly root: JQuery;
  readonly #path: string;
  readonly #note = new Note();
  readonly #lock: LockNote;
  readonly #axes: readonly AxisRow[];
  readonly #name = field("point").removeAttr("inputmode");
  readonly #cell = field("cell").val(1);
  readonly #question = box("question").attr("role", "group");
  readonly #entries = box("list");
  #list: PointList = { points: [], grids: [] };
  #seen: Partial<MachineState> = { problem: null };

  constructor(private readonly machine: MachineSummary) {
    const action = (name: string, act: () => unknown): JQuery =>
      guarded(button(name, text(`sidebar.do.${name}`), () => void act()));
    const file = filePicker(".csv,.tsv,.txt,text/csv", (chosen) =>
      this.#note.report(() => this.#import(chosen)),
    );
    this.#path = pathOf("machines", machine.id);
    this.#lock = new LockNote(action("unlock", () => this.#send({ command: "unlock" })));
    this.#axes = machine.axes.map((axis) => new AxisRow(axis, this.#note));
    this.#name.on("input", () => this.#choose(String(this.#name.val())));
    this.root = box(
      "points",
      this.#lock.root,
      box("joggers", ...this.#axes.map(({ root }) => root)),
      row(text("argument.point"), this.#name),
      row(text("argument.cell"), this.#cell),
      box(
        "buttons",
        action("teach", () => this.#teach()),
        action("goTo", () => this.#goTo()),
        action("edit", () =>
          this.#ask(
            this.#grid
              ? this.#gridForm()
              : pointForm(this.#point?.name ?? this.#typed, this.#point, machine.axes),
          ),
        ),
        action("delete", () => this.#confirm("delete", { command: "deletePoint", point: this.#typed })),
        action("grid", () => this.#ask(this.#gridForm())),
        action("resetGrid", () =>
          this.#confirm("resetGrid", { command: "resetGrid", point: this.#typed, cell: this.#cell.val() }),
        ),
      ),
      this.#question,
      this.#entries,
      box(
        "buttons",
        button("export", text("sidebar.do.export"), () => void this.#note.report(() => this.#export())),
        action("import", file.open),
      ),
      file.root,
      box(
        "foot",
        this.#note.root,
        action("stop", () => this.#send({ command: "stop" })).addClass("motion-stop"),
      ),
    );
    this.#showList();
  }

  async refresh(): Promise<void> {
    const state = await get<MachineState>(this.#path).catch((error: unknown) => {
      // What was last seen must not pass for the present.
      for (const axis of this.#axes) axis.show(undefined);
      throw error;
    });
    const { statuses, lock, problem, stamp } = state;
    for (const each of this.#axes) each.show(statuses.find(({ axis }) => axis === each.axis.name));
    this.#lock.show(lock);
    if (problem !== this.#seen.problem) this.#note.fail(problem ?? "");
    if (stamp !== this.#seen.stamp) {
      this.#list = stamp === null ? { points: [], grids: [] } : await get(`${this.#path}/points`);
      this.#showList();
    }
    this.#seen = state;
  }

  get #typed(): string {
    return String(this.#name.val()).trim();
  }

  get #point(): Point | undefined {
    return this.#find(this.#list.points, this.#typed);
  }

  get #grid(): Grid | undefined {
    return this.#find(this.#list.grids, this.#typed);
  }

  #find<Entry extends { readonly name: string }>(entries: readonly Entry[], name: string): Entry | undefined {
    return entries.find((entry) => keyOf(entry.name) === keyOf(name));
  }

  /** Choosing an existing point ticks its axes. */
  #choose(name: string): void {
    this.#name.val(name);
    const { positions } = this.#find(this.#list.points, this.#grid?.corners[0] ?? this.#typed) ?? {};
    const axes = Object.keys(positions ?? {}).map(keyOf);
    if (positions) for (const each of this.#axes) each.isTicked = axes.includes(keyOf(each.axis.name));
    this.#question.empty();
    this.#showList();
  }

  #showList(): void {
    const [isNamed, point, grid] = [this.#typed !== "", this.#point !== undefined, this.#grid !== undefined];
    const possible = {
      teach: isNamed && !grid,
      goTo: point || grid,
      edit: isNamed,
      delete: point || grid,
      grid: isNamed && !point,
    };
    const control = (name: string): JQuery =>
      this.root.children(".motion-buttons").find(`[data-action="${name}"]`);
    for (const [name, isPossible] of Object.entries(possible)) guarded(control(name), isPossible);
    control("grid").toggle(!grid);
    control("resetGrid").add(this.#cell.parent()).toggle(grid);
    this.#entries.empty().append(entriesOf(this.#list, this.#typed, (name) => this.#choose(name)));
  }

  #ticked(valuesOf: (row: AxisRow) => Values): Values {
    return Object.fromEntries(
      this.#axes.filter(({ isTicked }) => isTicked).map((each) => [each.axis.name, valuesOf(each)]),
    );
  }

  #teach(): void {
    const values = { command: "teach", axes: this.#ticked(() => ({ point: this.#typed })) };
    if (this.#point) this.#confirm("teach", values);
    else void this.#send(values, text("points.saved"));
  }

  #goTo(): Promise<void> {
    const place = { point: this.#typed, ...(this.#grid && { cell: this.#cell.val() }) };
    return this.#send({ command: "goTo", axes: this.#ticked(({ options }) => ({ ...place, ...options })) });
  }

  #gridForm(): Question {
    const goesRound = this.machine.axes.some(({ modulo }) => modulo !== null);
    return gridForm(this.#grid?.name ?? this.#typed, this.#grid, this.#list.points, goesRound);
  }

  #confirm(what: string, values: Values): void {
    this.#ask({
      title: text(`points.confirm.${what}`, { name: this.#typed, cell: this.#cell.val() }),
      values: () => values,
    });
  }

  /** The question stays open if the server refuses the answer, so that nothing has to be typed again. */
  #ask({ title, rows = [], values }: Question): void {
    const close = (): void => void this.#question.empty();
    const yes = button(
      "confirm",
      text("points.yes"),
      () => void this.#send(values(), text("points.saved"), close),
    );
    this.#question
      .empty()
      .append(
        label(title, "caption"),
        [...rows],
        box("buttons", yes, button("cancel", text("sidebar.do.cancel"), close)),
      );
    this.#question[0]?.scrollIntoView({ block: "nearest" });
  }

  #send(values: Values, success = "", onDone?: () => void): Promise<void> {
    return this.#note.report(async () => {
      const { end, notice = "" } = await post<CommandResult>(`${this.#path}/command`, values);
      if (end === "aborted") return notice || text("state.aborted");
      onDone?.();
      return success;
    });
  }

  async #export(): Promise<string> {
    const name = download(this.machine.name, "csv", "text/csv", await get(`${this.#path}/csv`));
    return text("points.exported", { name });
  }

  async #import(file: File): Promise<undefined> {
    this.#question.empty();
    if (file.size > MAX_FILE_BYTES) throw new Error(text("points.tooLarge"));
    const bytes = new Uint8Array(await file.arrayBuffer());
    const read = await post<Point[]>(`${this.#path}/csv`, {
      file: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")),
    });
    this.#ask(importQuestion(file.name, read, this.#list.points));
  }
}
