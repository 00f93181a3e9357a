import { text } from "./red";

interface PortInfo {
  readonly path: string;
  readonly description: string;
}

/** Offers the serial ports of Node-RED's machine. Any other path can be typed. */
export function addPortPicker(input: JQuery): void {
  const row = input.closest(".form-row");
  const list = $('<div class="motion-ports">').hide().appendTo(row);
  const say = (key: string): JQuery =>
    list
      .empty()
      .append($('<div class="motion-hint">').text(text(key)))
      .show();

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

  const button = $(
    '<button type="button" class="red-ui-button motion-find-ports"><i class="fa fa-search"></i></button>',
  )
    .attr("aria-label", text("ports.find"))
    .insertAfter(input)
    .on("click", () => {
      say("ports.searching");
      void $.getJSON("motion/serial-ports").then(show, () => say("ports.failed"));
    });
  RED.popover.tooltip(button, text("ports.find"));
}
