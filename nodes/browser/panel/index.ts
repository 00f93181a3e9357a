/** The panel as a page shows it, whichever dashboard that is. */

import type { Layout, Picture } from "../../panel/api";
import { guardPresses } from "../presses";
import { AutoView } from "./auto-view";
import { BigStop } from "./big-stop";
import { box, html, say, setAll } from "../dom";
import { HistoryView } from "./history-view";
import { Link, type Socket } from "./link";
import { ManualView } from "./manual-view";
import { productTexts, ProductView } from "./product-view";
import { type Summary, summaryOf, wordOf } from "./summary";
import { LANGUAGE, text } from "./texts";

/** The build defines this constant. */
declare const STYLE: string;

const THEME_MS = 1000;

type ViewName = "auto" | "manual" | "product" | "history";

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
  readonly #tabs = html("div", { class: "tabs", role: "tablist" });
  readonly #stop: BigStop;
  readonly #resizes = new ResizeObserver(() => this.#manual.balance(this.root.clientWidth));
  readonly #manual: ManualView;
  readonly #history: HistoryView;
  readonly #product: ProductView;
  #auto: AutoView | undefined;
  #layout: Layout | undefined;
  /** What the view Auto has been made for. */
  #built = "";
  #offered: readonly ViewName[] = [];
  /** The page opens on the first view, and only the operator changes that. */
  #chosen: ViewName | undefined;

  constructor(socket: Socket) {
    const stop = (): void => this.#link.send("stop");
    this.#link = new Link(socket, () => this.#show());
    this.#stop = new BigStop(stop);
    this.#manual = new ManualView(this.#link);
    this.#history = new HistoryView(this.#link);
    this.#product = new ProductView(this.#link);
    const top = box("top", this.#summary, this.#stop.root);
    this.#resizes.observe(top);
    this.root = html(
      "div",
      { class: "panel", lang: LANGUAGE },
      top,
      this.#tabs,
      this.#manual.root,
      this.#history.root,
    );
    this.#history.root.hidden = true;
    guardPresses(this.root, ".stop");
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

  #show(): void {
    const { picture, isLive, hasOpenStop, isShutOut } = this.#link;
    if (picture && picture.layout !== this.#layout) this.#build(picture);
    if (picture) this.#offerViews(picture);
    if (picture) this.#product.show(picture, isLive);
    const view = this.#offered.find((name) => name === this.#chosen) ?? this.#offered[0];
    const auto = view === "manual" ? undefined : this.#auto;
    const key = hasOpenStop ? "openStop" : isShutOut ? "shutOut" : picture ? "stale" : "connecting";
    const summary: Summary =
      picture && isLive && !hasOpenStop
        ? summaryOf(picture, auto?.chosen, this.#product.obstacle)
        : { state: key, key, headline: text(`headline.${key}`), advice: text(`advice.${key}`) };
    setAll(this.#summary, { "data-state": summary.state });
    say(
      this.#title,
      (picture ? [picture.layout.title, ...productTexts(picture)] : []).filter(Boolean).join(" · "),
    );
    say(this.#headline, (view === "auto" ? wordOf(summary) : undefined) ?? summary.headline);
    say(this.#advice, summary.advice);
    if (!picture) return;
    for (const [index, tab] of [...this.#tabs.children].entries())
      setAll(tab, { "aria-selected": String(this.#offered[index] === view) });
    for (const [name, each] of Object.entries({
      auto: this.#auto,
      manual: this.#manual,
      history: this.#history,
      product: this.#product,
    }))
      each?.root.toggleAttribute("hidden", name !== view);
    this.#auto?.show(picture, summary, isLive);
    this.#manual.show(picture, isLive);
    if (view === "history" && isLive) this.#history.show(picture);
  }

  #build(picture: Picture): void {
    const { cycles, readOnly, isOneWay } = (this.#layout = picture.layout);
    const built = JSON.stringify([cycles, readOnly]);
    this.#stop.root.hidden = isOneWay;
    this.#manual.build(picture);
    this.#manual.balance(this.root.clientWidth);
    // A cycle that is away for a deploy must not put the jog buttons under the operator's finger.
    if (built === this.#built || (this.#auto && cycles.length === 0)) return;
    this.#built = built;
    this.#auto?.root.remove();
    this.#auto = cycles.length > 0 ? new AutoView(picture.layout, this.#link, this.#product) : undefined;
    if (this.#auto) this.root.append(this.#auto.root);
  }

  #offerViews({ machine, layout, points }: Picture): void {
    const has = {
      auto: this.#auto !== undefined,
      manual: true,
      product: Boolean(points?.products.length),
      // A page that can send nothing cannot ask for the history.
      history: machine !== null && !layout.isOneWay,
    };
    const offered = (Object.keys(has) as ViewName[]).filter((name) => has[name]);
    if (String(offered) === String(this.#offered)) return;
    this.#offered = offered;
    if (has.product) this.root.append(this.#product.root);
    this.#tabs.replaceChildren(
      ...(this.#offered.length > 1 ? this.#offered : []).map((name) => this.#tab(name)),
    );
    this.#chosen ??= this.#offered[0];
  }

  #tab(name: ViewName): HTMLElement {
    const caption = text(name === "manual" && !this.#auto ? "view.controls" : `view.${name}`);
    const tab = html("button", { type: "button", role: "tab" }, caption);
    tab.addEventListener("click", () => {
      this.#chosen = name;
      this.#show();
    });
    return tab;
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
