import { parseNumber } from "../../../lib/common/numbers";
import { text } from "./red";

const FULL_PWM = 5000;

/** Calculates a RoboModule's PWM limit from the two voltages, which are not stored. */
export function addPwmCalculator(limit: JQuery): void {
  const box = (name: string): JQuery =>
    $('<input type="text" inputmode="decimal">')
      .attr({ id: `motion-${name}`, "aria-label": text(`pwm.${name}`) })
      .on("input", calculate);
  const unit = (name: string): JQuery => $('<span class="motion-unit">').text(text(`pwm.${name}`));
  const [motor, supply] = [box("motorVolts"), box("supplyVolts")];

  function calculate(): void {
    const [motorVolts = 0, supplyVolts = 0] = [motor, supply].map((input) => parseNumber(input.val()));
    if (motorVolts <= 0 || supplyVolts <= 0) return;
    limit.val(Math.floor(FULL_PWM * Math.min(1, motorVolts / supplyVolts))).trigger("change");
  }

  $('<div class="form-row">')
    .append(
      $("<label>").text(text("pwm.label")),
      $('<div class="motion-control">').append(motor, unit("motorVolts"), supply, unit("supplyVolts")),
    )
    .insertBefore(limit.closest(".form-row"));
}
