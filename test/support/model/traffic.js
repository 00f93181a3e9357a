const { Page } = require("../panel");
const { Holds } = require("./holds");

const MOTIONS = ["moveTo", "moveBy", "goTo", "run", "jog", "home"];
const STOPS = ["stop", "quickStop"];

/**
 * Sends messages to the machine's nodes, and follows each to its end. An order is `{node, command, values}`, with
 * the values by axis. The model stands for the wires between nodes, and so also for delays and forks.
 */
class Traffic {
  /** The messages that have not ended, by their id. */
  open = new Map();
  /** How many have ended in each way. */
  tally = {};
  commands = 0;
  page = new Page();
  /** While a cycle runs, nothing that a panel sends may move an axis of its machine. */
  isInCycle = false;
  /** Numbers the model's events. */
  #event = 0;

  constructor(machine, witnesses, check, journal) {
    Object.assign(this, { machine, witnesses, check, journal });
    this.holds = new Holds(witnesses);
  }

  /** `from` is a message that has ended, and that this one goes on from. */
  send(order, { from, parts, retain, onEnd } = {}) {
    const { node, command, values } = order;
    const id = ++this.commands;
    const reached = this.#reachedBy(order);
    const bornAt = from?.bornAt ?? ++this.#event;
    const isStale = node !== "control" && reached.some(({ operatorStopAt }) => bornAt < operatorStopAt);
    const sent = { ...order, id, bornAt, isStale, retain, onEnd, sentAt: performance.now() };
    this.open.set(id, sent);
    this.journal.note("send", id, node, command, values, isStale ? "stale" : "", from?.id ?? "");

    const moves = (witness) =>
      MOTIONS.includes(command) && (values[witness.id] ?? values.all ?? values[node]).speed !== 0;
    sent.moves = reached.some(moves);
    // A retained stop is carried out.
    if (!retain || STOPS.includes(command) || (command === "run" && !reached.every(moves)))
      this.holds.seeSent(sent, reached);
    sent.isHeldBack = reached.some((witness) => moves(witness) && this.holds.bars(witness));
    for (const witness of reached) {
      if (moves(witness) && !isStale && !retain && !sent.isHeldBack) witness.license();
      if (!retain && (command === "home" || command === "setPosition")) witness.beginReferencing(sent);
    }
    sent.before = reached.map((witness) => ({
      witness,
      licences: witness.licences,
      outages: witness.outages,
    }));
    if (node === "stop all" || (node === "control" && STOPS.includes(command))) {
      this.#stopByOperator(reached);
      if (!isStale) sent.bornAt = ++this.#event;
    }
    const payload = { command, ...values[node] };
    this.machine.flow
      .node(node)
      .receive({ motion: structuredClone(from?.motion), parts, retain, payload, values, id });
    return sent;
  }

  setDoor(isOpen) {
    this.journal.note("door", isOpen ? "open" : "closed");
    this.holds.setDoor(isOpen);
    this.doorSpokeAt = performance.now();
    const [door, sensor] = ["door", "sensor"].map((id) => this.machine.flow.node(id));
    // Only a wire leads to a node that is closed.
    if (door) door.receive({ payload: !isOpen });
    else sensor.send({ payload: !isOpen });
  }

  setEye(payload) {
    this.journal.note("eye", payload);
    this.machine.flow.node("eye").receive({ payload });
  }

  /** The machine's unlock button. */
  pressReset() {
    this.journal.note("reset");
    this.holds.seeSent(
      { node: "control", command: "unlock", values: {} },
      this.#reachedBy({ node: "control" }),
    );
    for (const payload of [false, true]) this.machine.flow.node("reset").receive({ payload });
  }

  /** The sidebar's Stop. */
  async pressStop(witness) {
    witness.release("axis pause");
    const { licences, outages } = witness;
    this.journal.note("sidebar stop", witness.id);
    this.#stopByOperator([witness]);
    const { end } = await this.machine.flow.sidebar(witness.id, { command: "stop" });
    if (end === "done" && outages === witness.outages) witness.confirmStop(licences);
  }

  /** A button of the panel, for one axis or for all. Of those that come late only a stop counts. */
  pressPanel(command, values, { witness, isLate = false } = {}) {
    const reached = witness
      ? [witness]
      : this.witnesses.filter(({ node }) => node.machine || command === "stop");
    const node = witness?.id ?? "control";
    this.journal.note("panel", node, command, values, isLate ? "late" : "");
    if (command === "stop") this.#stopByOperator(reached);
    if (command === "stop" || !isLate)
      this.holds.seeSent({ node, command, values: { [node]: values } }, reached);
    if (MOTIONS.includes(command) && !isLate && !(this.isInCycle && witness?.node.machine))
      for (const each of reached) if (!this.holds.bars(each)) each.license();
    this.page.press(command, values, {
      axis: witness?.id,
      ...(isLate && { time: performance.now() - 1500 }),
    });
  }

  seeEnd({ id, payload, motion, error }, output) {
    // That of the cycle, or of an input that has been sent no level.
    if (id === undefined) return;
    const sent = this.open.get(id);
    this.check(this.open.delete(id), `message ${id} has ended twice`);
    if (!sent) return;
    const end = output === "aborted" ? motion.reason : output;
    Object.assign(sent, { end, motion, elapsedMs: performance.now() - sent.sentAt });
    this.journal.note("end", id, end, error?.message ?? "");
    this.tally[end] = (this.tally[end] ?? 0) + 1;
    if (sent.isStale && sent.moves) this.tally.stale = (this.tally.stale ?? 0) + 1;
    this.check(end !== undefined && !/Unexpected/.test(error?.message), `message ${id}: ${error?.message}`);
    this.check(
      !(sent.isStale && sent.moves && end === "done"),
      `message ${id} has started a motion after an operator's stop`,
    );
    this.check(!(sent.retain && end === "done"), `the retained message ${id} was done`);
    this.check(
      !(sent.isHeldBack && end === "done"),
      `message ${id} has started a motion in a locked machine`,
    );
    if (end !== "done") sent.bornAt = ++this.#event;

    for (const { witness, licences, outages } of sent.retain ? [] : sent.before) {
      const status = end === "done" ? (payload[witness.node.name] ?? payload) : {};
      if (sent.command === "home" || sent.command === "setPosition")
        witness.endReferencing(sent, end, status);
      // What a drive said just before its power went cannot be held against the axis, and a broadcast hears nothing.
      if (end !== "done" || outages !== witness.outages || (sent.values.all && witness.node.bus === "second"))
        continue;
      // A disable may have overtaken it.
      if (sent.command === "setPosition" && status.homed)
        this.check(
          witness.between(status.position, sent.values[witness.id].position) <= witness.vendor.tolerance,
          `setPosition ${id} said ${status.position}`,
        );
      if (["moveTo", "moveBy", "goTo"].includes(sent.command)) witness.checkZero(status);
      if (STOPS.includes(sent.command)) witness.confirmStop(licences);
      witness.confirmHold(sent);
      const { until, beyond } = sent.values[witness.id] ?? {};
      if (until && witness.vendor.isInverter) {
        this.tally.beltTriggered = (this.tally.beltTriggered ?? 0) + 1;
        this.check(
          !witness.motor.isMoving && !motion.trigger && beyond === undefined,
          `message ${id} has not just stopped the belt`,
        );
      } else if (until) {
        this.tally.triggered = (this.tally.triggered ?? 0) + 1;
        witness.seeArrival("until", undefined, status);
        const past = witness.between(status.position, motion.trigger.position);
        this.check(
          beyond === undefined || Math.abs(past - Math.abs(beyond)) <= witness.vendor.tolerance,
          `message ${id} rests ${past} from its trigger`,
        );
      } else if (["moveTo", "moveBy", "goTo", "home"].includes(sent.command) && sent.node !== "control")
        witness.seeArrival(
          sent.command,
          sent.command === "home" ? 0 : sent.values[witness.id].position,
          status,
        );
    }
    sent.onEnd?.(sent);
  }

  #stopByOperator(witnesses) {
    const event = ++this.#event;
    for (const witness of witnesses) witness.operatorStopAt = event;
  }

  #reachedBy({ node, values }) {
    return this.witnesses.filter(
      ({ id, node: { bus, machine } }) =>
        node === "stop all" ||
        (node === "control" && machine) ||
        values?.[id] ||
        (values?.all && bus === "second"),
    );
  }
}

module.exports = { Traffic };
