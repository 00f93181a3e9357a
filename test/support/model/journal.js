const MAX_LINES = 300;

/** What has happened lately. A deploy waits for real I/O, so a seed does not always give the same run twice. */
class Journal {
  #lines = [];

  note(...words) {
    if (this.#lines.push([performance.now(), ...words]) > 2 * MAX_LINES) this.#lines.splice(0, MAX_LINES);
  }

  toString() {
    const show = (word) => (typeof word === "object" ? JSON.stringify(word) : word);
    return this.#lines.map((words) => words.map(show).join(" ")).join("\n");
  }
}

module.exports = { Journal };
