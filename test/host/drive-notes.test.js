const assert = require("node:assert/strict");
const { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { DriveNotes } = require("../../dist/nodes/runtime/drive-notes");

describe("the notes on drives", () => {
  let folder, path, warnings;
  const open = () => new DriveNotes(folder).of("drive", { warn: (line) => warnings.push(line) });
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), "motion-"));
    path = join(folder, "motion", "drives.json");
    warnings = [];
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  it("outlast the process, and are written only when they change", async () => {
    const notes = open();
    await notes.set({ ownSpeed: 1600 });
    const { ino } = statSync(path);
    await notes.set({ ownSpeed: 1600 });
    assert.deepEqual([statSync(path).ino, open().get("ownSpeed")], [ino, 1600]);
    await notes.set({ ownSpeed: undefined });
    assert.deepEqual([JSON.parse(readFileSync(path)), warnings], [{ format: 1, drives: {} }, []]);
  });

  it("warn once of a folder that cannot be written", async () => {
    writeFileSync(join(folder, "motion"), "");
    const notes = open();
    for (const speed of [1600, 3200]) await notes.set({ ownSpeed: speed });
    assert.deepEqual([notes.get("ownSpeed"), warnings.length], [3200, 1]);
  });

  for (const [text, isKept] of [
    ["", false],
    ["null", false],
    ['{"format": 1, "drives": {"drive": 5}}', false],
    ['{"format": 2, "drives": {"drive": {"ownSpeed": 5}}}', true],
  ]) {
    it(`warn of the file '${text}', and ${isKept ? "leave it alone" : "replace it"}`, async () => {
      mkdirSync(join(folder, "motion"));
      writeFileSync(path, text);
      const notes = open();
      assert.equal(notes.get("ownSpeed"), undefined);
      await notes.set({ ownSpeed: 1600 });
      assert.deepEqual([readFileSync(path, "utf8") === text, warnings.length], [isKept, 1]);
    });
  }
});
