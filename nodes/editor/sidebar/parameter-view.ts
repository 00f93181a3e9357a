import type { Values } from "../../../lib/common/arguments";
import type { Parameter } from "../../../lib/common/parameter";
import type { AxisSummary } from "../../commissioning/api";
import {
  type Backup,
  BackupError,
  differences,
  type Held,
  heldValue,
  makeBackup,
  readBackup,
} from "../../commissioning/backup";
import { text, typeOf } from "../red";
import { ParameterRow } from "./parameter-row";
import { box, button, guarded, Note, type View } from "./parts";
import { restoreList } from "./restore-list";
import { command, get, pathOf } from "./server";

/** Reads, writes, saves, backs up and restores the parameters of one drive. */
export class ParameterView implements View {
  readonly periodMs = 1000;
  readonly root = $('<fieldset class="motion-parameters">');
  readonly #table: readonly Parameter[];
  readonly #list = box("list");
  readonly #note = new Note();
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
    const file = $<HTMLInputElement>('<input type="file" accept=".json,application/json">').hide();
    file.on("change", () => {
      const chosen = file[0]?.files?.[0];
      if (chosen) void this.#act(() => this.#offerRestore(chosen)).then(() => file.val(""));
    });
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
        guarded(button("restore", text("sidebar.do.restore"), () => file[0]?.click())),
      ),
      file,
      this.#note.root,
      this.#list,
    );
    this.#countChanges();
  }

  /** Reading them all takes up the line, so it happens only once by itself. */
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

  #fetch(): Promise<Held> {
    return get(`${pathOf("axes", this.axis.id)}/parameters`);
  }

  async #read(): Promise<undefined> {
    const held = await this.#fetch();
    this.#showRows(this.#table.map((parameter) => new ParameterRow(parameter, heldValue(parameter, held))));
  }

  #showRows(rows: ParameterRow[]): void {
    this.#rows = rows;
    this.#list.empty().append(rows.map(({ root }) => root));
    this.#countChanges();
  }

  #countChanges(): void {
    const count = Object.keys(this.#changes).length;
    guarded(this.#write, count > 0).text(text("sidebar.do.write") + (count > 0 ? ` (${count})` : ""));
  }

  async #run(name: string, values?: Values): Promise<string> {
    const { end, notice = "" } = await command(this.axis.id, name, values);
    if (end !== "done") throw new Error(text("sidebar.interrupted"));
    return notice;
  }

  async #writeAll(params: Values): Promise<string> {
    const notice = await this.#run("setParams", { params });
    await this.#read();
    return `${text("sidebar.written", { names: Object.keys(params).join(", ") })} ${notice}`;
  }

  async #save(): Promise<string> {
    if (Object.keys(this.#changes).length > 0) throw new Error(text("sidebar.unwritten"));
    await this.#run("saveParams");
    return text("sidebar.saved");
  }

  /** Of what the drive holds, and not of what has only been entered. */
  async #backUp(): Promise<string> {
    const { backup, leftOut } = makeBackup(this.axis.type, this.#table, await this.#fetch());
    const name = `${this.axis.name} ${new Date().toLocaleDateString("sv")}.json`;
    const url = URL.createObjectURL(
      new Blob([`${JSON.stringify(backup, null, 2)}\n`], { type: "application/json" }),
    );
    Object.assign(document.createElement("a"), { href: url, download: name }).click();
    URL.revokeObjectURL(url);
    const omission = leftOut.length > 0 ? text("sidebar.leftOut", { names: leftOut.join(", ") }) : "";
    return `${text("sidebar.backedUp", { name })} ${omission}`;
  }

  async #offerRestore(file: File): Promise<string> {
    const backup = await this.#open(file);
    const differing = differences(backup, this.#table, await this.#fetch());
    if (differing.length === 0) return text("sidebar.same");
    this.#showRows([]);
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
      if (!(error instanceof BackupError)) throw error;
      throw new Error(`${text(`backup.${error.problem}`, error.details)} ${text("backup.untouched")}`, {
        cause: error,
      });
    }
  }
}
