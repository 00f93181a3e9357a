/** What dialogs are built from. Text goes in as text only, never as HTML. */

import { text } from "./red";

export function option(value: string | number, caption = String(value)): JQuery {
  return $("<option>").val(value).text(caption);
}

export function hint(key: string): JQuery {
  return $('<div class="motion-hint">').text(text(key));
}

export function unitLabel(unit = ""): JQuery {
  return $('<span class="motion-unit">').text(unit);
}

/** A row of a dialog. Its label belongs to the first control. */
export function formRow(key: string, ...controls: JQuery[]): JQuery {
  const label = $("<label>")
    .attr("for", controls[0]?.attr("id") ?? null)
    .text(text(key));
  return $('<div class="form-row">').append(label, $('<div class="motion-control">').append(controls));
}

export function iconButton(icon: string, key: string, onClick: () => void): JQuery {
  const button = $(`<button type="button" class="red-ui-button"><i class="fa fa-${icon}"></i></button>`);
  return button.attr({ "aria-label": text(key), title: text(key) }).on("click", onClick);
}

/** Offers these texts in a field that takes others too. The list is made anew whenever the field gets the focus. */
export function suggest(input: JQuery, offers: () => JQuery[]): JQuery {
  return input.attr("list", "motion-suggestions").on("focus", () => {
    $("#motion-suggestions").remove();
    $('<datalist id="motion-suggestions">').append(offers()).appendTo(input.closest(".motion-form"));
  });
}

export function suggestSafeValues(input: JQuery): JQuery {
  return suggest(input, () =>
    ["false", "true", "0", "keep"].map((value) => option(value, text(`safe.${value}`))),
  );
}
