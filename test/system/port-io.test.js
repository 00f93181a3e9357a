const assert = require("node:assert/strict");
const { existsSync } = require("node:fs");
const { join } = require("node:path");
const { SerialPort } = require("serialport");
const { descriptorIo, streamIo } = require("../../dist/lib/bus/transports/port-io");
const { serialPortTransport } = require("../../dist/lib/bus/transports/serial-port");
const { clock, useBench } = require("./support/processes");

const TRANSPORTS = join(__dirname, "../../dist/lib/bus/transports");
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

    it("sends its last stops from a process that is exiting", async () => {
      const { cable, connection, seen, listen } = await connect();
      listen();
      await connection.close();
      const program = `
        const { serialPortTransport } = require("${TRANSPORTS}/serial-port");
        const { blockUntil } = require("${TRANSPORTS}/../block");
        const { ${name}: createIo } = require("${TRANSPORTS}/port-io");
        serialPortTransport("${cable.near}", ${JSON.stringify(FORMAT)}, createIo).open({}).then((connection) => {
          process.on("exit", () => {
            for (const line of ["1 stp ", "2 stp"]) {
              connection.sendAtExit(Buffer.from(line));
              blockUntil(performance.now() + 200);
            }
          });
          process.exit();
        });`;
      await bench().start(process.execPath, ["-e", program]).exited;
      await clock.until(() => seen.far === "1 stp 2 stp", 10_000);
    });

    it("reports an unplugged adapter", async () => {
      const { cable, seen } = await connect();
      await cable.unplug();
      await clock.until(() => seen.causes.length > 0);
      assert.match(String(seen.causes[0]), /was lost/);
    });
  });
}

describe("a local port that echoes", () => {
  const bench = useBench();

  // On Node 26 each would wait for a timer, and this process has only one that comes every second.
  it("goes on at once from a promise that a reply has resolved", async () => {
    const path = join(bench().folder, "echo");
    const socat = bench().start("socat", [`pty,raw,echo=0,link=${path}`, "exec:cat"]);
    await socat.until(() => existsSync(path));
    let onData;
    const connection = await serialPortTransport(path, FORMAT).open({
      onData: (chunk) => onData(chunk),
      onLost() {},
    });
    bench().defer(() => connection.close());
    for (let byte = 0; byte < 256; byte++) {
      const echo = new Promise((resolve) => (onData = resolve));
      connection.send(Buffer.of(byte));
      assert.deepEqual([...(await echo)], [byte]);
    }
  });
});
