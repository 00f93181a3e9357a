"use strict";

const { Slave, refuse, span, approach } = require("./rtu");

const DIRECTIONS = { 0x01: 0, 0x11: 0, 0x12: 1, 0x22: -1 };

class Delta extends Slave {
  rampSeconds = 10;

  constructor(address, quirks = {}) {
    super(address, quirks);
    this.powerCycle();
  }

  powerCycle() {
    this.heard = Buffer.alloc(0);
    this.hz = this.command = this.setPoint = this.error = 0;
    this.isRunning = false;
    this.direction = 1;
  }

  trip(code) {
    this.advance();
    this.error = code;
    this.isRunning = false;
    this.hz = 0;
  }

  get wantedHz() {
    return this.isRunning && this.setPoint ? (this.direction * this.setPoint) / 100 : 0;
  }

  get isAtRest() {
    return this.hz === this.wantedHz;
  }

  step() {
    this.hz = approach(this.hz, this.wantedHz, 0.06 / this.rampSeconds);
  }

  get status() {
    const isTurning = this.hz !== 0;
    let state = isTurning ? 1 : 0;
    if (this.isRunning) state = isTurning || this.setPoint ? 3 : 2;
    const turnsBack = isTurning ? this.hz < 0 : this.direction < 0;
    return state | (turnsBack ? 0x08 : 0) | (this.direction < 0 ? 0x10 : 0);
  }

  read(start, count) {
    const words = {
      0x2000: this.command,
      0x2001: this.setPoint,
      0x2002: 0,
      0x2100: this.error,
      0x2101: this.status,
      0x2102: this.setPoint,
      0x2103: Math.round(Math.abs(this.hz) * 100),
      0x2104: this.hz ? 25 : 0,
    };
    return span(start, count).map((register) => words[register] ?? refuse(2));
  }

  write(start, words) {
    if (start < 0x2000 || start + words.length > 0x2003) refuse(2);
    const [command, setPoint, reset] = span(0x2000 - start, 3).map((i) => words[i]);
    if (command !== undefined && !(command in DIRECTIONS)) {
      this.misuses.push(`unknown command word ${command.toString(16)}h`);
      refuse(3);
    }
    if (setPoint > 40000 || (reset && reset !== 2)) refuse(3);
    if (command !== undefined) this.obey(command);
    if (setPoint !== undefined) this.setPoint = setPoint;
    if (reset) this.error = 0;
  }

  obey(command) {
    const { obeysLine = true, ignoresStop, swapsDirection } = this.quirks;
    const direction = DIRECTIONS[command];
    if (!obeysLine || this.error || (!direction && ignoresStop)) return;
    this.command = command;
    this.isRunning = direction !== 0;
    if (direction) this.direction = swapsDirection ? -direction : direction;
  }
}

module.exports = { Delta };
