import { STEP_TYPE } from "../../step/source";
import { typeOf } from "./red";

interface DebugEntry {
  readonly message?: { readonly type?: string; readonly level?: number; readonly format?: string };
  readonly element?: JQuery;
  readonly payload?: string | { readonly data?: { readonly name?: string; readonly message?: string } };
}

const HOOK = "debugPostProcessMessage";
/** The debug sidebar shows so much of a text, and less of an error. */
const SHOWN_CHARACTERS = 80;

/** Since Node-RED 4.1 the debug sidebar cuts errors and warnings short. Those of our nodes get their whole text. */
export function showWholeTexts(): void {
  if (!RED.hooks.isKnownHook?.(HOOK)) return;
  RED.hooks.add(`${HOOK}.motion`, ({ message = {}, element, payload = "" }: DebugEntry) => {
    const { type = "", level, format } = message;
    if (level === undefined || (type !== STEP_TYPE && !typeOf(type))) return;
    const isCut = typeof payload === "string" ? payload.length > SHOWN_CHARACTERS : format === "error";
    const whole = typeof payload === "string" ? payload : `${payload.data?.name}: ${payload.data?.message}`;
    if (isCut) element?.find(".red-ui-debug-msg-payload").before($('<div class="motion-debug">').text(whole));
  });
}
