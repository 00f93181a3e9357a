const assert = require("node:assert/strict");
const { SerialPort } = require("serialport");
const { descriptorIo, streamIo } = require("../../dist/lib/bus/transports/port-io");
const { serialPortTransport } = require("../../dist/lib/bus/transports/serial-port");
const { clock, useBench } = require("./support/processes");

const FORMAT = { baudRate: 115_200, parity: "none", stopBits: 1 };

// Windows uses the stream, and would have no test otherwise.
for (const [name, createIo] of Object.entries({ descriptorIo, streamIo })) {
  describe(`a serial port through ${name}`, () => {
    const bench = useBench();

    async function connect() {
      const cable = await bench().cable();
      const seen = { near: "", far: "", causes: [] };
      const far = new SerialPort({ path: cable.far, ...FORMAT, autoOpen: false }).on("error", () => {});
      await new Promise((resolve) => far.open(resolve));
      bench().defer(() => new Promise((resolve) => far.close(resolve)));
      const connection = await serialPortTransport(cable.near, FORMAT, createIo).open({
        onData: (chunk) => (seen.near += chunk),
        onLost: (cause) => seen.causes.push(cause),
      });
      bench().defer(() => connection.close());
      return { cable, far, connection, seen, listen: () => far.on("data", (chunk) => (seen.far += chunk)) };
    }

    it("carries bytes both ways, and sends the last frame before it closes", async () => {
      const { far, connection, seen, listen } = await connect();
      listen();
      far.write("x".repeat(10_000));
      await clock.until(() => seen.near.length === 10_000);
      connection.send(Buffer.from("1 stp\n"));
      await connection.close();
      await clock.until(() => seen.far === "1 stp\n");
    });

    it("refuses frames while the far end takes none, and cuts none that it has taken", async () => {
      const { connection, seen, listen } = await connect();
      let taken = "";
      for (
        let number = 0, frame;
        connection.send(Buffer.from((frame = `${number} ${"-".repeat(300)}\n`)));
        number++
      ) {
        taken += frame;
        await clock.pass(0);
      }
      listen();
      await clock.until(() => seen.far.length >= taken.length);
      assert.ok(seen.far === taken && connection.send(Buffer.from("again")));
    });

    it("reports an unplugged adapter", async () => {
      const { cable, seen } = await connect();
      await cable.unplug();
      await clock.until(() => seen.causes.length > 0);
      assert.match(seen.causes[0], /was lost/);
    });
  });
}
