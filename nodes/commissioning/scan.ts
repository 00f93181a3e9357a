import { ScanLease } from "../../lib/bus/scan-lease";
import { CANCELLED } from "../../lib/common/cancellation";
import { hasCode, textOf } from "../../lib/common/errors";
import type { Candidate } from "../axis/candidates";
import type { DeviceType } from "../axis/device";
import type { BusType, Port } from "../bus/port";
import type { BusDevice } from "../runtime/registry";
import type { ScanReport } from "./api";

/** A simulated bus has drives at these places in the order of a scan, so that there is something to find. */
const SIMULATED_AT = [2, 4];

/** Asks each address of a bus for one kind of drive. */
export class Scan {
  readonly report: ScanReport;
  readonly #lease = new ScanLease();
  readonly #candidates: readonly Candidate[];
  readonly #ended: Promise<void>;

  /** `ports` are the bus's port, and then that port at other baud rates. `nodes` are the bus's nodes of this type. */
  constructor(
    private readonly type: DeviceType,
    private readonly ports: readonly Port<BusType>[],
    private readonly nodes: readonly BusDevice[],
  ) {
    this.#candidates = type.candidates(nodes[0]);
    const total = ports.length * this.#candidates.length;
    this.report = {
      vendor: type.type,
      state: "running",
      tried: 0,
      total,
      found: [],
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
    const { report } = this;
    try {
      for (const port of this.ports) {
        for (const candidate of this.#candidates) {
          await this.#try(port, candidate);
          report.tried++;
        }
        await this.#lease.leave();
      }
      report.state = "done";
    } catch (error) {
      await this.#lease.leave();
      report.state = error === CANCELLED ? "cancelled" : "failed";
      if (error !== CANCELLED) report.cause = textOf(error);
    }
  }

  async #try(port: Port<BusType>, candidate: Candidate): Promise<void> {
    const { address, settings, isLastResort } = candidate;
    const { found, skipped } = this.report;
    const node = this.nodes.find((each) => each.address === address);
    if (node)
      found.push({
        address,
        model: null,
        settings,
        node: node.name,
        ...(node.type !== this.type.type && { type: node.type }),
      });
    if (node || (isLastResort && found.length + this.nodes.length > 0)) return;
    const baudRate = port === this.ports[0] ? undefined : port.baudRate;
    try {
      const isOccupied = SIMULATED_AT.includes(this.#candidates.indexOf(candidate));
      const identity = await candidate.probe(port, this.#lease, isOccupied);
      found.push({ address, model: identity?.model ?? null, settings, baudRate });
    } catch (error) {
      if (hasCode(error, "NO_REPLY")) return;
      if (!hasCode(error, "INVALID_CONFIG", "REJECTED")) throw error;
      const type = error.code === "REJECTED" ? this.type.refuser : undefined;
      if (type) found.push({ address, model: null, settings, baudRate, type });
      else {
        skipped.push(address);
        this.report.cause ??= error.text;
      }
    }
  }
}
