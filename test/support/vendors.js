const { canText, hexOf } = require("./bytes");

/**
 * What tests that run on every vendor have to know of each. `show` writes what the host sends as text, `isRead`
 * tells the frames that change nothing, and `isStop` those that stop the motor.
 */
const VENDORS = {
  vsmd: {
    busType: "motion-serial-bus",
    show: (data) => data.toString().replace(/\n$/, ""),
    isRead: (text) => /^(\d+ )?(sts|dev|cfg)$/.test(text),
    isStop: (text) => /stp/.test(text),
    fault: (drive) => drive.raise("overCurrent"),
  },
  "modbus-stepper": {
    busType: "motion-serial-bus",
    show: hexOf,
    isRead: (text) => /^.. 03 /.test(text),
    isStop: (text) => /^.. 06 00 46 00 0[05]/.test(text),
    fault: (drive) => drive.raise("overCurrent"),
  },
  hanstar: {
    busType: "motion-can-bus",
    show: canText,
    isRead: (text) =>
      /#.. .. 20 /.test(text) || (/#.. .. 33 /.test(text) && parseInt(text.slice(-2), 16) % 2 === 1),
    isStop: (text) => /#.. .. 25 /.test(text),
  },
  robomodule: {
    busType: "motion-can-bus",
    settings: { speed: 4000 },
    lacksHome: true,
    tolerance: 10,
    show: canText,
    isRead: (text) => /^..[AF]#/.test(text),
    isStop: (text) => /^..6#/.test(text),
    fault: (drive) => (drive.motor.jammed = true),
  },
};

for (const [type, vendor] of Object.entries(VENDORS))
  Object.assign(vendor, { type, tolerance: 0, ...vendor });

module.exports = { VENDORS };
