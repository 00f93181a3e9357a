import type { Values } from "../../lib/common/arguments";
import { invalid, MotionError } from "../../lib/common/errors";
import { listOf, t } from "../../lib/common/text";
import type { DeviceType } from "../axis/device";
import { type BusType, type Port } from "../bus/port";
import { DEVICES } from "../runtime/catalog";
import type { BusDevice } from "../runtime/registry";
import type { BusSummary, ScanReport } from "./api";
import { finds, type Pass, Scan, type ScanPlan } from "./scan";

/** The tools of each bus that has started, by the bus's id. */
export type ToolsByBus = Map<string, BusTools>;

/** What the sidebar can do with one deployed bus. `devices` are the devices on that bus. */
export class BusTools {
  /** The running scan, or else the last scan. */
  scan: Scan | undefined;

  constructor(
    private readonly type: BusType,
    private readonly port: Port<BusType>,
  ) {}

  get recorder(): Port<BusType>["bus"]["recorder"] {
    return this.port.bus.recorder;
  }

  describe(devices: readonly BusDevice[]): Omit<BusSummary, "id"> {
    return {
      name: this.port.bus.name,
      type: this.type,
      vendors: this.#vendors(devices).map(({ type }) => type),
      canTryBaudRates: this.#twins.length > 1,
    };
  }

  startScan({ vendor, tryBaudRates }: Values, devices: readonly BusDevice[]): ScanReport {
    const { vendors, canTryBaudRates } = this.describe(devices);
    const type = this.#vendors(devices).find((each) => each.type === vendor);
    if (!type) throw invalid(t`This bus can be scanned for ${listOf(vendors, (a, b) => t`${a} or ${b}`)}.`);
    if (tryBaudRates === true && !canTryBaudRates)
      throw new MotionError("UNSUPPORTED", t`Baud rates can be tried only on a local port.`);
    const ports = [this.port, ...(tryBaudRates === true ? this.#twins.slice(1) : [])];
    return this.#start(type.type, { devices, passes: ports.map((port) => passOf(type, port, devices)) });
  }

  /**
   * Looks for the drive of a silent axis. Other baud rates and protocols need the whole line, so while other devices
   * answer on it, these are tried only with `mayInterrupt`.
   */
  search(sought: BusDevice, { mayInterrupt }: Values, devices: readonly BusDevice[]): ScanReport {
    const { port } = this;
    const { trouble } = port.bus;
    if (trouble) throw new MotionError("BUS_DOWN", trouble);
    const rank = (type: DeviceType): number =>
      type.scan?.mayCommand ? 2 : Number(!finds(type, sought.type));
    const types = this.#vendors([]).sort((a, b) => rank(a) - rank(b));
    const twins = this.#twins;
    if (twins.length === 0 || (mayInterrupt !== true && devices.some((device) => device.isAnswering()))) {
      const passes = types
        .filter((type) => this.#vendors(devices).includes(type))
        .map((type) => passOf(type, port, devices));
      return this.#start(sought.type, { devices, passes, sought, canGoOn: twins.length > 0 });
    }
    const passes = twins.flatMap((twin) => types.map((type) => passOf(type, twin, devices)));
    // The node's own address at each baud rate is the likeliest case, and takes only a moment.
    const likeliest = passes
      .filter(({ type }) => finds(type, sought.type))
      .map((pass) => ({
        ...pass,
        candidates: pass.candidates.filter(({ address }) => address === sought.address),
      }));
    return this.#start(sought.type, { devices, passes: [...likeliest.slice(1), ...passes], sought });
  }

  async close(): Promise<void> {
    this.recorder.close();
    await this.scan?.cancel();
  }

  get #twins(): Port<BusType>[] {
    return this.port.twins?.() ?? [];
  }

  #start(vendor: string, plan: Omit<ScanPlan, "port">): ScanReport {
    if (this.scan?.report.state === "running")
      throw new MotionError("BUSY", t`This bus is being scanned. Wait for the end, or cancel it.`);
    this.scan = new Scan(vendor, { ...plan, port: this.port });
    return this.scan.report;
  }

  /** A serial line carries one protocol. */
  #vendors([device]: readonly BusDevice[]): DeviceType[] {
    const only = this.type === "motion-serial-bus" ? device?.type : undefined;
    return DEVICES.filter(
      (type) => type.scan && type.busType === this.type && finds(type, only ?? type.type),
    );
  }
}

function passOf(type: DeviceType, port: Port<BusType>, devices: readonly BusDevice[]): Pass {
  return { type, port, candidates: type.candidates(devices.find((device) => device.type === type.type)) };
}
