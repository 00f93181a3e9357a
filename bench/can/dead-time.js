// The time that a RoboModule stands between two moves.

const { deadTimesMs, seriesOfTargets } = require("../support/moves");
const { mean } = require("../support/numbers");
const { ms, verdict } = require("../support/report");
const { withRig } = require("../support/rig");
const { startCell } = require("./cell");

/** The default of `settleMs`. */
const SETTLE_MS = 100;
const MARGIN_MS = 30;

/** A row of the table of dead times, with the feedback that the nodes choose by themselves. */
function measureServoDeadTime(axisCount) {
  return withRig(`RoboModule, ${axisCount} axes`, async (rig) => {
    const cell = await startCell(rig, axisCount, {});
    await cell.commandAll("enable");
    const targets = seriesOfTargets();
    await cell.moveInTurn(targets);
    const deadMs = mean(deadTimesMs(rig.label, await cell.drives("takeMoves"), targets));
    return [
      "RoboModule",
      axisCount,
      "",
      "",
      ms(deadMs),
      `settleMs + ${ms(deadMs - SETTLE_MS)}`,
      `settleMs + ${MARGIN_MS} ms`,
      verdict(deadMs <= SETTLE_MS + MARGIN_MS),
    ];
  });
}

module.exports = { measureServoDeadTime };
