const { canText, hexOf } = require("./bytes");

/** What a vendor's row may leave out. */
const USUAL = {
  /** Settings that its node needs in order to move. */
  settings: undefined,
  /** The setting `address` takes this and the next three. */
  firstAddress: 1,
  /** Whether address 0 reaches all drives. */
  hasBroadcast: false,
  lacksHome: false,
  /** Whether it takes a new target on the way, so that a jog is a bounded move. */
  takesTargets: true,
  /** A servo has no limit switches, and keeps pushing when it is held short of its target. */
  isServo: false,
  /** How many steps from its target still count as there. */
  tolerance: 0,
  /** Its lowest speed that is worth a test, in steps per second. */
  crawlSpeed: 1,
  /** Makes its simulated drive report a fault. */
  fault: undefined,
  /** The parameters for its acceleration and deceleration, if a motion can set those. */
  ramps: undefined,
  /** One of its inputs that a switch can be put on, if it reports any. */
  terminal: undefined,
  /** The data of a `raw` that would start its motor. */
  rawMotion: undefined,
  /** If it has outputs: the names of two, a value and a `raw` that turn the first on, and how to see that on the simulated drive. */
  output: undefined,
};

/**
 * What tests that run on every vendor have to know of each. `show` writes what the host sends as text, `isRead`
 * tells the frames that change nothing, and `isStop` those that stop the motor.
 */
const VENDORS = {
  vsmd: {
    hasBroadcast: true,
    crawlSpeed: 0.25,
    busType: "motion-serial-bus",
    show: (data) => data.toString().replace(/\n$/, ""),
    isRead: (text) => /^(\d+ )?(sts|dev|cfg)$/.test(text),
    isStop: (text) => /stp/.test(text),
    ramps: ["acc", "dec"],
    terminal: "s5",
    rawMotion: "mov",
    output: {
      ...{ name: "nmos1", other: "nmos2", on: 255, raw: "nmos1 255" },
      isOn: (drive, name = "nmos1") => drive.duties.get(name) > 0,
    },
    fault: (drive) => drive.raise("overCurrent"),
  },
  "modbus-stepper": {
    takesTargets: false,
    hasBroadcast: true,
    busType: "motion-serial-bus",
    show: hexOf,
    isRead: (text) => /^.. 03 /.test(text),
    isStop: (text) => /^.. 06 00 46 00 0[05]/.test(text),
    ramps: ["acceleration", "deceleration"],
    terminal: "positiveLimit",
    rawMotion: "06 00 46 00 03",
    fault: (drive) => drive.raise("overCurrent"),
  },
  hanstar: {
    firstAddress: 0xc1,
    crawlSpeed: 200,
    busType: "motion-can-bus",
    show: canText,
    isRead: (text) =>
      /#.. .. 20 /.test(text) || (/#.. .. 33 /.test(text) && parseInt(text.slice(-2), 16) % 2 === 1),
    isStop: (text) => /#.. .. 25 /.test(text),
    rawMotion: { code: 3, integer: 2000, option: 3 },
  },
  robomodule: {
    hasBroadcast: true,
    isServo: true,
    crawlSpeed: 34,
    busType: "motion-can-bus",
    settings: { speed: 4000 },
    lacksHome: true,
    tolerance: 10,
    show: canText,
    isRead: (text) => /^..[AF]#/.test(text),
    isStop: (text) => /^..6#/.test(text),
    terminal: "ctl1",
    rawMotion: { function: 6, bytes: "13 88 00 64 00 00 27 10" },
    output: {
      ...{ name: "out1", other: "out2", on: true, raw: { function: 14, bytes: "00" } },
      isOn: (drive, name = "out1") => drive.outputs[name === "out1" ? 0 : 1],
    },
    fault: (drive) => (drive.motor.jammed = true),
  },
};

for (const [type, vendor] of Object.entries(VENDORS)) Object.assign(vendor, { type, ...USUAL, ...vendor });

module.exports = { VENDORS };
