/** The period is well within the 500 ms after which an axis stops by itself. */
const REPEAT_MS = 150;
/** Within this time the browser takes over a finger that means to scroll. */
const TOUCH_DELAY_MS = 150;

export interface HeldButton {
  /** False if the press is not to be a hold. */
  begin(): boolean;
  /** Runs repeatedly during the hold. False ends the hold. */
  repeat(): boolean;
  release(): void;
}

/** The hold of each axis on this page. */
const HOLDS = new Map<string, AbortController>();

/** Follows a button that is held down, by a pointer or by a key. Whatever could hide its release ends the hold. */
export function whileHeld(button: HTMLElement, axisId: string, held: HeldButton): void {
  let hold: AbortController | undefined;
  const end = (): void => hold?.abort();
  const press = (delayMs = 0): void => {
    // Two fingers on one axis do not say which way it is to go, so the second ends the jog of the first.
    const rival = HOLDS.get(axisId);
    rival?.abort();
    if (rival || !held.begin()) return;
    const { signal } = (hold = new AbortController());
    HOLDS.set(axisId, hold);
    const repeat = (): void => {
      timer = setTimeout(repeat, REPEAT_MS);
      if (button.getClientRects().length === 0 || !held.repeat()) end();
    };
    let timer = setTimeout(repeat, delayMs);
    signal.addEventListener("abort", () => {
      clearTimeout(timer);
      HOLDS.delete(axisId);
      held.release();
    });
    for (const event of ["pointerup", "pointercancel", "keyup", "visibilitychange", "pagehide"])
      window.addEventListener(event, end, { signal, capture: true });
    window.addEventListener("blur", end, { signal });
  };
  button.addEventListener("pointerdown", (event) => {
    // A touch is captured by its element, and `pointerleave` fires only once the capture is released.
    if (button.hasPointerCapture(event.pointerId)) button.releasePointerCapture(event.pointerId);
    if (event.button === 0) press(event.pointerType === "touch" ? TOUCH_DELAY_MS : 0);
  });
  button.addEventListener(
    "keydown",
    ({ key, repeat }) => (key === " " || key === "Enter") && !repeat && press(),
  );
  for (const event of ["pointerleave", "blur"]) button.addEventListener(event, end);
  button.addEventListener("contextmenu", (event) => event.preventDefault());
}
