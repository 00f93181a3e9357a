import type { Values } from "../../../lib/common/arguments";
import { parseNumber, toFixedSteps } from "../../../lib/common/numbers";
import type { AxisCommand, AxisLayout, AxisState } from "../../panel/api";
import { whileHeld } from "../hold-to-jog";
import { choose, chosen } from "./choices";
import { Action, Prompt, stopButton } from "./controls";
import { box, html, numberField, say, setAll } from "./dom";
import { barOf, dialOf, type Gauge, plotOf } from "./gauges";
import type { Link } from "./link";
import { axisReason } from "./reasons";
import { problemText, text } from "./texts";

const STEP_SIZES = [0.01, 0.1, 1, 10, 100, 1000, 10_000];

/** One axis, with the controls that its drive has. */
export class AxisCard {
  readonly root: HTMLElement;
  readonly #position = html("output", { class: "position", "aria-live": "off" });
  readonly #state = html("span", { class: "chip" });
  readonly #homed = html("span", { class: "chip" });
  readonly #problem = html("p", { class: "problem" });
  readonly #prompt = new Prompt();
  readonly #gauges: Gauge[];
  readonly #actions: Action[] = [];
  readonly #speed: HTMLInputElement;
  #clearFault: Action | undefined;
  /** 0 jogs for as long as the button is held. */
  #stepSize = 0;
  #known: AxisState | undefined;

  constructor(
    readonly axis: AxisLayout,
    readOnly: boolean,
    private readonly link: Link,
  ) {
    const { name, unit, min, max, modulo } = axis;
    const [dial, bar] = [
      modulo === null ? undefined : dialOf(modulo),
      min === null || max === null ? undefined : barOf(min, max),
    ];
    const plot = plotOf(axis);
    const stop = stopButton(text("do.stop"), text("name.stop", { name }), () => this.#send("stop"));
    this.#gauges = [plot, dial, bar].filter((gauge) => gauge !== undefined);
    this.#speed = numberField(
      text("name.speed", { name }),
      chosen(this.#keyOf("speed")) ?? String(axis.speed),
    );
    this.#speed.addEventListener("input", () => choose(this.#keyOf("speed"), this.#speed.value));
    this.#position.setAttribute("aria-label", text("name.position", { name }));
    this.root = html(
      "section",
      { class: "card", "aria-label": name },
      box("head", html("h3", {}, name), this.#homed, this.#state),
      box("reading", dial?.root, this.#position, html("span", { class: "unit" }, unit)),
      box("travel", bar?.root, plot.root),
      !readOnly && this.#jogRow(),
      !readOnly && this.#moveRow(),
      box("buttons", ...(readOnly ? [] : this.#others()), stop),
      this.#prompt.root,
      this.#problem,
    );
  }

  /** 0 if the field has no speed, and missing for a drive that cannot jog. */
  get speed(): number | undefined {
    return this.#can("jog") ? (parseNumber(this.#speed.value) ?? 0) : undefined;
  }

  /** Without a state, the page is stale. */
  show(known: AxisState | undefined, position: number | null): void {
    const { state = "offline", homed = false, faults = [], problem = null } = known ?? {};
    this.#known = known;
    say(
      this.#position,
      position === null ? "–" : toFixedSteps(position, this.axis.stepsPerUnit).replace("-", "−"),
    );
    say(this.#state, [text(`state.${known ? state : "unknown"}`), ...faults].join(": "));
    say(this.#homed, text(homed ? "homed" : "notHomed"));
    say(this.#problem, problemText(problem));
    setAll(this.#state, { "data-state": known ? state : "unknown" });
    setAll(this.#homed, { "data-state": homed ? "homed" : this.#can("home") ? "notHomed" : "off" });
    this.#homed.hidden = !known;
    if (this.#clearFault) this.#clearFault.root.hidden = state !== "fault";
    for (const gauge of this.#gauges) gauge.show(position);
    for (const action of this.#actions) action.update();
  }

  /** The key includes the scale, because a number means something else in another unit. */
  #keyOf(choice: string): string {
    return [this.axis.id, this.axis.unit, this.axis.stepsPerUnit, choice].join(" ");
  }

  #can(command: AxisCommand): boolean {
    return this.axis.commands.includes(command);
  }

  #whyNot(command: AxisCommand): string | undefined {
    const reason = this.link.isLive && this.#known ? axisReason(command, this.axis, this.#known) : "stale";
    return reason && text(`why.${reason}`);
  }

  #action(key: string, command: () => AxisCommand, act?: () => void): Action {
    const name = text(`name.${key}`, { name: this.axis.name });
    const action = new Action(text(`do.${key}`), name, this.#prompt, () => this.#whyNot(command()), act);
    this.#actions.push(action);
    return action;
  }

  #send(command: AxisCommand, values?: Values): void {
    this.link.send(command, values, this.axis.id);
  }

  /** Missing, with a hint, if the field has no speed. */
  #speedOption(): { speed?: number } | undefined {
    const { speed } = this;
    if (speed === undefined || speed > 0) return { speed };
    this.#prompt.hint(text("why.speed"));
    return undefined;
  }

  #jogRow(): HTMLElement | undefined {
    const steps = this.#can("moveBy")
      ? STEP_SIZES.filter((size) => size * this.axis.stepsPerUnit >= 5).slice(0, 3)
      : [];
    const sizes = [...(this.#can("jog") ? [0] : []), ...steps];
    this.#stepSize = sizes.find((size) => String(size) === chosen(this.#keyOf("step"))) ?? sizes[0] ?? 0;
    const choices = sizes.map((size) => {
      const input = html("input", { type: "radio", name: `step ${this.axis.id}` });
      input.checked = size === this.#stepSize;
      input.addEventListener("change", () => choose(this.#keyOf("step"), String((this.#stepSize = size))));
      return html("label", {}, input, html("span", {}, size === 0 ? text("hold") : String(size)));
    });
    const group = html(
      "div",
      { class: "steps", role: "radiogroup", "aria-label": text("name.step", { name: this.axis.name }) },
      ...choices,
    );
    return sizes.length > 0
      ? box("jog", this.#jogButton("backwards", -1), group, this.#jogButton("forwards", 1))
      : undefined;
  }

  #jogButton(key: string, sign: number): HTMLElement {
    const action = this.#action(key, () => (this.#stepSize === 0 ? "jog" : "moveBy"));
    let speed = 0;
    whileHeld(action.root, {
      begin: () => {
        speed = this.#stepSize === 0 && action.allows() ? (this.#speedOption()?.speed ?? 0) : 0;
        return speed > 0;
      },
      repeat: () => {
        const goesOn = action.allows();
        if (goesOn) this.#send("jog", { speed: sign * speed });
        return goesOn;
      },
      release: () => this.#send("jog", { speed: 0 }),
    });
    // A key that stays down clicks again and again.
    action.root.addEventListener(
      "keydown",
      (event) => event.repeat && event.key === "Enter" && event.preventDefault(),
    );
    action.root.addEventListener("click", () => {
      const option = this.#stepSize > 0 && action.allows() && this.#speedOption();
      if (option) this.#send("moveBy", { distance: sign * this.#stepSize, ...option });
    });
    return action.root;
  }

  #moveRow(): HTMLElement {
    const { name, unit } = this.axis;
    const target = numberField(text("name.target", { name }));
    const go = this.#action(
      "moveTo",
      () => "moveTo",
      () => {
        const [position, option] = [parseNumber(target.value), this.#speedOption()];
        if (position === undefined) this.#prompt.hint(text("why.target"));
        else if (option) this.#send("moveTo", { position, ...option });
      },
    );
    target.addEventListener("keydown", ({ key, repeat }) => key === "Enter" && !repeat && go.root.click());
    const field = (caption: string, input: HTMLElement): HTMLElement =>
      html("label", { class: "field" }, html("span", {}, caption), input);
    const takesTargets = this.#can("moveTo");
    return box(
      "move",
      this.#can("jog") && field(text("speed", { unit }), this.#speed),
      takesTargets && field(text("target", { unit }), target),
      takesTargets && go.root,
    );
  }

  #others(): HTMLElement[] {
    const plain = (command: AxisCommand): Action =>
      this.#action(
        command,
        () => command,
        () => this.#send(command),
      );
    const setZero = (): void => {
      if (zero.allows()) this.#send("setPosition", { position: 0 });
    };
    const zero: Action = this.#action(
      "setPosition",
      () => "setPosition",
      () => this.#prompt.ask(text("ask.setPosition", { name: this.axis.name }), setZero),
    );
    this.#clearFault = plain("clearFault");
    this.#clearFault.root.classList.add("clear");
    const actions = {
      enable: plain("enable"),
      home: plain("home"),
      setPosition: zero,
      clearFault: this.#clearFault,
    };
    return Object.entries(actions).flatMap(([command, { root }]) =>
      this.#can(command as AxisCommand) ? root : [],
    );
  }
}
