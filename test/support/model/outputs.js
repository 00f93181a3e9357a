const { toAxis } = require("./orders");

/** A request that was on the line as the machine locked may still arrive. A stall holds the simulated line up too. */
const ON_THE_LINE_MS = 10;

/** Watches the guarded outputs at their devices, and makes up the commands for them. */
class GuardedOutputs {
  /** Each is `{name, safe, others, read}`. `safe` is missing for `keep`. */
  #outputs = [];
  /** How often an output has left its safe value. */
  switched = 0;

  constructor(model) {
    Object.assign(this, { model, random: model.random });
  }

  start() {
    const { machine, witnesses } = this.model;
    const module = machine.wires
      .flatMap(({ network }) => [...network.simulation.devices])
      .find(({ bits }) => bits);
    const pin = { value: false, receive: ({ payload }) => void (pin.value = payload) };
    this.#watch(pin, { name: "valve", safe: false, others: [true], read: () => pin.value });
    machine.onValve = (message) => pin.receive(message);
    if (module) {
      this.#watch(module, { name: "belt", safe: 5, others: [0, 1, 2], read: () => module.words.get(8192) });
      this.#watch(module, { name: "clamp", others: [true, false], read: () => module.bits.get(1) === 1 });
    }
    for (const { node, drive, vendor } of witnesses.filter(({ node }) => node.offOnLock)) {
      const read = () => vendor.output.isOn(drive, node.offOnLock);
      this.#watch(drive, { name: `${node.name}.${node.offOnLock}`, safe: false, others: [true], read });
    }
  }

  /** By way of the machine, a step or the module. */
  order() {
    const { pick, chance, between, choose } = this.random;
    const { output, value } = this.pick();
    const more = choose([
      [5, () => ({})],
      [2, () => ({ forMs: between(1, 1500) })],
      [2, () => ({ until: pick(["eye", "!eye", "clamped"]), timeoutMs: 4000 })],
    ]);
    const toMachine = (command, values) =>
      chance(0.5)
        ? toAxis("control", command, values)
        : { ...toAxis(`${command} cell`, command), values: { cell: values } };
    const isOfModule = ["belt", "clamp"].includes(output);
    const data = output === "belt" ? [6, 0x20, 0, 0, value] : [5, 0, 1, value ? 0xff : 0, 0];
    return choose([
      [10, () => toMachine("setOutput", { output, value, ...more })],
      [isOfModule ? 5 : 0, () => toAxis("io", "write", { values: { [output]: value } })],
      [isOfModule ? 2 : 0, () => toAxis("io", "raw", { data })],
      [1, () => toMachine("wait", { ms: between(0, 1500) })],
      [1, () => toMachine("waitForInput", { input: "eye", timeoutMs: 1000 })],
    ]);
  }

  pick() {
    const { name, safe, others } = this.random.pick(this.#outputs);
    return { output: name, value: this.random.pick([...others, ...(safe === undefined ? [] : [safe])]) };
  }

  checkSafe() {
    for (const { name, safe, read } of this.#outputs)
      this.model.check(safe === undefined || read() === safe, `${name} is ${read()} in a locked machine`);
  }

  #watch(device, output) {
    const { name, safe, read } = output;
    const { receive } = device;
    this.#outputs.push(output);
    device.receive = (data) => {
      const before = read();
      const replies = receive.call(device, data);
      if (read() === before || read() === safe) return replies;
      this.switched++;
      this.model.check(
        !(
          performance.now() >
          Math.max(this.model.traffic.holds.lockedAt, this.model.machine.stalledUntil) + ON_THE_LINE_MS
        ),
        `${name} has been set to ${read()} in a locked machine`,
      );
      return replies;
    };
  }
}

module.exports = { GuardedOutputs };
