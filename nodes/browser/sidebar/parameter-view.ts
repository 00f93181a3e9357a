import type { Values } from "../../../lib/common/arguments";
import { invalid, textOf } from "../../../lib/common/errors";
import type { Parameter } from "../../../lib/common/parameter";
import { t } from "../../../lib/common/text";
import type { AxisSummary } from "../../commissioning/api";
import {
  actualValue,
  type Backup,
  differences,
  makeBackup,
  type ParameterValues,
  readBackup,
} from "../../commissioning/backup";
import { text, typeOf, worded } from "../editor/red";
import { ParameterRow } from "./parameter-row";
import { box, button, download, filePicker, guarded, Note, type View } from "./parts";
import { shown } from "./plot";
import { restoreList } from "./restore-list";
import { command, get, pathOf } from "./server";

export class ParameterView implements View {
  readonly periodMs = 1000;
  readonly root = $('<fieldset class="motion-parameters">');
  readonly #table: readonly Parameter[];
  readonly #list = box("list");
  readonly #note = new Note();
  readonly #warning = box("warning").attr("role", "alert");
  readonly #write = button(
    "write",
    text("sidebar.do.write"),
    () => void this.#act(() => this.#writeAll(this.#changes)),
  );
  #rows: ParameterRow[] = [];
  #isFresh = true;

  constructor(private readonly axis: AxisSummary) {
    this.#table = typeOf(axis.type)?.parameters ?? [];
    if (this.#table.length === 0) {
      this.root.append(box("hint").text(text("sidebar.noParameters")));
      return;
    }
    const action = (name: string, work: () => Promise<string | undefined>): JQuery =>
      button(name, text(`sidebar.do.${name}`), () => void this.#act(work));
    const file = filePicker(".json,application/json", (chosen) =>
      this.#act(() => this.#offerRestore(chosen)),
    );
    this.#list.on("input change", () => this.#countChanges());
    this.root.append(
      box(
        "buttons",
        action("read", () => this.#read()),
        this.#write,
        guarded(action("save", () => this.#save())),
      ),
      box(
        "buttons",
        action("backUp", () => this.#backUp()),
        guarded(button("restore", text("sidebar.do.restore"), file.open)),
      ),
      file.root,
      this.#note.root,
      this.#warning,
      this.#list,
    );
    this.#countChanges();
  }

  /** Reading all parameters takes up the line, so only the first refresh reads them. */
  async refresh(): Promise<void> {
    if (!this.#isFresh || this.#table.length === 0) return;
    this.#isFresh = false;
    await this.#act(() => this.#read());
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

  #fetch(): Promise<ParameterValues> {
    return get(`${pathOf("axes", this.axis.id)}/parameters`);
  }

  async #read(): Promise<undefined> {
    const actual = await this.#fetch();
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
    if (this.#rows.length > 0) this.#warnOfScale(Object.keys(this.#changes));
  }

  /** `names` are parameters that are about to be changed, or just have been. */
  #warnOfScale(names: readonly string[]): void {
    const { stepsPerUnit, unit } = this.axis;
    const name = this.#table.find((each) => each.isMicrostep && names.includes(each.name))?.name;
    const isScaled = stepsPerUnit !== 1 || unit !== "steps";
    this.#warning.text(
      name && isScaled ? text("sidebar.rescales", { name, unit, steps: shown(stepsPerUnit) }) : "",
    );
  }

  async #run(name: string, values?: Values): Promise<string> {
    const { end, notice = "" } = await command(this.axis.id, name, values);
    if (end !== "done") throw new Error(text("sidebar.interrupted"));
    return worded(notice);
  }

  async #writeAll(params: Values): Promise<string> {
    const notice = await this.#run("setParams", { params });
    await this.#read();
    this.#warnOfScale(Object.keys(params));
    return `${text("sidebar.written", { names: Object.keys(params).join(", ") })} ${notice}`;
  }

  async #save(): Promise<string> {
    if (Object.keys(this.#changes).length > 0) throw new Error(text("sidebar.unwritten"));
    await this.#run("saveParams");
    return text("sidebar.saved");
  }

  /** Backs up the drive's values, and not what has only been entered. */
  async #backUp(): Promise<string> {
    const { backup, leftOut } = makeBackup(this.axis.type, this.#table, await this.#fetch());
    const name = download(this.axis.name, "json", "application/json", `${JSON.stringify(backup, null, 2)}\n`);
    const omission = leftOut.length > 0 ? text("sidebar.leftOut", { names: leftOut.join(", ") }) : "";
    return `${text("sidebar.backedUp", { name })} ${omission}`;
  }

  async #offerRestore(file: File): Promise<string> {
    const backup = await this.#open(file);
    const differing = differences(backup, this.#table, await this.#fetch());
    if (differing.length === 0) return text("sidebar.same");
    this.#showRows([]);
    this.#warnOfScale(differing.map(({ parameter }) => parameter.name));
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
      return readBackup(new Uint8Array(await file.arrayBuffer()), this.axis.type, this.#table);
    } catch (error) {
      throw invalid(t`${textOf(error)} Nothing was written.`);
    }
  }
}
