const assert = require("node:assert/strict");
const { cpSync, mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { Registry } = require("../../dist/nodes/runtime/registry");
const { eachVendor } = require("../support/rig");

eachVendor("over a restart of the host", ({ vendor, makeRig }) => {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), "motion-"))));
  afterEach(() => rmSync(folder, { recursive: true }));

  /** The drive stays on the line, and the host knows only what is in its folder. */
  function forget(rig, from = folder) {
    rig.registry = new Registry(from);
    rig.registry.setPort(rig.busNode, { bus: rig.bus, portName: "port" });
  }

  async function start(settings) {
    const rig = makeRig();
    const axis = rig.add({ keepHomed: true, stepsPerUnit: 10, speed: 400, ...settings });
    const { drive } = axis;
    const restart = async (meanwhile, changes) => {
      await axis.close();
      rig.network.devices.add(drive);
      await meanwhile?.();
      await rig.clock.pass(60_000);
      forget(rig);
      axis.open({ ...axis.settings, ...changes });
      axis.drive = drive;
      return axis.do("status");
    };
    await restart();
    await axis.do("enable");
    await axis.do("moveBy", { distance: 30 });
    await axis.do("setPosition", { position: 12.5 });
    return { rig, axis, drive, restart };
  }

  it("keepHomed keeps the zero, and moves nothing", async () => {
    const { axis, restart, rig } = await start();
    for (const position of [12.5, 40]) {
      await axis.do("moveTo", { position });
      const status = await restart();
      assert.deepEqual([status.homed, status.position, status.state], [true, position, "idle"]);
      await axis.do("enable");
      assert.deepEqual([axis.status.homed, axis.motor.position], [true, 300 + 10 * (position - 12.5)]);
    }
    assert.deepEqual(rig.warnings, []);
  });

  it("keepHomed keeps what rounding has left over", async () => {
    const { axis, restart } = await start({ stepsPerUnit: "3200/7", speed: 10 });
    await axis.do("moveTo", { position: 14 });
    const zero = axis.motor.position;
    for (let index = 0; index < 7; index++) await axis.do("moveBy", { distance: 1 }).then(() => restart());
    assert.equal(axis.motor.position - zero, 3200);
  });

  it("without keepHomed the axis is not homed", async () => {
    const { restart } = await start({ keepHomed: false });
    assert.equal((await restart(undefined, { keepHomed: true })).homed, false);
  });

  const DOUBTS = {
    "has restarted": ({ drive }) => drive.powerOn(),
    "has moved": ({ drive }) => void (drive.origin -= 50),
  };
  for (const [what, act] of Object.entries(DOUBTS)) {
    for (const isAtZero of [false, true]) {
      it(`keepHomed gives up, and says so, when the drive ${what}${isAtZero ? " at count 0" : ""}`, async () => {
        const started = await start();
        const { axis, drive, rig } = started;
        await axis.do("moveBy", { distance: isAtZero ? -drive.count / 10 : 7 });
        assert.equal((await started.restart(() => act(started))).homed, false);
        assert.match(rig.warnings.join(), /has not stayed homed/);
      });
    }
  }

  it("keepHomed gives up for a new scale, and for good after a run without it", async () => {
    const { axis, restart } = await start();
    assert.equal((await restart(undefined, { invert: true })).homed, false);
    await axis.do("enable");
    await axis.do("setPosition", { position: 0 });
    assert.equal((await restart(undefined, { keepHomed: false })).homed, false);
    assert.equal((await restart(undefined, { keepHomed: true })).homed, false);
  });

  it("a crash leaves nothing to keep", async () => {
    const { rig, axis, restart } = await start();
    assert.equal((await restart()).homed, true);
    const copy = join(folder, "at the crash");
    cpSync(join(folder, "motion"), join(copy, "motion"), { recursive: true });
    await axis.close();
    forget(rig, copy);
    axis.open(axis.settings);
    assert.equal((await axis.do("status")).homed, false);
  });

  if (vendor.ramps) {
    it("the ramps of a command do not outlast a crash", async () => {
      const { rig, axis, drive } = await start();
      const own = await axis.do("getParams", { names: vendor.ramps });
      await axis.do("moveBy", { distance: 10, acceleration: 100, deceleration: 50 });
      const copy = join(folder, "at the crash");
      cpSync(join(folder, "motion"), join(copy, "motion"), { recursive: true });
      axis.device.target.drive.tidyUp = undefined;
      await axis.close();
      forget(rig, copy);
      axis.open(axis.settings);
      await axis.do("moveBy", { distance: 10 });
      assert.deepEqual(Object.values(drive.motor.ramps), Object.values(own));
      assert.match(
        rig.warnings.join(),
        /acceleration setting back.*deceleration setting back|deceleration setting back.*acceleration/,
      );
    });
  }
});
