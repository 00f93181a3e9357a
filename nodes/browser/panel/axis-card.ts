import type { Values } from "../../../lib/common/arguments";
import { resolutionOf } from "../../../lib/axis/settings";
import { toFixedSteps } from "../../../lib/common/numbers";
import { allNamed } from "../../../lib/common/text";
import type { AxisCommand, AxisLayout, AxisState, Layout } from "../../panel/api";
import { axisKey, choose, chosen } from "../choices";
import { whileHeld } from "../hold-to-jog";
import { typedNumber } from "../typed-number";
import { Action, Prompt, stopButton } from "./controls";
import { box, heading, html, labelled, numberField, say, setAll } from "../dom";
import { barOf, dialOf, type Gauge, plotOf } from "./gauges";
import type { Link } from "./link";
import { axisReason } from "./reasons";
import { problemText, text, worded } from "./texts";

const STEP_SIZES = [0.01, 0.1, 1, 10, 100, 1000, 10_000];

/** One axis, with the controls that its drive has. */
export class AxisCard {
  readonly root: HTMLElement;
  readonly #position = html("output", { class: "position", "aria-live": "off" });
  readonly #state = html("span", { class: "chip" });
  readonly #homed = html("span", { class: "chip" });
  readonly #override = html("span", { class: "chip", title: text("override") });
  readonly #prompt: Prompt;
  readonly #gauges: Gauge[];
  readonly #actions: Action[] = [];
  readonly #speed: HTMLInputElement;
  readonly #clearFault = box("cure");
  /** 0 jogs for as long as the button is held. */
  #stepSize = 0;
  #known: AxisState | undefined;

  constructor(
    readonly axis: AxisLayout,
    { readOnly, isOneWay }: Layout,
    private readonly link: Link,
  ) {
    const { name, min, max, modulo, hasPosition } = axis;
    const unit = hasPosition ? axis.unit : axis.speedUnit;
    const [dial, bar] = [
      modulo === null ? undefined : dialOf(modulo),
      min === null || max === null ? undefined : barOf(min, max),
    ];
    const plot = plotOf(axis);
    const stop = stopButton(text("do.stop"), text("name.stop", { name }), () => this.#send("stop"));
    this.#prompt = new Prompt(this.#clearFault);
    if (!readOnly && this.#can("clearFault")) this.#clearFault.append(this.#plain("clearFault").root);
    this.#gauges = [plot, dial, bar].filter((gauge) => gauge !== undefined);
    this.#speed = numberField(
      text("name.speed", { name }),
      chosen(axisKey(this.axis, "speed")) ?? String(axis.speed),
    );
    this.#speed.addEventListener("input", () => choose(axisKey(this.axis, "speed"), this.#speed.value));
    this.#position.setAttribute(
      "aria-label",
      text(hasPosition ? "name.position" : "name.actualSpeed", { name }),
    );
    this.root = html(
      "section",
      { class: "card", "aria-label": name },
      box("head", heading(name), this.#override, this.#homed, this.#state),
      box("reading", dial?.root, this.#position, html("span", { class: "unit" }, unit)),
      box("travel", bar?.root, plot.root, this.#prompt.root),
      !readOnly && this.#jogRow(),
      !readOnly && this.#moveRow(),
      box("buttons", ...(readOnly ? [] : this.#others()), !isOneWay && stop),
    );
  }

  /** 0 if the field has no speed, and missing for a drive that cannot jog. */
  get speed(): number | undefined {
    return this.#can("jog") ? (typedNumber(this.#speed.value) ?? 0) : undefined;
  }

  /** Without a state, the page is stale. */
  show(known: AxisState | undefined, position: number | null): void {
    const { state = "offline", homed = false, faults = [], problem = null, override = 100 } = known ?? {};
    this.#known = known;
    say(
      this.#position,
      position === null ? "–" : toFixedSteps(position, resolutionOf(this.axis)).replace("-", "−"),
    );
    say(this.#state, text(`state.${known ? state : "unknown"}`));
    say(this.#override, `${override}%`);
    say(this.#homed, text(homed ? "homed" : "notHomed"));
    this.#prompt.note(problemText(problem) || (faults.length > 0 ? worded(allNamed(faults)) : ""));
    setAll(this.#state, { "data-state": known ? state : "unknown" });
    setAll(this.#homed, { "data-state": homed ? "homed" : this.#can("home") ? "notHomed" : "off" });
    this.#homed.hidden = !known || !this.axis.hasPosition;
    this.#override.hidden = override === 100;
    this.#clearFault.hidden = state !== "fault";
    for (const gauge of this.#gauges) gauge.show(position);
    for (const action of this.#actions) action.update();
  }

  #can(command: AxisCommand): boolean {
    return this.axis.commands.includes(command);
  }

  #whyNot(command: AxisCommand): string | undefined {
    const reason = this.link.isLive && this.#known ? axisReason(command, this.axis, this.#known) : "stale";
    return reason && text(`why.${reason}`, { condition: this.#known?.lacksPermit ?? "" });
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
    this.#stepSize =
      sizes.find((size) => String(size) === chosen(axisKey(this.axis, "step"))) ?? sizes[0] ?? 0;
    const choices = sizes.map((size) => {
      const input = html("input", { type: "radio", name: `step ${this.axis.id}` });
      input.checked = size === this.#stepSize;
      input.addEventListener("change", () =>
        choose(axisKey(this.axis, "step"), String((this.#stepSize = size))),
      );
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
    whileHeld(action.root, this.axis.id, {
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
    const { name, unit, speedUnit, min } = this.axis;
    const target = numberField(text("name.target", { name }));
    const go = this.#action(
      "moveTo",
      () => "moveTo",
      () => {
        const [position, option] = [typedNumber(target.value), this.#speedOption()];
        if (position === undefined) this.#prompt.hint(text("why.target"));
        else if (option) this.#send("moveTo", { position, ...option });
      },
    );
    target.addEventListener("keydown", ({ key, repeat }) => key === "Enter" && !repeat && go.root.click());
    // A phone's keypad for numbers may have no minus sign.
    const sign = html(
      "button",
      { type: "button", class: "sign", "aria-label": text("name.sign", { name }) },
      "±",
    );
    sign.addEventListener("click", () => (target.value = `-${target.value.trim()}`.replace(/^-[-−]/, "")));
    const forTarget = [labelled(text("target", { unit }), target), (min ?? -1) < 0 && sign, go.root];
    return box(
      "move",
      this.#can("jog") && labelled(text("speed", { speedUnit }), this.#speed),
      ...(this.#can("moveTo") ? forTarget : []),
    );
  }

  #plain(command: AxisCommand): Action {
    return this.#action(
      command,
      () => command,
      () => this.#send(command),
    );
  }

  #others(): HTMLElement[] {
    const setZero = (): void => {
      if (zero.allows()) this.#send("setPosition", { position: 0 });
    };
    const question = text(this.#can("home") ? "ask.passingZero" : "ask.setPosition", {
      name: this.axis.name,
    });
    const zero: Action = this.#action(
      "setPosition",
      () => "setPosition",
      () => this.#prompt.ask(question, setZero),
    );
    const actions = { enable: this.#plain("enable"), home: this.#plain("home"), setPosition: zero };
    return Object.entries(actions).flatMap(([command, { root }]) =>
      this.#can(command as AxisCommand) ? root : [],
    );
  }
}
