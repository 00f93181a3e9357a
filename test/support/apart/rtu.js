"use strict";

function crc(bytes) {
  let sum = 0xffff;
  for (const byte of bytes) {
    sum ^= byte;
    for (let i = 0; i < 8; i++) sum = (sum >>> 1) ^ (sum & 1 ? 0xa001 : 0);
  }
  return sum;
}

function seal(bytes) {
  const sum = crc(bytes);
  return Buffer.from([...bytes, sum & 0xff, sum >>> 8]);
}

function refuse(exception) {
  throw Object.assign(new Error(`Exception ${exception}`), { exception });
}

// With no silence to mark its end, a request is known by its length and CRC.
function requestAt(bytes, at) {
  const code = bytes[at + 1];
  let size = at === 0 ? bytes.length : 0;
  if (code >= 1 && code <= 6) size = 8;
  if (code === 15 || code === 16) size = 9 + bytes[at + 6];
  const frame = bytes.subarray(at, at + size);
  return size >= 4 && frame.length === size && crc(frame) === 0 ? frame : null;
}

// A drive supplies step(), isAtRest, read(start, count) and write(start, words).
class Slave {
  misuses = [];
  clock = performance.now();
  heard = Buffer.alloc(0);
  deafUntil = -Infinity;
  longestFrame = 256;

  constructor(address, quirks = {}) {
    this.address = address;
    this.quirks = { ...quirks };
  }

  advance() {
    const now = performance.now();
    while (this.clock + 1 <= now && !this.isAtRest) {
      this.clock += 1;
      this.step();
    }
    if (this.isAtRest || this.clock > now) this.clock = now;
  }

  receive(chunk) {
    this.advance();
    const replies = [];
    this.heard = Buffer.concat([this.heard.subarray(-256), chunk]);
    for (let at = 0; at < this.heard.length; at++) {
      const frame = requestAt(this.heard, at);
      if (!frame) continue;
      this.heard = this.heard.subarray(at + frame.length);
      at = -1;
      if (performance.now() < this.deafUntil) continue;
      if (frame[0] === this.address) replies.push(seal(this.answer(frame)));
      else if (frame[0] === 0 && frame[1] !== 3) this.answer(frame);
    }
    return replies;
  }

  answer(frame) {
    const [address, code] = frame;
    try {
      if (![3, 6, 16].includes(code)) refuse(1);
      const start = frame.readUInt16BE(2);
      const count = code === 6 ? 1 : frame.readUInt16BE(4);
      if (!count || 2 * count + (code === 3 ? 5 : 9) > this.longestFrame) refuse(3);
      if (code === 3) {
        const bytes = this.read(start, count).flatMap((word) => [(word >> 8) & 0xff, word & 0xff]);
        return [address, code, bytes.length, ...bytes];
      }
      if (code === 16 && frame[6] !== 2 * count) refuse(3);
      this.write(
        start,
        span(0, count).map((i) => frame.readUInt16BE((code === 6 ? 4 : 7) + 2 * i)),
      );
      return frame.subarray(0, 6);
    } catch (error) {
      if (!error.exception) throw error;
      return [address, code | 0x80, error.exception];
    }
  }
}

const span = (start, count) => Array.from({ length: count }, (_, i) => start + i);
const approach = (from, to, by) => (to > from ? Math.min(to, from + by) : Math.max(to, from - by));

module.exports = { Slave, crc, seal, refuse, span, approach };
