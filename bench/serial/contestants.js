// Those that drive a serial line, each against a far end of its own. `work` gets the started contestant:
// `drives` calls the far end, `call` calls the contestant's process, and `stop` sends a stop message.

const { startAxes } = require("../support/axes");
const { comesTrue } = require("../support/clock");
const { placed, startNodeRed } = require("../support/node-red");
const { oneTo } = require("../support/numbers");
const { withRig } = require("../support/rig");
const { folderOf, PEERS } = require("./peers");
const { PROTOCOLS, titleOf } = require("./protocols");

const DRIVE_COUNT = 32;
/** With this each axis asks again as soon as it has its answer. */
const SATURATING_POLL_MS = 1;
const GREETING_TIMEOUT_MS = 60_000;
const FIRST_REQUEST_TIMEOUT_MS = 10_000;

function onLine(line, { name, driveCount, rack, start }, work) {
  return withRig(`${titleOf(line)}, ${name}`, async (rig) => {
    const { near, far } = await rig.cable();
    const drives = await rig.startProgram("serial-drives.js", { ...line, path: far, driveCount, rack });
    const contestant = await start(rig, near, drives);
    if (!(await comesTrue(async () => (await drives("takeExchanges")).length > 0, FIRST_REQUEST_TIMEOUT_MS)))
      throw new Error(`${rig.label}: no request reached the drives.`);
    return work({ label: rig.label, drives, ...contestant });
  });
}

function withBareLoop(line, work) {
  const driveCount = DRIVE_COUNT;
  const start = async (rig, path) => ({
    call: await rig.startProgram("bare-loop.js", { ...line, path, driveCount }),
  });
  return onLine(line, { name: "bare loop", driveCount, start }, work);
}

function withBareScript(line, work) {
  const start = async (rig, path) => ({ call: await rig.startProgram("bare-script.js", { ...line, path }) });
  return onLine(line, { name: "bare script", driveCount: 1, start }, work);
}

/** Without `pollMs` the axes keep their default. `more` are further nodes, and `guard` has settings of the machine "cell". `rack` is an I/O module for the far end. */
function withOurs(line, { name, driveCount = DRIVE_COUNT, pollMs, machine, more, guard, rack }, work) {
  const { nodeType: type, settings: own } = PROTOCOLS[line.protocolName];
  const start = async (rig, path, drives) => {
    const bus = { type: "motion-serial-bus", transport: "local", path, baudRate: line.baudRate };
    const settings = oneTo(driveCount).map((address) => ({ type, address, pollMs, machine, ...own }));
    const { command, ...rest } = await startAxes(rig, bus, settings, more, guard);
    await rest.commandAll("enable");
    // The parameters are read at a poll, so an axis that is hardly polled is not waited for.
    if (PROTOCOLS[line.protocolName].lastGreeting && !(pollMs > GREETING_TIMEOUT_MS / 2)) {
      if (!(await comesTrue(async () => (await drives("countGreeted")) === driveCount, GREETING_TIMEOUT_MS)))
        throw new Error(`${rig.label}: the parameters of some drives were not read.`);
      await command(0, "status");
    }
    return {
      ...rest,
      command: (address, payload) => command(address - 1, payload),
      stop: (address) => command(address - 1, "stop"),
    };
  };
  return onLine(line, { name, driveCount, rack, start }, work);
}

function withPeer(line, work) {
  const peer = PEERS[line.protocolName];
  const start = async (rig, path) => {
    const polls = oneTo(DRIVE_COUNT).map(peer.polls);
    const call = await startNodeRed(rig, folderOf(peer.name), [
      ...peer.nodes(path, line.baudRate),
      placed({ id: "probe", type: "bench-poller", polls, ...peer.probe }),
    ]);
    return { call, stop: (address) => call("stop", peer.stop(address)) };
  };
  return onLine(line, { name: peer.name, driveCount: DRIVE_COUNT, start }, work);
}

function withPeerScript(line, work) {
  const { protocolName, baudRate } = line;
  const peer = PEERS[protocolName];
  const start = async (rig, path) => ({
    call: await startNodeRed(rig, folderOf(peer.name), [
      ...peer.nodes(path, baudRate),
      placed({ id: "probe", type: "bench-scripter", protocolName, ...peer.probe }),
    ]),
  });
  return onLine(line, { name: `${peer.name}, script`, driveCount: 1, start }, work);
}

module.exports = {
  DRIVE_COUNT,
  SATURATING_POLL_MS,
  withBareLoop,
  withBareScript,
  withOurs,
  withPeer,
  withPeerScript,
};
