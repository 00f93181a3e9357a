/** Sits between a bus and its simulated drives, keeps what is sent, and goes wrong when a test says so. */
class FaultyWire {
  /** Everything that the host has sent, as `{data, at}`. */
  sent = [];
  opens = 0;
  /** Each gets the data and a function that passes data on. Replace them to drop, delay, change or add. */
  toDrives = (data, pass) => pass(data);
  toHost = (data, pass) => pass(data);
  /** Whether the adapter takes what it is given. */
  hasRoom = true;
  #isPlugged = true;
  #events;

  constructor(network) {
    this.network = network;
  }

  get isOpen() {
    return this.#events !== undefined;
  }

  async open(events) {
    if (!this.#isPlugged) throw new Error("The adapter is unplugged.");
    const inner = await this.network.open({
      onData: (data) => this.toHost(data, (passed) => events.onData(passed)),
    });
    let isClosed = false;
    this.opens++;
    this.#events = events;
    return {
      send: (data) => {
        if (!this.hasRoom) return false;
        this.sent.push({ data, at: performance.now() });
        this.toDrives(data, (passed) => isClosed || inner.send(passed));
        return true;
      },
      close: () => {
        isClosed = true;
        this.#events = undefined;
        return inner.close();
      },
    };
  }

  /** Gives the host something that no drive has sent. */
  inject(data) {
    this.#events?.onData(data);
  }

  unplug() {
    this.#isPlugged = false;
    this.#events?.onLost("The adapter is unplugged.");
  }

  plug() {
    this.#isPlugged = true;
  }

  mend() {
    this.toDrives = this.toHost = (data, pass) => pass(data);
    this.hasRoom = true;
    this.plug();
  }
}

module.exports = { FaultyWire };
