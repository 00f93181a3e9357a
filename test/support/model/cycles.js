const { toAxis } = require("./orders");

/** The axes that the cycle's steps move. */
const AXES = ["a", "c"];

/** Starts, steps and finishes the cycle, opens its door, and holds what its node sends against the contract. */
class Cycles {
  /** The run under way, as `{sent, back}`: the numbers of the last message that has set out, and that has come back. */
  run;
  isGateOpen = false;
  /** How many parts have been made, and how many runs have ended for each reason. */
  tally = { parts: 0 };

  constructor(model) {
    Object.assign(this, { model, random: model.random });
  }

  start() {
    this.model.machine.onCycle = (event) => this.#see(event);
    this.setGate(false);
  }

  act() {
    const { choose, pick } = this.random;
    const { traffic, journal } = this.model;
    const send = (command, values) => traffic.send(toAxis("control", command, values));
    const begin = async (command) => {
      for (const each of ["unlock", "resume"]) send(each);
      await this.model.machine.clock.pass(pick([0, 50]));
      send(command, { count: pick([0, 0, 1, 3]) });
    };
    return choose([
      [this.run ? 3 : 10, () => begin("start")],
      [3, () => begin("step")],
      [1, () => send(pick(["finish", "finish", "resetCount", "getEvents"]))],
      [this.isGateOpen ? 60 : 2, () => this.setGate(!this.isGateOpen)],
      [1, () => (journal.note("start at the node"), this.#receive("cycle", { payload: "start" }))],
    ]);
  }

  setGate(isOpen) {
    this.model.journal.note("gate", isOpen ? "open" : "closed");
    this.isGateOpen = isOpen;
    this.#receive("gate", { payload: !isOpen });
  }

  #receive(id, message) {
    this.model.machine.flow.node(id).receive(message);
  }

  #see({ msg, source, destination }) {
    const { check, journal } = this.model;
    const { run } = this;
    const { cycle, payload } = msg;
    if (source.id === "control" && payload.kind === "cycleStart") {
      journal.note("cycle starts");
      check(!run, "a run has started before the last one has ended");
      this.#setRun({ sent: -1, back: -1 });
    } else if (source.id === "control") {
      if (payload.kind === "cycleEnd") journal.note(payload.text);
    } else if (destination.id === "cycle") {
      if (run && msg.motion.run.startsWith(run.id)) run.back = Math.max(run.back, cycle.number);
    } else if (source.id === "cycle" && source.port === 2) {
      journal.note("cycle ends", payload);
      check(run, "a run has ended that had not started, or has ended twice");
      // The last message may have been on its way into the node.
      check(
        [run?.back, run?.back - 1, run?.back + 1].includes(payload.count) &&
          payload.count <= Math.max(0, run.back),
        `${payload.count} parts were counted, and ${run?.back} have come back`,
      );
      this.tally.parts += payload.count;
      this.tally[`cycle ${payload.reason}`] = (this.tally[`cycle ${payload.reason}`] ?? 0) + 1;
      this.#setRun(undefined);
    } else if (source.id === "cycle") {
      journal.note("part", cycle.number);
      check(!this.isGateOpen, "a part has set out while the door was open");
      check(
        run && cycle.number === run.sent + 1 && run.back === run.sent,
        `message ${cycle.number} has set out in the run ${JSON.stringify(run)}`,
      );
      Object.assign(run ?? {}, { sent: cycle.number, id: msg.motion.run.split("/")[0] });
    }
  }

  #setRun(run) {
    this.run = run;
    this.model.traffic.isInCycle = run !== undefined;
    for (const witness of this.model.witnesses.filter(({ id }) => AXES.includes(id))) {
      witness.license();
      witness.isInCycle = run !== undefined;
    }
  }
}

module.exports = { Cycles };
