const assert = require("node:assert/strict");
const { axisNode } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { simulatedBus, watchSimulations } = require("../support/simulated");
const { VENDORS } = require("../support/vendors");

const { vsmd } = VENDORS;
const json = JSON.stringify({ command: "moveTo", position: 12.5 });

describe("a device node that is sent a message", () => {
  const load = useNodeRed();
  const seen = watchSimulations();
  const writes = () => seen.sent.map(vsmd.show).filter((text) => !vsmd.isRead(text));

  async function start() {
    const flow = await load([simulatedBus(vsmd), axisNode(vsmd, { speed: "" })]);
    await flow.do("x", "enable");
    seen.sent.length = 0;
    return flow;
  }

  const FORMS = {
    "an object": { payload: { command: "moveTo", position: 12.5 } },
    "names in any case, with spaces": { payload: { Command: " MOVETO ", " Position": " 12.5 " } },
    "a topic and a number": { topic: "moveTo", payload: 12.5 },
    "a topic and text": { topic: "moveTo", payload: "+1.25e1" },
    "full-width digits": { topic: "moveTo", payload: "１２．５" },
    "a topic and arguments": { topic: "moveto", payload: { position: 12.5 } },
    "a topic path and a Buffer": { topic: "cell1/x/moveTo", payload: Buffer.from("12.5\r\n") },
    "a topic and JSON arguments": { topic: "cell1/x/moveTo", payload: '{"position": "12.5"}' },
    "JSON as text": { payload: json },
    "JSON as a Buffer with a byte-order mark": { payload: Buffer.from(`\ufeff${json}`) },
    "a payload that overrules the topic": { topic: "moveBy", payload: json },
    "a topic that is no text": { topic: 7, payload: json },
  };
  for (const [form, message] of Object.entries(FORMS)) {
    it(`takes ${form}`, async () => {
      const flow = await start();
      await flow.ends(flow.send("x", message));
      assert.deepEqual(writes(), ["1 pos 1250"]);
    });
  }

  it("does not home again for the false of a button that is let go", async () => {
    const flow = await start();
    for (const payload of [false, 0, "off"])
      await flow.ends(flow.send("x", { topic: "home", payload }), "INVALID_ARGUMENT");
    assert.deepEqual(writes(), []);
  });

  const COMMANDS = [
    [{ payload: "stop" }, "stop"],
    [{ topic: "moveTo", payload: " Stop\n" }, "stop"],
    [{ payload: '"quickStop"' }, "quickStop"],
    [{ topic: "stop", payload: "{broken" }, "stop"],
    [{ topic: "stop", payload: "x".repeat(70_000) }, "stop"],
    [{ topic: "stop", payload: { axis: "Y", state: "fault" } }, "stop"],
    [{ payload: { command: "quickStop", speed: "fast" } }, "quickStop"],
    [{ topic: "home", payload: 1797847345882 }, "home"],
    [{ topic: "enable", payload: 1797847345882 }, "enable"],
    [{ topic: "getParams", payload: true }, "getParams"],
    [{ topic: "setParams", payload: { crn: 0.5 } }, "setParams"],
  ];
  it("finds the command whatever a button or an inject node sends with it", async () => {
    const flow = await start();
    for (const [message, command] of COMMANDS)
      assert.equal((await flow.ends(flow.send("x", message))).motion.command, command);
    assert.equal((await flow.do("x", "status")).enabled, true);
  });

  for (const off of [false, 0, "false", "OFF", "0"]) {
    it(`disables on the topic enable with ${JSON.stringify(off)}`, async () => {
      const flow = await start();
      assert.equal(
        (await flow.ends(flow.send("x", { topic: "enable", payload: off }))).payload.state,
        "disabled",
      );
    });
  }

  const notNumbers = [
    "",
    " ",
    null,
    undefined,
    true,
    [],
    [5],
    {},
    "12abc",
    "1,5",
    "1 000",
    NaN,
    Infinity,
    "1e999",
    "10²",
    5n,
  ];
  const REFUSED = [
    ...notNumbers.map((position) => [
      { payload: { command: "moveTo", position } },
      "INVALID_ARGUMENT",
      /"position"/,
    ]),
    ...notNumbers.map((payload) => [{ topic: "moveTo", payload }, "INVALID_ARGUMENT", /"position"/]),
    [{ payload: "moveTo" }, "INVALID_ARGUMENT", /needs "position"/],
    [{ payload: { command: "moveTo", position: 1, sped: 5 } }, "INVALID_ARGUMENT", /"sped".*speed/],
    [{ payload: { command: "moveTo", position: 1, POSITION: 2 } }, "INVALID_ARGUMENT", /twice/],
    [{ payload: { command: "moveTo", position: 1, speed: 0 } }, "INVALID_ARGUMENT", /"speed"/],
    [{ payload: { command: "moveTo", position: 1, speed: "" } }, "INVALID_ARGUMENT", /"speed"/],
    [{ payload: { command: "moveTo", position: 1, queue: "later" } }, "INVALID_ARGUMENT", /"queue"/],
    [{ payload: { command: "moveTo", position: 1, timeoutMs: 1e12 } }, "OUT_OF_RANGE", /"timeoutMs"/],
    [{ payload: { command: "enable", on: "perhaps" } }, "INVALID_ARGUMENT", /"on"/],
    [{ payload: '{"command":"moveTo","position":1,"__proto__":{}}' }, "INVALID_ARGUMENT", /"__proto__"/],
    [{ payload: '{"command": "moveTo", ' }, "INVALID_ARGUMENT", /JSON/],
    [
      { topic: "moveTo", payload: { axis: "Y", state: "idle", position: 3 } },
      "INVALID_ARGUMENT",
      /status of axis "Y"/,
    ],
    [{ topic: "Y", payload: { axis: "Y", state: "idle", position: 3 } }, "INVALID_ARGUMENT", /status/],
    [{ payload: { command: "fly" } }, "UNKNOWN_COMMAND", /"fly".*moveTo/],
    [{ payload: { command: "constructor" } }, "UNKNOWN_COMMAND", /"constructor"/],
    [{ payload: 12.5 }, "UNKNOWN_COMMAND", /12\.5/],
    [{ topic: "moveTo/x", payload: 12.5 }, "UNKNOWN_COMMAND", /topic/],
    [{}, "UNKNOWN_COMMAND", /payload/],
    [{ payload: { command: "setPwm", pwm: 5 } }, "UNSUPPORTED", /vsmd/],
  ];
  it("refuses bad input by name, sends nothing for it, and takes the next command", async () => {
    const flow = await start();
    for (const [message, code, words] of REFUSED) {
      const { error } = await flow.ends(flow.send("x", message), code);
      assert.match(error.message, words);
      assert.match(error.message, / X: /);
    }
    assert.deepEqual(writes(), []);
    assert.equal((await flow.do("x", "moveTo", { position: 1 })).position, 1);
  });

  it("keeps a message's other properties, however it ends", async () => {
    const flow = await start();
    const send = (payload) => flow.send("x", { payload, topic: "mine", part: { id: 7 } });
    const tickets = [send({ command: "moveTo", position: 500 }), send("stop"), send("fly")];
    const [aborted, done, failed] = [
      await flow.ends(tickets[0], "aborted"),
      await flow.ends(tickets[1]),
      await flow.ends(tickets[2], "UNKNOWN_COMMAND"),
    ];
    for (const { topic, part } of [aborted, done, failed])
      assert.deepEqual([topic, part], ["mine", { id: 7 }]);
    const { since, ...motion } = aborted.motion;
    assert.deepEqual(motion, { command: "moveTo", axis: "X", elapsedMs: 0, reason: "stopped" });
    assert.deepEqual([done.motion.since, failed.motion], [since, { since }]);
    assert.deepEqual(Object.keys(done.motion), ["command", "axis", "elapsedMs", "since"]);
    assert.ok(done.motion.elapsedMs > 0);
    assert.equal(failed.payload, "fly");
  });

  it("sends the status with the axis as its topic, and shows it under the node", async () => {
    const flow = await start();
    await flow.do("x", "moveTo", { position: 12.5 });
    await flow.clock.pass(10);
    assert.deepEqual([...new Set(flow.statuses.map(({ topic }) => topic))], ["X"]);
    assert.deepEqual(
      [...new Set(flow.statuses.map(({ payload }) => payload.state))],
      ["disabled", "idle", "moving"],
    );
    const { fill, text } = flow.badges("x").at(-1);
    assert.equal(fill, "green");
    assert.match(text, /^12\.50 mm.*idle$/);
  });
});
