const assert = require("node:assert/strict");
const { SimulatedLine } = require("../../dist/lib/simulator/networks");
const { FakeClock } = require("../support/clock");

describe("a simulated serial line", () => {
  let clock;
  beforeEach(() => (clock = new FakeClock()));
  afterEach(() => clock.stop());

  it("has the reply ready when a busy host is free again", async () => {
    const line = new SimulatedLine(1);
    const heard = [];
    line.devices.add({ receive: () => [Buffer.from("pong")] });
    const connection = await line.open({ onData: (bytes) => heard.push(String(bytes)) });
    connection.send(Buffer.from("ping"));
    clock.jump(400);
    assert.deepEqual(heard, ["pong"]);
  });
});
