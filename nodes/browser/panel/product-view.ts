import type { Data } from "../../../lib/axis/taught-points";
import type { ShownProduct } from "../../../lib/machine/points/listing";
import type { Picture } from "../../panel/api";
import { box, html, labelled, numberField } from "../dom";
import { typedNumber } from "../typed-number";
import { Action, Prompt } from "./controls";
import { whyNotAll } from "./header";
import type { Link } from "./link";
import { problemText, text, worded } from "./texts";

type Field = HTMLInputElement | HTMLSelectElement;

/** Chooses the product, and edits the values of the selected one. */
export class ProductView {
  readonly root: HTMLElement;
  readonly #prompt = new Prompt();
  readonly #choice = html("select", { "aria-label": text("product.name") });
  readonly #values = box("values");
  readonly #actions: Action[];
  #fields = new Map<string, Field>();
  #selected: ShownProduct | undefined;
  /** The names and the selected product as they are shown. What is typed stays until these change. */
  #shown = "";
  #answeredAt: number | undefined;

  constructor(private readonly link: Link) {
    const action = (
      command: "selectProduct" | "setProduct",
      whyNot: () => string | undefined,
      act: () => void,
    ): Action => {
      const caption = text(`product.${command}`);
      return new Action(caption, caption, this.#prompt, () => whyNotAll(link, command) ?? whyNot(), act);
    };
    const select = action(
      "selectProduct",
      () => (this.#isOnSelected ? text(this.#selected ? "why.selected" : "why.product") : undefined),
      () => link.send("selectProduct", { product: this.#choice.value }),
    );
    const save = action(
      "setProduct",
      () => this.#whyNotSave(),
      () =>
        link.send("setProduct", { product: this.#selected?.name, values: Object.fromEntries(this.#changes) }),
    );
    this.#actions = [select, save];
    this.#choice.addEventListener("change", () => this.#showValues());
    this.root = box(
      "product",
      html(
        "section",
        { class: "card" },
        box("move", labelled(text("product.name"), this.#choice), select.root, save.root),
        box("answer", this.#prompt.root),
        this.#values,
      ),
    );
  }

  show({ points, answer, layout, machine }: Picture, isLive: boolean): void {
    const { products = [], product } = points ?? {};
    const selected = products.find(({ name }) => name === product);
    const shown = JSON.stringify([products.map(({ name }) => name), selected]);
    if (shown !== this.#shown) {
      [this.#shown, this.#selected] = [shown, selected];
      this.#choice.replaceChildren(
        ...(selected ? [] : [html("option", { value: "" }, text("product.none"))]),
        ...products.map(({ name }) => html("option", { value: name }, name)),
      );
      this.#choice.value = selected?.name ?? "";
      this.#showValues();
    }
    const mayChange = isLive && !layout.readOnly && (machine?.cycle?.state ?? "idle") === "idle";
    this.#choice.disabled = !mayChange;
    for (const field of this.#fields.values()) field.disabled = !mayChange || !this.#isOnSelected;
    for (const action of this.#actions) {
      action.root.hidden = layout.readOnly;
      action.update();
    }
    const own = answer?.command.endsWith("Product") ? answer : null;
    if (own?.isDone && own.time !== this.#answeredAt && this.#answeredAt !== undefined)
      this.#prompt.hint(worded(own.message));
    this.#answeredAt = own?.time ?? 0;
    const pending = !this.#isOnSelected
      ? "product.notSelected"
      : this.#changes.length > 0 && "product.notSaved";
    this.#prompt.note((own && !own.isDone && problemText(own)) || (pending ? text(pending) : ""));
  }

  /** Drops what has been chosen or typed and not sent, so that the view never shows what the machine does not have. */
  leave(): void {
    this.#shown = "";
  }

  get #isOnSelected(): boolean {
    return this.#choice.value === (this.#selected?.name ?? "");
  }

  /** The value of a field that should have a number, and has none, is undefined. */
  get #changes(): [string, Data[string] | undefined][] {
    return [...this.#fields].flatMap(([name, { value: typed }]) => {
      const stored = this.#selected?.values[name];
      const value =
        typeof stored === "number"
          ? typedNumber(typed)
          : typeof stored === "boolean"
            ? typed === "true"
            : typed;
      return typed === String(stored) || value === stored ? [] : [[name, value]];
    });
  }

  #whyNotSave(): string | undefined {
    if (!this.#isOnSelected || !this.#selected) return text("why.product");
    const [name] = this.#changes.find(([, value]) => value === undefined) ?? [];
    if (name !== undefined) return `${name}: ${text("why.value")}`;
    return this.#changes.length === 0 ? text("why.unchanged") : undefined;
  }

  #showValues(): void {
    const { values = {} } =
      this.link.picture?.points?.products.find(({ name }) => name === this.#choice.value) ?? {};
    this.#fields = new Map(Object.entries(values).map(([name, value]) => [name, fieldFor(name, value)]));
    this.#values.replaceChildren(...[...this.#fields].map(([name, field]) => labelled(name, field)));
  }
}

function fieldFor(name: string, value: Data[string]): Field {
  const levels = ["true", "false"].map((level) => html("option", { value: level }, text(`product.${level}`)));
  const field =
    typeof value === "boolean"
      ? html("select", { "aria-label": name }, ...levels)
      : typeof value === "number"
        ? numberField(name)
        : html("input", { type: "text", autocomplete: "off", "aria-label": name });
  field.value = String(value);
  return field;
}
