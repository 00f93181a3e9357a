import type { CanFrame, Interpreter, Meaning } from "../../common/frames";
import { nameOf } from "../../common/names";
import {
  ANSWER,
  ASK,
  BASE,
  decodeSdo,
  describeAbort,
  emergencyCodeOf,
  type Entry,
  hexOf,
  isAt,
  isExpedited,
  nameOfAddress,
  NMT,
  NMT_ID,
  NMT_STATES,
  valueOf,
} from "./frames";

/** What the objects and emergencies of one kind of node mean. */
export interface Vocabulary {
  readonly objects: Readonly<Record<string, Entry>>;
  readonly polled: readonly Entry[];
  describeValue(entry: Entry, value: number): string;
  nameOfEmergency(code: number): string;
}

export function canopenInterpreter(words: Vocabulary): Interpreter<CanFrame> {
  function describeSdo(frame: CanFrame, isRequest: boolean): Meaning {
    const sdo = decodeSdo(frame);
    if (!sdo) return { text: "too short for an SDO" };
    const [name = nameOfAddress(sdo), entry] =
      Object.entries(words.objects).find(([, each]) => isAt(each, sdo)) ?? [];
    const number = valueOf(sdo.data, entry ?? { size: 4 });
    const value = entry ? words.describeValue(entry, number) : number;
    const isRoutine = words.polled.some((each) => each === entry);
    if (sdo.kind === ASK.abort) return { text: `${name}: ${String(describeAbort(sdo.data.readUInt32LE()))}` };
    if (sdo.kind === ASK.read)
      return {
        text: isRequest ? `read ${name}` : `${name} = ${isExpedited(sdo) ? value : "a text"}`,
        isRoutine,
      };
    if (sdo.kind === (isRequest ? ASK.write : ANSWER.write))
      return { text: isRequest ? `write ${name} = ${value}` : `${name} written` };
    return { text: "a part of a text" };
  }

  function describe(frame: CanFrame): Meaning {
    const { id, data } = frame;
    const [node, base, code] = [id & 0x7f, id & ~0x7f, emergencyCodeOf(frame)];
    const meaning = ((): Meaning => {
      if (id === NMT_ID) return { text: `NMT ${nameOf(NMT, data[0]) ?? "?"}` };
      if (base === BASE.request || base === BASE.reply) return describeSdo(frame, base === BASE.request);
      if (base === BASE.heartbeat)
        return {
          text: `heartbeat, ${nameOf(NMT_STATES, data[0]) ?? "?"}`,
          isRoutine: data[0] !== NMT_STATES.booted,
        };
      if (base !== BASE.emergency || code === undefined) return { text: "PDO", isRoutine: true };
      return {
        text: code === 0 ? "no more errors" : `emergency ${hexOf(code)}, ${words.nameOfEmergency(code)}`,
      };
    })();
    return { ...meaning, text: `${id === NMT_ID ? (data[1] ?? 0) : node}: ${meaning.text}` };
  }

  return { sent: describe, received: describe };
}
