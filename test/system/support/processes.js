const { spawn } = require("node:child_process");
const { randomInt } = require("node:crypto");
const { once } = require("node:events");
const { existsSync, mkdtempSync, rmSync } = require("node:fs");
const { createServer } = require("node:net");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { RealClock } = require("../../support/clock");

const clock = new RealClock();

/** Debian's Python packages are installed for this interpreter only. */
const PYTHON = "/usr/bin/python3";

/** Below those that Linux, macOS and Windows hand out by themselves. */
const UNASSIGNED_PORTS = [20_000, 32_000];

/** The folder, processes and servers of one test, all of which end with it. */
class Bench {
  folder = mkdtempSync(join(tmpdir(), "motion-"));
  #cleanUps = [];

  defer(cleanUp) {
    this.#cleanUps.push(cleanUp);
  }

  /** Starts a program, and gives it with the lines that it prints. */
  start(command, args) {
    const child = spawn(command, args);
    const program = {
      child,
      lines: [],
      errors: "",
      exited: new Promise((resolve) => child.once("close", resolve)),
    };
    let rest = "";
    child.stdout.on("data", (chunk) => {
      const lines = (rest + chunk).split("\n");
      rest = lines.pop();
      program.lines.push(...lines);
    });
    child.stderr.on("data", (chunk) => (program.errors += chunk));
    child.on(
      "error",
      (error) =>
        (program.errors += `${error.message}. The system tests need the packages that .ci/run installs.`),
    );
    program.stop = () => {
      child.kill();
      return program.exited;
    };
    program.until = (condition) =>
      clock.until(() => {
        if (child.exitCode !== null && !condition()) throw new Error(`${command} ended: ${program.errors}`);
        return condition();
      });
    this.defer(program.stop);
    return program;
  }

  /** Starts one of the programs in peers/, and waits until it is ready. */
  async python(script, ...args) {
    const program = this.start(PYTHON, ["-u", join(__dirname, "../peers", script), ...args]);
    await program.until(() => program.lines.includes("ready"));
    program.lines.length = 0;
    return program;
  }

  /** Two pseudo-terminals, joined as by a cable. */
  async cable(name = "line") {
    const [near, far] = ["near", "far"].map((end) => join(this.folder, `${name}-${end}`));
    const socat = this.start(
      "socat",
      [near, far].map((path) => `pty,raw,echo=0,link=${path}`),
    );
    await socat.until(() => existsSync(near) && existsSync(far));
    return { near, far, unplug: socat.stop };
  }

  /** A TCP server on loopback. Gives its port, and a function that ends it with all its connections. */
  async serve(onSocket, port = 0) {
    const sockets = new Set();
    const server = createServer({ noDelay: true }, (socket) => {
      sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
      onSocket(socket);
    });
    await once(server.listen(port, "127.0.0.1"), "listening");
    const stop = () => {
      for (const socket of sockets) socket.destroy();
      return new Promise((resolve) => server.close(resolve));
    };
    this.defer(stop);
    return { port: server.address().port, stop };
  }

  /** For a program that is told its port. One that the system hands out may go to a connection before it listens. */
  async freePort() {
    for (;;) {
      const server = await this.serve(() => {}, randomInt(...UNASSIGNED_PORTS)).catch((error) => {
        if (error.code !== "EADDRINUSE") throw error;
      });
      await server?.stop();
      if (server) return server.port;
    }
  }

  async close() {
    for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** Gives a function that gives the bench of the running test. Call it after `useNodeRed`, so that flows close first. */
function useBench() {
  let bench;
  beforeEach(() => (bench = new Bench()));
  afterEach(() => bench.close());
  return () => bench;
}

module.exports = { Bench, clock, useBench };
