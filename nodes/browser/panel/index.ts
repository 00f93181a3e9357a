/** The panel as a page shows it, whichever dashboard that is. */

import type { Values } from "../../../lib/common/arguments";
import type { Layout, Picture } from "../../panel/api";
import { guardPresses } from "../presses";
import { AxisCard } from "./axis-card";
import { BigStop } from "./big-stop";
import { box, html, say, setAll } from "./dom";
import { MachineBar } from "./header";
import { Link, type Socket } from "./link";
import { PointsCard } from "./points-card";
import { type Summary, summaryOf } from "./summary";
import { SwitchCard } from "./switch-card";
import { LANGUAGE, text } from "./texts";

/** The build defines this constant. */
declare const STYLE: string;

const THEME_MS = 1000;
/** The width includes the space between cards. */
const CARD_WIDTH = 290;

class Panel {
  readonly root: HTMLElement;
  readonly #link: Link;
  readonly #title = html("span", { class: "title" });
  readonly #headline = html("h2");
  readonly #advice = html("p");
  readonly #summary = html(
    "div",
    { class: "summary", role: "status" },
    this.#title,
    this.#headline,
    this.#advice,
  );
  readonly #body = box("body");
  readonly #cards = box("cards");
  readonly #cover = html("button", { type: "button", class: "cover" }, html("span", {}, text("changed")));
  readonly #stop: BigStop;
  readonly #resizes = new ResizeObserver(() => this.#balance());
  #parts: { layout: string; cards: AxisCard[]; others: (MachineBar | PointsCard | SwitchCard)[] } | undefined;
  #layout: Layout | undefined;
  #shownCards = "";
  #knownCards: string | undefined;

  constructor(socket: Socket) {
    const stop = (): void => this.#link.send("stop");
    this.#link = new Link(socket, () => this.#show());
    this.#stop = new BigStop(stop);
    const top = box("top", this.#summary, this.#stop.root);
    this.#resizes.observe(top);
    this.root = html("div", { class: "panel", lang: LANGUAGE }, top, this.#body);
    guardPresses(this.root, ".stop");
    this.#cover.addEventListener("click", () => {
      this.#knownCards = this.#shownCards;
      this.#showCover();
    });
    this.root.addEventListener(
      "keydown",
      ({ key, isComposing }) => key === "Escape" && !isComposing && stop(),
    );
    this.#show();
  }

  close(): void {
    this.#resizes.disconnect();
    this.#stop.close();
    this.#link.close();
  }

  /** Evens out the rows: six cards where four fit go three and three. */
  #balance(): void {
    const count = this.#cards.querySelectorAll(".card").length;
    const rows = Math.ceil(count / Math.max(1, Math.floor(this.root.clientWidth / CARD_WIDTH)));
    this.#cards.style.setProperty("--columns", String(Math.ceil(count / rows) || 1));
  }

  #show(): void {
    const { picture, isLive, hasOpenStop, isShutOut } = this.#link;
    const key = hasOpenStop ? "openStop" : isShutOut ? "shutOut" : picture ? "stale" : "connecting";
    const { state, headline, advice }: Summary =
      picture && isLive && !hasOpenStop
        ? summaryOf(picture)
        : { state: key, headline: text(`headline.${key}`), advice: text(`advice.${key}`) };
    setAll(this.#summary, { "data-state": state });
    say(this.#title, picture?.layout.title ?? "");
    say(this.#headline, headline);
    say(this.#advice, advice);
    if (!picture) return;
    if (picture.layout !== this.#layout) this.#build(picture);
    for (const part of this.#parts?.others ?? []) part.show(picture, isLive);
    for (const [index, card] of this.#parts?.cards.entries() ?? [])
      card.show(
        isLive ? picture.states[index] : undefined,
        isLive ? (picture.positions[index] ?? null) : null,
      );
  }

  /** The same layout comes again whenever a page joins, which must end no jog and empty no field. */
  #build(picture: Picture): void {
    const { axes, outputs, simulated, readOnly, isOneWay } = (this.#layout = picture.layout);
    const layout = JSON.stringify([axes, outputs, simulated, readOnly, isOneWay, picture.machine !== null]);
    if (layout === this.#parts?.layout) return;
    const bar = new MachineBar(picture, this.#link);
    const cards = axes.map((axis) => new AxisCard(axis, picture.layout, this.#link));
    const speeds = (): Values => Object.fromEntries(cards.map((card) => [card.axis.id, card.speed]));
    const hasPoints = axes.length > 1 || (axes.length > 0 && picture.points && !readOnly);
    const others = [
      ...(hasPoints ? [new PointsCard(picture, this.#link, speeds)] : []),
      ...(outputs.length > 0 ? [new SwitchCard("setOutput", outputs, readOnly, this.#link)] : []),
      ...(simulated.length > 0 ? [new SwitchCard("simulate", simulated, readOnly, this.#link)] : []),
    ];
    this.#stop.root.hidden = isOneWay;
    this.#parts = { layout, cards, others: [bar, ...others] };
    this.#cards.replaceChildren(...[...cards, ...others].map(({ root }) => root), this.#cover);
    this.#body.replaceChildren(bar.root, this.#cards);
    this.#balance();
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

/** Judges by the colour behind an element, which is all that the dashboards' themes have in common. */
function isOnDark(element: Element | null): boolean {
  if (!element) return false;
  const [red = 0, green = 0, blue = 0, alpha = 1] = getComputedStyle(element)
    .backgroundColor.match(/[\d.]+/g)
    ?.map(Number) ?? [0, 0, 0, 0];
  return alpha < 0.5 ? isOnDark(element.parentElement) : 0.3 * red + 0.59 * green + 0.11 * blue < 128;
}

/** Shows a panel in an element, out of reach of the dashboard's styles. Gives the function that removes the panel. */
export function mount(element: HTMLElement, socket: Socket): () => void {
  const panel = new Panel(socket);
  const host = element.appendChild(html("div"));
  const followTheme = (): void => void panel.root.classList.toggle("dark", isOnDark(host));
  host.attachShadow({ mode: "open" }).append(html("style", {}, STYLE), panel.root);
  // The element may not be on the page yet.
  requestAnimationFrame(followTheme);
  const timer = setInterval(followTheme, THEME_MS);
  return () => {
    clearInterval(timer);
    panel.close();
    host.remove();
  };
}
