import type { PortInfo } from "../../../lib/bus/transports/serial-port";
import { hint, iconButton } from "./parts";

/** Offers the serial ports of Node-RED's machine. Any other path can be typed. */
export function addPortPicker(input: JQuery): void {
  const row = input.closest(".form-row");
  const list = $('<div class="motion-ports">').hide().appendTo(row);
  const say = (key: string): JQuery => list.empty().append(hint(key)).show();

  const show = (ports: readonly PortInfo[]): void => {
    if (ports.length === 0) say("ports.none");
    else list.empty();
    for (const { path, description } of ports) {
      $('<button type="button" class="motion-port">')
        .append($("<span>").text(path), $("<small>").text(description))
        .on("click", () => {
          input.val(path).trigger("change");
          list.hide();
        })
        .appendTo(list);
    }
  };

  const find = (): void => {
    say("ports.searching");
    void $.getJSON("motion/serial-ports").then(show, () => say("ports.failed"));
  };
  input.after(iconButton("search", "ports.find", find).addClass("motion-find-ports"));
}
