import type { Values } from "../../../lib/common/arguments";
import { type CommandResult, type Failure, LANGUAGE_HEADER, type Overview } from "../../commissioning/api";
import { text, worded } from "../editor/red";

/** The timeout allows for all parameters over a slow line. */
const TIMEOUT_MS = 30_000;

/** Uses jQuery, to which Node-RED adds the login. Rejects with an `Error` whose message is for the user. */
function request<Result>(path: string, settings: JQuery.AjaxSettings): Promise<Result> {
  return new Promise((resolve, reject) => {
    const headers = { [LANGUAGE_HEADER]: text("language") };
    void $.ajax({
      url: `motion/${path}`,
      headers,
      dataType: "json",
      timeout: TIMEOUT_MS,
      cache: false,
      ...settings,
    })
      .done((result: Result) => resolve(result))
      .fail(({ responseJSON, status }) => {
        const message = status === 400 ? (responseJSON as Failure | undefined)?.message : undefined;
        reject(
          new Error(worded(message ?? text(status === 401 ? "sidebar.forbidden" : "sidebar.unreachable"))),
        );
      });
  });
}

export function pathOf(kind: keyof Overview, id: string): string {
  return `${kind}/${encodeURIComponent(id)}`;
}

export function get<Result>(path: string, query: Values = {}): Promise<Result> {
  return request(path, { data: query });
}

export function post<Result>(path: string, body: Values = {}): Promise<Result> {
  return request(path, { method: "POST", contentType: "application/json", data: JSON.stringify(body) });
}

export function command(axisId: string, name: string, values: Values = {}): Promise<CommandResult> {
  return post(`${pathOf("axes", axisId)}/command`, { command: name, ...values });
}

export function mayWrite(): boolean {
  return RED.user.hasPermission("motion.write");
}
