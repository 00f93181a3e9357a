const ENDS_PAUSE = ["resume", "stop", "quickStop", "disable"];

/** Works out from the messages alone when an axis is certainly locked or paused, and tells its witness. */
class Holds {
  isDoorOpen = true;
  /** Since when the machine is locked. A fault locks it too, so undefined means only that it may be unlocked. */
  lockedAt = performance.now();

  constructor(witnesses) {
    this.witnesses = witnesses;
  }

  get isLocked() {
    return this.lockedAt !== undefined;
  }

  set isLocked(isLocked) {
    this.lockedAt = isLocked ? (this.lockedAt ?? performance.now()) : undefined;
  }

  bars(witness) {
    return this.isLocked && witness.node.machine !== undefined;
  }

  setDoor(isOpen) {
    this.isDoorOpen = isOpen;
    this.isLocked ||= isOpen;
  }

  seeSent(sent, reached) {
    const { node, command, values } = sent;
    const owner = node === "control" ? "machine" : "axis";
    if (node === "stop all" || (node === "control" && /stop/i.test(command))) this.isLocked = true;
    if (command === "unlock") this.isLocked &&= this.isDoorOpen;

    for (const witness of reached) {
      const { percent, speed } = values[witness.id] ?? values[node] ?? values.all ?? {};
      const isStop = command === "run" && speed === 0;
      if (command === "pause") witness.hold(`${owner} pause`, sent);
      if (command === "override" && percent === 0) witness.hold(`${owner} override`, sent);
      if (command === "override" && percent !== 0) witness.release(`${owner} override`);
      // Any lock has ended the pauses, known or not.
      if (ENDS_PAUSE.includes(command) || isStop || command === "unlock") witness.release("axis pause");
      if (node === "control" && ["resume", "unlock"].includes(command)) witness.release("machine pause");
    }
  }
}

module.exports = { Holds };
