const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { example } = require("../support/examples");
const { runNodeRed } = require("./support/browser");
const { clock, useBench } = require("./support/processes");

describe("the MQTT example, against mosquitto", () => {
  const bench = useBench();

  it("takes commands, reports back, starts the other cell, and ignores a retained command", async () => {
    const port = String(await bench().freePort());
    const config = join(bench().folder, "mosquitto.conf");
    writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
    const broker = bench().start("/usr/sbin/mosquitto", ["-c", config]);
    await broker.until(() => broker.errors.includes("running"));
    const client = (program, ...args) => bench().start(program, ["-h", "127.0.0.1", "-p", port, ...args]);
    const publish = (command, ...args) =>
      client("mosquitto_pub", "-t", `cell1/x/command/${command}`, ...args).exited;
    await publish("enable", "-r", "-m", "true");

    const { lines } = client("mosquitto_sub", "-v", "-t", "cell1/x/+");
    const heard = (kind) =>
      lines
        .filter((line) => line.startsWith(`cell1/x/${kind} `))
        .map((line) => JSON.parse(line.slice(line.indexOf(" "))));
    const hears = async (kind, count) => (
      await clock.until(() => heard(kind).length >= count),
      heard(kind)[count - 1]
    );

    const beltStatus = {
      id: "belt-status",
      type: "mqtt out",
      z: "mqtt",
      x: 0,
      y: 0,
      topic: "cell1/x/belt",
      broker: "mqtt-server",
    };
    const changes = { "mqtt-server": { port }, "mqtt-belt": { wires: [[], [], [beltStatus.id]] } };
    const red = await runNodeRed(bench(), [...example("MQTT", changes), beltStatus]);
    await clock.until(() => red.log().includes("Connected to broker"));
    await clock.pass(500);

    assert.equal((await hears("aborted", 1)).reason, "retained");
    await publish("moveTo", "-m", "12.5");
    assert.equal((await hears("error", 1)).code, "NOT_ENABLED");
    await publish("enable", "-n");
    await publish("moveTo", "-m", '{"position": 12.5, "speed": 30}');
    const { command, result } = await hears("done", 2);
    assert.deepEqual([command, result.vendor.steps], ["moveTo", 1250]);
    await clock.until(() =>
      heard("belt").some(({ state, vendor }) => state === "idle" && vendor.steps === 3000),
    );

    await publish("moveTo", "-m", "-100");
    await clock.until(() => heard("status").at(-1).position < 10);
    await publish("stop", "-n");
    assert.equal((await hears("aborted", 2)).reason, "stopped");
    await publish("moveTo", "-n");
    assert.equal((await hears("error", 2)).code, "INVALID_ARGUMENT");
    assert.equal(heard("belt").at(-1).vendor.steps, 3000);
  });
});
