import type { Values } from "../../../lib/common/arguments";
import type { AxisSummary } from "../../commissioning/api";
import { axisKey, choose, chosen } from "../choices";
import { text } from "../editor/red";
import { whileHeld } from "../hold-to-jog";
import { typedNumber } from "../typed-number";
import { action, entered, field, Note } from "./parts";
import { command, pathOf } from "./server";

/** The speed field and the jog buttons of an axis. All pages share the speed, and it outlasts a look at another axis. */
export class Jog {
  readonly speed = field("speed");
  readonly buttons: JQuery[];

  constructor(
    private readonly axis: AxisSummary,
    private readonly note: Note,
  ) {
    this.speed.on("input", () => choose(axisKey(axis, "jog"), String(this.speed.val())));
    this.buttons = [this.#button("jogDown", -1), this.#button("jogUp", 1)];
    this.refresh();
  }

  /** The speed as an argument of a move. */
  get options(): Values {
    const speed = entered(this.speed);
    return speed === "" ? {} : { speed };
  }

  refresh(): void {
    if (!this.speed.is(":focus")) this.speed.val(chosen(axisKey(this.axis, "jog")) ?? this.axis.speed ?? "");
  }

  /** A jog keeps the speed that the field has when the button goes down. */
  #button(name: string, sign: number): JQuery {
    const { axis, note } = this;
    const control = action(name);
    let speed = 0;
    /** One request at a time, so that no jog is left to arrive after the release. */
    let onItsWay: Promise<unknown> | undefined;
    const send = (value: number): Promise<unknown> =>
      command(pathOf("axes", axis.id), "jog", { speed: value }).catch((error: unknown) => {
        speed = 0;
        note.fail(error);
      });
    whileHeld(control[0] as HTMLElement, axis.id, {
      begin: () => {
        speed = typedNumber(String(this.speed.val())) ?? 0;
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
  }
}
