const assert = require("node:assert/strict");
const fc = require("fast-check");
const { RecentMap } = require("../../dist/lib/common/recent-map");

describe("a map of recent keys", () => {
  const keys = Array.from({ length: 40 }, (_, key) => key);
  const step = fc.record({ key: fc.constantFrom(...keys), isDeletion: fc.nat(9).map((draw) => draw === 0) });

  it("has all that a map of its size would, no value that is outdated, and not many more", () => {
    const property = fc.property(
      fc.integer({ min: 1, max: 25 }),
      fc.array(step, { minLength: 100, maxLength: 300 }),
      (size, steps) => {
        const map = new RecentMap(size);
        const latest = new Map();
        let owed = [];
        for (const [value, { key, isDeletion }] of steps.entries()) {
          owed = owed.filter((other) => other !== key);
          if (isDeletion) {
            map.delete(key);
            latest.delete(key);
          } else {
            map.set(key, value);
            latest.set(key, value);
            owed = [key, ...owed].slice(0, size);
          }
          const known = keys.filter((each) => map.get(each) !== undefined);
          for (const each of [...owed, ...known]) assert.equal(map.get(each), latest.get(each));
          assert.ok(known.length < size + 2 * Math.ceil(size / 5), `${known.length} keys for ${size}`);
        }
      },
    );
    fc.assert(property);
  });
});
