import { stopButton } from "./controls";
import { box } from "../dom";
import { text } from "./texts";

/** This event goes to all panels of a page, each of which has its own copy of this script. */
const STOP_EVENT = "motion-panel-stop";

/** The large stop. It floats while its own place is out of view, and then stands for every panel of the page. */
export class BigStop {
  readonly root: HTMLElement;
  readonly #button: HTMLElement;
  // A dashboard's own title bar covers the top of the page.
  readonly #observer = new IntersectionObserver(
    (entries) => this.#float((entries.at(-1)?.intersectionRatio ?? 1) < 0.9),
    { threshold: 0.9, rootMargin: "-48px 0px 0px" },
  );
  #floats = false;

  constructor(private readonly stop: () => void) {
    const press = (): unknown => (this.#floats ? window.dispatchEvent(new Event(STOP_EVENT)) : stop());
    this.#button = stopButton(text("all.stop"), text("all.stop"), press);
    this.root = box("slot", this.#button);
    this.#observer.observe(this.root);
    window.addEventListener(STOP_EVENT, stop);
  }

  close(): void {
    this.#observer.disconnect();
    window.removeEventListener(STOP_EVENT, this.stop);
  }

  /** As a popover the button is above all of the dashboard, in the browsers that have popovers. */
  #float(floats: boolean): void {
    if (floats === this.#floats) return;
    this.#floats = floats;
    this.root.classList.toggle("floats", floats);
    if (!("popover" in HTMLElement.prototype) || !this.root.isConnected) return;
    this.#button.popover = floats ? "manual" : null;
    if (floats) this.#button.showPopover();
  }
}
