const assert = require("node:assert/strict");
const { explainOpenFailure } = require("../../dist/lib/bus/transports/serial-port");
const { socketCanTransport } = require("../../dist/lib/bus/transports/socketcan");

describe("why a port cannot be opened", () => {
  // The texts are serialport's own, from Linux and from Windows.
  const CAUSES = {
    "Error: No such file or directory, cannot open /dev/ttyUSB0": /does not exist\. Plug the adapter in/,
    "Opening COM3: File not found": /does not exist/,
    "Error: Permission denied, cannot open /dev/ttyUSB0": /usermod -aG dialout/,
    "Error Resource temporarily unavailable Cannot lock port": /in use\. Close the program/,
    "Opening COM3: Access denied": /in use/,
    "Error: Inappropriate ioctl for device setting custom baud rate of 9600":
      /Check the port and the baud rate/,
  };
  it("says what to do for a serial port", () => {
    for (const [cause, words] of Object.entries(CAUSES))
      assert.match(String(explainOpenFailure("/dev/ttyUSB0", new Error(cause))), words);
  });

  const open = (host) => socketCanTransport("can0", 125_000, { loadPackage: () => ({}), ...host }).open({});

  it("says how to get a socketcan package that did not build", async () => {
    const loadPackage = () => require("socketcan-that-did-not-build");
    await assert.rejects(open({ loadPackage }), /did not build.*build-essential.*npm install socketcan/);
  });

  it("says how to bring up a CAN interface that is missing or down", async () => {
    const command = /sudo ip link set can0 up type can bitrate 125000/;
    await assert.rejects(
      open({ readAttribute: () => Promise.reject(new Error("ENOENT")) }),
      /does not exist/,
    );
    await assert.rejects(
      open({ readAttribute: async (_, name) => (name === "flags" ? "0x80\n" : "down\n") }),
      command,
    );
  });
});
