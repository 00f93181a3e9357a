const assert = require("node:assert/strict");
const { framedTransport } = require("../../dist/lib/bus/transports/framed");
const { slcanCodec } = require("../../dist/lib/bus/transports/slcan");
const { useRig } = require("../support/rig");

/** An SLCAN adapter written from its description, between a serial line and a CAN bus. */
class Adapter {
  /** What it has been told, as `{line, at}`. */
  heard = [];
  isFull = false;
  deafMs = 0;

  /** `answers` has what it says to a command, and to a frame that it has sent. */
  constructor(answers, can) {
    Object.assign(this, { answers, can });
  }

  async open({ onData }) {
    const wakesAt = performance.now() + this.deafMs;
    let isOpen = false;
    const say = (text) => text && setTimeout(onData, 1, Buffer.from(text));
    const can = await this.can().open({
      onData: ({ id, data }) =>
        isOpen && say(`t${id.toString(16).padStart(3, "0")}8${data.toString("hex")}\r`),
    });
    const obey = (line) => {
      this.heard.push({ line, at: performance.now() });
      if (line === "O" || line === "C") isOpen = line === "O";
      if (line[0] !== "t") return say(line === "C" && this.answers.command ? "\x07" : this.answers.command);
      if (this.isFull || !isOpen) return say(this.answers.refusal);
      can.send({ id: parseInt(line.slice(1, 4), 16), data: Buffer.from(line.slice(5), "hex") });
      return say(this.answers.frame);
    };
    return {
      send(bytes) {
        if (performance.now() >= wakesAt) String(bytes).split("\r").slice(0, -1).forEach(obey);
        return true;
      },
      close: () => can.close(),
    };
  }
}

const FIRMWARE = {
  "confirms with z": { command: "\r", frame: "z\r", refusal: "\x07" },
  "confirms with CR": { command: "\r", frame: "\r", refusal: "\x07" },
  "only refuses": { refusal: "\x07" },
  "says nothing": {},
};

for (const [firmware, answers] of Object.entries(FIRMWARE)) {
  describe(`an SLCAN adapter that ${firmware}`, () => {
    const makeRig = useRig("robomodule");
    const start = () => {
      const adapter = new Adapter(answers, () => rig.wire);
      const transport = (bitrate) => framedTransport(adapter, slcanCodec(bitrate));
      const rig = makeRig({ adapter: { setsBitrate: true, mayRefuse: true, frameMs: 2, transport } });
      return { rig, adapter };
    };

    it("is greeted once, and is closed only when the last stop has had time to leave", async () => {
      const { rig, adapter } = start();
      const axis = await rig.add().ready();
      const group = rig.add({ address: 0 });
      await rig.clock.pass(5000);
      await axis.close();
      await group.do("enable");
      await group.do("run", { speed: 2000 });
      await group.close();
      assert.deepEqual(
        adapter.heard.map(({ line }) => line).filter((line) => line[0] !== "t"),
        ["C", "S8", "O", "C"],
      );
      const [stop, farewell] = adapter.heard.slice(-2);
      assert.match(stop.line, /^t0068....0000/);
      assert.deepEqual([farewell.at - stop.at >= 100, rig.warnings], [true, []]);
    });

    it("connects although it is deaf for 1.5 s after opening", async () => {
      const { rig, adapter } = start();
      adapter.deafMs = 1500;
      const axis = rig.add();
      await rig.clock.pass(3000);
      assert.equal(axis.status.state, "disabled");
    });

    if (!answers.refusal) return;
    it("fails a broadcast stop that it refuses, which is then sent again", async () => {
      const { rig, adapter } = start();
      const axis = await rig.add().ready();
      const group = rig.add({ address: 0 });
      await axis.close();
      rig.network.devices.add(axis.drive);
      await group.do("enable");
      await group.do("run", { speed: 2000 });
      adapter.isFull = true;
      await group.send("stop").ends("BUS_DOWN", /adapter of bus "bus" refuses/);
      await rig.clock.pass(1000);
      assert.equal(axis.motor.isMoving, true);
      adapter.isFull = false;
      await rig.clock.pass(1000);
      assert.deepEqual([axis.motor.isMoving, rig.warnings.length], [false, 1]);
    });

    it("is named by an axis, instead of the wiring", async () => {
      const { rig, adapter } = start();
      const axis = rig.add();
      await axis.do("status");
      adapter.isFull = true;
      await axis.send("status").ends("BUS_DOWN", /adapter of bus "bus" refuses/);
      adapter.isFull = false;
      await axis.ready();
      if (!answers.frame) return;
      adapter.isFull = true;
      await axis.send("run", { speed: 2000 }).ends("BUS_DOWN", /refuses/);
      adapter.isFull = false;
    });
  });
}
