import { type LabelledTarget, labelOf } from "../../../step/label";
import { STEP_TYPE } from "../../../step/source";
import { axisName } from "../labels";
import { type EditorNode, text } from "../red";
import { draftOf, isForAll, ownUnitsOf, tableOf, targetOf } from "./draft";

export function stepName(step: EditorNode): string {
  const draft = draftOf(step);
  const { command, axes, machine, values } = draft;
  const labelled = (id: string, index = 0): LabelledTarget => {
    const target = targetOf(id);
    const [spec, sources] = [tableOf(id)?.[command], values[index] ?? {}];
    return { name: axisName(id), units: target && ownUnitsOf(target), spec, sources };
  };
  if (step.name) return step.name;
  if (isForAll(draft)) return labelOf(command, "all", text);
  if (axes.length > 0) return labelOf(command, axes.map(labelled), text);
  return machine ? labelOf(command, labelled(machine), text) : STEP_TYPE;
}
