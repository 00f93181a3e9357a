import { durationText } from "../../../lib/common/numbers";
import type { CycleLayout } from "../../machine/shown-cycle";
import type { PanelCommand, Picture } from "../../panel/api";
import { choose, chosen } from "../choices";
import { whereabouts } from "../cycle-texts";
import { timeText } from "../time-text";
import { typedNumber } from "../typed-number";
import { Action, Prompt } from "./controls";
import { box, html, labelled, numberField, say } from "../dom";
import { whyNotAll } from "./header";
import type { Link } from "./link";
import type { ProductView } from "./product-view";
import { type Summary, wordOf } from "./summary";
import { problemText, text, worded } from "./texts";

const COMMANDS = ["start", "finish", "step", "pause", "resume", "unlock"] as const;

/** The operator's screen of a machine that has a cycle. */
export class AutoView {
  readonly root: HTMLElement;
  readonly #prompt = new Prompt();
  readonly #actions: Action[] = [];
  readonly #choice = html("select", { "aria-label": text("cycle.name") });
  readonly #batch = numberField(text("cycle.batch"));
  readonly #count = html("output", { class: "position", "aria-label": text("cycle.count") });
  readonly #figures = html("p", { class: "figures" });
  readonly #where = html("h3");
  readonly #why = html("p");
  readonly #newTray: HTMLElement;
  #product: string | null | undefined;
  /** The cycle and the batch of the run that is shown. Empty while the fields show what the operator has entered. */
  #shownRun: string | undefined;

  constructor(
    private readonly layout: Picture["layout"],
    private readonly link: Link,
    private readonly productView: Pick<ProductView, "obstacle">,
  ) {
    const { cycles, readOnly } = layout;
    const buttons = COMMANDS.map((command) => this.#button(command, () => this.#send(command)));
    const reset = this.#button("resetCount", () =>
      this.#prompt.ask(text("ask.resetCount"), () => link.send("resetCount")),
    );
    this.#newTray = this.#button("resetGrid", () => {
      const point = link.picture?.machine?.cycle?.fullTray ?? "";
      this.#prompt.ask(text("ask.resetGrid", { name: point }), () => link.send("resetGrid", { point }));
    });
    this.#batch.addEventListener("input", () => choose(this.#batchKey, this.#batch.value));
    this.#batch.placeholder = text("cycle.noEnd");
    this.#choice.append(...cycles.map(({ name }) => html("option", { value: name }, name)));
    this.#choice.addEventListener("change", () => {
      choose(`${link.id} cycle`, this.#choice.value);
      this.#showEntered();
    });
    const counter = box(
      "tally",
      box("field", html("span", {}, text("cycle.count")), this.#count),
      labelled(text("cycle.batch"), this.#batch),
    );
    this.root = box(
      "auto",
      !readOnly && box("keys", ...buttons),
      html("section", { class: "card" }, counter, box("totals", this.#figures, !readOnly && reset)),
      html(
        "section",
        { class: "card now" },
        cycles.length > 1 && this.#choice,
        box("lately", box("story", this.#where, this.#why), !readOnly && this.#newTray),
        this.#prompt.root,
      ),
    );
  }

  get chosen(): CycleLayout | undefined {
    return this.layout.cycles[this.#choice.selectedIndex];
  }

  show({ machine, answer }: Picture, summary: Summary, isLive: boolean): void {
    const cycle = isLive ? machine?.cycle : undefined;
    for (const action of this.#actions) action.update();
    this.#batch.disabled = this.#choice.disabled = cycle?.state !== "idle" || this.layout.readOnly;
    const isOwn = [...COMMANDS, "resetCount", "resetGrid"].includes(answer?.command ?? "");
    this.#prompt.note(isOwn ? problemText(answer) : "");
    this.#newTray.hidden = !cycle?.fullTray;
    // A question about a tray was meant for the product that was selected then.
    if (machine?.product !== this.#product) this.#prompt.clear();
    this.#product = machine?.product;
    say(this.#count, String(cycle?.count ?? "–"));
    if (!machine || !cycle) {
      for (const element of [this.#figures, this.#where, this.#why]) say(element, "");
      return;
    }
    const run = cycle.state === "idle" ? "" : JSON.stringify([cycle.name, cycle.batch]);
    if (run !== this.#shownRun) {
      const wanted = run ? cycle.name : chosen(`${this.link.id} cycle`);
      this.#shownRun = run;
      this.#choice.value = this.layout.cycles.find(({ name }) => name === wanted)?.name ?? cycle.name;
      if (run) this.#batch.value = String(cycle.batch || "");
      else this.#showEntered();
    }
    const figures = [
      cycle.isFinishing && text("headline.finishing"),
      text("cycle.total", { total: cycle.total }),
      cycle.lastMs !== null && text("cycle.lastTime", { time: durationText(cycle.lastMs) }),
      machine.override !== 100 && `${text("override")} ${machine.override}%`,
    ];
    say(this.#figures, figures.filter(Boolean).join(" · "));
    const [where, why] = whereabouts(cycle, { text, worded });
    // The banner has only one word, so the rest of its headline is told here.
    const since = machine.causes[0] && !cycle.stop ? `${timeText(machine.causes[0].time)} ` : "";
    const headline = wordOf(summary) === undefined ? "" : since + summary.headline;
    const isTold = cycle.stop && summary.key === "locked";
    say(this.#where, where || headline);
    say(this.#why, [why, where && !isTold && headline].filter(Boolean).join("\n"));
  }

  #button(command: PanelCommand, act: () => void): HTMLElement {
    const caption = text(`all.${command}`);
    const isStart = command === "start" || command === "step";
    const whyNot = (): string | undefined =>
      whyNotAll(this.link, command) ?? (isStart ? this.#whyNotStart : undefined);
    const action = new Action(caption, caption, this.#prompt, whyNot, act);
    action.root.classList.toggle("primary", ["start", "resume", "unlock"].includes(command));
    this.#actions.push(action);
    return action.root;
  }

  get #whyNotStart(): string | undefined {
    return this.productView.obstacle ?? (this.#entered === undefined ? text("why.batch") : undefined);
  }

  /** Undefined unless the field is empty or has a whole number. */
  get #entered(): number | undefined {
    const count = this.#batch.value.trim() === "" ? 0 : typedNumber(this.#batch.value);
    return count !== undefined && Number.isInteger(count) && count >= 0 ? count : undefined;
  }

  get #batchKey(): string {
    return `${this.link.id} batch ${this.chosen?.name ?? ""} ${this.chosen?.count ?? 0}`;
  }

  /** What the operator has entered outlasts a deploy, and the runs that others start. */
  #showEntered(): void {
    this.#batch.value = chosen(this.#batchKey) ?? String(this.chosen?.count || "");
  }

  /** The server takes from the values only those that the command has. */
  #send(command: PanelCommand): void {
    this.link.send(command, { cycle: this.chosen?.name, count: this.#entered });
  }
}
