import { parseNumber } from "../../../lib/common/numbers";
import { text } from "../editor/red";
import { whileHeld } from "../hold-to-jog";
import { button, guarded, type Note } from "./parts";
import { command } from "./server";

/** The buttons for both directions, at the speed that the field has when one goes down. */
export function jogButtons(axisId: string, speedField: JQuery, note: Note): JQuery[] {
  return Object.entries({ jogDown: -1, jogUp: 1 }).map(([name, sign]) => {
    const control = guarded(button(name, text(`sidebar.do.${name}`)));
    let speed = 0;
    /** One request at a time, so that no jog is left to arrive after the release. */
    let onItsWay: Promise<unknown> | undefined;
    const send = (value: number): Promise<unknown> =>
      command(axisId, "jog", { speed: value }).catch((error: unknown) => {
        speed = 0;
        note.fail(error);
      });
    whileHeld(control[0] as HTMLElement, {
      begin() {
        speed = parseNumber(speedField.val()) ?? 0;
        note.fail(speed > 0 ? "" : text("sidebar.needsSpeed"));
        return speed > 0;
      },
      repeat() {
        if (speed > 0) onItsWay ??= send(sign * speed).finally(() => (onItsWay = undefined));
        return speed > 0;
      },
      release() {
        void send(0);
        // The release may overtake a jog that is on its way.
        void onItsWay?.then(() => send(0));
      },
    });
    return control;
  });
}
