const assert = require("node:assert/strict");
const { useNodeRed } = require("../support/node-red");
const { simulatedBus, watchSimulations } = require("../support/simulated");
const { VENDORS } = require("../support/vendors");

const serial = (settings) => simulatedBus(VENDORS.vsmd, settings);
const can = (settings) => simulatedBus(VENDORS.hanstar, settings);
const device = (type, settings) => ({ id: "x", type, bus: "bus", ...settings });

describe("a node that reads its settings", () => {
  const load = useNodeRed();
  const seen = watchSimulations();
  afterEach(() => delete process.env.MOTION_TEST_ADDRESS);

  it("takes numbers as text, in hex and from the environment", async () => {
    process.env.MOTION_TEST_ADDRESS = "0xC7";
    const settings = {
      address: "${MOTION_TEST_ADDRESS}",
      hostId: " 2 ",
      stepsPerUnit: "2.5",
      invert: "true",
      version: 1,
    };
    const flow = await load([can({ timeoutMs: "100", bitrate: "" }), device("hanstar", settings)]);
    await flow.do("x", "moveBy", { distance: 400 });
    assert.ok(seen.sent.map(VENDORS.hanstar.show).includes("0C7#00 40 24 E8 03 00 00 03"));
  });

  it("ignores the settings of other transports", async () => {
    const flow = await load([
      serial({ path: "${NOT_SET}", tcpPort: "none" }),
      device("vsmd", { link: "rs232", address: "" }),
    ]);
    await flow.do("x", "enable");
    assert.ok(seen.sent.map(VENDORS.vsmd.show).includes("ena"));
  });

  const INVALID = [
    [serial(), device("vsmd", { address: 33 }), /"address" must be a whole number from 0 to 32, not 33/],
    [serial(), device("vsmd", { address: "" }), /"address" is missing/],
    [serial(), device("vsmd", { address: "1.5" }), /"address"/],
    [serial(), device("vsmd", { address: "${NOT_SET}" }), /"address".*NOT_SET.*not set/],
    [serial(), device("vsmd", { max: "${NOT_SET}" }), /"max".*not set/],
    [serial(), device("vsmd", { link: "rs422" }), /"link" must be one of rs485, rs232/],
    [serial(), device("vsmd", { stepsPerUnit: 0 }), /"stepsPerUnit" must be a number above 0/],
    [serial(), device("vsmd", { stepsPerUnit: "1,5" }), /"stepsPerUnit"/],
    [serial(), device("vsmd", { invert: "yes please" }), /"invert" must be true or false/],
    [serial(), device("vsmd", { min: 5, max: 5 }), /"min" must be below "max"/],
    [serial(), device("vsmd", { version: 2 }), /"version".*Update/],
    [serial(), device("vsmd", { bus: "" }), /"bus" is missing/],
    [serial(), device("vsmd", { bus: "gone" }), /bus is missing/],
    [can(), device("vsmd"), /no motion-serial-bus/],
    [serial({ name: "Line 1", baudRate: "fast" }), device("modbus-stepper"), /bus "Line 1".*"baudRate"/],
    [serial({ transport: "local" }), device("vsmd"), /"path" is missing/],
    [serial({ transport: "tcp", tcpPort: 4001 }), device("vsmd"), /"host" is missing/],
    [
      can({ transport: "slcan", path: "/dev/null", bitrate: 400_000 }),
      device("hanstar"),
      /"bitrate" must be one of/,
    ],
    [can({ transport: "socketcan", interface: "../lo" }), device("hanstar"), /"interface"/],
    [can(), device("hanstar", { address: 1 }), /0xC1 to 0xFF/],
    [can(), device("hanstar", { hostId: 0xc2 }), /"hostId"/],
    [can(), device("robomodule", { mode: "currentVelocity" }), /currentLimitMa/],
  ];
  for (const [bus, node, words] of INVALID) {
    it(`refuses to guess: ${words.source}`, async () => {
      const flow = await load([bus, node]);
      assert.match(await flow.fails("x", "stop", "INVALID_CONFIG"), words);
      assert.match(flow.logged("error").join("\n"), words);
      assert.equal(flow.badges("x").at(-1).fill, "red");
      assert.deepEqual(seen.sent, []);
    });
  }

  const CLASHES = {
    "two nodes for one drive": [serial(), { type: "vsmd" }, { type: "vsmd" }],
    "two protocols on one line": [serial(), { type: "vsmd" }, { type: "modbus-stepper", address: 2 }],
    "RS232 and another drive": [serial(), { type: "vsmd", link: "rs232" }, { type: "vsmd", address: 2 }],
    "a Hanstar on a RoboModule's ids": [
      can(),
      { type: "robomodule", address: 12 },
      { type: "hanstar", hostId: 0x700 },
    ],
    "a host id that selects a mode in group 0": [can(), { type: "robomodule" }, { type: "hanstar" }],
  };
  for (const [clash, [bus, first, second]] of Object.entries(CLASHES)) {
    it(`names both of ${clash}, and keeps the first running`, async () => {
      const flow = await load([
        bus,
        { id: "a", name: "A", bus: "bus", ...first },
        { id: "b", name: "B", bus: "bus", ...second },
      ]);
      assert.match(await flow.fails("b", "status", "INVALID_CONFIG"), /"B" and "A"/);
      await flow.do("a", "status");
    });
  }

  it("lets Hanstar and RoboModule drives share a bus when their ids are apart", async () => {
    const flow = await load([
      can(),
      device("robomodule", { group: 1, speed: 4000 }),
      device("hanstar", { id: "h" }),
    ]);
    await flow.do("x", "enable");
    assert.equal((await flow.do("h", "moveBy", { distance: 100 })).position, 100);
    assert.equal((await flow.do("x", "moveBy", { distance: 200 })).position, 200);
  });
});
