const assert = require("node:assert/strict");
const { bytes } = require("../support/bytes");
const { useRig } = require("../support/rig");

/** The frame that starts a relative move. */
const RELATIVE = { vsmd: /pos/, "modbus-stepper": /^01 06 00 46 00 01/ };

for (const type of ["vsmd", "modbus-stepper"]) {
  describe(`on a serial line: ${type}`, () => {
    const makeRig = useRig(type);
    const echoOn = ({ wire }) => {
      wire.toDrives = (data, pass) => {
        setTimeout(() => wire.inject(data), 1);
        pass(data);
      };
    };
    async function moves(axis) {
      await axis.do("enable");
      await axis.do("moveBy", { distance: 700 });
      assert.equal((await axis.do("moveTo", { position: -300, speed: 900 })).position, -300);
      assert.equal(axis.motor.position, -300);
    }

    it("an echo that the bus expects disturbs no move, and does not pass for a reply", async () => {
      const rig = makeRig({ echo: true });
      echoOn(rig);
      const axis = rig.add();
      await moves(axis);
      assert.deepEqual(rig.warnings, []);
      axis.drive.powerOff();
      await axis.send("stop").ends("NO_REPLY");
    });

    it(`an echo that the bus does not expect gets one warning, and ${type === "vsmd" ? "disturbs no move" : "fails each command"}`, async () => {
      const rig = makeRig();
      echoOn(rig);
      const axis = rig.add();
      if (type === "vsmd") {
        await moves(axis);
      } else {
        await axis.refuses("moveBy", { distance: 5 }, "INVALID_CONFIG", /echo setting/);
        axis.drive.powerOff();
        await axis.send("stop").ends("INVALID_CONFIG", /echo setting/);
      }
      assert.equal(rig.warnings.filter((line) => /echoes what it sends/.test(line)).length, 1);
    });

    it("a request fails, and says why, when the echo that the bus expects does not come", async () => {
      await makeRig({ echo: true })
        .add()
        .send("status")
        .ends("NO_REPLY", /no echo came/);
    });

    it("stray bytes around every reply disturb no move", async () => {
      const rig = makeRig();
      rig.wire.toHost = (data, pass) =>
        pass(Buffer.concat([bytes("00 FF 01 03 FA"), data, bytes("FF 00 01")]));
      await moves(rig.add());
      assert.deepEqual(rig.warnings, []);
    });

    for (const gapMs of [16, 50]) {
      it(`replies in pieces ${gapMs} ms apart disturb no move, even while stops press`, async () => {
        const rig = makeRig();
        rig.wire.toHost = (data, pass) => {
          for (let at = 0; at < data.length; at += Math.ceil(data.length / 4)) {
            setTimeout(
              pass,
              (gapMs * at) / Math.ceil(data.length / 4),
              data.subarray(at, at + Math.ceil(data.length / 4)),
            );
          }
        };
        const [axis, other] = [rig.add(), rig.add({ address: 2 })];
        const pressing = setInterval(() => other.send("stop"), 1700);
        await moves(axis);
        clearInterval(pressing);
        assert.deepEqual(rig.warnings, []);
      });
    }

    it("damage to every third reply fails no move, and shows in no status", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      let count = 0;
      rig.wire.toHost = (data, pass) =>
        pass(++count % 3 ? data : data.map((byte, index) => (index === 4 ? byte ^ 1 : byte)));
      for (const position of [700, -300])
        assert.equal((await axis.do("moveTo", { position })).position, position);
      assert.ok(
        axis.statuses.every(
          ({ state, position }) => state !== "offline" && position >= -300 && position <= 700,
        ),
      );
    });

    it("an answer from another address is not taken, and the error points to twin addresses", async () => {
      const rig = makeRig();
      const [axis, other] = [rig.add(), await rig.add({ address: 2 }).ready()];
      await other.do("moveTo", { position: 555 });
      const heard = [];
      rig.wire.toHost = (data, pass) => heard.push(data) && pass(data);
      await other.do("status");
      axis.drive.powerOff();
      rig.wire.toDrives = () =>
        setTimeout(
          () => rig.wire.inject(Buffer.concat(heard.filter((data) => data[type === "vsmd" ? 1 : 0] === 2))),
          2,
        );
      await axis.send("status").ends("NO_REPLY", /twin addresses/);
    });

    it("a reply that comes after its timeout does not answer the next request", async () => {
      const rig = makeRig({ retries: 0 });
      const axis = await rig.add({ pollMs: 60_000 }).ready();
      // The reply that is held back is to the last request of a reading, and says that the axis is at 0.
      const isLast = (data) => type === "vsmd" || data[2] === 4;
      rig.wire.toHost = (data, pass) => {
        if (!isLast(data)) return pass(data);
        rig.wire.toHost = (later, passLater) => setTimeout(passLater, isLast(later) ? 250 : 0, later);
        setTimeout(pass, 450, data);
      };
      await axis.send("status").ends("NO_REPLY");
      axis.motor.position = 4242;
      assert.equal((await axis.do("status")).position, 4242);
    });

    it("a relative move whose reply is lost is made once", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      let isLost = false;
      rig.wire.toHost = (data, pass) =>
        !isLost && RELATIVE[type].test(rig.frames().at(-1)) ? (isLost = true) : pass(data);
      await axis.send("moveBy", { distance: 20 }).ends("done");
      await rig.clock.pass(3000);
      assert.deepEqual([isLost, axis.motor.position], [true, 20]);
    });

    it("a line that never falls silent does not hold up a stop", async () => {
      const rig = makeRig({ baudRate: 9600 });
      const axis = await rig.add().ready();
      await axis.do("run", { speed: 1000 });
      const babble = setInterval(() => rig.wire.inject(bytes("55 55 55 55 55 55 55 55")), 1);
      await rig.clock.pass(200);
      const stop = axis.send("quickStop");
      await rig.clock.pass(450);
      assert.equal(axis.motor.isMoving, false);
      clearInterval(babble);
      await stop.ends("done");
    });

    for (const baudRate of [9600, 115_200]) {
      it(`one drive of 32 that is off hardly slows the others or their stops, at ${baudRate} baud`, async () => {
        const rig = makeRig({ baudRate });
        const axes = Array.from({ length: 32 }, (_, index) => rig.add({ address: index + 1, pollMs: 10 }));
        const isForFirst = (text) => /^0?1 /.test(text);
        const refreshes = async () =>
          (await rig.framesOf(() => rig.clock.pass(8000))).filter((text) => !isForFirst(text)).length;
        await rig.clock.pass(5000);
        const before = await refreshes();

        axes[0].drive.powerOff();
        await rig.clock.until(() => axes[0].status.state === "offline");
        assert.ok((await refreshes()) >= 0.85 * before);

        for (let round = 0; round < 22; round++) {
          await rig.clock.until(() => !isForFirst(rig.frames(-1)[0]));
          await rig.clock.until(() => isForFirst(rig.frames(-1)[0]));
          const [askedAt, from] = [performance.now(), rig.wire.sent.length];
          await axes[5].do("stop");
          assert.ok(rig.vendor.isStop(rig.frames(from)[0]) && rig.wire.sent[from].at - askedAt < 60);
        }

        axes[0].drive.powerOn();
        await rig.clock.until(() => axes[0].status.state !== "offline", 3000);
        assert.deepEqual([rig.warnings.length, rig.wire.opens], [1, 1]);
        assert.ok(axes.slice(1).every(({ statuses }) => statuses.every(({ state }) => state !== "offline")));
      });
    }
  });
}

describe("a late reply that a stop has not waited for", () => {
  const makeRig = useRig("vsmd");

  it("is not taken for the answer to a later request", async () => {
    const rig = makeRig();
    const [axis, other] = [
      await rig.add({ pollMs: 60_000 }).ready(),
      rig.add({ address: 2, pollMs: 60_000 }),
    ];
    await other.do("status");
    rig.wire.toHost = (data, pass) => {
      rig.wire.mend();
      setTimeout(pass, 500, data);
    };
    const first = axis.send("status");
    await rig.clock.pass(10);
    await other.do("stop");
    await first.ends("done");
    axis.motor.position = 4242;
    rig.wire.toHost = (data, pass) => setTimeout(pass, 200, data);
    assert.equal((await axis.do("status")).position, 4242);
  });

  it("is not taken for an answer by the node that a deploy has made anew", async () => {
    const rig = makeRig();
    const axis = await rig.add({ pollMs: 60_000 }).ready();
    await rig.add({ address: 2, pollMs: 60_000 }).do("status");
    const delays = [550];
    rig.wire.toHost = (data, pass) => setTimeout(pass, delays.shift() ?? 0, data);
    await axis.do("status");
    await axis.close();
    axis.motor.position = 4242;
    rig.wire.toHost = (data, pass) => setTimeout(pass, 280, data);
    const seen = axis.statuses.length;
    axis.open(axis.settings);
    await axis.do("status");
    assert.equal(axis.statuses.slice(seen).find(({ position }) => position !== null).position, 4242);
  });

  it("does not leave that stop with the answer to an earlier request", async () => {
    const rig = makeRig();
    const axis = await rig.add({ pollMs: 500 }).ready();
    // A poll, and the four lines of the stop.
    const delays = [200, 250, 550, 0, 0];
    rig.wire.toHost = (data, pass) => setTimeout(pass, delays.shift() ?? 280, data);
    await rig.clock.until(() => delays.length === 4);
    const stop = axis.send("stop");
    await rig.clock.pass(450);
    axis.motor.position = 4242;
    assert.equal((await stop.ends("done")).payload.position, 4242);
  });
});
