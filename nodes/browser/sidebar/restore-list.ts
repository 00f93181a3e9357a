import type { Values } from "../../../lib/common/arguments";
import { Text } from "../../../lib/common/text";
import type { Difference } from "../../commissioning/backup";
import { valueInWords } from "../editor/parameter-field";
import { text, worded } from "../editor/red";
import { box, button, guarded, label, tick } from "./parts";

export interface RestoreActions {
  restore(params: Values): void;
  cancel(): void;
}

/** Shows how a backup differs from the drive, and lets the user choose what is written. */
export function restoreList(differences: readonly Difference[], actions: RestoreActions): JQuery {
  const rows = differences.map(({ parameter, actual, wanted, isConnection }) => {
    const { root, input } = tick(parameter.name, parameter.name);
    input.prop({ checked: actual !== undefined && !isConnection, disabled: actual === undefined });
    const change = `${actual === undefined ? text("sidebar.lacks") : valueInWords(parameter, actual)} → ${valueInWords(parameter, wanted)}`;
    const notes = [
      worded(new Text(parameter.meaning)),
      ...(isConnection ? [text("sidebar.connection")] : []),
    ];
    const row = box(
      "difference",
      root,
      label(change, "change"),
      box("meaning", ...notes.map((note) => label(note))),
    );
    return { row, input, entry: [parameter.name, wanted] as const };
  });
  const ticked = (): Values =>
    Object.fromEntries(rows.filter(({ input }) => input.is(":checked")).map(({ entry }) => entry));
  const confirm = button("confirm", text("sidebar.do.confirm"), () => actions.restore(ticked()));
  const allow = (): void => void guarded(confirm, Object.keys(ticked()).length > 0);
  allow();
  return box(
    "restore",
    ...rows.map(({ row }) => row),
    box(
      "buttons",
      confirm,
      button("cancel", text("sidebar.do.cancel"), () => actions.cancel()),
    ),
  ).on("change", allow);
}
