import type { Interpreter, Meaning } from "../../common/frames";
import { parseConfig, type Reply, ReplyDecoder } from "./reply";
import { FAULTS, isSet } from "./status";

const VERBS = new Map([
  ["sts", "read the status"],
  ["dev", "read the model"],
  ["cfg", "parameters"],
  ["sav", "save the parameters"],
  ["ena", "enable"],
  ["off", "release the motor"],
  ["pos", "move to"],
  ["rmv", "move by"],
  ["mov", "run"],
  ["stp", "stop"],
  ["org", "set the count to"],
  ["zero", "homing"],
  ["eclr", "clear the encoder fault"],
]);

function sent(bytes: Buffer): Meaning {
  const [, address, verb = "", rest = ""] = /^(?:(\d+) )?(\S*)(.*)/.exec(bytes.toString("latin1")) ?? [];
  const to = address === undefined ? "" : `${address === "0" ? "all" : address}: `;
  return { text: `${to}${VERBS.get(verb) ?? verb}${rest}`, isRoutine: verb === "sts" };
}

function received(bytes: Buffer, request: Buffer | undefined): Meaning {
  const replies = new ReplyDecoder().push(bytes);
  if (replies.length === 0) return { text: request?.equals(bytes) ? "echo" : "no valid reply" };
  const text = replies.map((reply) => `${reply.address}: ${describe(reply)}`).join("; ");
  return { text, isRoutine: !request || sent(request).isRoutine };
}

function describe(reply: Reply): string {
  if (reply.type !== "status")
    return reply.type === "device" ? `model ${reply.text}` : `${parseConfig(reply.text).size} parameters`;
  const { position, speed, bits } = reply;
  return [
    `count ${position}`,
    isSet(bits, "stopped") ? "at rest" : `${speed.toFixed(0)} steps/s`,
    isSet(bits, "enabled") ? "enabled" : "released",
    ...[...FAULTS, "commandError" as const].filter((flag) => isSet(bits, flag)),
  ].join(", ");
}

export const VSMD_INTERPRETER: Interpreter<Buffer> = { sent, received };
