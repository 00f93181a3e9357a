const assert = require("node:assert/strict");
const { effort } = require("../support/effort");
const { Rig } = require("../support/rig");
const { VENDORS } = require("../support/vendors");

/** Each motion begins at `from`. Most would pass `max` if they counted from there. */
const LIMITS = { min: -500, max: 2400 };
const SPEED = 8000;
/** 0 is a drive that is back before the next frame. */
const DIPS_MS = effort({ quick: [0, 400], thorough: [0, 400, 2500] });
const STRIDE = effort({ quick: 6, thorough: 2 });

const after = (ms, ...command) => ({ ms, command });
const MOTIONS = {
  moveTo: { commands: [["moveTo", { position: 2000 }]] },
  "moveTo after a moveBy": { by: "moveBy", commands: [["moveTo", { position: 2000 }]] },
  "moveTo the count 0": { commands: [["moveTo", { position: 0 }]] },
  // No frame can keep a drive that is back at once from taking a few steps.
  "moveTo from the upper limit": {
    from: 2400,
    isSlowToBoot: true,
    baudRate: 9600,
    commands: [["moveTo", { position: 2000 }]],
  },
  moveBy: { by: "moveBy", commands: [["moveBy", { distance: 400 }]] },
  "moveBy to the count 0": { by: "moveBy", from: 900, commands: [["moveBy", { distance: -900 }]] },
  // A Modbus drive comes up with this length in its registers.
  "moveBy 1600": { by: "moveBy", from: 700, commands: [["moveBy", { distance: 1600 }]] },
  "moves back to back": {
    commands: [1900, 1500].map((position) => ["moveTo", { position, queue: true }]),
  },
  "a move with backlash": { settings: { backlash: 50 }, commands: [["moveTo", { position: 1400 }]] },
  "run to a soft limit": { commands: [["run", { speed: SPEED }]] },
  "run and stop": {
    settings: { min: null, max: null },
    commands: [["run", { speed: 2000 }]],
    later: [after(200, "stop")],
  },
  "a run that is given a ramp while it stops": {
    needs: "ramps",
    settings: { min: null, max: null },
    commands: [["run", { speed: 6000 }]],
    later: [after(150, "stop"), after(20, "setParams", { params: { acceleration: 60_000 } })],
  },
  ...Object.fromEntries(
    [
      ["moveTo", { position: 400 }],
      ["moveBy", { distance: -1200 }],
    ].map((command) => [
      `a ${command[0]} that is given a ramp, and then stopped`,
      {
        needs: "ramps",
        by: command[0],
        commands: [command],
        later: [after(60, "setParams", { params: { acceleration: 60_000 } }), after(60, "stop")],
      },
    ]),
  ),
  jog: { commands: [["jog", { speed: -1000, holdMs: 200 }]] },
  "a move that is stopped": {
    by: "moveBy",
    commands: [["moveBy", { distance: -1200 }]],
    later: [after(120, "stop")],
  },
  "a move that is paused": {
    commands: [["moveTo", { position: 400 }]],
    later: [after(100, "pause"), after(400, "resume")],
  },
  "a move until an input": {
    needs: "terminal",
    settings: ({ terminal }) => ({ switches: [{ input: terminal, from: 2000, to: 2200 }] }),
    commands: ({ terminal }) => [["moveBy", { distance: 700, speed: 2000, until: terminal }]],
  },
  ...Object.fromEntries(
    [
      ["jog", { speed: 3000, holdMs: 200 }],
      ["moveTo", { position: 900, speed: 3000 }],
    ].map((command) => [
      `a broadcast ${command[0]} from the count 0`,
      {
        needs: "broadcast",
        from: 0,
        isSlowToBoot: true,
        settings: { min: null, max: null },
        commands: [command],
      },
    ]),
  ),
  // After these two, only the silence of a restart tells it from a motion.
  "a broadcast jog": {
    needs: "broadcast",
    isSlowToBoot: true,
    settings: { min: null, max: null },
    commands: [["jog", { speed: 1000, holdMs: 200 }]],
  },
  // Function 6 writes "move forwards" into register 70. The length is that of the move before.
  "a raw move": {
    needs: "raw",
    isSlowToBoot: true,
    by: "moveBy",
    from: 700,
    commands: [["raw", { data: "06 00 46 00 01" }]],
  },
  "the drive's homing": { needs: "home", isHoming: true, from: -200, commands: [["home"]] },
  "homing by the host": {
    needs: "terminal",
    isHoming: true,
    from: 300,
    settings: ({ terminal }) => {
      const homeInput = terminal.replace("positive", "negative");
      return { homeInput, searchSpeed: -2000, latchSpeed: 400, switches: [{ input: homeInput, to: 0 }] };
    },
    commands: [["home"]],
  },
};

const valueFor = (vendor, value) => (typeof value === "function" ? value(vendor) : value);

/** Dips the power before frame number `frame` of a motion. Gives where the axis is then, and says that it is. */
async function runWithDip(vendor, motion, quirks, frame, dipMs) {
  const { from = 1600, by = "moveTo", later = [] } = motion;
  const rig = new Rig(vendor.type, { baudRate: motion.baudRate });
  try {
    const axis = rig.add({ ...LIMITS, speed: SPEED, ...valueFor(vendor, motion.settings) });
    const sender = motion.needs === "broadcast" ? rig.add({ address: 0 }) : axis;
    const { drive } = axis;
    Object.assign(drive.quirks ?? {}, quirks);
    await axis.ready();
    if (vendor.ramps)
      await axis.do("setParams", { params: Object.fromEntries(vendor.ramps.map((name) => [name, 64_000])) });
    // It would otherwise come up released, and ignore any motion.
    if (vendor.type === "vsmd")
      await axis.do("setParams", { params: { pae: 1 } }).then(() => axis.do("saveParams"));
    await axis.do(by, { [by === "moveTo" ? "position" : "distance"]: from });

    const travel = { min: Infinity, max: -Infinity };
    const tick = drive.motor.tick.bind(drive.motor);
    drive.motor.tick = () => {
      tick();
      travel.min = Math.min(travel.min, drive.motor.position);
      travel.max = Math.max(travel.max, drive.motor.position);
    };
    let frames = 0;
    const dip = () => {
      drive.powerOff();
      if (dipMs === 0) drive.powerOn();
      else setTimeout(() => drive.powerOn(), dipMs);
    };
    rig.wire.toDrives = (data, pass) => {
      if (frames++ === frame) dip();
      pass(data);
    };
    const sent = valueFor(vendor, motion.commands).map((command) => sender.send(...command));
    for (const { ms, command } of later) {
      await rig.clock.pass(ms);
      sent.push(axis.send(...command));
    }
    await rig.clock.until(() => sent.every(({ end }) => end));
    await rig.clock.until(() => axis.status.state !== "moving");
    const length = frames;
    await rig.clock.pass(dipMs + 1500);
    const { homed, position } = axis.status;
    return {
      length,
      homed,
      offset: axis.motor.position - position,
      travel,
      ends: sent.map(({ end }) => end),
    };
  } finally {
    // Frames for a mode that a drive has lost with its power cannot be helped.
    for (const { drive } of rig.axes) drive?.misuses?.splice(0);
    await rig.close();
  }
}

const DRIVES = [
  ...Object.values(VENDORS).map((vendor) => [vendor.type, vendor, {}]),
  ["modbus-stepper whose command register begins at 6", VENDORS["modbus-stepper"], { firstCommand: 6 }],
];

for (const [title, vendor, quirks] of DRIVES) {
  describe(`a dip in the power of a ${title}, before each frame in turn`, () => {
    const can = {
      terminal: vendor.terminal !== undefined,
      ramps: vendor.ramps?.includes("acceleration"),
      home: !vendor.lacksHome,
      broadcast: vendor.hasBroadcast,
      raw: vendor.type === "modbus-stepper",
    };
    for (const [name, motion] of Object.entries(MOTIONS).filter(([, { needs }]) => !needs || can[needs])) {
      it(`leaves the axis homed at no wrong place, and inside its soft limits: ${name}`, async () => {
        const sound = await runWithDip(vendor, motion, quirks, -1, 0);
        assert.ok(
          sound.homed && sound.ends.every((end) => end === "done" || end === "stopped"),
          sound.ends.join(),
        );
        const slack = 2 * vendor.tolerance + (motion.isHoming ? 30 : 1);
        const hasLimits = !motion.isHoming && motion.settings?.max !== null;
        // Homings are long, and one reading on their way is like the next.
        const stride = STRIDE * Math.ceil(sound.length / 120);
        let noticed = 0;
        for (const dipMs of DIPS_MS.filter((ms) => ms > 0 || !motion.isSlowToBoot)) {
          for (let frame = 0; frame < sound.length; frame += frame < 8 ? 1 : stride) {
            const { homed, offset, travel, ends } = await runWithDip(vendor, motion, quirks, frame, dipMs);
            const run = `${dipMs} ms before frame ${frame} of ${sound.length}, ending in ${ends}`;
            const zeros = motion.isHoming ? [0, sound.offset] : [0];
            assert.ok(
              !homed || zeros.some((zero) => Math.abs(offset - zero) <= slack),
              `${run}: homed ${offset} off`,
            );
            assert.ok(
              !hasLimits || (travel.min >= LIMITS.min - slack && travel.max <= LIMITS.max + slack),
              `${run}: went from ${travel.min} to ${travel.max}`,
            );
            noticed += Number(!homed);
          }
        }
        assert.ok(noticed > 0, "no dip has had any effect");
      });
    }
  });
}
