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
