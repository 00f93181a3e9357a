import type { Action, Broadcaster, HaltKind, Motion } from "../../axis/drive";
import type { SerialBus } from "../../bus/serial/serial-bus";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { sleep } from "../../common/time";
import { PARAMETERS, type RegisterParameter } from "../../protocols/modbus-stepper/parameters";
import { REGISTER } from "../../protocols/modbus-stepper/registers";
import { BROADCAST } from "../../protocols/modbus-stepper/rtu";
import { type BroadcastContext, eachPresent } from "../context";
import { broadcastParams } from "../parameters";
import { broadcastOf } from "../capabilities";
import { writeAll } from "./config";
import { FACTORY_NOTICE, type ModbusSettings, type ModbusStepperDrive } from "./drive";
import { Master } from "./master";
import { COUNT_RANGE, halt, programOf, SPEED_RANGE, speedOf } from "./program";
import { MODBUS_STEPPER, type ModbusCommand, type ValuesFor } from "./capabilities";

/** No drive can confirm that it has written its flash memory, so they all get this long. */
const FLASH_MS = 500;

export class ModbusBroadcaster implements Broadcaster {
  readonly capabilities = broadcastOf(MODBUS_STEPPER, {
    setPosition: "These drives cannot set their count. Send it to the node of each drive.",
  });
  readonly countRange = COUNT_RANGE;
  readonly speedRange = SPEED_RANGE;
  readonly #master: Master;
  readonly #settings: ModbusSettings;
  readonly #reached: () => readonly ModbusStepperDrive[];
  #mayBeHoming = true;
  /** The direction of the last `run`, or 0. */
  #running = 0;

  constructor({
    name,
    bus,
    settings,
    reached,
  }: BroadcastContext<SerialBus, ModbusSettings, ModbusStepperDrive>) {
    this.#master = new Master(bus, name, BROADCAST);
    this.#settings = settings;
    this.#reached = reached;
  }

  async prepare(motion: Motion, call: Call): Promise<(call: Call) => Promise<void>> {
    const speed = speedOf(motion);
    const running = motion.kind === "run" ? Math.sign(motion.speed) : 0;
    await eachPresent(this.#reached(), async (drive) => {
      if ((running === 0 || running !== this.#running) && (await drive.read(call)).moving) {
        throw new MotionError(
          "BUSY",
          "These drives take a new motion only at rest, and one still moves. Stop it first.",
        );
      }
      if (speed !== null) await drive.config.speed.own(call);
    });
    const distance = motion.kind === "moveBy" ? motion.distance : 0;
    const { registers, trigger } = programOf(motion, speed, distance, this.#settings.homeDirection);
    return async (sendCall) => {
      if (speed === null) await eachPresent(this.#reached(), (drive) => drive.tidyUp(sendCall));
      this.#mayBeHoming = motion.kind === "home";
      this.#running = running;
      for (const drive of this.#reached()) drive.expect(motion, speed);
      for (const [register, values] of registers) await this.#master.write(register, values, sendCall);
      await this.#master.write(trigger.register, [trigger.value], sendCall);
    };
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    this.#running = 0;
    await halt(this.#master, kind, this.#mayBeHoming, call);
  }

  act(given: Command): Action {
    const command = given as ModbusCommand;
    switch (command.name) {
      case "setParams": {
        const write = (values: ReadonlyMap<RegisterParameter, number>, call: Call): Promise<void> =>
          writeAll(this.#master, values, call);
        return broadcastParams({ table: PARAMETERS, write }, command.values.params, this.#reached);
      }
      case "saveParams":
        return {
          needsRest: () => this.#reached().some(({ config }) => config.speed.isOverridden),
          run: (call) => this.#flash(REGISTER.save, call).then(() => ({})),
        };
      case "factoryReset":
        return {
          needsRest: () => true,
          run: (call) => this.#flash(REGISTER.factoryReset, call).then(() => ({ notice: FACTORY_NOTICE })),
        };
      default:
        return { mayMove: true, run: (call) => this.#raw((command.values as ValuesFor<"raw">).data, call) };
    }
  }

  close(): Promise<void> {
    return this.#master.close();
  }

  async #flash(register: number, call: Call): Promise<void> {
    await eachPresent(this.#reached(), (drive) => drive.tidyUp(call));
    await this.#master.write(register, [1], call);
    await sleep(FLASH_MS, call.signal);
    if (register === REGISTER.factoryReset) for (const drive of this.#reached()) drive.expectFactoryReset();
  }

  async #raw(bytes: readonly number[], call: Call): Promise<object> {
    this.#mayBeHoming = true;
    for (const drive of this.#reached()) drive.forget();
    await this.#master.raw(bytes, call);
    return {};
  }
}
