import type { AxisSummary, FoundDrive, ScanReport } from "../../commissioning/api";
import { text, typeOf, worded } from "../editor/red";
import { useDrive } from "./flow-edits";
import { action, box, label, Note } from "./parts";
import { getLive, pathOf, post } from "./server";

/** "Find out why": looks for the drive of a silent axis, says what it has found, and offers to set that. */
export class DriveSearch {
  readonly root = box("search").hide();
  readonly #path: string;
  /** Whether this page has started the bus's last scan. */
  #isStarted = false;
  /** What the buttons were made for. Buttons that are made anew under the pointer would swallow clicks. */
  #shown = "";
  readonly #progress = $("<progress>");

  constructor(
    private readonly axis: AxisSummary,
    private readonly note: Note,
  ) {
    this.#path = `${pathOf("buses", axis.bus)}/scan`;
  }

  async refresh(isSilent: boolean): Promise<void> {
    const last = this.#isStarted ? await getLive<ScanReport | null>(this.#path) : null;
    const report = last?.sought === this.axis.name ? last : undefined;
    if (!isSilent) this.#isStarted = false;
    this.root.toggle(isSilent);
    this.#progress.attr({ value: report?.tried ?? 0, max: report?.total ?? 1 });
    const shown = JSON.stringify([report?.state, report?.found, RED.nodes.dirty()]);
    if (shown !== this.#shown) this.root.empty().append(this.#partsFor(report));
    this.#shown = shown;
  }

  #partsFor(report: ScanReport | undefined): JQuery[] {
    const say = (key: string): JQuery => label(text(`sidebar.search.${key}`), "caption");
    const start = action("search", () => this.#start(false));
    if (!report || report.state === "cancelled") return [say("silent"), start];
    const found = report.found.map((drive) => this.#rowOf(drive, report));
    if (report.state === "running")
      return [...found, say("running"), this.#progress, action("cancel", () => post(`${this.#path}/cancel`))];
    if (report.state === "failed") return [label(worded(report.cause ?? ""), "failed"), start];
    if (found.length > 0) return [...found, label(text("sidebar.search.check", { name: this.axis.name }))];
    return report.canGoOn
      ? [say("noneHere"), action("searchOn", () => this.#start(true))]
      : [say("none"), start];
  }

  #start(mayInterrupt: boolean): Promise<void> {
    return this.note.report(async () => {
      await post(`${pathOf("axes", this.axis.id)}/search`, { mayInterrupt });
      this.#isStarted = true;
      return "";
    });
  }

  /** The flows are deployed only if this is their one change, because no other edit must start unasked. */
  #rowOf(drive: FoundDrive, { isInUse }: ScanReport): JQuery {
    const { type = this.axis.type, address, model, baudRate, node = this.axis.name } = drive;
    const deploys = !RED.nodes.dirty();
    const use = action(deploys ? "useAndDeploy" : "use", () =>
      this.note.report(() => {
        useDrive(this.axis, drive);
        if (deploys) RED.actions.invoke("core:deploy-flows");
        return deploys ? "" : text("sidebar.search.set");
      }),
    );
    const details = [model, baudRate && `${baudRate} bit/s`].filter(Boolean).join(", ");
    const row = box(
      "drive",
      label(text(`sidebar.search.${drive.choices ? "foundOther" : "found"}`, { type, address }), "caption"),
      label(details),
    );
    const isUnfit =
      baudRate !== undefined ||
      (type !== this.axis.type && RED.nodes.node(this.axis.bus)?.type === "motion-serial-bus");
    if (isInUse && isUnfit) return box("found", row.append(label(text("sidebar.search.unfit"), "failed")));
    return box("found", row, ...(typeOf(type)?.commands && node === this.axis.name ? [use] : []));
  }
}
