import type { Answer, PanelCommand, Picture } from "../../panel/api";
import { levelOf } from "../levels";
import { Action, Prompt } from "./controls";
import { box, html, say, setAll } from "../dom";
import type { Link } from "./link";
import { panelReason } from "./reasons";
import { problemText, text, worded } from "./texts";

/** Why a command to the whole panel cannot be done now, in words. */
export function whyNotAll(
  link: Link,
  command: PanelCommand,
  only?: Parameters<typeof panelReason>[2],
): string | undefined {
  if (!link.isLive || !link.picture) return text("why.stale");
  const { reason, axis } = panelReason(command, link.picture, only) ?? {};
  return reason && [axis, text(`why.${reason}`)].filter(Boolean).join(": ");
}

export function isAboutPoints({ command }: Answer): boolean {
  return command === "goTo" || command === "teach";
}

/** The machine's controls and input lamps. No button takes the place of another, so a double click is harmless. */
export class MachineBar {
  readonly root: HTMLElement;
  readonly #prompt = new Prompt();
  readonly #actions = new Map<PanelCommand, Action>();
  readonly #slider = html("input", {
    type: "range",
    min: 0,
    max: 100,
    step: 5,
    "aria-label": text("override"),
  });
  readonly #percent = html("span", { class: "percent" });
  readonly #lamps = html("ul", { class: "lamps", "aria-label": text("inputs") });
  #shownInputs = "";
  /** Until this time, updates leave the slider to the operator. */
  #heldUntil = 0;

  constructor({ layout, machine }: Picture, link: Link) {
    const canHome = layout.axes.some(({ isHomedWithAll }) => isHomedWithAll);
    const commands: PanelCommand[] = [
      ...(machine ? (["unlock", "pause", "resume"] as const) : []),
      ...(layout.axes.length > 0 ? (["enable"] as const) : []),
      ...(canHome ? (["home"] as const) : []),
    ];
    for (const command of layout.readOnly ? [] : commands) {
      const whyNot = (): string | undefined => whyNotAll(link, command, (axis) => axis.isHomedWithAll);
      const caption = text(`all.${command}`);
      this.#actions.set(
        command,
        new Action(caption, caption, this.#prompt, whyNot, () => link.send(command)),
      );
    }
    for (const command of ["unlock", "resume"] as const)
      this.#actions.get(command)?.root.classList.add("primary");
    this.#slider.addEventListener("input", () => {
      this.#heldUntil = Infinity;
      say(this.#percent, `${this.#slider.value}%`);
    });
    for (const event of ["change", "pointerup", "pointercancel", "blur"])
      this.#slider.addEventListener(event, () => (this.#heldUntil = performance.now() + 500));
    // A finger that scrolls the page also moves the slider, if the touch began there.
    let isScroll = false;
    for (const event of ["pointercancel", "pointerdown", "keydown"])
      this.#slider.addEventListener(event, () => (isScroll = event === "pointercancel"));
    this.#slider.addEventListener("change", () => {
      if (link.isLive && !isScroll) link.send("override", { percent: this.#slider.valueAsNumber });
    });
    const override = html(
      "label",
      { class: "override" },
      html("span", {}, text("override")),
      !layout.readOnly && this.#slider,
      this.#percent,
    );
    this.root = box(
      "machine",
      box(
        "controls",
        box("buttons", ...[...this.#actions.values()].map(({ root }) => root)),
        machine !== null && override,
        this.#lamps,
      ),
      box("line", this.#prompt.root),
    );
  }

  show({ machine, answer, layout }: Picture, isLive: boolean): void {
    const { override = 100, inputs = {} } = machine ?? {};
    for (const action of this.#actions.values()) action.update();
    this.#slider.disabled = !isLive;
    if (performance.now() > this.#heldUntil) {
      this.#slider.value = String(override);
      say(this.#percent, `${override}%`);
    }
    const own =
      answer && ["stop", "override", ...this.#actions.keys()].includes(answer.command)
        ? problemText(answer)
        : "";
    this.#prompt.note([own, ...layout.missing.map(worded)].filter(Boolean).join("\n"));
    this.#showLamps(Object.entries(inputs).map(([name, level]) => [name, levelOf(isLive ? level : null)]));
  }

  #showLamps(lamps: readonly (readonly [name: string, state: string])[]): void {
    if (JSON.stringify(lamps) === this.#shownInputs) return;
    this.#shownInputs = JSON.stringify(lamps);
    this.#lamps.replaceChildren(
      ...lamps.map(([name, state]) => {
        const lamp = html("li", { class: "chip" }, name);
        setAll(lamp, {
          "data-state": state,
          "aria-label": `${name}: ${text(`state.${state}`)}`,
          title: text(`state.${state}`),
        });
        return lamp;
      }),
    );
  }
}
