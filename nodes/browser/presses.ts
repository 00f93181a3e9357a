/** The usual time of a double click, and how far a hand drifts meanwhile. */
const DOUBLE_MS = 500;
const DOUBLE_PX = 24;
const CONTROLS = "button, input, select, label, circle";

/**
 * Keeps the controls in `root` from acting by accident. The second press of a double click does not act again, nor on
 * a control that has come to lie under the pointer. A pointer gives no button the focus, or Space would press it later.
 */
export function guardPresses(root: HTMLElement, stops: string): void {
  let first: { readonly control: Element | null; readonly event: PointerEvent } | undefined;
  let dropsClick = false;
  const controlOf = ({ target }: Event): Element | null => (target as Element).closest(CONTROLS);
  const drop = (event: Event): void => {
    event.stopPropagation();
    event.preventDefault();
  };
  const listen = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ): void => root.addEventListener(name, listener, { capture: true });

  root.tabIndex = -1;
  listen("pointerdown", (event) => {
    const control = controlOf(event);
    const isSecond = first !== undefined && isDouble(first.event, event) && !control?.matches(stops);
    const isOther = control !== first?.control;
    dropsClick = isSecond && (isOther || control instanceof HTMLButtonElement);
    // A jog button that is tapped and then held is meant, and moves only while it is held.
    if (isSecond && isOther) drop(event);
    if (!isSecond) first = { control, event };
  });
  listen("input", ({ target }) => {
    if ((target as Element).matches('[type="text"]')) first = undefined;
  });
  // A click from a key has no count.
  listen("click", (event) => dropsClick && event.detail > 0 && drop(event));
  listen("mousedown", (event) => {
    if (!(controlOf(event) instanceof HTMLButtonElement)) return;
    event.preventDefault();
    root.focus({ preventScroll: true });
  });
}

function isDouble(first: PointerEvent, second: PointerEvent): boolean {
  const distance = Math.hypot(second.clientX - first.clientX, second.clientY - first.clientY);
  return second.timeStamp - first.timeStamp < DOUBLE_MS && distance < DOUBLE_PX;
}
