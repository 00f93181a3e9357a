const assert = require("node:assert/strict");
const { SimulatedModbusIo } = require("../../dist/lib/simulator/modbus-io");
const { randomFrom } = require("../support/model/random");
const { useNodeRed } = require("../support/node-red");
const { answerOn, asModbusGateway, simulate } = require("./support/far-end");
const { clock, useBench } = require("./support/processes");

/** What peers/modbus_server.py holds, as `[name, register, type, wordOrder, value]`. */
const NUMBERS = [
  ["u16", 100, "uint16", undefined, 40_000],
  ["i16", 101, "int16", undefined, -1234],
  ...["highFirst", "lowFirst"].flatMap((order, index) => [
    [`u32 ${order}`, 102 + 6 * index, "uint32", order, 4_000_000_000],
    [`i32 ${order}`, 104 + 6 * index, "int32", order, -123_456_789],
    [`f32 ${order}`, 106 + 6 * index, "float32", order, 21.3],
  ]),
];
const BITS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 20];
const ROWS = [
  ...["holding", "input"].flatMap((table) => [
    ...NUMBERS.map(([name, register, type, wordOrder, value]) => [
      { name: `${table} ${name}`, table, register, type, wordOrder },
      value,
    ]),
    ...[0, 1, 15].map((bit) => [
      { name: `${table} bit ${bit}`, table, register: 120, type: "bit", bit },
      bit !== 1,
    ]),
    ...["highFirst", "lowFirst"].map((wordOrder, index) => [
      {
        name: `${table} swapped ${wordOrder}`,
        table,
        register: 130 + 2 * index,
        type: "float32",
        wordOrder,
        swapBytes: true,
      },
      21.3,
    ]),
    [{ name: `${table} scaled`, table, register: 101, type: "int16", scale: 0.1 }, -123.4],
  ]),
  ...BITS.map((register) => [{ name: `coil ${register}`, table: "coil", register }, register % 3 === 0]),
  ...BITS.map((register) => [
    { name: `discrete ${register}`, table: "discrete", register },
    register % 3 !== 0,
  ]),
];

/** The registers are those of Python's `struct`. */
const WRITES = [
  ["coil 1", true, "1 1"],
  ["coil 9", "off", "9 0"],
  ["holding u16", 65_535, "100 65535"],
  ["holding i16", -32_768, "101 32768"],
  ["holding scaled", "-0.5", "101 65531"],
  ["holding u32 highFirst", 4_294_967_294, "102 65535 65534"],
  ["holding i32 highFirst", -70_000, "104 65534 61072"],
  ["holding f32 highFirst", -1.5, "106 49088 0"],
  ["holding u32 lowFirst", 70_000, "108 4464 1"],
  ["holding i32 lowFirst", -2, "110 65534 65535"],
  ["holding f32 lowFirst", 0.1, "112 52429 15820"],
  ["holding swapped highFirst", -1.5, "130 49343 0"],
  ["holding swapped lowFirst", 0.1, "132 52684 52285"],
  ["holding bit 1", 1, "120 32771"],
  ["holding bit 15", false, "120 3"],
];

const overTcp = (transport, tcpPort) => ({
  id: "bus",
  type: "motion-serial-bus",
  transport,
  host: "127.0.0.1",
  tcpPort,
  baudRate: 115_200,
  timeoutMs: 150,
});
const STEPPER = { id: "x", type: "modbus-stepper", bus: "bus" };

describe("motion-modbus-io against pymodbus", () => {
  const load = useNodeRed({ realTime: true });
  const bench = useBench();

  for (const transport of ["local", "modbus-tcp"]) {
    it(`reads and writes each table and type beside a moving stepper, over ${transport}`, async () => {
      const { near, far } = transport === "local" ? await bench().cable() : { far: await bench().freePort() };
      const server = await bench().python("modbus_server.py", String(far));
      const flow = await load([
        { ...overTcp(transport, far), path: near, timeoutMs: 1000 },
        { ...STEPPER, address: 7 },
        { id: "io", type: "motion-modbus-io", bus: "bus", address: 9, values: ROWS.map(([row]) => row) },
      ]);
      await flow.do("x", "run", { speed: 1600 });
      assert.deepEqual(
        await flow.do("io", "read"),
        Object.fromEntries(ROWS.map(([{ name }, value]) => [name, value])),
      );

      for (const [name, value, registers] of WRITES) {
        server.lines.length = 0;
        const written = await flow.do("io", "write", { values: { [name]: value } });
        await server.until(() => server.lines.length > 0);
        assert.deepEqual(
          [server.lines, await flow.do("io", "read", { names: [name] })],
          [[`io ${registers}`], written],
        );
      }
      assert.match(
        await flow.fails("io", { command: "raw", data: "01 00 0B 00 01" }, "REJECTED"),
        /exception 2/,
      );
      const identity = await flow.do("io", "raw", { data: "2B 0E 01 00" });
      assert.match(Buffer.from(identity).toString("latin1"), /Maker..IO-8..1\.0$/s);
      assert.equal((await flow.do("x", "status")).state, "moving");
      assert.equal((await flow.do("x", "moveTo", { position: 500 })).position, 500);
      assert.deepEqual(
        flow.logged("warn").filter((line) => !line.includes("held up")),
        [],
      );
    });
  }

  it("writes by the functions 15 and 16 to a unit 0 that has no others, and refuses that unit on a serial line", async () => {
    const port = await bench().freePort();
    const server = await bench().python("modbus_server.py", String(port), "odd");
    const io = {
      id: "io",
      type: "motion-modbus-io",
      bus: "bus",
      address: 0,
      values: ROWS.map(([row]) => row),
    };
    const flow = await load([
      { ...overTcp("modbus-tcp", port), timeoutMs: 1000 },
      { ...overTcp("local"), id: "line", path: (await bench().cable()).near },
      io,
      { ...io, id: "on-line", bus: "line" },
    ]);
    server.lines.length = 0;
    for (const [name, value] of WRITES) await flow.do("io", "write", { values: { [name]: value } });
    await server.until(() => server.lines.length >= WRITES.length);
    assert.deepEqual(
      server.lines,
      WRITES.map(([, , registers]) => `io ${registers}`),
    );
    assert.match(await flow.fails("on-line", "read", "INVALID_CONFIG"), /0 only over Modbus TCP/);
  });
});

describe("the modbus-tcp transport", () => {
  const load = useNodeRed({ realTime: true });
  const bench = useBench();
  const start = async (transport, onSocket, node = STEPPER) =>
    load([overTcp(transport, (await bench().serve(onSocket)).port), node]);

  it("stays online at a gateway that closes idle connections, and writes at any moment", async () => {
    const values = [{ name: "valve", table: "coil", register: 0 }];
    const device = new SimulatedModbusIo(9, values);
    let connections = 0;
    const serve = (socket) => {
      connections++;
      asModbusGateway(device)(socket.setTimeout(300, () => socket.end()));
    };
    const flow = await start("modbus-tcp", serve, {
      id: "io",
      type: "motion-modbus-io",
      bus: "bus",
      address: 9,
      pollMs: 5000,
      values,
    });
    for (const [index, ms] of [0, 290, 300, 305, 350, 700].entries()) {
      await clock.pass(ms);
      await flow.do("io", "write", { values: { valve: index % 2 === 0 } });
      assert.equal(device.bits.get(0), Number(index % 2 === 0));
    }
    assert.ok(connections > 3);
    assert.deepEqual([...new Set(flow.statuses.map(({ payload }) => payload.state))], ["online"]);
  });

  it("takes only the reply with its transaction, from segments that are split and glued", async () => {
    const { between } = randomFrom(5);
    const { drive, motor } = simulate("modbus-stepper");
    let sending = Promise.resolve();
    const write = (socket, reply) => {
      // The same with another transaction and other data comes first.
      const stale = Buffer.from(reply).fill(0x7f, 9);
      stale[1] ^= 0x80;
      const bytes = Buffer.concat([stale, reply]);
      const cut = between(0, bytes.length);
      sending = sending.then(async () => {
        socket.write(bytes.subarray(0, cut));
        await clock.pass(2);
        socket.write(bytes.subarray(cut));
      });
    };
    const flow = await start("modbus-tcp", asModbusGateway(drive, write));
    for (const position of [300, -200, 0]) {
      assert.equal((await flow.do("x", "moveTo", { position })).position, position);
      assert.equal(motor().position, position);
    }
  });

  it("takes the replies of a device that always answers as the unit 0", async () => {
    const write = (socket, reply) => socket.write(reply.fill(0, 6, 7));
    const flow = await start("modbus-tcp", asModbusGateway(simulate("modbus-stepper").drive, write));
    assert.equal((await flow.do("x", "moveTo", { position: 300 })).position, 300);
  });

  for (const exception of [0x0a, 0x0b]) {
    it(`takes the exception ${exception} for a silent drive`, async () => {
      const { drive } = simulate("modbus-stepper");
      drive.powerOff();
      const write = (socket, reply) => socket.write(drive.isPowered ? reply : reply.fill(exception, 8));
      const flow = await start("modbus-tcp", asModbusGateway(drive, write));
      await clock.until(() => flow.statuses.length > 0);
      assert.doesNotMatch(await flow.fails("x", "status", "NO_REPLY"), /mode/);
      drive.powerOn();
      await clock.until(() => flow.statuses.at(-1).payload.state === "idle");
    });
  }

  for (const [converter, onSocket] of [
    ["is transparent", (socket) => answerOn(socket, simulate("modbus-stepper").drive)],
    [
      "passes on the line's bytes",
      (socket) => socket.on("data", () => socket.write("\x01\x83\x02\xc0\xf1\x01\x83", "latin1")),
    ],
  ]) {
    it(`names the mode of a converter that ${converter}`, async () => {
      const flow = await start("modbus-tcp", onSocket);
      const ticket = flow.send("x", { payload: "status" });
      await clock.until(() => flow.endsOf(ticket).length > 0);
      assert.match(flow.endsOf(ticket)[0].message.error.message, /transparent mode.*transport "tcp"/);
    });
  }

  it("is named when the transport tcp meets pymodbus in that mode, or a converter that hangs up", async () => {
    const port = await bench().freePort();
    await bench().python("modbus_server.py", String(port));
    const rude = await bench().serve((socket) => socket.on("data", () => socket.end()));
    const flow = await load([
      overTcp("tcp", port),
      { ...overTcp("tcp", rude.port), id: "rude" },
      { ...STEPPER, address: 7 },
      { ...STEPPER, id: "y", bus: "rude" },
    ]);
    for (const id of ["x", "y"]) {
      const ticket = flow.send(id, { payload: "status" });
      await clock.until(() => flow.endsOf(ticket).length > 0);
      assert.match(flow.endsOf(ticket)[0].message.error.message, /Modbus TCP mode.*transport "modbus-tcp"/);
    }
  });

  it("carries no VSMD", async () => {
    const flow = await start("modbus-tcp", () => {}, { ...STEPPER, type: "vsmd" });
    assert.match(await flow.fails("x", "status", "INVALID_CONFIG"), /carries only Modbus/);
  });
});
