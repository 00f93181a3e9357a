const { encodeFrame } = require("../../../dist/lib/protocols/modbus/rtu");

const FAULTY_SHARE = 0.12;

/** What goes wrong with the wires and the drives' power. */
class Faults {
  /** The CAN frames that are late. They arrive before any that is sent after the fault. */
  #held = [];

  constructor(wires, witnesses, random) {
    Object.assign(this, { wires, witnesses, random });
  }

  /** Mends what was wrong, and may break something else. Says what. */
  change() {
    const { chance, pick, between } = this.random;
    const wire = pick(this.wires);
    const sometimes = (act) => (data, pass) => (chance(FAULTY_SHARE) ? act(data, pass) : pass(data));
    let lastDueAt = 0;
    // CAN keeps its order, and damages nothing.
    const inOrder = (data, pass) => {
      lastDueAt = Math.max(lastDueAt, performance.now() + (chance(0.02) ? between(20, 500) : 0));
      const held = this.#held;
      held.push(() => pass(data));
      setTimeout(() => held.shift()?.(), lastDueAt - performance.now());
    };
    const damage = (data, pass) => {
      const copy = Buffer.from(data);
      copy[between(0, copy.length - 1)] ^= 1 << between(0, 7);
      pass(copy);
    };
    const late = sometimes((data, pass) => setTimeout(pass, between(20, 550), data));
    this.mend();
    if (chance(0.45)) return undefined;
    const faults = {
      "lost replies": () => this.loseReplies(wire, FAULTY_SHARE),
      "lost requests": () => (wire.toDrives = sometimes(() => {})),
      "late replies": () => (wire.toHost = wire.isSerial ? late : inOrder),
      "damage, or no room": () =>
        wire.isSerial ? (wire.toHost = sometimes(damage)) : (wire.hasRoom = false),
      "busy replies": () => {
        const refuse = ([address, code]) =>
          address > 0 &&
          setTimeout(() => wire.inject(encodeFrame({ address, code: code | 0x80, body: Buffer.of(6) })), 2);
        if (wire.isModbus) wire.toDrives = (data, pass) => (chance(0.3) && refuse(data)) || pass(data);
      },
      "a cut cable": () => (wire.toHost = wire.toDrives = () => {}),
      "no adapter": () => wire.unplug(),
      "any drive's power": () => pick(this.witnesses).setPower(chance(0.5)),
    };
    const name = pick(Object.keys(faults));
    faults[name]();
    return `${name} on bus ${this.wires.indexOf(wire) + 1}`;
  }

  loseReplies(wire, share) {
    wire.toHost = (data, pass) => this.random.chance(share) || pass(data);
  }

  mend() {
    for (const pass of this.#held.splice(0)) pass();
    this.#held = [];
    for (const wire of this.wires) wire.mend();
    for (const witness of this.witnesses) if (!witness.drive.isPowered) witness.setPower(true);
  }
}

module.exports = { Faults };
