const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { existsSync, readdirSync } = require("node:fs");
const { axisNode, driveSuite } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { VENDORS } = require("../support/vendors");
const { canopenSuite } = require("./support/canopen-suite");
const { onInterface, simulate } = require("./support/far-end");
const { clock, useBench } = require("./support/processes");

const INTERFACE = "vcan0";
const hasInterface = existsSync(`/sys/class/net/${INTERFACE}`);
if (!hasInterface && process.env.REQUIRE_VCAN) throw new Error(`There is no ${INTERFACE}.`);

/** What candump must see of the suite's first commands, in this order. The bytes are worked out from the manuals. */
const ON_THE_BUS = {
  hanstar: [
    "0C1#0020200000000000",
    "001#18204000000000FF",
    "0C1#0020210000000001",
    "001#1820410000000000",
    "0C1#0020264D01000001",
    "0C1#002022E204000001",
    "001#182042E204000000",
    "0C1#002023FA00000003",
    "0C1#0020249001000003",
    "0C1#0020230000000003",
    "0C1#0020250000000001",
  ],
  cia402: [
    "601#2316100160EA7F00",
    "77F#05",
    "601#2B4060000F010000",
    "601#2F60600006000000",
    "601#2B4060001F000000",
    "601#23816000B80B0000",
    "601#237A6000E2040000",
    "601#2B4060003F000000",
    "601#23FF6000E8030000",
  ],
  robomodule: [
    "01F#5555555555555555",
    "010#5555555555555555",
    "011#0555555555555555",
    "01A#0A32555555555555",
    "016#04E2005A000004E2",
    "01B#00000000000004E2",
    "016#04E2005A000005DC",
    "016#04E2005A0000044C",
  ],
};

(hasInterface ? describe : describe.skip)(`npm's canopen, over SocketCAN on ${INTERFACE}`, function () {
  this.timeout(300_000);
  canopenSuite((bench, node) => {
    onInterface(bench, INTERFACE, node);
    return { interface: INTERFACE };
  });
});

for (const type of Object.keys(ON_THE_BUS)) {
  (hasInterface ? describe : describe.skip)(
    `${type} in Node-RED, over SocketCAN on ${INTERFACE}`,
    function () {
      // An emulated kernel is slow.
      this.timeout(300_000);
      const load = useNodeRed({ realTime: true });
      const bench = useBench();

      async function start() {
        const { drive, motor } = simulate(type);
        const candump = bench().start("candump", ["-L", INTERFACE]);
        const channel = onInterface(bench(), INTERFACE, drive);
        await candump.until(
          () => channel.send({ id: 0x7ff, data: Buffer.alloc(0) }) && candump.lines.length > 0,
        );
        const bus = { id: "bus", type: "motion-can-bus", interface: INTERFACE, timeoutMs: 3000 };
        const nodes = [bus, axisNode(VENDORS[type])];
        const flow = await load(nodes);

        const check = () => {
          const seen = candump.lines.map((line) => line.split(" ")[2]);
          let from = 0;
          for (const frame of ON_THE_BUS[type]) {
            from = seen.indexOf(frame, from) + 1;
            assert.ok(from > 0, `candump did not see ${frame} in its turn`);
          }
        };
        return { flow, nodes, motor, check };
      }

      driveSuite(VENDORS[type], start);

      it("stops a run as the process exits", async () => {
        const { drive, motor } = simulate(type);
        onInterface(bench(), INTERFACE, drive);
        const bus = { id: "bus", type: "motion-can-bus", interface: INTERFACE, timeoutMs: 3000 };
        const program = bench().start(process.execPath, [
          require.resolve("./support/run-and-crash"),
          JSON.stringify([bus, axisNode(VENDORS[type])]),
        ]);
        await program.exited;
        assert.deepEqual(program.lines, ["moving"], program.errors);
        await clock.until(() => !motor().isMoving);
      });

      it("takes no error, extended or remote frame with the drive's ids for a report", async () => {
        const { flow } = await start();
        await flow.do("x", "enable");
        // Each would read as a limit alarm, a stall or an emergency. The last two are error frames.
        const [alarm, stall] = ["1820400000000060", "0155555555555555"];
        const frames = [
          `00000001#${alarm}`,
          `0000001D#${stall}`,
          "00000081#1023010000000000",
          "001#R8",
          "01D#R8",
          `20000001#${alarm}`,
          `2000001D#${stall}`,
        ];
        for (const frame of frames)
          assert.equal(await bench().start("cansend", [INTERFACE, frame]).exited, 0);
        assert.equal((await flow.do("x", "moveBy", { distance: 1 })).position, 1);
        assert.deepEqual(
          flow.statuses.filter(({ payload }) => ["fault", "offline"].includes(payload.state)),
          [],
        );
      });

      it("leaves no sockets behind over 10 deploys", async () => {
        const { flow, nodes } = await start();
        await flow.do("x", "enable");
        const before = readdirSync("/proc/self/fd").length;
        for (let round = 0; round < 10; round++) {
          await flow.deploy(nodes);
          await flow.do("x", "info");
        }
        assert.ok(readdirSync("/proc/self/fd").length <= before + 1);
      });

      // It needs an interface of its own, and so the right to make one.
      (process.getuid() === 0 ? it : it.skip)(
        "the interface is missing, comes, goes down in mid-move and comes up again",
        async () => {
          const name = `motion${process.pid}`;
          const ip = async (words) =>
            assert.equal(await bench().start("ip", ["link", ...words.split(" ")]).exited, 0);
          const { drive, motor } = simulate(type);
          const flow = await load([
            { id: "bus", type: "motion-can-bus", interface: name, timeoutMs: 3000 },
            axisNode(VENDORS[type]),
          ]);
          const state = () => flow.statuses.at(-1).payload.state;
          assert.match(await flow.fails("x", "enable", "BUS_DOWN"), /does not exist/);

          await ip(`add ${name} type vcan`);
          bench().defer(() => execFileSync("ip", ["link", "delete", name]));
          await flow.clock.until(() =>
            flow.logged("warn").some((line) => /is down\. Bring it up/.test(line)),
          );
          await ip(`set ${name} up`);
          onInterface(bench(), name, drive);
          await flow.clock.until(() => state() !== "offline");
          await flow.do("x", "enable");

          const move = flow.send("x", { payload: { command: "moveBy", distance: 9000 } });
          await flow.clock.until(() => motor().isMoving);
          await ip(`set ${name} down`);
          await flow.ends(move, "BUS_DOWN");
          await ip(`set ${name} up`);
          onInterface(bench(), name, drive);
          await flow.clock.until(() => state() === "idle");
          assert.equal(motor().isMoving, false);
        },
      );
    },
  );
}
