const assert = require("node:assert/strict");
const { useRig } = require("../support/rig");

describe("a full serial line", () => {
  const makeRig = useRig("vsmd");

  it("polls moving axes before idle ones, and starves none", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const axes = Array.from({ length: 12 }, (_, index) => rig.add({ address: index + 1 }));
    for (const axis of axes) await axis.do("enable");
    for (const axis of axes.slice(0, 4)) axis.send("moveTo", { position: 900_000 });
    await rig.clock.pass(2000);
    const polled = (await rig.framesOf(() => rig.clock.pass(20_000))).map((text) => parseInt(text));
    const shares = axes.map(
      (_, index) => polled.filter((address) => address === index + 1).length / polled.length,
    );
    // Three turns in four for the 4 that move, and one for the 8 that do not.
    assert.deepEqual(
      shares.map((share) => Math.round(32 * share)),
      [6, 6, 6, 6, 1, 1, 1, 1, 1, 1, 1, 1],
    );
  });

  it("sees a move end and a fault come, though a flow floods it with commands", async () => {
    const rig = makeRig({ baudRate: 9600 });
    const [moving, idle, ...flooded] = [1, 2, 3, 4].map((address) => rig.add({ address }));
    await moving.do("enable");
    // Reads would share their answers, and so be no flood.
    for (const axis of flooded) for (let count = 0; count < 300; count++) axis.send("raw", { data: "sts" });
    idle.drive.raise("overCurrent");
    const { elapsedMs } = await moving.send("moveBy", { distance: 1000 }).ends("done");
    await rig.clock.pass(1000);
    assert.deepEqual([elapsedMs < 1500, idle.status.state], [true, "fault"]);
  });
});
