import type { Values } from "../../../lib/common/arguments";
import { invalid, textOf } from "../../../lib/common/errors";
import { parseNumber } from "../../../lib/common/numbers";
import { t } from "../../../lib/common/text";
import type { AxisSummary, ParameterTable } from "../../commissioning/api";
import {
  actualValue,
  type Backup,
  differences,
  makeBackup,
  type ParameterValues,
  readBackup,
} from "../../commissioning/backup";
import { axisKey, choose, chosen } from "../choices";
import { text, worded } from "../editor/red";
import { ParameterRow } from "./parameter-row";
import { box, button, download, filePicker, guarded, Note, type View } from "./parts";
import { shown } from "./plot";
import { restoreList } from "./restore-list";
import { command, get, pathOf } from "./server";

export class ParameterView implements View {
  readonly periodMs = 1000;
  readonly root = $('<fieldset class="motion-parameters">');
  /** What the deployed axis had when its drive was last read. */
  #table: ParameterTable["table"] = [];
  #kind = "";
  readonly #list = box("list");
  readonly #note = new Note();
  readonly #warning = box("warning").attr("role", "alert");
  readonly #write = button(
    "write",
    text("sidebar.do.write"),
    () => void this.#act(() => this.#writeAll(this.#changes)),
  );
  #rows: ParameterRow[] = [];
  /** The drive's values as the form shows them. */
  #actual: ParameterValues = {};
  #isFresh = true;

  constructor(private readonly axis: AxisSummary) {
    if (axis.lacks.includes("getParams")) {
      this.root.append(box("hint").text(text("sidebar.noParameters")));
      return;
    }
    const tool = (name: string, work: () => Promise<string | undefined>): JQuery =>
      button(name, text(`sidebar.do.${name}`), () => void this.#act(work));
    const file = filePicker(".json,application/json", (picked) =>
      this.#act(() => this.#offerRestore(picked)),
    );
    this.#list.on("input change", () => this.#countChanges());
    this.root.append(
      box(
        "buttons",
        tool("read", () => this.#read()),
        this.#write,
        guarded(
          tool("save", () => this.#save()),
          !axis.lacks.includes("saveParams"),
        ),
      ),
      box(
        "buttons",
        tool("backUp", () => this.#backUp()),
        guarded(button("restore", text("sidebar.do.restore"), file.open)),
      ),
      file.root,
      this.#list,
      box("foot", this.#warning, this.#note.root),
    );
    this.#countChanges();
  }

  /** Reading all parameters takes up the line, so they are read only when the page opens. */
  async refresh(): Promise<void> {
    if (!this.#isFresh || this.axis.lacks.includes("getParams")) return;
    this.#isFresh = false;
    await this.#act(() => this.#read());
  }

  /** A form with changes is kept as it is. */
  leave(): void {
    this.#isFresh = Object.keys(this.#changes).length === 0;
  }

  get #changes(): Values {
    return Object.fromEntries(
      this.#rows.flatMap(({ parameter, change }) => (change === undefined ? [] : [[parameter.name, change]])),
    );
  }

  async #act(work: () => Promise<string | undefined>): Promise<void> {
    this.root.prop("disabled", true);
    this.#note.say(text("sidebar.working"));
    await this.#note.report(work);
    this.root.prop("disabled", false);
  }

  async #fetch(): Promise<ParameterValues> {
    await this.#fetchTable();
    return get(`${pathOf("axes", this.axis.id)}/parameters`);
  }

  async #fetchTable(): Promise<void> {
    const { kind, table } = await get<ParameterTable>(`${pathOf("axes", this.axis.id)}/parameter-table`);
    [this.#kind, this.#table] = [kind, table];
  }

  /** A form that could not be read shows nothing, because its old values may be wrong. */
  async #read(): Promise<undefined> {
    const actual = await this.#fetch().catch((error: unknown) => {
      this.#actual = {};
      this.#showRows([]);
      throw error;
    });
    this.#actual = actual;
    this.#showRows(
      this.#table.map((parameter) => new ParameterRow(parameter, actualValue(parameter, actual))),
    );
  }

  #showRows(rows: ParameterRow[]): void {
    this.#rows = rows;
    this.#list.empty().append(rows.map(({ root }) => root));
    this.#countChanges();
  }

  #countChanges(): void {
    const count = Object.keys(this.#changes).length;
    guarded(this.#write, count > 0).text(text("sidebar.do.write") + (count > 0 ? ` (${count})` : ""));
    if (this.#rows.length > 0) this.#warnOfScale({ ...this.#actual, ...this.#changes });
  }

  /** The node's scale is taken to be meant for the microstep that the drive had when it was first read with that scale. */
  #warnOfScale(values: Values): void {
    const { stepsPerUnit, unit } = this.axis;
    const name = this.#table.find(({ isMicrostep }) => isMicrostep)?.name ?? "";
    const key = axisKey(this.axis, name);
    const first = parseNumber(chosen(key) ?? this.#actual[name]);
    if (first !== undefined) choose(key, String(first));
    const isScaled = stepsPerUnit !== 1 || unit !== "steps";
    const differs = first !== undefined && (parseNumber(values[name]) ?? first) !== first;
    this.#warning.text(
      isScaled && differs ? text("sidebar.rescales", { name, unit, steps: shown(stepsPerUnit) }) : "",
    );
  }

  async #run(name: string, values?: Values): Promise<string> {
    const { end, notice = "" } = await command(pathOf("axes", this.axis.id), name, values);
    if (end !== "done") throw new Error(text("sidebar.interrupted"));
    return worded(notice);
  }

  async #writeAll(params: Values): Promise<string> {
    const notice = await this.#run("setParams", { params }).catch(async (error: unknown) => {
      // The drive may have kept some of the values. The others stay entered.
      await this.#read().catch(() => undefined);
      for (const row of this.#rows)
        if (row.parameter.name in params) row.enter(String(params[row.parameter.name]));
      this.#countChanges();
      throw error;
    });
    await this.#read();
    return `${text("sidebar.written", { names: Object.keys(params).join(", ") })} ${notice}`;
  }

  async #save(): Promise<string> {
    if (Object.keys(this.#changes).length > 0) throw new Error(text("sidebar.unwritten"));
    const shownBefore = makeBackup(this.#kind, this.#table, this.#actual);
    await this.#read();
    if (JSON.stringify(shownBefore) !== JSON.stringify(makeBackup(this.#kind, this.#table, this.#actual)))
      throw new Error(text("sidebar.otherValues"));
    await this.#run("saveParams");
    return text("sidebar.saved");
  }

  /** Backs up the drive's values, and not what has only been entered. */
  async #backUp(): Promise<string> {
    const actual = await this.#fetch();
    const { backup, leftOut } = makeBackup(this.#kind, this.#table, actual);
    const name = download(this.axis.name, "json", "application/json", `${JSON.stringify(backup, null, 2)}\n`);
    const omission = leftOut.length > 0 ? text("sidebar.leftOut", { names: leftOut.join(", ") }) : "";
    return `${text("sidebar.backedUp", { name })} ${omission}`;
  }

  async #offerRestore(file: File): Promise<string> {
    await this.#fetchTable();
    const backup = await this.#open(file);
    const differing = differences(backup, this.#table, await this.#fetch());
    if (differing.length === 0) return text("sidebar.same");
    this.#showRows([]);
    this.#warnOfScale(backup.values);
    this.#list.append(
      restoreList(differing, {
        restore: (params) => void this.#act(() => this.#writeAll(params)),
        cancel: () => void this.#act(() => this.#read()),
      }),
    );
    return text("sidebar.differs", { name: file.name });
  }

  async #open(file: File): Promise<Backup> {
    try {
      return readBackup(new Uint8Array(await file.arrayBuffer()), this.#kind, this.#table);
    } catch (error) {
      throw invalid(t`${textOf(error)} Nothing was written.`);
    }
  }
}
