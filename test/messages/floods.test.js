const assert = require("node:assert/strict");
const { effort } = require("../support/effort");
const { useOneAxis } = require("../support/one-axis");
const { VENDORS } = require("../support/vendors");

for (const vendor of Object.values(VENDORS)) {
  describe(`a device node under a flood: ${vendor.type}`, () => {
    const { seen, start } = useOneAxis(vendor);

    it("follows a slider that sends 200 targets in a second, and is soon at the last", async () => {
      const flow = await start();
      const tickets = [];
      for (let step = 1; step <= 200; step++) {
        tickets.push(flow.send("x", { topic: "moveTo", payload: step / 10 }));
        await flow.clock.pass(5);
      }
      const last = await flow.ends(tickets.at(-1));
      assert.deepEqual([seen.motor().position, seen.motor().isMoving], [2000, false]);
      assert.ok(last.motion.elapsedMs < 2500, `the last target took ${last.motion.elapsedMs} ms`);
      assert.ok(tickets.every((ticket) => ["done", "aborted"].includes(flow.endsOf(ticket)[0]?.end)));
    });

    const targets = effort({ quick: 1500, thorough: 5000 });
    it(`ends each of ${targets} targets that come in one tick, and goes to the last`, async () => {
      const flow = await start();
      const tickets = Array.from({ length: targets }, (_, index) =>
        flow.send("x", { topic: "moveTo", payload: (index + 1) / 1000 }),
      );
      assert.equal((await flow.ends(tickets.at(-1))).payload.position, targets / 1000);
      assert.equal(flow.ended.filter(({ message }) => message.motion?.command === "moveTo").length, targets);
    });

    it("refuses a payload of over 64 KiB", async () => {
      const flow = await start();
      const text = JSON.stringify({ command: "moveTo", position: 1 }).padEnd(64 * 1024 + 1);
      for (const payload of [text, Buffer.from(text), "１".repeat(30_000)]) {
        assert.match(await flow.fails("x", payload, "INVALID_ARGUMENT"), /64 KiB/);
      }
      await flow.ends(flow.send("x", { payload: text.slice(0, -1) }));
    });
  });
}
