import { parseNumber } from "../../../lib/common/numbers";
import { MAX_PWM } from "../../../lib/protocols/robomodule/frames";
import { formRow, unitLabel } from "./parts";
import { text } from "./red";

/** Calculates a RoboModule's PWM limit from the two voltages, which are not stored. */
export function addPwmCalculator(limit: JQuery): void {
  const box = (name: string): JQuery =>
    $('<input type="text" inputmode="decimal">')
      .attr({ id: `motion-${name}`, "aria-label": text(`pwm.${name}`) })
      .on("input", calculate);
  const unit = (name: string): JQuery => unitLabel(text(`pwm.${name}`));
  const [motor, supply] = [box("motorVolts"), box("supplyVolts")];

  function calculate(): void {
    const [motorVolts = 0, supplyVolts = 0] = [motor, supply].map((input) => parseNumber(input.val()));
    if (motorVolts <= 0 || supplyVolts <= 0) return;
    limit.val(Math.floor(MAX_PWM * Math.min(1, motorVolts / supplyVolts))).trigger("change");
  }

  limit
    .closest(".form-row")
    .before(formRow("pwm.label", motor, unit("motorVolts"), supply, unit("supplyVolts")));
}
