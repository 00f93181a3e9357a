const assert = require("node:assert/strict");
const { useRig } = require("../../support/rig");

describe("the VSMD drive", () => {
  const makeRig = useRig("vsmd");
  async function start(settings, quirks) {
    const rig = makeRig();
    const axis = rig.add({ address: 2, ...settings });
    Object.assign(axis.drive.quirks, quirks);
    await axis.do("enable");
    const sends = async (name, values, ...lines) =>
      assert.deepEqual(await rig.writesOf(() => axis.do(name, values)), lines, name);
    return { rig, axis, clock: rig.clock, sends };
  }

  it("sends the manual's line for each command", async () => {
    const { axis, sends } = await start();
    await sends("moveTo", { position: 10_000 }, "2 pos 10000");
    await sends("moveBy", { distance: -6400 }, "2 pos 3600");
    await sends("moveTo", { position: 10_000, speed: 20_000 }, "2 pos 10000 spd=20000");
    await sends("run", { speed: -1200.456 }, "2 mov spd=-1200.46");
    await sends("stop", {}, "2 stp");
    await sends("quickStop", {}, "2 stp 1");
    await sends("setPosition", { position: -75 }, "2 org -75");
    await sends("home", {}, "2 cfg spd=6400", "2 zero stop", "2 zero start");
    const shake = { from: -100, to: 100, frequencyHz: 2.5 };
    await sends("shake", { ...shake, cycles: 3 }, "2 shake start spos=-100 epos=100 freq=2.5 cycles=3");
    await sends("shake", { ...shake, seconds: 2 }, "2 shake start spos=-100 epos=100 freq=2.5 time=2");
    await sends("shake", shake, "2 shake start spos=-100 epos=100 freq=2.5 cycles=0");
    await sends("stop", {}, "2 stp", "2 shake stop", "2 stp");
    await sends(
      "setParams",
      { params: { spd: 2400, ACC: "24000", dec: 24_000, s4: true } },
      "2 cfg spd=2400 acc=24000 dec=24000 s4=1",
    );
    await sends("setOutput", { output: "s4", value: true }, "2 s4 on");
    await sends("setOutput", { output: "S4", value: 0 }, "2 s4 off");
    await sends("setOutput", { output: "sv1", value: 160 }, "2 sv1 160");
    await sends("setOutput", { output: "nmos3", value: "0" }, "2 nmos3 0");
    await sends("saveParams", {}, "2 sav");
    axis.drive.raise("encoder");
    await sends("clearFault", {}, "2 eclr");
    await sends("moveTo", { position: 5 }, "2 shake stop", "2 pos 5");
    await sends("disable", {}, "2 off");
    await sends("enable", {}, "2 ena");
    await sends("raw", { data: " rmv -6400 " }, "2 rmv -6400");
  });

  it("sends no address on RS232", async () => {
    const { sends } = await start({ link: "rs232" });
    await sends("moveTo", { position: 10_000 }, "pos 10000");
  });

  it("reports its model, every terminal and every other status bit", async () => {
    const { axis } = await start();
    const { model, firmware } = await axis.do("info");
    assert.deepEqual([model, firmware], ["VSMD143E_080T", "1.0.008.170428"]);
    axis.drive.levels.set("s5", false);
    const { inputs, vendor } = await axis.do("status");
    assert.deepEqual(inputs, { s1: true, s2: true, s3: true, s4: true, s5: false, s6: true });
    const set = Object.keys(vendor).filter((name) => vendor[name] === true);
    assert.deepEqual(set, ["atTarget", "atOrigin", "stopped", "handshake"]);
    assert.equal(Object.values(vendor).filter((value) => value === false).length, 6);
  });

  for (const staleFlags of [false, true]) {
    it(`is done with a second homing or shake only at its end, with flags that ${staleFlags ? "stay set" : "clear"}`, async () => {
      const { axis } = await start({}, { staleFlags, startLagMs: 100 });
      await axis.do("setParams", { params: { zmd: 2, zsp: 500 } });
      for (let round = 0; round < 2; round++) {
        await axis.do("moveTo", { position: 3000 });
        assert.equal((await axis.do("home")).position, 500);
        assert.deepEqual([axis.motor.position, axis.motor.isMoving], [-1500, false]);
        const shake = await axis
          .send("shake", { from: 0, to: 50, frequencyHz: 0.25, cycles: 2 })
          .ends("done");
        assert.ok(shake.elapsedMs >= 8000 && shake.elapsedMs < 9000, `${shake.elapsedMs} ms`);
      }
    });
  }

  it("is not fooled by a reply that still says stopped", async () => {
    const { axis } = await start({}, { startLagMs: 300 });
    await axis.do("moveBy", { distance: 500 });
    assert.equal(axis.motor.position, 500);
  });

  for (const speedSticks of [false, true]) {
    it(`keeps a move's speed out of its parameters and its flash, on a drive where it ${speedSticks ? "sticks" : "does not stick"}`, async () => {
      const { axis, clock } = await start({}, { speedSticks });
      await axis.do("run", { speed: -300 });
      assert.deepEqual(await axis.do("getParams", { names: "spd" }), { spd: 6400 });
      await axis.refuses("saveParams", {}, "BUSY");
      await axis.do("stop");
      await axis.do("saveParams");
      await axis.do("moveBy", { distance: 10, speed: 100 });
      await axis.redeploy();
      assert.equal(axis.drive.settings.get("spd"), 6400);
      axis.drive.powerOn();
      await clock.pass(100);
      assert.equal(axis.drive.settings.get("spd"), 6400);
    });
  }

  for (const stickyError of [false, true]) {
    it(`reports a refusal, and takes the next command, with an error bit that ${stickyError ? "stays" : "clears"}`, async () => {
      const { axis } = await start({}, { stickyError });
      await axis.send("setOutput", { output: "s4", value: false }).ends("REJECTED", /s4 = 1/);
      await axis.send("setOutput", { output: "s5", value: false }).ends("REJECTED", /s5 = 1/);
      await axis.do("moveTo", { position: 100 });
    });
  }

  it("lets no text from a message start a second command", async () => {
    const { axis } = await start();
    for (const data of ["sts\n2 mov", "sts\r2 mov", "0 mov", "sts\u2028mov", "", 5, ["sts"]])
      await axis.refuses("raw", { data }, "INVALID_ARGUMENT");
    await axis.refuses("setParams", { params: { "spd=1\n2 mov spd": 5 } }, "INVALID_ARGUMENT");
    await axis.refuses("setParams", { params: { spd: "5\n2 mov" } }, "INVALID_ARGUMENT");
    await axis.refuses("setOutput", { output: "sv1 1\n2 mov", value: 5 }, "INVALID_ARGUMENT");
    await axis.refuses("setOutput", { output: "sv1", value: "5\n2 mov" }, "INVALID_ARGUMENT");
  });

  it("refuses a shake or an output that makes no sense", async () => {
    const { axis } = await start({ max: 1000 });
    const shake = { from: 0, to: 100, frequencyHz: 2 };
    await axis.refuses("shake", { ...shake, to: 1001 }, "OUT_OF_RANGE");
    await axis.refuses("shake", { ...shake, to: 0 }, "INVALID_ARGUMENT");
    await axis.refuses("shake", { ...shake, frequencyHz: 20.1 }, "OUT_OF_RANGE");
    await axis.refuses("shake", { ...shake, cycles: 0 }, "OUT_OF_RANGE");
    await axis.refuses("shake", { ...shake, cycles: 1, seconds: 1 }, "INVALID_ARGUMENT");
    await axis.refuses("setOutput", { output: "sv1", value: 256 }, "OUT_OF_RANGE");
    await axis.refuses("setOutput", { output: "sv1", value: true }, "INVALID_ARGUMENT");
    await axis.refuses("setOutput", { output: "s1", value: 2 }, "INVALID_ARGUMENT");
  });

  it("ends a shake although the line that says so is garbled", async () => {
    const { rig, axis, clock } = await start();
    await axis.do("shake", { from: 0, to: 50, frequencyHz: 0.5 });
    await clock.pass(900);
    rig.wire.toDrives = (data, pass) => {
      if (/shake/.test(data)) rig.wire.mend();
      pass(Buffer.from(String(data).replace("shake", "shaky")));
    };
    const { position } = await axis.do("stop");
    await clock.pass(3000);
    assert.equal(axis.motor.position, position);
  });

  it("says so when homing is turned off in the drive", async () => {
    const { axis } = await start();
    await axis.do("setParams", { params: { zmd: 0 } });
    await axis.refuses("home", {}, "UNSUPPORTED", /zmd/);
  });

  it("passes on keys that the manual lacks, and splits a long cfg line", async () => {
    const { rig, axis } = await start();
    const { dmd, sds, ...params } = await axis.do("getParams");
    assert.deepEqual([dmd, sds, Object.keys(params).length], [1, 0, 56]);
    const lines = await rig.writesOf(() => axis.do("setParams", { params }));
    assert.ok(lines.length > 5 && lines.every((line) => line.length <= 60), lines.join("\n"));
  });

  it("fails a value that this model does not keep, and a save that the flash refuses", async () => {
    const { axis } = await start();
    axis.drive.settings.peakCurrentA = 2.5;
    await axis.send("setParams", { params: { crn: 3 } }).ends("REJECTED", /crn = 3 \(it has 0\.6\)/);
    axis.drive.flashFails = true;
    await axis.send("saveParams").ends("REJECTED", /flash/);
  });

  it("gives the reply to a raw line", async () => {
    const { axis } = await start();
    assert.deepEqual(await axis.do("raw", { data: "dev" }), {
      type: "device",
      address: 2,
      text: axis.drive.model,
    });
  });
});
