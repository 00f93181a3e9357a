const { USUAL_QUIRKS } = require("../../dist/lib/simulator/cia402/quirks");
const { canText, hexOf } = require("./bytes");

/** With QUIRKS=1 every simulated CiA 402 drive has all the quirks under which it can work, and lacks what is optional. */
const QUIRKS = Boolean(process.env.QUIRKS);
for (const name of Object.keys(USUAL_QUIRKS))
  USUAL_QUIRKS[name] = QUIRKS && !/isLocal|staysInQuickStop|skipsAcknowledge/.test(name);

/** `leadshine-rs` at 600 steps a turn, and twice as fast, so that it has all the speeds of the common tests. */
const LEADSHINE = JSON.stringify(require("../../profiles/leadshine-rs.json"))
  .replace('"factory":10000', '"factory":600')
  .replace('"max":3000', '"max":6000');

/** What a vendor's row may leave out. */
const USUAL = {
  /** Settings that its node needs in order to move. */
  settings: undefined,
  profile: undefined,
  /** The setting `address` takes this and the next three. */
  firstAddress: 1,
  /** Whether address 0 reaches all drives. */
  hasBroadcast: false,
  lacksHome: false,
  /** Whether it takes a new target on the way, so that a jog is a bounded move. */
  takesTargets: true,
  framesPerTarget: 1,
  /** A servo keeps pushing when it is held short of its target. */
  isServo: false,
  /** How many steps from its target still count as there. */
  tolerance: 0,
  /** Its lowest speed that is worth a test, in steps per second. */
  crawlSpeed: 1,
  /** Makes its simulated drive report a fault. */
  fault: undefined,
  /** The parameters for its acceleration and deceleration, if a motion can set those. */
  ramps: undefined,
  /** Whether a motion can set its ramps, with or without such parameters. */
  takesRamps: false,
  /** Whether the node knows which of its inputs are limit switches. */
  hasLimits: true,
  /** Whether `clearFault` clears its `fault`. */
  clearsFaults: false,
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
    takesRamps: true,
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
    takesRamps: true,
    terminal: "positiveLimit",
    rawMotion: "06 00 46 00 03",
    fault: (drive) => drive.raise("overCurrent"),
  },
  "modbus-axis": {
    profile: LEADSHINE,
    settings: { profile: LEADSHINE },
    crawlSpeed: 10,
    busType: "motion-serial-bus",
    show: hexOf,
    isRead: (text) => /^.. 03 /.test(text),
    isStop: (text) => /^.. 06 60 02 00 40/.test(text),
    takesRamps: true,
    hasLimits: false,
    clearsFaults: true,
    terminal: "in5",
    rawMotion: "10 62 00 00 08 10 00 41 00 00 27 10 00 64 00 C8 00 C8 00 00 00 10",
    fault: (drive) => drive.raise("alarm"),
  },
  cia402: {
    busType: "motion-can-bus",
    // The tests' lags and cut cables must not trip the watchdog, which has tests of its own.
    settings: { watchdogMs: QUIRKS ? 0 : 60_000, toleranceSteps: 0 },
    show: canText,
    // Neither a heartbeat nor the end of its watch changes what the motor does.
    isRead: (text) => /^6..#[467]0 |^77F#|^6..#23 16 10 01 00 00/.test(text),
    isStop: (text) => /^6..#(2B 40 60 00 0[2F] 01|23 FF 60 00 00 00 00 00)/.test(text),
    clearsFaults: true,
    framesPerTarget: 3,
    rawMotion: { index: 0x6040, value: 0x3f },
    fault: (drive) => drive.raise(0x2310),
    hasLimits: !QUIRKS,
    takesRamps: !QUIRKS,
    ...(!QUIRKS && {
      ramps: ["acceleration", "deceleration"],
      terminal: "in5",
      output: {
        ...{ name: "out1", other: "out2", on: true, raw: { index: 0x60fe, subIndex: 1, value: 0x10000 } },
        isOn: (drive, name = "out1") => (drive.outputs & (name === "out1" ? 0x10000 : 0x20000)) !== 0,
      },
    }),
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
    hasLimits: false,
    clearsFaults: true,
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

/** `delta-vfd`. It has no position, so only the tests of speeds run on it. 100 of its units a second are 1 Hz. */
const INVERTER = {
  ...VENDORS["modbus-axis"],
  ...{ profile: "delta-vfd", settings: { profile: "delta-vfd", stepsPerUnit: 0.01 }, isInverter: true },
  ...{ takesRamps: false, takesTargets: false, terminal: undefined, rawMotion: "06 20 00 00 12" },
  isStop: (text) => /^.. 06 20 00 00 01/.test(text),
  fault: (drive) => drive.raise("tripped"),
};

module.exports = { INVERTER, VENDORS };
