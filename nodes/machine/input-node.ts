import { invalid, MotionError } from "../../lib/common/errors";
import { isPlainName, PLAIN_NAME_RULE } from "../../lib/common/input-name";
import { quote } from "../../lib/common/names";
import { parseBoolean } from "../../lib/common/numbers";
import { t } from "../../lib/common/text";
import { endWith, showInvalid } from "../messages/outcome";
import { plainBadge } from "../runtime/badge";
import type { Message, Red } from "../runtime/red";
import { registerNode } from "../runtime/register";
import type { Registry } from "../runtime/registry";
import { given, invalidSetting, readSettings } from "../settings/read";
import { followMachine } from "./follow-machine";
import type { InputWires } from "./input-wires";
import { INPUT_FIELDS, INPUT_TYPE } from "./settings";

/** No valid level is longer than this, so the rest of a Buffer is ignored. */
const MAX_LEVEL_BYTES = 64;

export function registerInput(red: Red, registry: Registry, wires: InputWires): void {
  registerNode(red, registry, INPUT_TYPE, (messageNode, config) => {
    const { node } = messageNode;
    const { input, machine: machineId, invert, staleMs } = readSettings(INPUT_FIELDS, config);
    const name = given(input);
    if (!isPlainName(name)) throw invalidSetting("input", PLAIN_NAME_RULE);
    const machine = registry.machineOf(red.nodes.getNode(given(machineId)));
    const { inputs } = machine;
    const source = inputs.claim({ name, owner: node.id, invert, staleMs });
    const clash = (): MotionError | undefined => machine.clashOf(source);

    let shown: string | undefined;
    const show = (): void => {
      const error = clash();
      const value = inputs.levelOf(name);
      const condition = error ? "invalid" : value === null ? "unknown" : value ? "on" : "off";
      if (condition === shown) return;
      shown = condition;
      if (error) showInvalid(red, node, error);
      else node.status(plainBadge(red, condition));
    };
    const endFollowing = followMachine(machine, show);
    show();

    const hear = ({ payload, retain }: Message): MotionError | undefined => {
      const level = parseBoolean(
        Buffer.isBuffer(payload) ? payload.toString("utf8", 0, MAX_LEVEL_BYTES) : payload,
      );
      source.isRetained = retain === true;
      source.set(level ?? null);
      return level === undefined ? noLevel(payload) : undefined;
    };
    wires.add({ node, source, hear });
    node.on("input", (message, _, done) => {
      const error = hear(message);
      endWith(messageNode, message, done, clash() ?? error);
    });
    node.on("close", (isRemoved, done) => {
      endFollowing();
      if (isRemoved) inputs.drop(source);
      else source.park();
      done();
    });
  });
}

function noLevel(payload: unknown): MotionError {
  const message = t`The payload must be true or false, 1 or 0, or on or off, not ${quote(payload)}. The input is unknown now.`;
  return invalid(message);
}
