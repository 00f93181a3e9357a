const assert = require("node:assert/strict");
const fc = require("fast-check");
const { cut } = require("./bytes");

const garbage = fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes));
const cuts = fc.array(fc.nat(), { maxLength: 30 });

/**
 * What every stream decoder must do. `samples` are pairs of bytes and the frame in them. After garbage a decoder
 * may lose up to `mayLose` frames, if its format has no mark that is sure to start one.
 */
function decoderSuite(create, samples, { mayLose = 0, recovers = true } = {}) {
  const decode = (chunks) => {
    const decoder = create();
    return chunks.flatMap((chunk) => decoder.push(chunk));
  };
  const series = fc.array(fc.constantFrom(...samples), { minLength: mayLose + 1, maxLength: 12 });
  const streamOf = (list) => Buffer.concat(list.map(([bytes]) => bytes));
  const framesOf = (list) => list.map(([, frame]) => frame);

  it("gives the same frames however the bytes are split", () => {
    fc.assert(
      fc.property(series, cuts, (list, places) =>
        assert.deepEqual(decode(cut(streamOf(list), places)), framesOf(list)),
      ),
    );
  });

  it("does so with any bytes at all", () => {
    const mixture = fc.array(fc.oneof(garbage, series.map(streamOf))).map((parts) => Buffer.concat(parts));
    fc.assert(
      fc.property(mixture, cuts, (bytes, places) =>
        assert.deepEqual(decode(cut(bytes, places)), decode([bytes])),
      ),
    );
  });

  if (!recovers) return;
  it("recovers after garbage, and after a frame that was cut short", () => {
    const stump = fc
      .tuple(fc.constantFrom(...samples), fc.nat())
      .map(([[bytes], length]) => bytes.subarray(0, length % bytes.length));
    fc.assert(
      fc.property(fc.oneof(garbage, stump), series, cuts, (noise, list, places) => {
        const kept = framesOf(list).slice(mayLose);
        assert.deepEqual(
          decode(cut(Buffer.concat([noise, streamOf(list)]), places)).slice(-kept.length),
          kept,
        );
      }),
    );
  });
}

module.exports = { cuts, decoderSuite, garbage };
