import { ScanLease } from "../../lib/bus/scan-lease";
import { CANCELLED } from "../../lib/common/cancellation";
import { hasCode, MotionError, textOf } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import type { Candidate } from "../axis/candidates";
import type { DeviceType } from "../axis/device";
import type { BusType, Port } from "../bus/port";
import type { BusDevice } from "../runtime/registry";
import type { ScanReport } from "./api";

/** A simulated bus has drives at these places in the order of a scan, so that there is something to find. */
const SIMULATED_AT = [2, 4];

/** Some addresses of one kind of drive, at one baud rate. */
export interface Pass {
  readonly type: DeviceType;
  readonly candidates: readonly Candidate[];
  /** The bus's own port, or one of its twins. The bus is suspended while a twin is in use. */
  readonly port: Port<BusType>;
}

export interface ScanPlan {
  readonly port: Port<BusType>;
  readonly passes: readonly Pass[];
  readonly devices: readonly BusDevice[];
  /** The silent axis whose drive is looked for. The scan then ends with the first pass that finds a drive. */
  readonly sought?: BusDevice;
  /** Whether more passes are possible, which would take the other devices of the line offline. */
  readonly canGoOn?: boolean;
}

/** Whether the scan of one type of drive finds the devices of that type of node. */
export function finds({ type, scan }: DeviceType, nodeType: string): boolean {
  return type === nodeType || scan?.refusers?.includes(nodeType) === true;
}

/** Asks the addresses of a bus for drives, by reading only. */
export class Scan {
  readonly report: ScanReport;
  readonly #lease = new ScanLease();
  readonly #ended: Promise<void>;

  constructor(
    vendor: string,
    private readonly plan: ScanPlan,
  ) {
    const { passes, devices, sought, canGoOn } = plan;
    const total = passes.reduce((sum, { candidates }) => sum + candidates.length, 0);
    this.report = {
      vendor,
      sought: sought?.name,
      canGoOn,
      isInUse: devices.some((device) => device.isAnswering()),
      state: "running",
      tried: 0,
      total,
      found: [],
      silent: [],
      skipped: [],
      cause: null,
    };
    this.#ended = this.#run();
  }

  /** Resolves when the scan has left the bus. */
  cancel(): Promise<void> {
    this.#lease.end();
    return this.#ended;
  }

  async #run(): Promise<void> {
    const { report, plan } = this;
    try {
      for (const pass of plan.passes) if (!plan.sought || report.found.length === 0) await this.#take(pass);
      report.state = "done";
    } catch (error) {
      report.state = error === CANCELLED ? "cancelled" : "failed";
      if (error !== CANCELLED) report.cause = textOf(error);
    }
  }

  async #take(pass: Pass): Promise<void> {
    const { port, devices } = this.plan;
    const moving = pass.port === port ? undefined : devices.find((device) => device.mayBeMoving());
    if (moving)
      throw new MotionError(
        "BUSY",
        t`"${moving.name}" or its machine may be moving. Other baud rates and kinds of drive are tried only at rest.`,
      );
    const resume = pass.port === port ? undefined : await port.bus.suspend();
    try {
      for (const candidate of pass.candidates) {
        await this.#try(pass, candidate);
        this.report.tried++;
      }
    } finally {
      await this.#lease.leave();
      resume?.();
    }
  }

  async #try({ type, candidates, port }: Pass, candidate: Candidate): Promise<void> {
    const { address, settings, isLastResort } = candidate;
    const { devices, sought } = this.plan;
    const { found, silent, skipped, vendor } = this.report;
    const baudRate = port.baudRate === this.plan.port.baudRate ? undefined : port.baudRate;
    const node = devices.find((each) => each.address === address && finds(type, each.type));
    const add = (kind: string, model: string | null = null, choices?: readonly string[]): void =>
      void found.push({
        address,
        model,
        settings,
        baudRate,
        node: node?.name,
        ...(kind !== vendor && { type: kind }),
        ...(choices && { choices }),
      });

    // A node asks its own drive all the time.
    if (node && baudRate === undefined) {
      if (sought) return;
      if (node.isAnswering()) add(node.type);
      else silent.push(node.name);
      return;
    }
    if (isLastResort && found.length + (port === this.plan.port ? devices.length : 0) > 0) return;

    const { refusers = [] } = type.scan ?? {};
    const usual = refusers.at(-1);
    try {
      const isOccupied = SIMULATED_AT.includes(candidates.indexOf(candidate));
      add(type.type, (await candidate.probe(port, this.#lease, isOccupied))?.model);
    } catch (error) {
      if (hasCode(error, "NO_REPLY")) return;
      if (!hasCode(error, "INVALID_CONFIG", "REJECTED")) throw error;
      if (error.code === "REJECTED" && usual)
        add(refusers.find((each) => each === sought?.type) ?? usual, null, refusers);
      else {
        skipped.push(address);
        this.report.cause ??= error.text;
      }
    }
  }
}
