import type { Data } from "../../../../lib/axis/taught-points";
import type { Values } from "../../../../lib/common/arguments";
import { isRecord } from "../../../../lib/common/names";
import { parseBoolean } from "../../../../lib/common/numbers";
import type { ShownProduct } from "../../../../lib/machine/points/listing";
import { readExport } from "../../../../lib/machine/points/transfer";
import type { MachineSummary } from "../../../commissioning/api";
import { parseJson } from "../../../step/source";
import { text } from "../../editor/red";
import { entryNamed } from "../../point-warnings";
import { action, box, button, download, entered, field, filePicker, guarded, row, type View } from "../parts";
import { get } from "../server";
import { PointsLink } from "./link";
import { entryButton } from "./list";

/** Makes, selects and edits the products of a machine, and exports and imports all its points and products. */
export class ProductsView implements View {
  readonly periodMs = 500;
  readonly root: JQuery;
  readonly #link: PointsLink;
  readonly #entries = box("list");
  readonly #buttons: Readonly<Record<string, JQuery>>;
  #chosen = "";

  constructor(private readonly machine: MachineSummary) {
    const link = (this.#link = new PointsLink(
      machine,
      () => undefined,
      () => this.#show(),
    ));
    const file = filePicker(".json,application/json", (picked) =>
      link.note.report(() => this.#import(picked)),
    );
    const acts = {
      new: () => this.#make(),
      select: () => link.send("selectProduct", { product: this.#chosen }),
      values: () => this.#product && this.#editValues(this.#product),
      copy: () => this.#make(this.#chosen),
      delete: () => this.#delete(this.#chosen),
      selectNone: () => link.send("selectProduct", { product: null }),
    };
    this.#buttons = Object.fromEntries(Object.entries(acts).map(([name, act]) => [name, action(name, act)]));
    this.root = box(
      "points",
      box("buttons", ...Object.values(this.#buttons)),
      box("stage", this.#entries, link.question.root),
      box(
        "buttons",
        button("exportAll", text("sidebar.do.exportAll"), () => link.note.report(() => this.#export())),
        action("importAll", file.open),
      ),
      file.root,
      box("foot", link.note.root),
    );
    this.#show();
  }

  refresh(): Promise<void> {
    return this.#link.refresh();
  }

  leave(): void {
    this.#link.question.close();
  }

  get #product(): ShownProduct | undefined {
    return entryNamed(this.#link.list.products, this.#chosen);
  }

  #show(): void {
    const { products, product: selected } = this.#link.list;
    const exists = this.#product !== undefined;
    const possible = {
      ...{ values: exists, copy: exists, delete: exists },
      ...{ select: exists && this.#product.name !== selected, selectNone: selected !== null },
    };
    for (const [name, isPossible] of Object.entries(possible))
      guarded(this.#buttons[name] ?? $(), isPossible);
    const entries = products.map(({ name, values }) => {
      const description = Object.entries(values)
        .map((each) => each.join(" "))
        .join(text("state.separator"));
      const tag = name === selected && text("products.selected");
      return entryButton(name, description, name === this.#product?.name, () => this.#choose(name), tag);
    });
    this.#entries.empty().append(entries.length > 0 ? entries : box("hint").text(text("products.none")));
  }

  #choose(name: string): void {
    this.#chosen = name;
    this.#link.question.close();
    this.#show();
  }

  #make(copyOf?: string): void {
    const link = this.#link;
    const input = field("product");
    const values = (): Values => {
      const product = String(input.val()).trim();
      if (entryNamed(link.list.products, product)) throw new Error(text("points.exists", { name: product }));
      this.#chosen = product;
      return { product, copyOf };
    };
    link.question.ask({
      title: text(copyOf === undefined ? "products.new" : "points.confirm.copy", { name: copyOf }),
      rows: [row(text("column.name"), input)],
      confirm: () => link.change("setProduct", values),
    });
    input.trigger("focus");
  }

  /** Only the lines that the user has changed are sent. A value that is emptied is removed. */
  #editValues({ name: product, values }: ShownProduct): void {
    const lines = box("fields");
    const readers: (() => [string, Data[string] | null][])[] = [];
    const addLine = (stored: string, before: Data[string] | undefined): void => {
      const name = field("name")
        .val(stored)
        .attr("aria-label", text("column.name"))
        .prop("readOnly", stored !== "");
      const value = field("value")
        .val(String(before ?? ""))
        .attr({ "data-value": stored, "aria-label": text("argument.value") });
      lines.append(
        box(
          "line",
          name.attr("placeholder", text("column.name")),
          value.attr("placeholder", text("argument.value")),
        ),
      );
      readers.push(() => {
        const typed = entered(value);
        const read =
          typeof typed === "string" && /^(true|false)$/.test(typed) ? parseBoolean(typed) : undefined;
        return value.val() === String(before ?? "")
          ? []
          : [[String(name.val()), typed === "" ? null : (read ?? typed)]];
      });
    };
    // The other products show which values the steps may need.
    const names = new Set([
      ...Object.keys(values),
      ...this.#link.list.products.flatMap((each) => Object.keys(each.values)),
    ]);
    for (const name of names) addLine(name, values[name]);
    addLine("", undefined);
    this.#link.question.ask({
      title: text("products.values", { name: product }),
      rows: [lines, button("add-row", text("products.addValue"), () => addLine("", undefined))],
      confirm: () =>
        this.#link.change("setProduct", () => ({
          product,
          values: Object.fromEntries(readers.flatMap((read) => read())),
        })),
    });
  }

  #delete(product: string): void {
    this.#link.question.ask({
      title: text("products.delete", { name: product }),
      confirm: () => this.#link.change("deleteProduct", () => ({ product })),
    });
  }

  async #export(): Promise<string> {
    const file = JSON.stringify(await get(`${this.#link.path}/export`));
    return text("sidebar.exported", { name: download(this.machine.name, "json", "application/json", file) });
  }

  async #import(picked: File): Promise<undefined> {
    const link = this.#link;
    link.question.close();
    const parsed = parseJson(await picked.text());
    const file = isRecord(parsed) ? parsed : {};
    const book = readExport(file, this.machine.axes);
    const lost = link.list.products.flatMap(({ name }) => (book.findProduct(name) ? [] : name));
    const counts = {
      names: book.tables.reduce((sum, { nameCount }) => sum + nameCount, 0),
      products: book.products.length,
    };
    link.question.ask({
      title: text("products.import", { file: picked.name, ...counts }),
      warnings: () => [
        text("products.replacesAll"),
        ...(lost.length > 0 ? [text("products.lost", { names: lost.join(text("state.separator")) })] : []),
      ],
      confirm: () => link.change("importPoints", () => ({ file })),
    });
  }
}
