import type { Values } from "../../../lib/common/arguments";
import type { Picture } from "../../panel/api";
import { AxisCard } from "./axis-card";
import { box, html } from "../dom";
import { MachineBar } from "./header";
import type { Link } from "./link";
import { PointsCard } from "./points-card";
import { SwitchCard } from "./switch-card";
import { text } from "./texts";

/** The width includes the space between cards. */
const CARD_WIDTH = 290;

/** The machine's controls, and a card for each axis, for the points and for the switches. */
export class ManualView {
  readonly root = box("body");
  readonly #cards = box("cards");
  readonly #cover = html("button", { type: "button", class: "cover" }, html("span", {}, text("changed")));
  #parts: { layout: string; cards: AxisCard[]; others: (MachineBar | PointsCard | SwitchCard)[] } | undefined;
  #shownCards = "";
  #knownCards: string | undefined;

  constructor(private readonly link: Link) {
    this.#cover.addEventListener("click", () => {
      this.#knownCards = this.#shownCards;
      this.#showCover();
    });
  }

  /** Evens out the rows: six cards where four fit go three and three. */
  balance(width: number): void {
    const count = this.#cards.querySelectorAll(".card").length;
    const rows = Math.ceil(count / Math.max(1, Math.floor(width / CARD_WIDTH)));
    this.#cards.style.setProperty("--columns", String(Math.ceil(count / rows) || 1));
  }

  show(picture: Picture, isLive: boolean): void {
    for (const part of this.#parts?.others ?? []) part.show(picture, isLive);
    for (const [index, card] of this.#parts?.cards.entries() ?? [])
      card.show(
        isLive ? picture.states[index] : undefined,
        isLive ? (picture.positions[index] ?? null) : null,
      );
  }

  /** The same layout comes again whenever a page joins, which must end no jog and empty no field. */
  build(picture: Picture): void {
    const { axes, outputs, simulated, readOnly } = picture.layout;
    const layout = JSON.stringify([axes, outputs, simulated, readOnly, picture.machine !== null]);
    if (layout === this.#parts?.layout) return;
    const bar = new MachineBar(picture, this.link);
    const cards = axes.map((axis) => new AxisCard(axis, picture.layout, this.link));
    const speeds = (): Values => Object.fromEntries(cards.map((card) => [card.axis.id, card.speed]));
    const placed = axes.filter(({ hasPosition }) => hasPosition).length;
    const hasPoints = placed > 1 || (placed > 0 && picture.points && !readOnly);
    const others = [
      ...(hasPoints ? [new PointsCard(picture, this.link, speeds)] : []),
      ...(outputs.length > 0 ? [new SwitchCard("setOutput", outputs, readOnly, this.link)] : []),
      ...(simulated.length > 0 ? [new SwitchCard("simulate", simulated, readOnly, this.link)] : []),
    ];
    this.#parts = { layout, cards, others: [bar, ...others] };
    this.#cards.replaceChildren(...[...cards, ...others].map(({ root }) => root), this.#cover);
    this.root.replaceChildren(bar.root, this.#cards);
    this.#shownCards = readOnly
      ? ""
      : JSON.stringify([axes.map(({ id, commands }) => [id, commands]), outputs, simulated]);
    if (axes.length + outputs.length > 0) this.#knownCards ??= this.#shownCards;
    this.#showCover();
  }

  /** After a deploy, another axis's button may lie under the finger. So changed cards are covered until they are tapped. */
  #showCover(): void {
    const isCovered = this.#shownCards !== (this.#knownCards ?? this.#shownCards);
    this.#cover.hidden = !isCovered;
    for (const control of this.#cards.querySelectorAll<HTMLElement>(
      ".card :is(button, input, select):not(.stop)",
    ))
      control.inert = isCovered;
  }
}
