// Measures the bare loop, this package and its peer on one kind of line.

const { scaled, withPeers } = require("../options");
const { whenCalm } = require("./calm");
const { SATURATING_POLL_MS, withBareLoop, withOurs, withPeer } = require("./contestants");
const { measureDones, measureDoor, measureStops } = require("./latency");
const { PEERS } = require("./peers");
const { PROTOCOLS } = require("./protocols");
const { tabulate } = require("./tabulate");
const { measureRate, measureWithDeadDrive } = require("./throughput");

const OUR_STOPS = 500;
/** Each takes a whole round of the line, and only the median is compared. */
const PEER_STOPS = 20;
const MOVES = 30;
const DOORS = 96;
const DOOR_BAUD_RATE = 115_200;
const QUIET_POLL_MS = 60_000;

async function compareOnLine(line, parts) {
  const pollsPerReading = PROTOCOLS[line.protocolName].polls(1).length;
  const rateOf = (contestant) => whenCalm(contestant, () => measureRate(contestant, pollsPerReading));
  const bare = await withBareLoop(line, rateOf);

  const stopsOf = (contestant, count) =>
    whenCalm(contestant, async () => ({
      samples: await measureStops(contestant, scaled(count), bare.exchangeMs),
    }));
  const saturate = (stopCount) => async (contestant) => ({
    ...(await rateOf(contestant)),
    stops: parts.has("stop") && (await stopsOf(contestant, stopCount)),
    deadAnswersPerS: parts.has("dead") && (await measureWithDeadDrive(contestant)),
  });
  const isSaturated = ["rate", "stop", "dead"].some((part) => parts.has(part));
  const results = { bare };
  if (isSaturated)
    results.ours = await withOurs(line, { name: "ours", pollMs: SATURATING_POLL_MS }, saturate(OUR_STOPS));
  if (isSaturated && withPeers && line.protocolName in PEERS)
    results.peer = await withPeer(line, saturate(PEER_STOPS));
  if (parts.has("done"))
    results.donesMs = await withOurs(line, { name: "our moves" }, (ours) =>
      measureDones(ours, scaled(MOVES)),
    );
  // On a slow line each sample would wait seconds for the stops of the other axes.
  if (parts.has("door") && line.baudRate >= DOOR_BAUD_RATE)
    results.door = await withOurs(
      line,
      { name: "our door", pollMs: QUIET_POLL_MS, machine: "cell" },
      (ours) => measureDoor(ours, scaled(DOORS)),
    );
  return tabulate(line, parts, results);
}

module.exports = { compareOnLine };
