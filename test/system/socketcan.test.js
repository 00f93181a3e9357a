const assert = require("node:assert/strict");
const { existsSync } = require("node:fs");
const { axisNode, driveSuite } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { VENDORS } = require("../support/vendors");
const { onCan, simulate } = require("./support/far-end");
const { useBench } = require("./support/processes");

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
        const channel = require("socketcan").createRawChannel(INTERFACE);
        const receive = onCan(bench(), drive, (frame) => channel.send(frame));
        channel.addListener("onMessage", receive);
        channel.start();
        bench().defer(() => channel.stop());
        await candump.until(
          () => channel.send({ id: 0x7ff, data: Buffer.alloc(0) }) && candump.lines.length > 0,
        );
        const bus = { id: "bus", type: "motion-can-bus", interface: INTERFACE, timeoutMs: 3000 };
        const flow = await load([bus, axisNode(VENDORS[type])]);

        const check = () => {
          const seen = candump.lines.map((line) => line.split(" ")[2]);
          let from = 0;
          for (const frame of ON_THE_BUS[type]) {
            from = seen.indexOf(frame, from) + 1;
            assert.ok(from > 0, `candump did not see ${frame} in its turn`);
          }
        };
        return { flow, motor, check };
      }

      driveSuite(VENDORS[type], start);
    },
  );
}
