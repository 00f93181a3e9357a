import type { AxisSummary, BusSummary, MachineSummary, Overview } from "../../commissioning/api";
import { option } from "../editor/parts";
import { text, TYPES } from "../editor/red";
import { guardPresses } from "../presses";
import { AxisView } from "./axis-view";
import { CycleView } from "./cycle-view";
import { HistoryView } from "./history-view";
import { IoView } from "./io-view";
import { MonitorView } from "./monitor-view";
import { ParameterView } from "./parameter-view";
import { box, button, guarded, Note, type View } from "./parts";
import { ProductsView } from "./points/products-view";
import { PointsView } from "./points/view";
import { ScanView } from "./scan-view";
import { getLive } from "./server";
import { captionsOf, type Choice, choiceFor, type Subject } from "./subjects";

const TAB = "motion";
const OVERVIEW_MS = 1000;
/** How often a hidden sidebar looks whether it has been opened. It asks the server nothing. */
const HIDDEN_MS = 250;

const PAGES = {
  axis: { of: "axes", create: (subject: Subject): View => new AxisView(subject as AxisSummary) },
  points: { of: "machines", create: (subject: Subject): View => new PointsView(subject as MachineSummary) },
  products: {
    of: "machines",
    create: (subject: Subject): View => new ProductsView(subject as MachineSummary),
  },
  io: { of: "machines", create: (subject: Subject): View => new IoView(subject as MachineSummary) },
  cycle: { of: "machines", create: (subject: Subject): View => new CycleView(subject as MachineSummary) },
  history: { of: "machines", create: (subject: Subject): View => new HistoryView(subject as MachineSummary) },
  parameters: { of: "axes", create: (subject: Subject): View => new ParameterView(subject as AxisSummary) },
  scan: { of: "buses", create: (subject: Subject): View => new ScanView(subject as BusSummary) },
  monitor: { of: "buses", create: (subject: Subject): View => new MonitorView(subject as BusSummary) },
} as const;

type Page = keyof typeof PAGES;

/** Chooses a page and an axis or a bus, and keeps that view fresh for as long as it can be seen. */
class Sidebar {
  readonly root = box("sidebar");
  readonly #tabs = $('<div class="red-ui-sidebar-header motion-tabs">');
  readonly #picker = $("<select>").attr("name", "subject");
  readonly #addBus = $("<span>");
  readonly #trouble = new Note();
  readonly #body = box("page");
  #overview: Overview = { axes: [], buses: [], machines: [] };
  /** The overview and the captions of its axes, as JSON. */
  #shown = "";
  #page: Page = "axis";
  readonly #chosen: Choice = {};
  /** The last view of each page, so that a look at another page loses nothing. */
  readonly #views = new Map<Page, { readonly subject: string; readonly view: View }>();
  #view: View | undefined;

  constructor() {
    for (const page of Object.keys(PAGES) as Page[]) {
      button(page, text(`sidebar.page.${page}`), () => this.#show(page))
        .attr("class", "red-ui-sidebar-header-button-toggle")
        .appendTo(this.#tabs);
    }
    for (const { type } of TYPES.filter(({ fields }) => "transport" in fields)) {
      const add = button(type, text(`sidebar.add.${type}`), () => RED.editor.editConfig("", type, "_ADD_"));
      this.#addBus.append(guarded(add));
    }
    this.#picker.on("change", () => {
      this.#chosen[PAGES[this.#page].of] = String(this.#picker.val());
      this.#show(this.#page);
    });
    this.root.append(this.#tabs, box("subject", this.#picker, this.#addBus, this.#trouble.root), this.#body);
    guardPresses(this.root[0] as HTMLElement, ".motion-stop");
    this.#show(this.#page);
    this.#repeat(
      () => this.#refreshOverview(),
      () => OVERVIEW_MS,
    );
    this.#repeat(
      () => this.#view?.refresh(),
      () => this.#view?.periodMs ?? OVERVIEW_MS,
    );
  }

  /** What has been selected in the flow is what the user expects the buttons to move. */
  followSelection(): void {
    Object.assign(this.#chosen, choiceFor(RED.view.selection().nodes ?? [], this.#overview, this.#chosen));
    this.#show(this.#page);
  }

  /** The loop ends when the package is removed. */
  #repeat(work: () => Promise<void> | undefined, periodMs: () => number): void {
    const turn = async (): Promise<void> => {
      if (sidebar !== this) return;
      const isSeen = this.root.is(":visible") && !document.hidden;
      if (isSeen) await work()?.catch((error: unknown) => this.#trouble.fail(error));
      setTimeout(() => void turn(), isSeen ? periodMs() : HIDDEN_MS);
    };
    setTimeout(() => void turn());
  }

  async #refreshOverview(): Promise<void> {
    const overview = await getLive<Overview>("overview");
    this.#trouble.say("");
    const shown = JSON.stringify([overview, captionsOf(overview.axes)]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    this.#overview = overview;
    this.#show(this.#page);
  }

  #show(page: Page): void {
    const { of } = PAGES[page];
    const subjects: readonly Subject[] = this.#overview[of];
    // The pages of a bus move nothing.
    if (of === "buses" || (of === "machines" && subjects.length === 1)) this.#chosen[of] ??= subjects[0]?.id;
    const chosen = this.#chosen[of];
    const captions = captionsOf(subjects);
    // The sidebar waits for an axis that is away for a deploy: the buttons must not pass to another axis.
    const subject = subjects.find(({ id }) => id === chosen);
    this.#page = page;
    this.#tabs.children().removeClass("selected").filter(`[data-action="${page}"]`).addClass("selected");
    this.#picker
      .empty()
      .append(
        subject ? [] : [option("").prop("disabled", true)],
        subjects.map(({ id }, index) => option(id, captions[index] ?? "")),
      )
      .attr("aria-label", text(`sidebar.${of}`))
      .val(subject?.id ?? "")
      .toggle(subjects.length > 0);
    this.#addBus.toggle(page === "scan");

    const view = subject && this.#viewOf(page, subject);
    if (view && view === this.#view) return;
    this.#view?.leave?.();
    this.#view = view;
    this.#body.children().detach();
    const hint = subjects.length === 0 ? `none.${of}` : chosen === undefined ? `choose.${of}` : "gone";
    this.#body.append(view?.root ?? box("hint").text(text(`sidebar.${hint}`)));
    if (this.root.is(":visible")) void view?.refresh().catch((error: unknown) => this.#trouble.fail(error));
  }

  #viewOf(page: Page, summary: Subject): View {
    const [subject, last] = [JSON.stringify(summary), this.#views.get(page)];
    if (last?.subject === subject) return last.view;
    last?.view.root.remove();
    const view = PAGES[page].create(summary);
    this.#views.set(page, { subject, view });
    return view;
  }
}

let sidebar: Sidebar | undefined;

const followSelection = (): void => sidebar?.followSelection();

/** The palette hooks for one node type, so that the sidebar comes and goes with the package. */
export const SIDEBAR_HOOKS = {
  onpaletteadd(): void {
    sidebar = new Sidebar();
    const name = text("sidebar.title");
    RED.sidebar.addTab({
      id: TAB,
      name,
      label: name,
      iconClass: "fa fa-crosshairs",
      content: sidebar.root,
      enableOnEdit: true,
    });
    RED.events.on("view:selection-changed", followSelection);
    RED.actions.add("motion:show-motion-tab", () => RED.sidebar.show(TAB));
  },
  onpaletteremove(): void {
    sidebar = undefined;
    RED.sidebar.removeTab(TAB);
    RED.events.off("view:selection-changed", followSelection);
    RED.actions.remove("motion:show-motion-tab");
  },
};
