const { GROUPS, LIMITS } = require("./machine");

/** Two ramps for each drive that has one. */
const BRAKING = {
  vsmd: [{ dec: 64_000 }, { dec: 9000 }],
  "modbus-stepper": [{ deceleration: 32_000 }, { deceleration: 3200 }],
  cia402: [{ deceleration: 64_000 }, { deceleration: 9000 }],
  hanstar: [{ rampSteps: 400 }, { rampSteps: 1500 }],
};

const toAxis = (node, command, values = {}) => ({ node, command, values: { [node]: values } });

const toStep = (group, command, valuesOf = () => ({})) => ({
  node: `${command} ${group}`,
  command,
  values: Object.fromEntries(group.map((axis) => [axis, valuesOf(axis)])),
});

const POINTS = ["pick", "place"];

const STOP_ALL = { node: "stop all", command: "stop", values: {} };

/** Makes up commands. A new command or argument gets its place here. */
class Orders {
  constructor(witnesses, random, hasModule) {
    Object.assign(this, { witnesses, random, hasModule });
  }

  /** The last status that the machine has sent. */
  status = {};

  any() {
    const { choose, pick } = this.random;
    return choose([
      [{ locked: 40, paused: 20 }[this.status.state] ?? 5, () => this.#forMachine()],
      [55, () => this.#forAxis(pick(this.witnesses))],
      [36, () => this.#forStep(pick(GROUPS))],
      [7, () => this.#forBroadcast()],
      [2, () => STOP_ALL],
      [
        this.hasModule ? 4 : 0,
        () => pick([toAxis("io", "read"), toAxis("io", "write", { values: { lamp: pick([true, false]) } })]),
      ],
    ]);
  }

  feed() {
    const { id } = this.random.pick(this.witnesses.filter(({ node }) => node.machine));
    return toAxis(id, "run", { speed: this.#speed(), ...this.#until(), until: "eye", timeoutMs: 3000 });
  }

  /** The queued moves of one list. Now and then one is bad. */
  list() {
    const { between, chance, pick } = this.random;
    const group = pick([undefined, ...GROUPS.filter((each) => !each.includes("all"))]);
    const { id } = pick(this.witnesses);
    const values = () => ({
      position: chance(0.1) ? pick(["1,5", "", 1e12]) : between(-300, 600),
      speed: between(4000, 9000),
      queue: true,
    });
    return Array.from({ length: between(2, 6) }, () =>
      group ? toStep(group, "moveTo", values) : toAxis(id, "moveTo", values()),
    );
  }

  #forMachine() {
    const { pick, chance } = this.random;
    const { state, override } = this.status;
    if (state === "locked" && chance(0.9)) return toAxis("control", "unlock");
    if (state === "paused" && override > 0 && chance(0.9)) return toAxis("control", "resume");
    if (chance(0.02)) return toAxis("control", "renamePoint", { point: pick(POINTS), to: pick(POINTS) });
    if (chance(0.15)) return toAxis("control", pick(["teach", "goTo", "goTo"]), { point: pick(POINTS) });
    if (override < 100 || chance(0.3)) return toAxis("control", "override", this.#override());
    return toAxis(
      "control",
      pick(["stop", "quickStop", "unlock", "pause", "pause", "resume", "enable", "clearFault"]),
    );
  }

  #forAxis({ id, node, vendor: { output, takesRamps, isInverter }, status: { state, homed } }) {
    const { between, pick, chance, choose } = this.random;
    if (state === "paused" && chance(0.5))
      return pick([toAxis(id, "resume"), toAxis(id, "override", { percent: 100 })]);
    if (state === "disabled" && chance(0.7)) return toAxis(id, "enable");
    if (state === "fault" && chance(0.5)) return toAxis(id, "clearFault");
    if (isInverter && chance(0.5))
      return pick([toAxis(id, "run", { speed: this.#speed() }), toAxis(id, "jog", this.#jog())]);
    if (state === "idle" && !homed && !isInverter && chance(0.4))
      return toAxis(id, "setPosition", { position: between(-1000, 2000) });
    const ramp = (name) => chance(takesRamps ? 0.25 : 0.01) && { [name]: between(3000, 90_000) };
    const rampOptions = () => ({ ...ramp("acceleration"), ...ramp("deceleration") });
    const direction = node.modulo && { direction: pick(["shortest", "positive", "negative"]) };
    const options = () => ({
      ...(chance(0.5) && { speed: between(1000, 9000) }),
      ...(chance(0.3) && { queue: true }),
      ...(chance(0.2) && this.#until()),
      ...rampOptions(),
    });
    const [command, values] = choose([
      [24, () => ["moveTo", { position: this.#position(), ...direction, ...options() }]],
      [6, () => ["goTo", { point: pick(POINTS), ...direction, ...options() }]],
      [4, () => ["teach", { point: pick(POINTS) }]],
      [24, () => ["moveBy", { distance: between(-600, 600), ...options() }]],
      [8, () => ["run", { speed: this.#speed(), ...rampOptions() }]],
      [6, () => ["run", { speed: this.#speed(), ...this.#until(), timeoutMs: 3000 }]],
      [2, () => ["waitForInput", { input: this.#until().until, timeoutMs: 1000 }]],
      [10, () => ["jog", { ...this.#jog(), ...rampOptions() }]],
      [12, () => [pick(["stop", "quickStop"])]],
      [14, () => [pick(["status", "info", "enable", "clearFault"])]],
      [4, () => ["setPosition", { position: between(-2000, 3000) }]],
      [2, () => ["setParams", { params: pick(BRAKING[node.type] ?? [{ none: 0 }]) }]],
      [node.homeInput ? 3 : 1, () => ["home", { timeoutMs: 8000 }]],
      [2, () => ["disable"]],
      [6, () => [pick(["pause", "pause", "resume"])]],
      [4, () => ["override", this.#override()]],
      [
        output ? 6 : 0,
        () => ["setOutput", { output: output.name, value: output.on, forMs: between(1, 1500) }],
      ],
      [output ? 2 : 0, () => ["setOutput", { output: output.other, value: output.on }]],
    ]);
    return toAxis(id, command, values);
  }

  #forStep(group) {
    const { between, chance, choose } = this.random;
    const queue = !group.includes("all") && chance(0.3);
    const options = () => ({ speed: between(1000, 9000), queue });
    const point = this.random.pick(POINTS);
    return choose([
      [30, () => toStep(group, "moveTo", () => ({ position: this.#position(), ...options() }))],
      [25, () => toStep(group, "moveBy", () => ({ distance: between(-600, 600), ...options() }))],
      [6, () => toStep(group, "goTo", () => ({ point, ...options() }))],
      [3, () => toStep(group, "teach", () => ({ point }))],
      [10, () => toStep(group, "run", () => ({ speed: chance(0.1) ? 0 : this.#speed() }))],
      [15, () => toStep(group, "jog", () => this.#jog())],
      [12, () => toStep(group, "stop")],
      [8, () => toStep(group, "enable")],
      [2, () => toStep(group, "pause")],
      [4, () => toStep(group, "resume")],
      [3, () => toStep(group, "override", () => this.#override())],
    ]);
  }

  #forBroadcast() {
    const { between, choose } = this.random;
    const [command, values] = choose([
      [3, () => ["moveTo", { position: this.#position(), speed: between(1000, 9000) }]],
      [1, () => ["moveBy", { distance: between(-600, 600), speed: between(1000, 9000) }]],
      [2, () => ["run", { speed: this.#speed() }]],
      [2, () => ["jog", this.#jog()]],
      [3, () => ["stop"]],
      [1, () => ["enable"]],
    ]);
    return toAxis("all", command, values);
  }

  #until() {
    const { pick, chance, between } = this.random;
    const until = pick(["", "!"]) + pick(["eye", "eye", "ref", this.hasModule ? "slot" : "eye"]);
    return { until, ...(chance(0.6) && { beyond: between(-100, 500) }) };
  }

  #override() {
    return { percent: this.random.pick([0, 25, 70, 100, 100, 100]) };
  }

  #position() {
    return this.random.between(LIMITS.min - 100, LIMITS.max + 100);
  }

  #speed() {
    return this.random.pick([-1, 1]) * this.random.between(1000, 9000);
  }

  #jog() {
    return { speed: this.random.pick([0, 2000, 2000, -2000]), holdMs: this.random.between(100, 600) };
  }
}

module.exports = { BRAKING, Orders, STOP_ALL, toAxis, toStep };
