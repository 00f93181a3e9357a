import type { Values } from "../../../lib/common/arguments";
import { shorten } from "../../../lib/common/names";
import { parseNumber } from "../../../lib/common/numbers";
import { keyOf, parsePointName } from "../../../lib/common/point-name";
import type { Text } from "../../../lib/common/text";
import { positionOf } from "../../../lib/machine/points/entries";
import { NO_POINTS, type PointList, withTaken } from "../../../lib/machine/points/listing";
import type { Picture } from "../../panel/api";
import { choose, chosen } from "../choices";
import { PointMap } from "../map";
import { entryNamed, firstPlaceOf, isCommon, patternNamed, taught, warningsOf } from "../point-warnings";
import { Action, Prompt } from "./controls";
import { box, html, labelled, numberField } from "../dom";
import { isAboutPoints, whyNotAll } from "./header";
import type { Link } from "./link";
import { problemText, text, worded } from "./texts";

const NAME_LENGTH = 28;
const NONE = { ...NO_POINTS, more: 0, flaw: null };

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
  readonly #actions: Action[];
  readonly #key: string;
  #listNote = "";
  /** The time of the last answer that the card has seen. Missing before its first picture. */
  #answered: { readonly time: number | undefined } | undefined;
  #list: NonNullable<Picture["points"]> = NONE;
  /** The parts of the picture that the list was made from. */
  #seen: Partial<Picture> = {};

  constructor(
    { layout, points }: Picture,
    private readonly link: Link,
    private readonly speeds: () => Values,
  ) {
    const [x, y] = layout.axes.filter(({ hasPosition }) => hasPosition);
    this.#key = `${layout.axes.map(({ id }) => id).join()} point`;
    const action = (command: "goTo" | "teach", act: () => void): Action =>
      new Action(
        text(`do.${command}`),
        text(`name.${command}`),
        this.#prompt,
        () => this.#whyNot(command),
        act,
      );
    this.#map =
      x &&
      y &&
      new PointMap([x, y], text("map", { x: x.name, y: y.name }), (name, cell) => this.#choose(name, cell));
    this.#actions = [action("goTo", () => this.#goTo()), action("teach", () => this.#teach())];
    for (const input of [this.#choice, this.#cell, this.#name])
      input.addEventListener("input", () => this.#showChoice());
    const fields = box("either", labelled(text("cell"), this.#cell), labelled(text("newName"), this.#name));
    const controls = [
      box("move", labelled(text("point"), this.#choice)),
      box("move", fields, ...this.#actions.map(({ root }) => root)),
    ];
    this.root = html(
      "section",
      { class: "card", "aria-label": text("points") },
      box("head", html("h3", {}, text(points ? "points" : "position"))),
      box("view", this.#map?.root, this.#prompt.root),
      ...(points === null || layout.readOnly ? [] : controls),
    );
  }

  show({ layout, points, taken, positions, answer }: Picture, isLive: boolean): void {
    if (points && (points !== this.#seen.points || taken !== this.#seen.taken))
      this.#showList(withTaken(points, taken));
    this.#seen = { points, taken };
    const [x = null, y = null] = isLive
      ? positions.filter((_, index) => layout.axes[index]?.hasPosition)
      : [];
    this.#map?.showPosition(x, y);
    for (const action of this.#actions) action.update();
    const own = answer && isAboutPoints(answer) ? answer : null;
    // Good news passes, and bad news stays until the next command.
    if (own && this.#answered && own.time !== this.#answered.time) {
      if (own.isDone) this.#prompt.hint(worded(own.message));
      else this.#prompt.clear();
    }
    this.#answered = { time: own?.time };
    this.#prompt.note((own && !own.isDone ? problemText(own) : "") || this.#listNote);
  }

  get #target(): string {
    return this.#choice.value || (parsePointName(this.#name.value) ?? "");
  }

  get #hasCells(): boolean {
    return patternNamed(this.#list, this.#choice.value) !== undefined;
  }

  /** The last choice, whose value is empty, stands for a new point. */
  #showList(list: NonNullable<Picture["points"]>): void {
    const names = [...list.points, ...list.grids, ...list.lists].map(({ name }) => name);
    const wanted = this.#list === NONE ? (chosen(this.#key) ?? names[0] ?? "") : this.#target;
    const isSame =
      JSON.stringify([...names, ""]) === JSON.stringify([...this.#choice.options].map(({ value }) => value));
    // A question was about the product that was selected then.
    const keepsQuestion = isSame && list.product === this.#list.product;
    this.#list = list;
    if (!isSame) {
      this.#choice.replaceChildren(
        ...names.map((name) => html("option", { value: name }, shorten(name, NAME_LENGTH))),
        html("option", { value: "" }, text("newPoint")),
      );
      this.#choice.value = names.find((name) => keyOf(name) === keyOf(wanted)) ?? "";
      if (this.#choice.value) this.#name.value = "";
    }
    const notes = [...list.grids, ...list.lists].flatMap(({ name, taken }) =>
      taken === null ? text("unknownCells", { name }) : [],
    );
    if (list.more > 0) notes.push(text("more", { count: list.more }));
    this.#listNote = list.flaw ? worded(list.flaw) : notes.join(" ");
    this.#showChoice(keepsQuestion);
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
    this.#cell.parentElement?.toggleAttribute("hidden", !this.#hasCells);
    this.#name.parentElement?.toggleAttribute("hidden", value !== "");
    this.#map?.showPoints(this.#list, value, this.#hasCells ? parseNumber(this.#cell.value) : undefined);
  }

  #whyNot(command: "goTo" | "teach"): string | undefined {
    const point = firstPlaceOf(this.#list, this.#choice.value);
    if (command === "teach" && patternNamed(this.#list, this.#target))
      return text(entryNamed(this.#list.grids, this.#target) ? "why.grid" : "why.list");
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
      ...(this.#hasCells && { cell: this.#cell.value }),
    });
  }

  /** The server overwrites a point only when told to, because another page may have made the point meanwhile. */
  #teach(): void {
    const name = this.#target;
    const existing = entryNamed(this.#list.points, name);
    const mayExist = this.#list.more > 0 || existing !== undefined;
    const warningsNow = (): string[] =>
      this.link.picture ? warningsOfTeach(name, this.link.picture, this.#list).map(worded) : [];
    const warnings = warningsNow();
    const teach = (common?: true): void => {
      if (!this.#actions[1]?.allows()) return;
      // The axes may have moved while the question was open.
      if (String(warningsNow()) !== String(warnings)) this.#teach();
      else {
        this.link.send("teach", { point: name, overwrite: mayExist, common });
        this.#prompt.hint(text("saving"));
      }
    };
    if (!mayExist && warnings.length === 0) teach();
    else
      this.#prompt.ask(
        [text(mayExist ? "ask.teach" : "ask.teachNew", { name }), ...warnings].join(" "),
        isCommon(this.#list, name)
          ? {
              [text("only", { product: this.#list.product ?? "" })]: () => teach(),
              [text("forAll")]: () => teach(true),
            }
          : () => teach(),
      );
  }
}

/** A point is taught again for the axes that it has, and a new point for the homed axes. */
function warningsOfTeach(name: string, { layout, states, positions }: Picture, list: PointList): Text[] {
  const before = entryNamed(list.points, name);
  const axes = layout.axes
    .map((axis, index) => ({ ...axis, ...states[index], position: positions[index] ?? NaN }))
    .filter((axis) => (before ? positionOf(before, axis.name) !== undefined : axis.homed));
  const point = taught(name, Object.fromEntries(axes.map((axis) => [axis.name, axis.position])), list);
  const passingZeros = axes.flatMap((axis) => (axis.hasPassingZero ? axis.name : []));
  return warningsOf({ points: [point], passingZeros }, list, axes);
}
