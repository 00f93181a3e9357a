import { parseNumber } from "../../../lib/common/numbers";
import { parseProduct } from "../../settings/arithmetic";
import type { Form } from "./form";
import { formRow, hint, option, unitLabel } from "./parts";
import { text } from "./red";

/** What one turn of the output moves is the product of a mechanism's `sizes` and `factors`. */
const MECHANISMS = {
  screw: { unit: "mm", sizes: ["lead"], factors: [] },
  belt: { unit: "mm", sizes: ["teeth", "pitch"], factors: [] },
  rack: { unit: "mm", sizes: ["teeth", "module"], factors: ["pi"] },
  table: { unit: "°", sizes: [], factors: ["360"] },
};

type Mechanism = (typeof MECHANISMS)[keyof typeof MECHANISMS];

const COMMON = ["steps", "gear"];
const LENGTHS = ["lead", "pitch", "module"];

/** Writes `stepsPerUnit` as a product of the mechanism's own figures, so that the figures stay readable. */
export function addScaleCalculator(scale: JQuery, form: Form): void {
  const kind = $('<select id="motion-scale-kind">').append(
    ["none", ...Object.keys(MECHANISMS)].map((name) => option(name, text(`scale.kind.${name}`))),
  );
  const inputs = new Map(
    [...COMMON, "teeth", ...LENGTHS].map((name) => [
      name,
      $('<input type="text" autocomplete="off">').attr({
        id: `motion-scale-${name}`,
        placeholder: text(`scale.${name}.example`),
      }),
    ]),
  );
  const rows = [...inputs].map(([name, input]) => formRow(`scale.${name}.label`, input, unitLabel()).hide());
  const calculator = $('<div class="motion-needs-position">').append(
    formRow("scale.label", kind, unitLabel()),
    rows,
  );
  scale
    .closest(".form-row")
    .before(calculator)
    .append(hint("scale.noPosition").addClass("motion-tip motion-lacks-position"));

  const mechanism = (): Mechanism | undefined =>
    Object.entries(MECHANISMS).find(([name]) => name === kind.val())?.[1];
  const figure = (name: string): string => String(inputs.get(name)?.val()).trim().replace(":", "/");
  let hasCalculated = false;

  function calculate(): void {
    const chosen = mechanism();
    if (!chosen) return;
    const unit = form.input("unit");
    const entered = String(unit.val()).trim();
    const unitName = chosen.unit === "°" || ["", "steps", "°"].includes(entered) ? chosen.unit : entered;
    for (const name of LENGTHS) inputs.get(name)?.next().text(unitName);
    const above = [figure("steps"), ...(figure("gear") ? [figure("gear")] : [])];
    const below = [...chosen.sizes.map(figure), ...chosen.factors];
    const isComplete = [...above, ...below].every((each) => (parseProduct(each) ?? 0) > 0);
    const divisor = below.length === 1 && parseNumber(below[0]) ? below.join() : `(${below.join("*")})`;
    // A scale from figures that have been changed since must not be saved unnoticed.
    if (!isComplete && !hasCalculated) return;
    hasCalculated = true;
    if (isComplete) unit.val(unitName);
    scale.val(isComplete ? `${above.join("*")}/${divisor}` : "").trigger("change");
  }

  kind.on("change", () => {
    const chosen = mechanism();
    const shown = chosen ? [...COMMON, ...chosen.sizes] : [];
    for (const [name, input] of inputs) input.closest(".form-row").toggle(shown.includes(name));
    if (!figure("steps")) inputs.get("steps")?.val(String(form.input("countsPerRev").val() ?? ""));
    calculate();
  });
  for (const input of inputs.values()) input.on("input", calculate);
}
