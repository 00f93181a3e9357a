const assert = require("node:assert/strict");
const { forgetCalls } = require("../node-red");
const { VENDORS } = require("../vendors");
const { Cycles } = require("./cycles");
const { Faults } = require("./faults");
const { Journal } = require("./journal");
const { Machine } = require("./machine");
const { Orders, STOP_ALL, toAxis } = require("./orders");
const { GuardedOutputs } = require("./outputs");
const { randomFrom } = require("./random");
const { Traffic } = require("./traffic");
const { TRIALS } = require("./trials");
const { Witness } = require("./witness");

const PAUSES_MS = [0, 0, 0, 1, 3, 10, 20, 50, 100, 300, 900];
/** A bus that was unplugged is open again after this time, and its devices have been asked. */
const RETURN_MS = 8000;
const QUIRKS =
  /^(sticky|stale|speedSticks|answers|feedback|pads|holdsAck|acknowledges|counts|startsOld|ignoresT|refusesMode|changesMode|misses|needs)/;

/** Random commands, sequences, lists, stops, deploys, locks, pauses, cycles, buttons, faults and lags on a machine in Node-RED. */
class Model {
  witnesses = [];
  journal = new Journal();
  /** How often each trial has got as far as its check. */
  trials = {};
  #breaches = [];
  /** Messages between two nodes, as `{dueAt, send}`. */
  #delayed = [];
  #lists = 0;

  constructor(type, seed) {
    this.random = randomFrom(seed);
    this.machine = new Machine(type);
    this.traffic = new Traffic(this.machine, this.witnesses, this.check, this.journal);
    this.orders = new Orders(this.witnesses, this.random, this.machine.node("io") !== undefined);
    this.outputs = new GuardedOutputs(this);
    this.cycles = new Cycles(this);
    this.faults = new Faults(this.machine.wires, this.witnesses, this.random);
  }

  check = (isTrue, breach) => {
    if (isTrue) return;
    this.#breaches.push(breach);
    this.journal.note("BREACH", breach);
  };

  /** Sends a message, and gives how it ends. */
  ask = async (order) => {
    const sent = this.traffic.send(order);
    await this.#until(() => sent.end !== undefined, `message ${sent.id} has not ended`);
    return sent.end;
  };

  /** Holds the host up. */
  stall = () => {
    const ms = this.random.pick([60, 150, 400, 700, this.random.between(100, 2000)]);
    this.journal.note("stall", ms);
    this.machine.stall(ms);
  };

  /** Waits until nothing moves or is about to. */
  settle = async () => {
    const isQuiet = () =>
      this.traffic.open.size === 0 && this.witnesses.every(({ motor }) => !motor.isMoving);
    await this.#until(isQuiet, "messages have not ended, or a motor runs on");
    await this.machine.clock.pass(1500);
  };

  async start() {
    const { machine, witnesses, random } = this;
    await machine.start(
      (message, output) => this.traffic.seeEnd(message, output),
      (status) => {
        const keeper = status.machine ? this.orders : witnesses.find(({ node }) => node.name === status.axis);
        Object.assign(keeper ?? {}, { status });
      },
    );
    for (const [id, drive] of Object.entries(machine.drives)) {
      for (const quirk of Object.keys(drive.quirks ?? {}).filter((each) => QUIRKS.test(each)))
        drive.quirks[quirk] =
          random.chance(0.5) || (machine.node(id).type === "cia402" && drive.quirks[quirk]);
      witnesses.push(new Witness(machine.node(id), machine.vendorOf(id), drive, this.check));
    }
    this.outputs.start();
    this.cycles.start();
    for (const [index, wire] of machine.wires.entries()) {
      const { type, show, isRead } = machine.vendorOf("ac"[index]);
      wire.isModbus = type.startsWith("modbus");
      const isPoll = (text) => isRead(text) || (wire.isModbus && /^.. 0[12]/.test(text));
      wire.sent = {
        push: ({ data }) => isPoll(show(data)) || this.journal.note(`  bus ${index + 1}:`, show(data)),
      };
    }
  }

  async run(commands) {
    const { random, traffic } = this;
    for (const end = traffic.commands + commands; traffic.commands < end;) {
      await random.choose([
        [880, () => this.#sendInSequence()],
        [50, () => this.#sendList()],
        [15, () => void traffic.pressStop(random.pick(this.witnesses))],
        [40, () => this.journal.note("fault", this.faults.change() ?? "none")],
        [traffic.holds.isDoorOpen ? 200 : 8, () => traffic.setDoor(!traffic.holds.isDoorOpen)],
        [6, () => this.#swingDoor()],
        [14, () => this.#dip()],
        [3, () => this.#deploySlowly()],
        [120, () => traffic.setEye(random.chance(0.02) ? "unknown" : random.chance(0.5))],
        [40, () => this.#feed()],
        [40, () => this.#sendChain()],
        [this.cycles.isGateOpen ? 200 : 50, () => this.cycles.act()],
        [30, () => this.#pressPanel()],
        [10, () => traffic.pressReset()],
        [12, this.stall],
        [6, () => this.#sendRetained()],
        [8, () => this.#deploy()],
        [11, () => this.#try(random.pick([...Object.keys(TRIALS), "cycle", "cycle", "permits"]))],
      ]);
      await this.machine.clock.pass(random.pick(PAUSES_MS));
      const isDue = ({ dueAt }) => dueAt <= performance.now();
      const due = this.#delayed.filter(isDue);
      this.#delayed = this.#delayed.filter((each) => !isDue(each));
      for (const { send } of due) send();
      assert.ok(this.#breaches.length === 0, this.#breaches[0]);
    }
  }

  /** Every message must end, once the faults are gone and the axes are stopped. */
  async finish() {
    await this.#stopEverything();
    await this.machine.clock.pass(30_000);
    assert.equal(this.cycles.run, undefined, "a run has not ended");
    // Frames for a mode that a drive has lost with its power cannot be helped.
    for (const { drive, outages } of this.witnesses)
      if (outages === 0) assert.deepEqual(drive.misuses ?? [], []);
    assert.ok(this.#breaches.length === 0, this.#breaches[0]);
  }

  /** A message that has ended may go on to one node or two, at once or much later, from whichever output. */
  #sendInSequence(from) {
    const { random } = this;
    const onEnd = (sent) => {
      if (!random.chance(sent.end === "done" ? 0.5 : 0.1)) return;
      const dueAt = performance.now() + random.pick([0, 0, 100, 1000, 5000]);
      const send = () => this.#sendInSequence(sent);
      for (let forks = random.pick([1, 1, 2]); forks > 0; forks--) this.#delayed.push({ dueAt, send });
    };
    this.traffic.send(random.chance(0.12) ? this.outputs.order() : this.orders.any(), { from, onEnd });
  }

  /** All at once, or row by row as from a split node and a delay. No row may be done after one that was not. */
  #sendList() {
    const id = `list ${++this.#lists}`;
    const gapMs = this.random.pick([0, 0, 200, 1000]);
    const rows = [];
    const onEnd = () => {
      const skipped = rows.findIndex(({ end }) => end !== undefined && end !== "done");
      this.check(
        skipped < 0 || !rows.slice(skipped).some(({ end }) => end === "done"),
        `the queue has skipped message ${rows[skipped]?.id}`,
      );
    };
    for (const [index, order] of this.orders.list().entries()) {
      const send = () =>
        rows.push(this.traffic.send(order, { parts: gapMs > 0 ? { id, index } : undefined, onEnd }));
      if (gapMs === 0) send();
      else this.#delayed.push({ dueAt: performance.now() + index * gapMs, send });
    }
  }

  /** Each move is sent as the one before ends, so that it starts from that one's last reading. */
  #sendChain(moves = this.random.between(2, 5), axis = this.random.pick(this.witnesses).id) {
    const distance = this.random.between(-200, 200);
    const onEnd = ({ end }) =>
      end === "done" && moves > 1 && queueMicrotask(() => this.#sendChain(moves - 1, axis));
    this.traffic.send(toAxis(axis, "moveBy", { distance, speed: 4000 }), { onEnd });
  }

  /** Few motions of the random traffic last until their input comes on by chance. */
  async #feed() {
    const { random, traffic } = this;
    traffic.setEye(false);
    traffic.send(this.orders.feed());
    await this.machine.clock.pass(random.pick([0, 3, 10, 50, 200]));
    traffic.setEye(true);
    await this.machine.clock.pass(random.pick([0, 20, 900]));
  }

  async #pressPanel() {
    const { random, traffic } = this;
    const speed = random.between(500, 4000);
    const [command, values, isForAll] = random.pick([
      ["jog", { speed: random.pick([-speed, speed]) }],
      ["moveBy", { distance: random.between(-300, 300), speed }],
      ["moveTo", { position: random.between(-1000, 1000), speed }],
      ["stop", {}],
      ["setOutput", this.outputs.pick(), true],
      ["override", { percent: random.pick([0, 50, 100, 100]) }, true],
      ...["stop", "unlock", "unlock", "pause", "resume", "resume"].map((name) => [name, {}, true]),
    ]);
    traffic.page.watch();
    await this.machine.clock.pass(100);
    const witness = isForAll ? undefined : random.pick(this.witnesses);
    traffic.pressPanel(command, values, { witness, isLate: random.chance(0.2) });
  }

  #sendRetained() {
    const order = this.orders.any();
    if (order.values.a) this.traffic.send(order, { retain: true });
  }

  #deploy() {
    const { machine, random } = this;
    const kind = random.pick([
      "motion-step",
      "device",
      "device",
      random.pick(["motion-machine", "motion-control", "motion-input", "ui-motion-panel", "motion-cycle"]),
      "motion-output",
    ]);
    const node = random.pick(
      machine.nodes.filter(({ type, bus }) => (kind === "device" ? bus : type === kind)),
    );
    if (node.type in VENDORS && random.chance(0.5))
      this.traffic.send(toAxis(node.id, "moveBy", { distance: 300 }));
    this.journal.note("deploy", node.id);
    return this.#redeploy(node, "min" in node && random.chance(0.3) ? { invert: !node.invert } : {});
  }

  /** The whole machine is deployed while an axis has to brake, and its door may open or close meanwhile. */
  async #deploySlowly() {
    const { machine, random, traffic } = this;
    const { id } = random.pick(this.witnesses.filter(({ node }) => node.machine));
    const ramp = machine.vendorOf(id).takesRamps && { deceleration: 3000 };
    traffic.send(toAxis(id, "run", { speed: random.pick([-5000, 5000]), ...ramp }));
    await machine.clock.pass(400);
    for (let count = random.between(0, 2); count > 0; count--)
      setTimeout(() => traffic.setDoor(random.chance(0.5)), random.between(0, 900));
    this.journal.note("slow deploy");
    await this.#redeploy(machine.node("cell"));
  }

  /** A door whose node has been closed for long is unknown, unless it has spoken since. */
  async #redeploy({ id }, changes) {
    const { machine, traffic } = this;
    const startedAt = performance.now();
    await machine.redeploy(id, changes);
    if (["cell", "gate"].includes(id)) this.cycles.setGate(this.cycles.isGateOpen);
    const isSlow = ["cell", "door"].includes(id) && performance.now() - startedAt > 300;
    if (isSlow) traffic.tally.slowDeploys = (traffic.tally.slowDeploys ?? 0) + 1;
    if (isSlow) traffic.holds.isLocked = true;
    if (isSlow && !(traffic.doorSpokeAt > startedAt + 240)) traffic.holds.setDoor(true);
  }

  /** It opens at any moment, and perhaps only for an instant. */
  #swingDoor() {
    const { random, traffic } = this;
    const openMs = random.between(0, 800);
    setTimeout(() => traffic.setDoor(true), openMs);
    setTimeout(() => traffic.setDoor(false), openMs + random.pick([0, 1, 20, 100]));
  }

  /** Most come just as a move is being sent. */
  #dip() {
    const { random, traffic } = this;
    const witness = random.pick(this.witnesses);
    const ms = random.pick([0, 60, 400, 400, 2500]);
    if (random.chance(0.7))
      traffic.send(toAxis(witness.id, "moveTo", { position: random.between(-1400, 2400), speed: 4000 }));
    setTimeout(
      () => {
        this.journal.note("dip", witness.id, ms);
        witness.dip(ms);
      },
      random.pick([0, 1, 3, 6, 10, 15, 25, 100, 500]),
    );
  }

  async #try(name) {
    await this.#stopEverything();
    this.traffic.setDoor(false);
    this.cycles.setGate(false);
    await this.ask(toAxis("control", "unlock"));
    await this.ask(toAxis("control", "override", { percent: 100 }));
    for (const { id } of this.witnesses) {
      await this.ask(toAxis(id, "override", { percent: 100 }));
      await this.ask(toAxis(id, "enable"));
    }
    this.journal.note("trial", name);
    const witnesses = this.witnesses.filter(({ vendor }) => !vendor.isInverter);
    if (await TRIALS[name]({ ...this, witnesses })) this.trials[name] = (this.trials[name] ?? 0) + 1;
  }

  async #stopEverything() {
    // What has been set for later happens first.
    await this.machine.clock.pass(1000);
    this.faults.mend();
    await this.machine.clock.pass(1000);
    if (this.traffic.holds.isLocked) {
      await this.machine.clock.pass(RETURN_MS);
      this.outputs.checkSafe();
    }
    this.traffic.send(STOP_ALL);
    await this.settle();
    this.outputs.checkSafe();
    for (const witness of this.witnesses) witness.checkZero(witness.status);
    for (const { id, node, vendor, outputs } of this.witnesses) {
      const left = outputs.filter((name) => name === vendor.output.name || name === node.offOnLock);
      this.check(left.length === 0, `${left} of ${id} is left on`);
    }
  }

  async #until(condition, breach) {
    for (let ms = 0; !condition(); ms += 20) {
      assert.ok(ms < 90_000, `${breach}: ${[...this.traffic.open.keys()]}`);
      await this.machine.clock.pass(20);
    }
  }
}

/** Runs one seed, and gives how its messages have ended. `onTheWay` is called with their number after each thousand. */
async function runModel(type, seed, commands, onTheWay = () => {}) {
  const model = new Model(type, seed);
  const { traffic, machine } = model;
  try {
    await model.start();
    while (traffic.commands < commands) {
      await model.run(Math.min(1000, commands - traffic.commands));
      forgetCalls();
      onTheWay(traffic.commands);
    }
    await model.finish();
  } catch (error) {
    throw new Error(
      `${type}, seed ${seed}, command ${traffic.commands}: ${error.message}\n${model.journal}`,
      { cause: error },
    );
  } finally {
    await machine.close();
  }
  return {
    ends: { ...traffic.tally, ...model.cycles.tally, switched: model.outputs.switched },
    trials: model.trials,
  };
}

module.exports = { runModel, TYPES: Object.keys(VENDORS) };
