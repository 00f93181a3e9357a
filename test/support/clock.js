const FakeTimers = require("@sinonjs/fake-timers");
const { FakeDisk } = require("./disk");

const FAKED = [
  "setTimeout",
  "clearTimeout",
  "setInterval",
  "clearInterval",
  "setImmediate",
  "clearImmediate",
  "Date",
  "performance",
];

/** Fake minutes pass in an instant while Node-RED waits for real I/O, so a wait also gets this long. */
const REAL_PATIENCE_S = 5;

/**
 * The library puts an immediate off by 1 ms if a timer sets it, so a later immediate could overtake it. Real immediates
 * keep their order, and Node-RED's messages rely on that. So each one first runs those that were set before it.
 */
function keepImmediatesInOrder(clock) {
  const { setImmediate, clearImmediate } = clock;
  const pending = new Map();
  clock.clearImmediate = (immediate) => {
    pending.delete(immediate);
    clearImmediate(immediate);
  };
  clock.setImmediate = (callback, ...args) => {
    const own = setImmediate(() => {
      for (const [immediate, call] of pending) {
        if (!pending.has(own)) return;
        clock.clearImmediate(immediate);
        call();
      }
    });
    pending.set(own, () => callback(...args));
    return own;
  };
  // The library has noted on its functions how to put the real ones back.
  Object.assign(clock.setImmediate, setImmediate);
  Object.assign(clock.clearImmediate, clearImmediate);
  return clock;
}

/** Time that passes only when a test lets it. */
class FakeClock {
  #clock = keepImmediatesInOrder(
    FakeTimers.install({ now: Date.UTC(2026, 0, 1), toFake: FAKED, shouldClearNativeTimers: true }),
  );

  disk = new FakeDisk();

  get timers() {
    return this.#clock.countTimers();
  }

  async pass(ms) {
    await this.#clock.tickAsync(ms);
  }

  /** Time passes while nothing can run. Then each timer that is due runs once, late. */
  jump(ms) {
    this.#clock.jump(ms);
  }

  async until(condition, limitMs = 120_000) {
    const [start, realStart] = [performance.now(), process.uptime()];
    await this.pass(0);
    while (!condition()) {
      if (performance.now() - start > limitMs && process.uptime() - realStart > REAL_PATIENCE_S)
        throw new Error(`Still waiting after ${limitMs} ms for ${condition}`);
      if (this.timers === 0) await this.pass(10);
      else await this.#clock.nextAsync();
    }
  }

  /** Lets time pass until the promise has settled. */
  async run(promise, limitMs) {
    let isSettled = false;
    const settle = () => (isSettled = true);
    promise.then(settle, settle);
    await this.until(() => isSettled, limitMs);
    return promise;
  }

  /** For real I/O, during which minutes could pass on a busy machine. Only what is due now runs. */
  async hold(promise) {
    let isSettled = false;
    const settle = () => (isSettled = true);
    promise.then(settle, settle);
    while (!isSettled) await this.pass(0);
    return promise;
  }

  stop() {
    this.#clock.uninstall();
    this.disk.remove();
  }
}

/** The same for tests with real ports and processes. */
class RealClock {
  pass(ms) {
    return new Promise((resolve) => setTimeout(resolve, ms));
  }

  async until(condition, limitMs = 60_000) {
    const start = performance.now();
    while (!(await condition())) {
      if (performance.now() - start > limitMs)
        throw new Error(`Still waiting after ${limitMs} ms for ${condition}`);
      await this.pass(5);
    }
  }

  run(promise) {
    return promise;
  }

  hold(promise) {
    return promise;
  }

  stop() {}
}

module.exports = { FakeClock, RealClock };
