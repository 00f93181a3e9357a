import { type Field, isProblem, readField } from "../../settings/field";
import { iconButton } from "./parts";

/**
 * A list or a checkbox cannot show `${VARIABLE}`, and saving would quietly replace the variable. So each gets a button
 * that swaps it for a text box. The id goes with the swap, because Node-RED saves whatever has that id.
 */
export function addVariableSwitch(control: JQuery, field: Field, stored: unknown): void {
  const id = control.attr("id") ?? "";
  const face = control.is(":checkbox") ? control.parent() : control;
  const box = $('<input type="text" placeholder="${VARIABLE}">').hide().insertAfter(face);
  const button = iconButton("dollar", "variable", () => {
    useBox(!button.hasClass("selected"));
    $(`#${id}`).trigger("change").trigger("focus");
  });
  box.after(button.addClass("motion-variable"));
  const useBox = (isUsed: boolean): void => {
    (isUsed ? control : box).removeAttr("id");
    (isUsed ? box : control).attr("id", id);
    box.toggle(isUsed);
    face.toggle(!isUsed);
    button.toggleClass("selected", isUsed);
  };
  const value = readField(field, stored);
  if (isProblem(value)) {
    box.val(typeof stored === "string" ? stored : JSON.stringify(stored));
    useBox(true);
  }
  const shown = isProblem(value) ? field.default : value;
  if (field.type === "boolean") control.prop("checked", shown);
  else control.val(typeof shown === "string" ? shown : "");
}
