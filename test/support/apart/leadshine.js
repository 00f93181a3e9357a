"use strict";

const { Slave, refuse, span, approach } = require("./rtu");

const TICK = 0.001;
const INPUTS = span(0, 7).map((i) => 0x145 + 2 * i);
const ZEROED = [0x7, 0xf, ...INPUTS, 0x157, 0x159, 0x15b, ...span(0x6006, 9), 0x6015, ...span(0x6200, 128)];
// prettier-ignore
const FACTORY = {
  ...Object.fromEntries(ZEROED.map((register) => [register, 0])),
  0x1: 10000, 0x145: 0x88, 0x191: 25, 0x1bd: 4, 0x1bf: 1, 0x1c1: 4, 0x1e1: 60, 0x1e7: 100,
  0x600f: 200, 0x6010: 50, 0x6011: 100, 0x6012: 100, 0x6016: 100, 0x6017: 100,
};
const MAXIMA = { 0x7: 1, 0xf: 1, 0x1bd: 6, 0x1bf: 31, 0x1c1: 5, 0x600a: 7 };
const TRIGGERS = [...span(0x10, 16), 0x20, 0x21, 0x40];
const CONTROLS = [0x1111, 0x1122, 0x2211, 0x2222, 0x2233, 0x4001, 0x4002];
const COMMANDS = { 0x1801: CONTROLS, 0x6002: TRIGGERS, 0x6207: [0, ...TRIGGERS] };

const isHighHalf = (register) => register < 0x6000 && register % 2 === 0;
const owner = (register) => (isHighHalf(register) ? register + 1 : register);

function accepts(register, word) {
  if (isHighHalf(register)) return word === 0;
  if (register in COMMANDS) return COMMANDS[register].includes(word);
  if (!word && (register === 0x1 || register === 0x1bf)) return false;
  if (INPUTS.includes(register)) return [0, 7, 8, ...span(0x20, 8)].includes(word & ~0x80);
  if (register >= 0x6200 && register % 8 === 0) return (word & ~0x53) === 0;
  return word <= (MAXIMA[register] ?? 0xffff);
}

class Leadshine extends Slave {
  position = 0;
  speed = 0;
  inputs = 0;
  homeSwitchAt = -2000;
  longestFrame = 200;
  saved = FACTORY;

  constructor(address, quirks = {}) {
    super(address, quirks);
    this.powerCycle();
  }

  powerCycle() {
    this.advance();
    this.heard = Buffer.alloc(0);
    this.words = { ...this.saved, 0xf: 0 };
    this.inputFunctions = INPUTS.map((register) => this.words[register]);
    this.move = null;
    this.speed = this.count = this.alarm = this.warning = this.path = 0;
    this.isDone = this.isHomed = false;
    this.saveNews = 0x1111;
    this.deafUntil = this.staleUntil = -Infinity;
  }

  raiseAlarm(bits) {
    this.advance();
    this.alarm |= bits;
    this.move = null;
    this.speed = 0;
  }

  get sign() {
    return this.words[0x7] ? -1 : 1;
  }

  get count() {
    return Math.round(this.sign * (this.position - this.origin));
  }

  set count(value) {
    this.origin = this.position - this.sign * value;
  }

  get isEnabled() {
    const byInput = this.inputFunctions.some((job, i) => job === ((this.inputs >> i) & 1 ? 0x08 : 0x88));
    return !this.alarm && (byInput || this.words[0xf] === 1);
  }

  get isMoving() {
    return Boolean(this.move) && this.isEnabled;
  }

  get isAtRest() {
    return !this.isMoving && !this.speed;
  }

  long(register) {
    return (this.words[register] << 16) | this.words[register + 1];
  }

  // This turns rpm and ms per 1000 rpm into pulses/s and its change per tick.
  profile(rpm, up, down) {
    const unit = this.words[0x1] / 60;
    return { top: rpm * unit, up: (1000 * unit) / (up || 1), down: (1000 * unit) / (down || 1) };
  }

  step() {
    const { move, position: before } = this;
    if (!this.isMoving) return this.halt();
    let wanted = this.clock > move.until ? 0 : move.top;
    if ("target" in move) {
      const gap = (move.target - before) / TICK;
      // Braking over this many more ticks ends exactly on the target.
      const ticks = Math.floor(Math.sqrt((2 * Math.abs(gap)) / move.down + 0.25) - 0.5);
      const stoppable = Math.abs(gap) / (ticks + 1) + (move.down * ticks) / 2;
      wanted = Math.sign(gap) * Math.min(move.top, stoppable);
    }
    const isSlowing = (wanted - this.speed) * this.speed < 0;
    this.speed = isSlowing
      ? approach(this.speed, wanted * this.speed > 0 ? wanted : 0, move.down)
      : approach(this.speed, wanted, move.up);
    this.position += this.speed * TICK;
    move.watch?.(before);
    const hasEnded =
      "target" in move
        ? Math.abs(move.target - this.position) < 0.01 && Math.abs(this.speed) <= 2 * move.down
        : !wanted && !this.speed;
    if (!hasEnded) return;
    this.halt();
    this.move = null;
    this.isDone = true;
    move.after?.();
  }

  halt() {
    this.speed = 0;
    this.position = Math.round(this.position) || 0;
  }

  read(start, count) {
    const swaps = this.quirks.swapsWords && start >= 0x6000;
    this.checkBlock(start, count);
    if (swaps && count === 1) refuse(8);
    const isStale = performance.now() < this.staleUntil;
    const isDone = isStale ? this.wasDone : this.isDone;
    const rpm = Math.round((this.sign * this.speed * 60) / this.words[0x1]);
    const progress = isStale ? this.lastTrigger : (this.move ? 0x100 : 0) | this.path;
    // prettier-ignore
    const words = {
      ...this.words,
      0x177: 240, 0x179: this.inputs & 0x7f, 0x17b: 0, 0x1ff: 100, 0x201: 100,
      0x1003: (this.alarm ? 1 : 0) | (this.isEnabled << 1) | (this.isMoving << 2) |
        (isDone ? 0x30 : 0) | (this.isHomed << 6),
      0x1046: rpm >> 16, 0x1047: rpm, 0x1901: this.saveNews,
      0x2203: this.quirks.alarmReads8200 ? 0x8200 : this.alarm,
      0x6002: progress, 0x6207: progress, 0x601d: this.warning,
      0x602a: this.count >> 16, 0x602b: this.count, 0x602c: this.count >> 16, 0x602d: this.count,
    };
    const registers = span(start, count);
    const values = registers.map((register) => words[register] ?? (owner(register) in words ? 0 : refuse(2)));
    if (registers.includes(0x1901)) this.saveNews = 0x1111;
    if (registers.includes(0x1003) && this.quirks.homedClearsOnRead) this.isHomed = false;
    return swaps ? values.map((value, i) => values[i ^ 1] ?? value) : values;
  }

  checkBlock(start, count) {
    if (start >= 0x6000 || count === 1 || start % 2 === 0) return;
    this.misuses.push(`block access from the odd register ${start.toString(16)}h`);
    refuse(2);
  }

  write(start, words) {
    this.checkBlock(start, words.length);
    const registers = span(start, words.length);
    if (!registers.map(owner).every((register) => register in FACTORY || register in COMMANDS)) refuse(2);
    if (!registers.every((register, i) => accepts(register, words[i]))) refuse(3);
    registers.forEach((register, i) => {
      if (register === 0x1801) this.control(words[i]);
      else if (register in COMMANDS) this.trigger(words[i]);
      else if (!isHighHalf(register)) this.store({ [register]: words[i] });
    });
  }

  store(words) {
    const { count, sign, isEnabled } = this;
    Object.assign(this.words, words);
    if (sign !== this.sign) this.count = count;
    if (!isEnabled && this.isMoving) this.misuses.push("enabling while a path is pending");
    if (!this.isEnabled) this.halt();
  }

  control(word) {
    if (word === 0x1111) this.alarm = 0;
    if (word === 0x2233) this.store(FACTORY);
    if (word === 0x2222) this.store({ ...FACTORY, 0x191: this.words[0x191] });
    if (word === 0x2211) {
      this.saved = { ...this.words };
      this.saveNews = 0x5555;
      this.deafUntil = performance.now() + 1300;
    }
    if (word > 0x4000 && this.isEnabled && (!this.move || this.move.until)) {
      const rpm = this.sign * (word === 0x4001 ? 1 : -1) * this.words[0x1e1];
      this.move = { ...this.profile(rpm, this.words[0x1e7], this.words[0x1e7]), until: this.clock + 50 };
    }
  }

  trigger(word) {
    if (word === 0) return;
    if (word === 0x40) return this.stop();
    if (word === 0x21) {
      this.misuses.push("set zero with 0021h");
      this.count = 0;
      return;
    }
    const move = word === 0x20 ? this.planHoming() : this.planPath(word - 0x10);
    if (this.quirks.losesNextTrigger) {
      this.quirks.losesNextTrigger = false;
      return;
    }
    if (!move || this.alarm) return;
    if (move.watch) this.isHomed = false;
    this.move = move;
    this.path = word & 0xf;
    this.lastTrigger = word;
    this.wasDone = this.isDone;
    this.isDone = false;
    this.warning = 0;
    this.staleUntil = performance.now() + 5;
  }

  stop() {
    if (!this.isMoving) this.move = null;
    else if (!this.move.isStop) {
      const down = Math.abs(this.speed) / (this.words[0x6017] || 1);
      this.move = { top: 0, up: down, down, isStop: true };
    }
  }

  planPath(path) {
    const block = 0x6200 + 8 * path;
    const [mode, , , word, up, down] = span(block, 6).map((register) => this.words[register]);
    const kind = mode & 0xf;
    const rpm = (word << 16) >> 16;
    if (kind === 0) return null;
    if (kind === 3) return this.planHoming();
    if (rpm === 0) this.misuses.push("a speed of 0");
    if (rpm < 0) this.misuses.push(`${kind === 2 ? "velocity" : "position"} mode with a negative speed`);
    if (rpm === 0 || (this.isMoving && !(mode & 0x10))) return null;
    if (kind === 2) return this.profile(this.sign * rpm, up, down);
    const target = Math.round((mode & 0x40 ? this.position : this.origin) + this.sign * this.long(block + 1));
    return { ...this.profile(Math.abs(rpm), up, down), target };
  }

  // The motor passes the switch at the fast speed and returns at the slow one.
  planHoming() {
    const [fast, slow, up, down] = span(0x600f, 4).map((register) => this.words[register]);
    const { 0x600a: mode, 0x6015: bound } = this.words;
    const from = this.position;
    if (this.isMoving) this.misuses.push("a home trigger while a path runs");
    if (!fast || !slow) this.misuses.push("a speed of 0");
    if (this.isMoving || !fast || !slow) return null;
    const after = () => {
      this.count = this.long(0x600b);
      this.isHomed = true;
      if (!(mode & 2)) return;
      this.move = { ...this.profile(fast, up, down), target: this.origin + this.sign * this.long(0x600d) };
      this.isDone = false;
    };
    const watch = (before) => {
      const target = this.homeSwitchAt;
      if ((before - target) * (this.position - target) <= 0) {
        this.move = { ...this.profile(slow, up, down), target, after };
      } else if (bound && Math.abs(this.position - from) > bound) {
        this.warning = 0x102;
        this.stop();
      }
    };
    return { ...this.profile(this.sign * (mode & 1 ? fast : -fast), up, down), watch };
  }
}

module.exports = { Leadshine };
