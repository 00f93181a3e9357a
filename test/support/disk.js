const { mkdirSync, renameSync, writeFileSync } = require("node:fs");
const { dirname } = require("node:path");
const durableFile = require("../../dist/lib/common/durable-file");

/** The writes to the real disk that are under way. A node's close does not wait for them. */
const realWrites = new Set();
const { writeDurably } = durableFile;
durableFile.writeDurably = (path, text) => {
  const write = writeDurably(path, text).finally(() => realWrites.delete(write));
  realWrites.add(write);
  return write;
};

/** A disk whose writes take fake time. Minutes of that could pass during a real one. */
class FakeDisk {
  writeMs = 30;
  isFull = false;
  writes = 0;
  #real = durableFile.writeDurably;

  constructor() {
    durableFile.writeDurably = async (path, text) => {
      this.writes++;
      await new Promise((resolve) => setTimeout(resolve, this.writeMs));
      if (this.isFull) throw new Error("ENOSPC: no space left on device");
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(`${path}.new`, text);
      renameSync(`${path}.new`, path);
    };
  }

  remove() {
    durableFile.writeDurably = this.#real;
  }
}

module.exports = { FakeDisk, realWrites };
