/** What two nodes cannot both have. The runtime refuses the second of them; this says so before the deploy. */

import { homeSwitchOf } from "../../../lib/axis/home-switch";
import { type Claim, overlap } from "../../../lib/bus/member";
import { findName } from "../../../lib/common/names";
import { hex, range } from "../../../lib/common/numbers";
import { isProblem, isVariable, readField } from "../../settings/field";
import { capabilitiesOf, CLAIMS } from "./drives";
import { type Form, shownSetting } from "./form";
import { deviceName, flowName, placeOf } from "./labels";
import { namesFrom, outputsFrom } from "./machine";
import { allNodes, type EditorNode, isOn, text, typeOf } from "./red";

export function clashOf(form: Form, name: string, given: unknown): string | undefined {
  const placeSetting = form.value("link") === "rs232" ? "link" : "address";
  if (name === placeSetting) return busClash(form.draft);
  if (name === "name" && form.type.commands) return twinIn(form.draft, "axisName", axisNamesOf);
  if (name === "output")
    return twinIn(form.draft, "outputName", (each) => outputsFrom(each).map((output) => output.name));
  const node = { ...form.draft, [name]: given };
  return ["input", "values", "switches"].includes(name) ? twinIn(node, "inputName", namesFrom) : undefined;
}

/** Another axis of the node's machine whose home switch is on the same input, if any. */
export function switchMateOf(node: EditorNode): string | undefined {
  const switchOf = (each: EditorNode): string | undefined => {
    const { homeInput: input } = each;
    const homing = typeof input === "string" && input.trim() && !isVariable(input) ? { input } : null;
    return homeSwitchOf({
      name: deviceName(each),
      capabilities: capabilitiesOf(each) ?? {},
      settings: { homing },
    });
  };
  const own = RED.nodes.node(String(node.machine)) && switchOf(node);
  const mate =
    own && rivalsOf(node).find((other) => other.machine === node.machine && switchOf(other) === own);
  return mate ? deviceName(mate) : undefined;
}

/** The first address from the default on that is free on the node's bus. Missing if that cannot be told. */
export function freeAddress(node: EditorNode): string | undefined {
  const field = typeOf(node.type)?.fields.address;
  if (field?.type !== "number" || !RED.nodes.node(String(node.bus))) return undefined;
  const taken = rivalsOf(node).flatMap((other) => (other.bus === node.bus ? (claimOf(other) ?? []) : []));
  const address = range(field.default ?? 1, field.max ?? 0).find((each) => {
    const claim = claimOf({ ...node, address: each });
    return claim && taken.every((other) => overlap(claim, other) === undefined);
  });
  return address === undefined ? undefined : String(shownSetting(field, address));
}

/** The nodes that run together with `node`. Each instance of a subflow has its own nodes. */
function rivalsOf(node: EditorNode): EditorNode[] {
  const tabOf = ({ z = "" }: EditorNode): ReturnType<typeof RED.nodes.workspace> => RED.nodes.workspace(z);
  const isBeside = (other: EditorNode): boolean => other.z === node.z || Boolean(tabOf(other) && tabOf(node));
  return isOn(node)
    ? allNodes().filter((other) => other.id !== node.id && isOn(other) && isBeside(other))
    : [];
}

/** Missing if the claim depends on a variable, or on a wrong setting. */
function claimOf(node: EditorNode): Claim | undefined {
  const unknown: string[] = [];
  const claim = CLAIMS[node.type]?.((name) => {
    const field = typeOf(node.type)?.fields[name];
    const value = field && readField(field, node[name]);
    if (value === undefined || isProblem(value)) unknown.push(name);
    return value;
  });
  return unknown.length === 0 ? claim : undefined;
}

function busClash(node: EditorNode): string | undefined {
  const [bus, claim] = [RED.nodes.node(String(node.bus)), claimOf(node)];
  if (!bus || !claim) return undefined;
  const isSerial = bus.type === "motion-serial-bus";
  const rivals = rivalsOf(node).filter(({ type }) => type in CLAIMS);
  for (const other of rivals.filter((each) => each.bus === node.bus)) {
    const its = claimOf(other);
    if (!its) continue;
    const id = overlap(claim, its);
    if (isSerial && its.protocol !== claim.protocol) return say("protocol", other);
    if (its.protocol !== claim.protocol && (claim.isExclusive ?? its.isExclusive))
      return say("canopen", other);
    if (claim.owns.length === 0 && "profile" in other) return say("broadcast", other);
    if (id === undefined) continue;
    if ([node.link, other.link].includes("rs232")) return say("rs232", other);
    return its.protocol === claim.protocol ? say("address", other) : say("canId", other, { id: hex(id, 3) });
  }
  const port = placeOf(bus);
  const busesBeside = new Map(
    rivals.flatMap((other) => (other.bus === node.bus ? [] : [[String(other.bus), other]])),
  );
  const twin = [...busesBeside].find(([id]) => {
    const otherBus = RED.nodes.node(id);
    return port && !isVariable(port) && otherBus && placeOf(otherBus) === port;
  });
  return twin && say("port", twin[1], { port });
}

function axisNamesOf(node: EditorNode): string[] {
  return typeOf(node.type)?.commands ? [deviceName(node)] : [];
}

/** The simulated switches of several axes may be on one input. */
function twinIn(node: EditorNode, key: string, namesOf: (node: EditorNode) => string[]): string | undefined {
  const names = RED.nodes.node(String(node.machine)) ? namesOf(node).filter((name) => !isVariable(name)) : [];
  const mayShare = (other: EditorNode): boolean =>
    namesOf === namesFrom && [node, other].every(({ type }) => typeOf(type)?.commands);
  for (const other of names.length > 0 ? rivalsOf(node) : []) {
    const name =
      other.machine === node.machine && !mayShare(other)
        ? namesOf(other).find((each) => findName(names, each))
        : undefined;
    if (name) return say(key, other, { name });
  }
  return undefined;
}

function say(key: string, other: EditorNode, values: object = {}): string {
  return text(`clash.${key}`, {
    name: deviceName(other),
    flow: flowName(other),
    ...values,
  });
}
