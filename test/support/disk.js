const { appendFileSync, mkdirSync, renameSync, writeFileSync } = require("node:fs");
const { dirname } = require("node:path");
const durableFile = require("../../dist/lib/common/durable-file");

/** The writes to the real disk that are under way. A node's close does not wait for them. */
const realWrites = new Set();
for (const name of ["writeDurably", "appendDurably"]) {
  const real = durableFile[name];
  durableFile[name] = (path, text) => {
    const write = real(path, text).finally(() => realWrites.delete(write));
    realWrites.add(write);
    return write;
  };
}

/** A disk whose writes take fake time. Minutes of that could pass during a real one. */
class FakeDisk {
  writeMs = 30;
  isFull = false;
  /** How many files have been replaced. */
  writes = 0;
  #real = { writeDurably: durableFile.writeDurably, appendDurably: durableFile.appendDurably };

  constructor() {
    durableFile.writeDurably = async (path, text) => {
      this.writes++;
      await this.#open(path);
      this.#checkRoom();
      writeFileSync(`${path}.new`, text);
      renameSync(`${path}.new`, path);
    };
    durableFile.appendDurably = async (path, text) => {
      await this.#open(path);
      // A full disk takes the beginning of a text.
      appendFileSync(path, this.isFull ? text.slice(0, 20) : text);
      this.#checkRoom();
    };
  }

  remove() {
    Object.assign(durableFile, this.#real);
  }

  async #open(path) {
    await new Promise((resolve) => setTimeout(resolve, this.writeMs));
    mkdirSync(dirname(path), { recursive: true });
  }

  #checkRoom() {
    if (this.isFull) throw new Error("ENOSPC: no space left on device");
  }
}

module.exports = { FakeDisk, realWrites };
