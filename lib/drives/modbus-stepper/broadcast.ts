import type { Broadcaster, Motion } from "../../axis/drive";
import type { SerialBus } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { sleep } from "../../common/time";
import { PARAMETERS } from "../../protocols/modbus-stepper/parameters";
import { REGISTER } from "../../protocols/modbus-stepper/registers";
import { BROADCAST } from "../../protocols/modbus/rtu";
import { restoreRamps } from "../kit/borrowed-settings";
import { broadcastOf } from "../kit/capabilities";
import { vendorMotion } from "../kit/commands";
import { type BroadcastContext, eachPresent } from "../kit/context";
import { broadcastParameters, type ParameterActions, type SaveResult } from "../kit/parameters";
import { Master } from "../modbus/master";
import { COMMANDS, MODBUS_STEPPER } from "./capabilities";
import { writeAll } from "./config";
import type { ModbusSettings, ModbusStepperDrive } from "./drive";
import { STEPPER } from "./member";
import { programOf, runDirection, speedOf } from "./program";
import { ModbusSender } from "./sender";

/** No drive confirms a broadcast write to its flash memory, so all drives get this long. */
const FLASH_MS = 500;

export class ModbusBroadcaster extends ModbusSender implements Broadcaster {
  readonly capabilities = broadcastOf(MODBUS_STEPPER, {
    setPosition: t`These drives cannot set their count. Send it to the node of each drive.`,
  });
  protected readonly parameters: ParameterActions;
  protected readonly reached: () => readonly ModbusStepperDrive[];
  readonly #settings: ModbusSettings;

  constructor({
    name,
    bus,
    settings,
    reached,
  }: BroadcastContext<SerialBus, ModbusSettings, ModbusStepperDrive>) {
    super(new Master(bus, name, BROADCAST, STEPPER));
    this.#settings = settings;
    this.reached = reached;
    this.parameters = broadcastParameters(
      PARAMETERS,
      (values, call) => writeAll(this.master, values, call),
      reached,
    );
  }

  async prepare(given: Motion, call: Call): Promise<(call: Call) => Promise<void>> {
    const motion = vendorMotion(COMMANDS, given);
    const speed = speedOf(motion);
    const running = runDirection(motion);
    await eachPresent(this.reached(), async (drive) => {
      if ((running === 0 || running !== this.running) && (await drive.read(call)).moving) {
        throw new MotionError(
          "BUSY",
          t`These drives take a new motion only at rest, and one still moves. Stop it first.`,
        );
      }
      if (speed !== null) await drive.config.speed.ownBefore(speed, call);
    });
    const distance = motion.kind === "moveBy" ? motion.distance : 0;
    const { registers, trigger } = programOf(motion, speed, distance, this.#settings.homeDirection);
    return async (sendCall) => {
      await (speed === null ? this.tidyUp(sendCall) : restoreRamps(this.reached(), sendCall));
      await eachPresent(this.reached(), (drive) => drive.checkForRestart(sendCall));
      await this.endHoming(sendCall);
      this.noteStart(motion);
      for (const drive of this.reached()) drive.expect(motion, speed);
      for (const [register, values] of registers) await this.master.write(register, values, sendCall);
      for (const drive of this.reached()) drive.noteBroadcast(registers);
      await this.master.write(trigger.register, [trigger.value], sendCall);
    };
  }

  tidyUp(call: Call): Promise<void> {
    return eachPresent(this.reached(), (drive) => drive.tidyUp(call));
  }

  protected async save(call: Call): Promise<SaveResult> {
    await this.tidyUp(call);
    await this.#flash(REGISTER.save, call);
    return "sent";
  }

  protected async factoryReset(call: Call): Promise<void> {
    await this.tidyUp(call);
    for (const drive of this.reached()) drive.expectFactoryReset();
    await this.#flash(REGISTER.factoryReset, call);
  }

  async #flash(register: number, call: Call): Promise<void> {
    await this.master.write(register, [1], call);
    await sleep(FLASH_MS, call.signal);
  }
}
