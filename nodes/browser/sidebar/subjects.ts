import type { AxisSummary, BusSummary, MachineSummary, Overview } from "../../commissioning/api";
import { STEP_TYPE } from "../../step/source";
import { configLabel, flowName } from "../editor/labels";
import { type EditorNode, typeOf } from "../editor/red";
import { draftOf } from "../editor/step/draft";

export type Subject = AxisSummary | BusSummary | MachineSummary;

/** The id of the shown subject of each kind. */
export type Choice = Partial<Record<keyof Overview, string | undefined>>;

/** Captions such as "X (vsmd 1), Packing". Captions that would still be equal get their ids too. */
export function captionsOf(subjects: readonly Subject[]): string[] {
  const captions = subjects.map((subject) => {
    const node = RED.nodes.node(subject.id);
    const type = typeOf(node?.type);
    if (node && type?.isConfig) return configLabel(node, type);
    const place = "address" in subject ? `${subject.type} ${subject.address ?? ""}` : subject.name;
    return [subject.name === place ? place : `${subject.name} (${place})`, ...pathOf(subject.id)]
      .filter(Boolean)
      .join(", ");
  });
  return captions.map((caption, index) =>
    captions.indexOf(caption) === captions.lastIndexOf(caption)
      ? caption
      : `${caption}, ${subjects[index]?.id ?? ""}`,
  );
}

/** If several axes are selected, the sidebar shows none, unless it shows one of them already. */
export function choiceFor(selected: readonly EditorNode[], overview: Overview, before: Choice): Choice {
  const axes = selected.flatMap((node) => axesOf(node, overview));
  const nodes = [...selected, ...axes.flatMap((id) => RED.nodes.node(id) ?? [])].filter(
    ({ type }) => type === STEP_TYPE || typeOf(type),
  );
  const named = (setting: string): string[] =>
    nodes.flatMap((node) => RED.nodes.node(String(node[setting]))?.id ?? []);
  const pick = (
    ids: readonly string[],
    shown: string | undefined,
    isConcerned = ids.length > 0,
  ): string | undefined => {
    if (!isConcerned || (shown !== undefined && ids.includes(shown))) return shown;
    return new Set(ids).size === 1 ? ids[0] : undefined;
  };
  return {
    axes: pick(axes, before.axes),
    // The points of another machine would move other axes than the selected one.
    machines: pick(named("machine"), before.machines, axes.length + named("machine").length > 0),
    buses: pick(named("bus"), before.buses),
  };
}

/** The runtime names a node in a subflow after the instances that it is in: "instance-node". */
function axesOf(node: EditorNode, { axes }: Overview): readonly string[] {
  if (node.type === STEP_TYPE) return draftOf(node).axes;
  const isAxis = typeOf(node.type)?.commands !== undefined;
  const inside = axes
    .map(({ id }) => id)
    .filter((id) => (isAxis ? id.endsWith(`-${node.id}`) : id.startsWith(`${node.id}-`)));
  const isOnTab = RED.nodes.workspace(node.z ?? "") !== undefined;
  if (isAxis) return isOnTab || inside.length === 0 ? [node.id] : inside;
  return node.type.startsWith("subflow:") ? inside : [];
}

/** The tab of a running node, and the instance of a subflow that it is in. */
function pathOf(id: string): string[] {
  const node = RED.nodes.node(id);
  if (node) return [flowName(node)];
  const prefixes = [...id.matchAll(/-/g)].map(({ index }) => id.slice(0, index));
  const instance = prefixes
    .map((prefix) => RED.nodes.node(prefix))
    .find((each) => each?.type.startsWith("subflow:"));
  if (!instance) return [];
  return [
    flowName(instance),
    instance.name ? instance.name : flowName({ z: instance.type.replace("subflow:", "") }),
  ];
}
