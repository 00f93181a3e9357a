import type { Values } from "../../../lib/common/arguments";
import { parseNumber } from "../../../lib/common/numbers";
import { keyOf, parsePointName } from "../../../lib/common/point-name";
import { positionOf } from "../../../lib/machine/points/table";
import type { Picture } from "../../panel/api";
import { choose, chosen } from "./choices";
import { Action, Prompt } from "./controls";
import { box, html, numberField, say } from "./dom";
import { whyNotAll } from "./header";
import type { Link } from "./link";
import { PointMap } from "./map";
import { text, worded } from "./texts";

const NONE = { points: [], grids: [], more: 0, flaw: null };

/** The map, and going to and teaching the machine's points. */
export class PointsCard {
  readonly root: HTMLElement;
  readonly #map: PointMap | undefined;
  readonly #prompt = new Prompt();
  readonly #choice = html("select", { "aria-label": text("point") });
  readonly #name = html("input", {
    type: "text",
    autocomplete: "off",
    maxlength: 100,
    "aria-label": text("newName"),
  });
  readonly #cell = numberField(text("cell"), "1");
  readonly #note = html("p", { class: "problem" });
  readonly #actions: Action[];
  readonly #key: string;
  #list: NonNullable<Picture["points"]> = NONE;

  constructor(
    { layout, points }: Picture,
    private readonly link: Link,
    private readonly speeds: () => Values,
  ) {
    const [x, y] = layout.axes;
    this.#key = `${layout.axes.map(({ id }) => id).join()} point`;
    const action = (command: "goTo" | "teach", act: () => void): Action =>
      new Action(
        text(`do.${command}`),
        text(`name.${command}`),
        this.#prompt,
        () => this.#whyNot(command),
        act,
      );
    const field = (key: string, input: HTMLElement): HTMLElement =>
      html("label", { class: "field" }, html("span", {}, text(key)), input);
    this.#map = x && y && new PointMap([x, y], (name, cell) => this.#choose(name, cell));
    this.#actions = [action("goTo", () => this.#goTo()), action("teach", () => this.#teach())];
    for (const input of [this.#choice, this.#cell, this.#name])
      input.addEventListener("input", () => this.#showChoice());
    const fields = [field("point", this.#choice), field("cell", this.#cell), field("newName", this.#name)];
    this.root = html(
      "section",
      { class: "card", "aria-label": text("points") },
      box("head", html("h3", {}, text(points ? "points" : "position"))),
      this.#map?.root,
      points !== null && !layout.readOnly && box("move", ...fields, ...this.#actions.map(({ root }) => root)),
      this.#prompt.root,
      this.#note,
    );
  }

  show({ points, positions }: Picture, isLive: boolean): void {
    if (points && points !== this.#list) this.#showList(points);
    const [x = null, y = null] = isLive ? positions : [];
    this.#map?.showPosition(x, y);
    for (const action of this.#actions) action.update();
  }

  get #target(): string {
    return this.#choice.value || (parsePointName(this.#name.value) ?? "");
  }

  get #isGrid(): boolean {
    return this.#list.grids.some(({ name }) => name === this.#choice.value);
  }

  /** The last choice, whose value is empty, stands for a new point. */
  #showList(list: NonNullable<Picture["points"]>): void {
    const names = [...list.points, ...list.grids].map(({ name }) => name);
    const wanted = this.#list === NONE ? (chosen(this.#key) ?? names[0] ?? "") : this.#target;
    const isSame =
      JSON.stringify([...names, ""]) === JSON.stringify([...this.#choice.options].map(({ value }) => value));
    this.#list = list;
    if (!isSame) {
      this.#choice.replaceChildren(
        ...names.map((name) => html("option", { value: name }, name)),
        html("option", { value: "" }, text("newPoint")),
      );
      this.#choice.value = names.find((name) => keyOf(name) === keyOf(wanted)) ?? "";
      if (this.#choice.value) this.#name.value = "";
    }
    const notes = list.grids.flatMap(({ name, taken }) =>
      taken === null ? text("unknownCells", { name }) : [],
    );
    if (list.more > 0) notes.push(text("more", { count: list.more }));
    say(this.#note, list.flaw ? worded(list.flaw) : notes.join(" "));
    this.#showChoice(isSame);
  }

  #choose(name: string, cell: number | undefined): void {
    this.#choice.value = name;
    this.#cell.value = String(cell ?? 1);
    this.#showChoice();
  }

  #showChoice(keepsQuestion = false): void {
    const { value } = this.#choice;
    if (value) choose(this.#key, value);
    if (!keepsQuestion) this.#prompt.clear();
    this.#cell.parentElement?.toggleAttribute("hidden", !this.#isGrid);
    this.#name.parentElement?.toggleAttribute("hidden", value !== "");
    this.#map?.showPoints(this.#list, value, this.#isGrid ? parseNumber(this.#cell.value) : undefined);
  }

  #whyNot(command: "goTo" | "teach"): string | undefined {
    const { value } = this.#choice;
    const { points, grids } = this.#list;
    const first = grids.find(({ name }) => name === value)?.corners[0] ?? value;
    const point = points.find(({ name }) => keyOf(name) === keyOf(first));
    if (command === "teach" && grids.some(({ name }) => keyOf(name) === keyOf(this.#target)))
      return text("why.grid");
    if (!point && (command === "goTo" || parsePointName(this.#name.value) === undefined))
      return text(`why.${command}`);
    return whyNotAll(this.link, command, (axis, { homed }) =>
      point ? positionOf(point, axis.name) !== undefined : homed,
    );
  }

  #goTo(): void {
    this.link.send("goTo", {
      point: this.#choice.value,
      speeds: this.speeds(),
      ...(this.#isGrid && { cell: this.#cell.value }),
    });
  }

  /** The server overwrites a point only when told to, because another page may have made the point meanwhile. */
  #teach(): void {
    const name = this.#target;
    const teach = (overwrite: boolean): void => {
      if (this.#actions[1]?.allows()) this.link.send("teach", { point: name, overwrite });
    };
    const mayExist =
      this.#list.more > 0 || this.#list.points.some((point) => keyOf(point.name) === keyOf(name));
    if (mayExist) this.#prompt.ask(text("ask.teach", { name }), () => teach(true));
    else teach(false);
  }
}
