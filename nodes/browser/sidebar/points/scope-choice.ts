import type { Values } from "../../../../lib/common/arguments";
import { keyOf } from "../../../../lib/common/point-name";
import type { PointList } from "../../../../lib/machine/points/listing";
import { option } from "../../editor/parts";
import { text } from "../../editor/red";
import { hasEntry } from "../../point-warnings";
import { row } from "../parts";

/** Asks whether a change is for the selected product or for all. For a common name, the user has to say. */
export class ScopeChoice {
  readonly #choice = $('<select name="scope">');
  readonly root = row(text("points.scope"), this.#choice);
  #offered = "";

  constructor(list: PointList, names: readonly string[]) {
    this.offer(list, names);
  }

  /** Throws if the user has not chosen. */
  get values(): Values {
    if (this.#choice.val() === "") throw new Error(text("points.chooseScope"));
    return this.#choice.val() === "common" ? { common: true } : {};
  }

  /** A change for all would not reach a product that has the name itself, so there is then no choice. */
  offer(list: PointList, names: readonly string[]): void {
    const { product } = list;
    const own = new Set(list.own.map(keyOf));
    const hasOwn = names.some((name) => own.has(keyOf(name)));
    const hasCommon = names.some((name) => !own.has(keyOf(name)) && hasEntry(list, name));
    const offered = JSON.stringify([product, hasOwn, hasCommon]);
    if (offered === this.#offered) return;
    this.#offered = offered;
    this.root.toggle(product !== null && (hasCommon || !hasOwn));
    this.#choice
      .empty()
      .append(
        product !== null && hasCommon ? option("", text("step.offers")) : [],
        option("product", text("panel.only", { product: product ?? "" })),
        hasOwn ? [] : option("common", text("panel.forAll")),
      );
  }
}
