import { randomUUID } from "node:crypto";
import type { Log } from "../../lib/common/log";
import { t } from "../../lib/common/text";
import type { DashboardSettings, Red } from "../runtime/red";
import { PASS_ROUTE } from "./api";

export interface Dashboard {
  /** Where the dashboard's pages are, below `httpNodeRoot`. */
  readonly path: string;
  readonly settings: DashboardSettings;
}

/**
 * A dashboard's login guards its pages, but not its socket. So a page fetches a pass from behind that login, and sends
 * the pass through the socket with each command.
 */
export class Logins {
  /** The passes, by the path of the dashboard. */
  readonly #passes = new Map<string, string | undefined>();

  constructor(private readonly red: Red) {}

  /** Missing for a dashboard that has no login. */
  passFor(dashboard: Dashboard, log: Log): string | undefined {
    if (!this.#passes.has(dashboard.path)) this.#passes.set(dashboard.path, this.#open(dashboard, log));
    return this.#passes.get(dashboard.path);
  }

  #open({ path, settings: { middleware = [], ioMiddleware } }: Dashboard, log: Log): string | undefined {
    const { httpNodeAuth, adminAuth } = this.red.settings;
    const guards = [middleware].flat();
    const isMeantToBeClosed = guards.length > 0 || Boolean(adminAuth);
    if (isMeantToBeClosed && !httpNodeAuth && !ioMiddleware)
      log.warn(
        t`Anyone who can reach the dashboard's socket may be able to move the machine. Set httpNodeAuth, or the dashboard's ioMiddleware, in Node-RED's settings file.`,
      );
    if (!httpNodeAuth && guards.length === 0) return undefined;
    const pass = randomUUID();
    const folder = `/${path}/`.replace(/\/+/g, "/").replace(/[^\w/]/g, "\\$&");
    const route = new RegExp(`^${folder}(?:.*/)?${PASS_ROUTE}$`);
    this.red.httpNode.post(route, ...guards, (_, response) => response.json(pass));
    return pass;
  }
}
