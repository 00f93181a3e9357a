// Teaches points into the file that is its argument, several at a time, and prints the name of each that is done.

const { writeSync } = require("node:fs");
const { Points } = require("../../../dist/lib/machine/points/points");
const { PointStore } = require("../../../dist/lib/machine/points/store");

const [path, prefix] = process.argv.slice(2);
const points = new Points(new PointStore(path, () => "Cell"), undefined, console);
let count = 0;

async function teach() {
  for (;;) {
    const position = ++count;
    await points.teach(`${prefix}-${position}`, "X", position);
    writeSync(1, `${prefix}-${position}\n`);
  }
}

teach();
setTimeout(teach, 1);
