import type { CanFrame } from "../../common/frames";
import {
  ABORT,
  type Address,
  ANSWER,
  ASK,
  BASE,
  decodeSdo,
  encodeHeartbeat,
  encodeSdo,
  type Entry,
  expeditedHead,
  isExpedited,
  NMT,
  NMT_ID,
  valueOf,
} from "../../protocols/canopen/frames";

export interface Dictionary {
  /** Gives the object, a text, or the code of an abort. */
  find(address: Address): Entry | string | number;
  read(entry: Entry): number;
  /** Gives the code of an abort, if the value is refused. */
  write(entry: Entry, value: number): number | undefined;
  /** Whether every value is answered as four bytes with no size. */
  pads(): boolean;
  onReset(isWhole: boolean): void;
}

/** A simulated CANopen node's end of the bus: its SDO server and its NMT state. */
export class SimulatedNode {
  isOperational = false;
  readonly outbox: CanFrame[] = [];
  #isStopped = false;
  /** What is left of a text that is being read. */
  #text: Buffer | undefined;

  constructor(
    private readonly address: number,
    private readonly dictionary: Dictionary,
  ) {}

  boot(): void {
    this.isOperational = this.#isStopped = false;
    this.outbox.push(encodeHeartbeat(this.address, "booted"));
  }

  emergency(code: number): void {
    this.outbox.push({
      id: BASE.emergency + this.address,
      data: Buffer.of(code & 0xff, code >> 8, code ? 1 : 0, 0, 0, 0, 0, 0),
    });
  }

  receive(frame: CanFrame): void {
    const [command, node] = frame.data;
    if (frame.id === BASE.request + this.address && !this.#isStopped) this.#serve(frame);
    if (frame.id !== NMT_ID || (node !== 0 && node !== this.address)) return;
    this.isOperational = command === NMT.start;
    this.#isStopped = command === NMT.stop;
    if (command === NMT.reset || command === NMT.resetCommunication)
      this.dictionary.onReset(command === NMT.reset);
  }

  #serve(frame: CanFrame): void {
    const { dictionary } = this;
    const sdo = decodeSdo(frame);
    if (!sdo || sdo.kind === ASK.abort) return;
    const reply = (head: number, value?: number): void =>
      void this.outbox.push(encodeSdo(BASE.reply + this.address, head, sdo, value));
    const abort = (code: number): void => reply(ANSWER.abort << 5, code);
    const found = dictionary.find(sdo);
    if (sdo.kind === ASK.segment && this.#text) this.#sendSegment(this.#text, sdo.head & 0x10);
    else if (sdo.kind !== ASK.read && !(sdo.kind === ASK.write && isExpedited(sdo))) abort(ABORT.command);
    else if (typeof found === "number") abort(found);
    else if (typeof found === "string") {
      this.#text = Buffer.from(found);
      if (sdo.kind === ASK.read) reply((ANSWER.read << 5) | 1, found.length);
      else abort(ABORT.readOnly);
    } else if (sdo.kind === ASK.read) {
      const [value, unused] = [dictionary.read(found), found.size < 4 ? -1 << (8 * found.size) : 0];
      if (dictionary.pads()) reply((ANSWER.read << 5) | 0b10, value | unused);
      else reply(expeditedHead(ANSWER.read, found.size), value & ~unused);
    } else {
      const refusal =
        sdo.data.length === found.size ? dictionary.write(found, valueOf(sdo.data, found)) : ABORT.length;
      if (refusal === undefined) reply(ANSWER.write << 5);
      else abort(refusal);
    }
  }

  #sendSegment(text: Buffer, toggle: number): void {
    const part = text.subarray(0, 7);
    this.#text = text.length > 7 ? text.subarray(7) : undefined;
    const head = toggle | ((7 - part.length) << 1) | (this.#text ? 0 : 1);
    this.outbox.push({ id: BASE.reply + this.address, data: Buffer.concat([Buffer.of(head), part], 8) });
  }
}
