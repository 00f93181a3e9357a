const { spawn } = require("node:child_process");
const { existsSync, mkdtempSync, rmSync } = require("node:fs");
const { constants, tmpdir } = require("node:os");
const { join } = require("node:path");
const { comesTrue } = require("./clock");
const { connect } = require("./rpc");

const GRACE_MS = 5000;
const KEPT_OUTPUT_CHARACTERS = 2000;

/** The folder and the processes of one measurement. */
class Rig {
  folder = mkdtempSync(join(tmpdir(), "motion-bench-"));
  #programs = [];

  constructor(label) {
    this.label = label;
  }

  /** Starts a Node.js program that calls `serve`, and gives the function that calls its methods. */
  startNode(name, args) {
    return connect(this.#start(name, process.execPath, args, ["ipc"]));
  }

  /** Starts one of those in programs/. */
  startProgram(name, settings) {
    return this.startNode(name, [join(__dirname, "../programs", name), JSON.stringify(settings)]);
  }

  /** Two pseudo-terminals, joined as by a cable. */
  async cable() {
    const [near, far] = ["near", "far"].map((end) => join(this.folder, end));
    const ends = [near, far].map((path) => `pty,raw,echo=0,link=${path}`);
    const socat = this.#start("socat", "socat", ends);
    if (!(await comesTrue(() => existsSync(near) && existsSync(far), GRACE_MS)))
      throw socat.failure("No pseudo-terminals appeared. Check that socat is installed.");
    return { near, far };
  }

  /** The last first, so that Node-RED can still stop its drives and write its profile. */
  async close() {
    for (const { child, closed } of this.#programs.toReversed()) {
      const timer = setTimeout(() => child.kill("SIGKILL"), GRACE_MS);
      child.kill();
      await closed;
      clearTimeout(timer);
    }
    this.destroy();
  }

  destroy = () => {
    for (const { child } of this.#programs) child.kill("SIGKILL");
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  };

  #start(name, command, args, channels = []) {
    const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe", ...channels] });
    let output = "";
    const hear = (text) => (output = (output + text).slice(-KEPT_OUTPUT_CHARACTERS));
    child.stdout.on("data", hear);
    child.stderr.on("data", hear);
    child.on("error", hear);
    const program = {
      child,
      closed: new Promise((resolve) => child.once("close", resolve)),
      failure: (message) => new Error(`${this.label}, ${name}: ${message}\n${output}`),
    };
    this.#programs.push(program);
    return program;
  }
}

/** Whatever `work` starts on the rig ends with it, or with this process. */
async function withRig(label, work) {
  console.error(`${label}…`);
  const rig = new Rig(label);
  process.on("exit", rig.destroy);
  try {
    return await work(rig);
  } finally {
    await rig.close();
    process.off("exit", rig.destroy);
  }
}

// Without a handler a signal ends the process with no "exit" event.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

module.exports = { withRig };
