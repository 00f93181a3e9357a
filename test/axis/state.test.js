const assert = require("node:assert/strict");
const { nextState, TRANSITIONS } = require("../../dist/lib/axis/state");
const { effort } = require("../support/effort");
const { useRig } = require("../support/rig");

const STATES = [
  "idle",
  "starting",
  "running",
  "waiting",
  "pausing",
  "paused",
  "external",
  "stopping",
  "stopPending",
];
const _ = undefined;

describe("the motion state", () => {
  // prettier-ignore
  const NEXT = {
    admitted:       ["starting", "starting", "starting", "starting", _,          "starting", "starting", _,             _],
    taken:          [_,          "running",  _,          _,          _,          _,          _,          _,             _],
    legEnded:       [_,          _,          "starting", _,          _,          _,          _,          _,             _],
    arrived:        [_,          _,          "waiting",  _,          _,          _,          _,          _,             _],
    finished:       [_,          _,          _,          "idle",     _,          _,          "idle",     _,             _],
    pause:          [_,          "pausing",  "pausing",  _,          _,          _,          _,          _,             _],
    resume:         [_,          _,          _,          _,          _,          "starting", _,          _,             _],
    externalMotion: ["external", "external", "external", "external", _,          "external", "external", _,             _],
    stop:           ["stopping", "stopping", "stopping", "stopping", "stopping", "stopping", "stopping", "stopping",    "stopping"],
    stopEnded:      [_,          _,          _,          _,          "paused",   _,          _,          "idle",        _],
    unreachable:    [_,          _,          _,          _,          _,          _,          _,          "stopPending", _],
    reachable:      [_,          _,          _,          _,          _,          _,          _,          _,             "stopping"],
  };

  it("has no state or event that this test lacks", () => {
    assert.deepEqual(Object.keys(TRANSITIONS), STATES);
    assert.deepEqual(new Set(Object.values(TRANSITIONS).flatMap(Object.keys)), new Set(Object.keys(NEXT)));
  });

  for (const [event, row] of Object.entries(NEXT)) {
    it(`takes or refuses "${event}" in every state`, () => {
      for (const [index, state] of STATES.entries()) {
        if (row[index]) assert.equal(nextState(state, event), row[index], state);
        else assert.throws(() => nextState(state, event), new RegExp(`${event}.*${state}`));
      }
    });
  }
});

const FAR = 150_000;

/** Each brings a real axis into its state, and gives the outcome of the command that did so, if that is open. */
const ENTER = {
  idle: () => {},
  starting: ({ axis }) => axis.send("moveTo", { position: FAR }),
  running: ({ axis }) => axis.send("moveTo", { position: FAR }),
  waiting: ({ axis, other }) => {
    const orders = [
      [axis, 0],
      [other, FAR],
    ].map(([{ device }, position]) => ({
      target: device.target,
      request: { name: "moveTo", values: { position } },
    }));
    axis.dispatch({ orders }).catch(() => {});
  },
  pausing: async ({ axis, clock }) => {
    const move = axis.send("moveTo", { position: FAR });
    await clock.pass(500);
    axis.send("pause");
    return move;
  },
  paused: (context) => ENTER.pausing(context),
  external: async ({ axis, clock }) => {
    await axis.do("moveBy", { distance: 1 });
    axis.motor.moveTo(FAR, 3000);
    await clock.pass(100);
    return axis.send("moveBy", { distance: 5, queue: true });
  },
  stopping: async ({ axis, clock }) => {
    await axis.do("run", { speed: 3000 });
    await clock.pass(500);
    return axis.send("stop");
  },
  stopPending: async ({ axis, rig, clock }) => {
    await axis.do("run", { speed: 3000 });
    await clock.pass(500);
    rig.wire.unplug();
    await clock.pass(10);
    rig.wire.plug();
  },
};

/** What can happen to an axis, and in which states its motor is still moving 3 s later. */
const BUSY = ["starting", "running", "external"];
const HELD = ["pausing", "paused"];
const EVENTS = {
  pause: [({ axis }) => axis.send("pause"), []],
  resume: [({ axis }) => axis.send("resume"), [...BUSY, ...HELD]],
  "an override": [({ axis }) => axis.send("override", { percent: 50 }), BUSY],
  "an override of 0": [({ axis }) => axis.send("override", { percent: 0 }), []],
  "a move": [({ axis }) => axis.send("moveBy", { distance: 50 }), []],
  "a queued move": [({ axis }) => axis.send("moveBy", { distance: 50, queue: true }), BUSY],
  "a run": [
    ({ axis }) => axis.send("run", { speed: 300 }),
    STATES.filter((state) => ![...HELD, "stopPending"].includes(state)),
  ],
  "a jog": [({ axis }) => axis.send("jog", { speed: 300 }), []],
  "a jog's release": [({ axis }) => axis.send("jog", { speed: 0 }), BUSY],
  "a refused move": [({ axis }) => axis.send("moveTo", { position: 1e12 }), BUSY],
  stop: [({ axis }) => axis.send("stop"), []],
  quickStop: [({ axis }) => axis.send("quickStop"), []],
  disable: [({ axis }) => axis.send("disable"), []],
  enable: [({ axis }) => axis.send("enable"), BUSY],
  setPosition: [({ axis }) => axis.send("setPosition", { position: 0 }), BUSY],
  "a broadcast move": [({ all }) => all.send("moveTo", { position: FAR, speed: 300 })],
  "a broadcast stop": [({ all }) => all.send("stop"), []],
  "its sender's deletion": [({ axis }) => axis.device.target.withdraw(axis.source, "closed"), ["external"]],
  "a deploy": [({ axis }) => axis.redeploy(), ["external"]],
  "a restart of the drive": [({ axis }) => axis.drive.powerOn()],
  "a lost bus": [({ rig }) => (rig.wire.unplug(), rig.wire.plug()), []],
};

function outcomeOf(movingIn, state) {
  if (!movingIn) return "leaves an axis that can be stopped";
  return `leaves the motor ${movingIn.includes(state) ? "moving" : "at rest"}`;
}

// One drive takes a new motion on the way and can be released, and the other does neither.
for (const type of effort({ quick: ["vsmd"], thorough: ["vsmd", "modbus-stepper"] })) {
  describe(`every event in every state: ${type}`, () => {
    const makeRig = useRig(type);
    for (const [event, [happen, movingIn]] of Object.entries(EVENTS)) {
      for (const state of STATES) {
        it(`${event} in the state ${state} ${outcomeOf(movingIn, state)}`, async () => {
          const rig = makeRig();
          const { clock } = rig;
          const axis = await rig.add({ pollMs: 500 }).ready();
          const other = await rig.add({ address: 2, pollMs: 500 }).ready();
          const context = {
            rig,
            axis,
            other,
            clock,
            all: rig.add({ address: 0 }),
          };
          const { executor } = axis.device.target;
          const sent = [await ENTER[state](context)];
          await clock.until(() => executor.state === state, 2000);

          sent.push(await happen(context));
          await clock.pass(3000);
          if (movingIn) assert.equal(axis.motor.isMoving, movingIn.includes(state));
          for (const each of [axis, other]) await each.do("quickStop");
          assert.deepEqual([axis.device.target.executor.state, axis.motor.isMoving], ["idle", false]);
          const broken = sent.filter((each) => each && (!each.end || /Unexpected/.test(each.error?.message)));
          assert.deepEqual([broken, rig.warnings.filter((line) => /Unexpected/.test(line))], [[], []]);
        });
      }
    }
  });
}
