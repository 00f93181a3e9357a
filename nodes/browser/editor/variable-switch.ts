import { type Field, isProblem, readField } from "../../settings/field";
import { text } from "./red";

/**
 * A list or a checkbox cannot show `${VARIABLE}`, and saving would quietly replace the variable. So each gets a button
 * that swaps it for a text box. The id goes with the swap, because Node-RED saves whatever has that id.
 */
export function addVariableSwitch(control: JQuery, field: Field, stored: unknown): void {
  const id = control.attr("id") ?? "";
  const face = control.is(":checkbox") ? control.parent() : control;
  const box = $('<input type="text" placeholder="${VARIABLE}">').hide().insertAfter(face);
  const button = $(
    '<button type="button" class="red-ui-button motion-variable"><i class="fa fa-dollar"></i></button>',
  )
    .attr("aria-label", text("variable"))
    .insertAfter(box);
  RED.popover.tooltip(button, text("variable"));

  const useBox = (isUsed: boolean): void => {
    (isUsed ? control : box).removeAttr("id");
    (isUsed ? box : control).attr("id", id);
    box.toggle(isUsed);
    face.toggle(!isUsed);
    button.toggleClass("selected", isUsed);
  };
  button.on("click", () => {
    useBox(!button.hasClass("selected"));
    $(`#${id}`).trigger("change").trigger("focus");
  });

  const value = readField(field, stored);
  if (isProblem(value)) {
    box.val(typeof stored === "string" ? stored : JSON.stringify(stored));
    useBox(true);
  }
  const shown = isProblem(value) ? field.default : value;
  if (field.type === "boolean") control.prop("checked", shown);
  else control.val(typeof shown === "string" ? shown : "");
}
