import type { BusSummary, FoundDrive, ScanReport } from "../../commissioning/api";
import { option } from "../editor/parts";
import { text, worded } from "../editor/red";
import { addNode, hasNode } from "./flow-edits";
import { box, button, guarded, label, Note, tick, type View } from "./parts";
import { getLive, pathOf, post } from "./server";

const MAX_LISTED_SKIPS = 8;

export class ScanView implements View {
  readonly periodMs = 250;
  readonly root: JQuery;
  readonly #path: string;
  readonly #vendor = $("<select>").attr({ name: "vendor", "aria-label": text("sidebar.vendor") });
  readonly #baudRates = tick("baudRates", text("sidebar.tryBaudRates"));
  readonly #start = button("start", text("sidebar.do.scan"), () => {
    this.#ask(this.#path, { vendor: this.#vendor.val(), tryBaudRates: this.#baudRates.input.is(":checked") });
  });
  readonly #cancel = button("cancel", text("sidebar.do.cancel"), () => this.#ask(`${this.#path}/cancel`, {}));
  readonly #progress = $("<progress>");
  readonly #summary = new Note();
  readonly #note = new Note();
  readonly #list = box("list");
  #listed = "";

  constructor(private readonly bus: BusSummary) {
    const { id, type, vendors, canTryBaudRates } = bus;
    this.#path = `${pathOf("buses", id)}/scan`;
    // A probe may be another vendor's command, so the vendor is never chosen for the user.
    if (vendors.length > 1) this.#vendor.append(option("", text("sidebar.vendor")));
    this.#vendor
      .append(
        vendors.map((vendor) =>
          option(vendor, vendor === "modbus-stepper" ? text("sidebar.anyModbus") : vendor),
        ),
      )
      .on("change", () => void this.refresh());
    this.root = box(
      "scan",
      box("buttons", this.#vendor, guarded(this.#start, false), guarded(this.#cancel, false)),
      this.#baudRates.root.toggle(canTryBaudRates),
      box("hint").text(text(`sidebar.scanHint.${type}`)),
      this.#progress,
      this.#summary.root,
      this.#list,
      box("foot", this.#note.root),
    );
  }

  async refresh(): Promise<void> {
    const report = await getLive<ScanReport | null>(this.#path);
    const isRunning = report?.state === "running";
    guarded(this.#start, this.#vendor.val() !== "" && !isRunning);
    guarded(this.#cancel, isRunning);
    this.#progress
      .css("visibility", isRunning ? "" : "hidden")
      .attr({ value: report?.tried ?? 0, max: report?.total ?? 1 });
    if (report?.state === "failed") this.#summary.fail(report.cause);
    else this.#summary.say(report ? summaryOf(report) : "");

    // Rows that are made anew under the pointer would swallow clicks.
    const drives =
      report?.found.map((drive) => ({
        drive,
        isAdded: (drive.choices ?? [drive.type ?? report.vendor]).some((type) =>
          hasNode(type, this.bus.id, drive),
        ),
      })) ?? [];
    if (JSON.stringify(drives) === this.#listed) return;
    this.#listed = JSON.stringify(drives);
    this.#list
      .empty()
      .append(
        drives.map(({ drive, isAdded }) => this.#rowOf(drive.type ?? report?.vendor ?? "", drive, isAdded)),
      );
  }

  #ask(path: string, body: Record<string, unknown>): void {
    void this.#note.report(() =>
      post(path, body)
        .then(() => this.refresh())
        .then(() => ""),
    );
  }

  #rowOf(vendor: string, drive: FoundDrive, isAdded: boolean): JQuery {
    const { address, model, node, baudRate } = drive;
    const { choices = [vendor] } = drive;
    const adds = choices.map((type) =>
      button("add", choices.length > 1 ? text("sidebar.do.addAs", { type }) : text("sidebar.do.add"), () => {
        void this.#note.report(() => addNode(type, this.bus.id, drive));
        for (const add of adds) add.prop("disabled", hasNode(type, this.bus.id, drive));
      }).attr("data-type", type),
    );
    const details = [model, baudRate && `${baudRate} bit/s`].filter(Boolean).join(", ");
    return box(
      "found",
      box(
        "drive",
        label(`${choices.length > 1 && !node ? text("sidebar.otherDevice") : vendor} ${address}`, "caption"),
        label(details),
      ),
      ...((node ?? isAdded) ? [label(node ?? text("sidebar.inFlow"))] : adds.map((add) => guarded(add))),
    ).attr("data-address", address);
  }
}

function summaryOf({ state, tried, total, found, silent, skipped, cause }: ScanReport): string {
  const noAnswer = silent.length > 0 ? ` ${text("sidebar.noAnswer", { names: silent.join(", ") })}` : "";
  const summary = text(`sidebar.scan.${state}`, { tried, total, found: found.length }) + noAnswer;
  if (skipped.length === 0) return summary;
  const addresses =
    skipped.slice(0, MAX_LISTED_SKIPS).join(", ") + (skipped.length > MAX_LISTED_SKIPS ? ", …" : "");
  return `${summary} ${text("sidebar.scan.skipped", { addresses })} ${worded(cause ?? "")}`;
}
