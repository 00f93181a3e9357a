import { parseInputName } from "../../../lib/common/input-name";
import { entriesIn, splitList } from "../../settings/field";
import { option } from "./parts";
import { text } from "./red";

export interface Offer {
  readonly name: string;
  readonly origin: string;
}

interface Row {
  readonly name: string;
  readonly box: JQuery;
  readonly level: JQuery;
}

/** A list setting, as rows to tick. A stored entry no longer on offer stays ticked, because it could be an interlock. */
export class ListPicker {
  readonly #list = $('<div class="motion-axes">');
  readonly #rows: Row[] = [];
  readonly #other = $('<input type="text" class="motion-other" autocomplete="off">');

  /** For inputs, the level is chosen too, and an input that has no node yet may be typed. */
  constructor(
    root: JQuery,
    stored: unknown,
    offers: readonly Offer[],
    private readonly isOfInputs: boolean,
  ) {
    root.append(this.#list);
    for (const { name, origin } of offers) this.#row(name, origin);
    for (const entry of entriesIn(stored)) this.#tick(entry);
    if (!isOfInputs) return;
    this.#other
      .attr({ placeholder: text("machine.other"), "aria-label": text("machine.other") })
      .appendTo(root);
    this.#other.on("change", () => this.#takeOther());
  }

  /** A name that is still being typed counts too. */
  get value(): string[] {
    const ticked = this.#rows
      .filter(({ box }) => box.is(":checked"))
      .map(({ name, level }) => `${String(level.val() ?? "")}${name}`);
    return [...new Set([...ticked, ...splitList(String(this.#other.val()))])];
  }

  #takeOther(): void {
    for (const entry of splitList(String(this.#other.val()))) this.#tick(entry);
    this.#other.val("");
  }

  #tick(entry: string): void {
    const { name, isInverted } = parseInputName(entry);
    if (name === "") return;
    const { box, level } = this.#row(name, text("machine.missing"));
    box.prop("checked", true).trigger("change");
    level.val(isInverted ? "!" : "");
  }

  #row(name: string, origin: string): Row {
    const known = this.#rows.find((row) => row.name.toLowerCase() === name.toLowerCase());
    if (known) return known;
    const box = $('<input type="checkbox">').val(name);
    const level = $("<select>")
      .attr("aria-label", name)
      .append(option("", text("machine.on")), option("!", text("machine.off")))
      .hide();
    box.on("change", () => level.toggle(this.isOfInputs && box.is(":checked")));
    $("<label>").append(box, $("<span>").text(name), $("<small>").text(origin), level).appendTo(this.#list);
    this.#rows.push({ name, box, level });
    return { name, box, level };
  }
}
