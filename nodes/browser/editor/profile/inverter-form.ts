import type { Values } from "../../../../lib/common/arguments";
import { INVERTER_FIELDS, inverterProfile } from "../../../axis/profile/inverter";
import {
  counts,
  entriesIn,
  isProblem,
  readField,
  readFields,
  type SettingsOf,
} from "../../../settings/field";
import { text } from "../red";
import { describe } from "../validate";

/** The fields of a simple inverter. `onChange` gets its profile, or nothing while a field is wrong. */
export function inverterForm(stored: Values, onChange: (profile: object | undefined) => void): JQuery {
  const rows = Object.entries(INVERTER_FIELDS).map(([name, field]) => {
    const id = `motion-inverter-${name}`;
    const input = $('<input type="text" autocomplete="off">')
      .attr({ id, placeholder: text(`inverter.${name}.placeholder`) })
      .val(entriesIn(stored[name] ?? field.default).join(", "));
    const problem = $('<div class="motion-inverter-problem">');
    const label = $("<label>")
      .attr("for", id)
      .text(text(`inverter.${name}.label`));
    return { name, field, input, problem, root: $("<div>").append(label, input, problem) };
  });
  const refresh = (): ReturnType<typeof readFields> => {
    const given = Object.fromEntries(rows.map(({ name, input }) => [name, input.val()]));
    for (const { name, field, input, problem, root } of rows) {
      const value = readField(field, given[name], given);
      root.toggle(counts(field, given));
      input.toggleClass("input-error", isProblem(value));
      problem.text((isProblem(value) && value.problem !== "required" && describe(value, given[name])) || "");
    }
    return readFields(INVERTER_FIELDS, given);
  };
  refresh();
  return $('<div class="motion-inverter">')
    .append(rows.map(({ root }) => root))
    .on("input", () => {
      const read = refresh();
      onChange(
        "values" in read ? inverterProfile(read.values as SettingsOf<typeof INVERTER_FIELDS>) : undefined,
      );
    });
}
