import type { Values } from "../../lib/common/arguments";
import { invalid, MotionError } from "../../lib/common/errors";
import { listOf, t } from "../../lib/common/text";
import type { DeviceType } from "../axis/device";
import { BAUD_RATES, type BusType, type Port } from "../bus/port";
import { DEVICES } from "../runtime/catalog";
import type { BusDevice } from "../runtime/registry";
import type { BusSummary, ScanReport } from "./api";
import { Scan } from "./scan";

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
      canTryBaudRates: this.port.atBaudRate !== undefined && devices.length === 0,
    };
  }

  startScan({ vendor, tryBaudRates }: Values, devices: readonly BusDevice[]): ScanReport {
    const { vendors, canTryBaudRates } = this.describe(devices);
    const type = this.#vendors(devices).find((each) => each.type === vendor);
    if (!type) throw invalid(t`This bus can be scanned for ${listOf(vendors, (a, b) => t`${a} or ${b}`)}.`);
    if (tryBaudRates === true && !canTryBaudRates)
      throw new MotionError(
        "UNSUPPORTED",
        t`Baud rates can be tried only on a local port with no device nodes.`,
      );
    if (this.scan?.report.state === "running")
      throw new MotionError("BUSY", t`This bus is being scanned. Wait for the end, or cancel it.`);

    const { port } = this;
    const others = tryBaudRates === true ? BAUD_RATES.filter((rate) => rate !== port.baudRate) : [];
    const ports = [port, ...others.flatMap((rate) => port.atBaudRate?.(rate) ?? [])];
    this.scan = new Scan(
      type,
      ports,
      devices.filter((device) => [type.type, type.refuser].includes(device.type)),
    );
    return this.scan.report;
  }

  async close(): Promise<void> {
    this.recorder.close();
    await this.scan?.cancel();
  }

  /** A serial line carries one protocol. */
  #vendors([device]: readonly BusDevice[]): DeviceType[] {
    const only = this.type === "motion-serial-bus" ? device?.type : undefined;
    return DEVICES.filter(
      ({ type, refuser, busType }) => busType === this.type && [type, refuser].includes(only ?? type),
    );
  }
}
