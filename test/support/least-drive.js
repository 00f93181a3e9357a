const { SimpleDrive } = require("../../dist/lib/drives/kit/simple-drive");
const { Master } = require("../../dist/lib/drives/modbus/master");
const { modbusInterpreter, vocabularyOf } = require("../../dist/lib/protocols/modbus/interpreter");
const { SimulatedProfileDrive } = require("../../dist/lib/simulator/modbus-axis");
const { defineDevice } = require("../../dist/nodes/axis/device");
const { profileOf } = require("../../dist/nodes/axis/profile/read");

/** A drive that can only go to a target, at rest. */
const PROFILE = JSON.stringify({
  format: 1,
  name: "least",
  values: [
    { name: "moving", register: 0 },
    { name: "position", register: 1, type: "int32" },
    { name: "target", register: 10, type: "int32" },
    { name: "speed", register: 12 },
    { name: "stop", register: 20 },
  ],
  speed: { unit: "steps/s", min: 1, max: 20_000 },
  commands: { moveTo: [{ target: "target", speed: "speed" }], stop: [{ stop: 1 }] },
  status: { moving: "moving", position: "position" },
});
const capabilities = { vendor: "least", commands: {}, lacks: {}, faultAdvice: "" };

/** All that the kit asks of a drive. */
class LeastDrive extends SimpleDrive {
  capabilities = capabilities;
  speedRange = [1, 20_000];

  constructor({ bus, name, events }) {
    super(events, { moveTo: true });
    const kind = { noun: "drive", interpreter: modbusInterpreter(vocabularyOf([])), isDrive: true };
    this.master = new Master(bus, name, 1, kind, events);
  }

  async take(call) {
    const [moving, high, low] = await this.master.read(0, 3, call);
    return {
      count: (high << 16) | low,
      moving: moving > 0,
      speed: null,
      enabled: true,
      faults: [],
      inputs: {},
    };
  }

  move = ({ target, speed }, call) =>
    this.master.write(10, [target >>> 16, target & 0xffff, speed], call, true);
  stop = (_, call) => this.master.write(20, [1], call);
  haltAtExit = () => this.master.stopAtExit([[20, 1]]);
  close = () => this.master.close();
}

const device = defineDevice({
  capabilities,
  busType: "motion-serial-bus",
  fields: {},
  configure: () => ({}),
  locate: () => ({ address: "1" }),
  createDrive: (context) => new LeastDrive(context),
  simulate: (_, before) => before ?? new SimulatedProfileDrive(1, profileOf(PROFILE)),
});

module.exports = { device };
