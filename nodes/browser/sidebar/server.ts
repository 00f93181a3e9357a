import type { Values } from "../../../lib/common/arguments";
import {
  type CommandResult,
  type Failure,
  LANGUAGE_HEADER,
  type Overview,
  TIME_HEADER,
} from "../../commissioning/api";
import { text, worded } from "../editor/red";

/** The timeout allows for all parameters over a slow line. */
const TIMEOUT_MS = 30_000;
/** A state that takes longer to come is no longer the present state. */
const LIVE_MS = 1500;
/** The two clocks drift, so their difference is lowered a little with each answer. */
const DRIFT_MS = 5;

const FAILURES: Readonly<Record<number, string>> = { 401: "forbidden", 413: "tooLarge" };

/** The server's clock less the page's, by the fastest answer. */
let offsetMs = -Infinity;

/** Uses jQuery, to which Node-RED adds the login. Rejects with an `Error` whose message is for the user. */
function request<Result>(path: string, settings: JQuery.AjaxSettings): Promise<Result> {
  return new Promise((resolve, reject) => {
    const headers = { ...settings.headers, [LANGUAGE_HEADER]: text("language") };
    void $.ajax({
      url: `motion/${path}`,
      dataType: "json",
      timeout: TIMEOUT_MS,
      cache: false,
      ...settings,
      headers,
    })
      .done((result: Result, _, answer) => {
        offsetMs = Math.max(Number(answer.getResponseHeader(TIME_HEADER)) - Date.now(), offsetMs - DRIFT_MS);
        resolve(result);
      })
      .fail(({ responseJSON, status }) => {
        const message = status === 400 ? (responseJSON as Failure | undefined)?.message : undefined;
        reject(new Error(worded(message ?? text(`sidebar.${FAILURES[status] ?? "unreachable"}`))));
      });
  });
}

export function pathOf(kind: keyof Overview, id: string): string {
  return `${kind}/${encodeURIComponent(id)}`;
}

export function get<Result>(path: string, query: Values = {}): Promise<Result> {
  return request(path, { data: query });
}

/** Like `get`, for what is shown as the present state. */
export function getLive<Result>(path: string, query: Values = {}): Promise<Result> {
  return request(path, { data: query, timeout: LIVE_MS });
}

export function post<Result>(path: string, body: Values = {}, headers = {}): Promise<Result> {
  return request(path, {
    method: "POST",
    contentType: "application/json",
    data: JSON.stringify(body),
    headers,
  });
}

/** The server drops a command that comes late, unless it ends a motion or only stores points, of which there may be many. */
export function command(path: string, name: string, values: Values = {}): Promise<CommandResult> {
  const mayBeLate =
    ["stop", "lock", "pause", "setPoints", "setList", "importPoints"].includes(name) || values.speed === 0;
  return post(
    `${path}/command`,
    { command: name, ...values },
    mayBeLate ? {} : { [TIME_HEADER]: Date.now() + offsetMs },
  );
}

export function mayWrite(): boolean {
  return RED.user.hasPermission("motion.write");
}
