const assert = require("node:assert/strict");
const { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const promises = require("node:fs/promises");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { writeDurably } = require("../../dist/lib/common/durable-file");

describe("a file that is replaced", () => {
  const { rename } = promises;
  let path;
  beforeEach(() => {
    path = join(mkdtempSync(join(tmpdir(), "motion-")), "motion", "file.json");
    mkdirSync(join(path, ".."));
    writeFileSync(path, "old");
  });
  afterEach(() => {
    promises.rename = rename;
    rmSync(join(path, "../.."), { recursive: true });
  });

  function refuseRenames(code, times) {
    promises.rename = (...paths) =>
      times-- > 0 ? Promise.reject(Object.assign(new Error(code), { code })) : rename(...paths);
  }

  for (const code of ["EPERM", "EBUSY", "EACCES"])
    it(`gets there although its rename is refused three times with ${code}, as on Windows`, async () => {
      refuseRenames(code, 3);
      await writeDurably(path, "new");
      assert.equal(readFileSync(path, "utf8"), "new");
    });

  it("stays as it was after any other refusal", async () => {
    refuseRenames("EROFS", 1);
    await assert.rejects(writeDurably(path, "new"), /EROFS/);
    assert.equal(readFileSync(path, "utf8"), "old");
  });
});
