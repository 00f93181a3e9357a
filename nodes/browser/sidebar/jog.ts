import { parseNumber } from "../../../lib/common/numbers";
import { text } from "../editor/red";
import { button as buttonFor, guarded, type Note } from "./parts";
import { command } from "./server";

/** The period is well within the 500 ms after which the axis stops by itself. */
const RENEW_MS = 150;

interface Jogging {
  readonly axisId: string;
  /** The speed when the button goes down. Undefined refuses the jog. */
  speed(): number | undefined;
  onError(error: unknown): void;
}

/** The buttons for both directions, at the speed that the field has when a button goes down. */
export function jogButtons(axisId: string, speedField: JQuery, note: Note): JQuery[] {
  return Object.entries({ jogDown: -1, jogUp: 1 }).map(([name, sign]) => {
    const control = guarded(buttonFor(name, text(`sidebar.do.${name}`)));
    holdToJog(control, {
      axisId,
      speed() {
        const speed = parseNumber(speedField.val()) ?? 0;
        note.fail(speed > 0 ? "" : text("sidebar.needsSpeed"));
        return speed > 0 ? sign * speed : undefined;
      },
      onError: (error) => note.fail(error),
    });
    return control;
  });
}

/** Jogs for as long as a button is held, by pointer or by key. */
function holdToJog(button: JQuery, jogging: Jogging): void {
  let hold: AbortController | undefined;
  const release = (): void => hold?.abort();
  const press = (): void => {
    const speed = hold && !hold.signal.aborted ? undefined : jogging.speed();
    if (speed === undefined) return;
    const own = (hold = new AbortController());
    for (const event of ["pointerup", "pointercancel", "keyup", "blur", "contextmenu"])
      window.addEventListener(event, release, { signal: own.signal, capture: event !== "blur" });
    jog(jogging.axisId, speed, own.signal, () => button.is(":visible"))
      .catch((error: unknown) => jogging.onError(error))
      .finally(() => own.abort());
  };
  button.on("pointerleave", release);
  button.on("pointerdown", (event) => {
    if (event.button === 0) press();
  });
  button.on("keydown", (event) => {
    if (event.key === " " && !event.originalEvent?.repeat) press();
  });
}

/** Sends one request at a time, so that no jog is left to arrive after the release. */
async function jog(axisId: string, speed: number, signal: AbortSignal, isSeen: () => boolean): Promise<void> {
  const send = (value: number): Promise<unknown> => command(axisId, "jog", { speed: value });
  const released = new Promise((resolve) => signal.addEventListener("abort", resolve));
  const onItsWay = new Set<Promise<unknown>>();
  try {
    while (!signal.aborted && isSeen()) {
      const sent = send(speed).finally(() => onItsWay.delete(sent));
      onItsWay.add(sent);
      const pause = new Promise((resolve) => setTimeout(resolve, RENEW_MS));
      await Promise.race([released, Promise.all([sent, pause])]);
    }
  } finally {
    // The release may overtake a jog that is on its way, so the release is repeated after that jog.
    await Promise.all([send(0), ...[...onItsWay].map((sent) => sent.then(() => send(0)))]);
  }
}
