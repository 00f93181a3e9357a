import type { Data } from "../../../lib/axis/taught-points";
import type { ShownProduct } from "../../../lib/machine/points/listing";
import { type Range, rangeOf, withUnit } from "../../../lib/machine/points/values";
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
  /** What is typed stays until the products change, or a cycle starts. This is what they were. */
  #shown = "";
  #answeredAt: number | undefined;
  /** The time of the last answer before a field was edited. That answer is about other values. */
  #editedAfter: number | undefined;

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
        box("move", labelled(text("product.name"), this.#choice), select.root),
        box("answer", this.#prompt.root),
        box("move", this.#values, save.root),
      ),
    );
    this.root.addEventListener("input", () => (this.#editedAfter = this.#answeredAt));
  }

  /** Why no cycle may start: this view shows what the machine would not make, or the product has a flaw. */
  get obstacle(): string | undefined {
    const flaw = this.link.picture?.machine?.productFlaw;
    if (this.#pending) return text("advice.inProduct", { advice: this.#pending });
    return flaw ? worded(flaw) : undefined;
  }

  get #pending(): string | undefined {
    if (!this.#isOnSelected) return text("product.notSelected");
    return this.#changes.length > 0 ? text("product.notSaved") : undefined;
  }

  show({ points, answer, layout, machine }: Picture, isLive: boolean): void {
    const { products = [], product } = points ?? {};
    const selected = products.find(({ name }) => name === product);
    const isIdle = (machine?.cycle?.state ?? "idle") === "idle";
    const shown = JSON.stringify([products.map(({ name }) => name), selected, layout.ranges, isIdle]);
    if (shown !== this.#shown) {
      [this.#shown, this.#selected] = [shown, selected];
      this.#choice.replaceChildren(
        ...(selected ? [] : [html("option", { value: "" }, text("product.none"))]),
        ...products.map(({ name }) => html("option", { value: name }, name)),
      );
      this.#choice.value = selected?.name ?? "";
      this.#showValues();
    }
    const mayChange = isLive && !layout.readOnly && isIdle;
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
    const isRefused = own && !own.isDone && own.time !== this.#editedAfter;
    this.#prompt.note((isRefused && problemText(own)) || (this.#pending ?? ""));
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
    const { ranges = [] } = this.link.picture?.layout ?? {};
    this.#values.replaceChildren(
      ...[...this.#fields].map(([name, field]) => labelled(captionOf(name, rangeOf(ranges, name)), field)),
    );
  }
}

/** The selected product, and those of its values that have a range. */
export function productTexts({ machine, points, layout }: Picture): string[] {
  const { values = {} } = points?.products.find(({ name }) => name === machine?.product) ?? {};
  const ranged = Object.entries(values).flatMap(([name, value]) => {
    const range = rangeOf(layout.ranges, name);
    return range ? `${name} ${withUnit(value, range)}` : [];
  });
  return [machine?.product ?? "", ...ranged];
}

function captionOf(name: string, range: Range | undefined): string {
  return range ? `${name}, ${range.min} … ${withUnit(range.max, range)}` : name;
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
