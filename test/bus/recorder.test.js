const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

describe("the bus monitor", () => {
  const makeRig = useRig("vsmd");

  async function watched() {
    const rig = makeRig();
    const axis = await rig.add().ready();
    // Until its parameters have been read.
    await rig.clock.pass(250);
    const { recorder } = rig.bus;
    recorder.look(true);
    return { rig, axis, recorder };
  }

  it("keeps a fixed number of frames, and commands apart from the polls", async () => {
    const { rig, axis, recorder } = await watched();
    await axis.do("moveTo", { position: 10_000 });
    const all = recorder.look(true).frames;
    assert.equal(all.length, 200);
    assert.ok(!all.some(({ meaning }) => /move to/.test(meaning)));
    const [{ isSent, hex, meaning }, reply] = recorder.look(false).frames;
    assert.deepEqual(
      [isSent, hex, meaning, reply.isSent],
      [true, "31 20 70 6F 73 20 31 30 30 30 30 0A", "1: move to 10000", false],
    );
    await rig.clock.pass(3000);
  });

  it("joins the pieces of a reply, and gives the load of the line", async () => {
    const { rig, recorder } = await watched();
    rig.wire.toHost = (data, pass) => [data.subarray(0, 5), data.subarray(5)].forEach(pass);
    await rig.clock.pass(2050);
    const { frames, load } = recorder.look(true);
    assert.deepEqual(
      [...new Set(frames.map(({ meaning }) => meaning))],
      ["1: read the status", "1: count 0, at rest, enabled"],
    );
    assert.deepEqual(recorder.look(false).frames, []);
    // 27 characters of 10 bits, ten times a second.
    assert.equal(load.toFixed(3), (2700 / 115_200).toFixed(3));
    recorder.close();
  });

  it("counts timeouts, retries and bad frames", async () => {
    const { rig, axis, recorder } = await watched();
    recorder.close();
    const before = { ...rig.bus.counters };
    const faults = [(data) => data.subarray(1), () => undefined];
    rig.wire.toHost = (data, pass) => {
      const passed = faults.length > 0 ? faults.shift()(data) : data;
      if (passed) pass(passed);
    };
    await axis.do("status");
    const { timeouts, retries, badFrames, requests } = rig.bus.counters;
    assert.deepEqual([before.timeouts, timeouts, retries, badFrames], [0, 2, 2, 1]);
    assert.equal(requests, rig.wire.sent.length);
  });

  it("lets go of the bus when nobody looks any more", async () => {
    const { rig, recorder } = await watched();
    await rig.clock.pass(3100);
    assert.equal(rig.bus.tap, undefined);
    assert.deepEqual(recorder.look(true).frames, []);
    recorder.close();
  });
});
