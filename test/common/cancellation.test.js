const assert = require("node:assert/strict");
const { CANCELLED, Canceller } = require("../../dist/lib/common/cancellation");

describe("a canceller", () => {
  let canceller, heard;
  const listener = (name) => () => heard.push(name);

  beforeEach(() => {
    canceller = new Canceller();
    heard = [];
  });

  it("throws only once it is cancelled", () => {
    canceller.throwIfCancelled();
    canceller.cancel();
    assert.throws(
      () => canceller.throwIfCancelled(),
      (error) => error === CANCELLED,
    );
  });

  it("tells each listener once, in turn, and one that comes late at once", () => {
    canceller.onCancel(listener("first"));
    canceller.onCancel(() => canceller.cancel());
    canceller.onCancel(listener("second"));
    assert.deepEqual(heard, []);
    canceller.cancel();
    canceller.cancel();
    canceller.onCancel(listener("late"));
    assert.deepEqual(heard, ["first", "second", "late"]);
  });

  it("does not tell a listener that has been taken off, even while it tells the others", () => {
    const [early, late] = ["early", "late"].map(listener);
    for (const each of [early, () => canceller.offCancel(late), late, listener("last")])
      canceller.onCancel(each);
    canceller.offCancel(early);
    canceller.cancel();
    assert.deepEqual(heard, ["last"]);
  });

  it("is cancelled with any of its parents, and leaves the others alone", () => {
    const other = new Canceller();
    const child = new Canceller(other, undefined, canceller);
    assert.equal(child.isCancelled, false);
    canceller.cancel();
    assert.deepEqual(
      [child, new Canceller(canceller), other].map(({ isCancelled }) => isCancelled),
      [true, true, false],
    );
  });
});
