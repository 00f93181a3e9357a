import { toMotionError } from "../../lib/common/errors";
import { isRecord } from "../../lib/common/names";
import { inWords, isText, t } from "../../lib/common/text";
import { latePress, MAX_PRESS_AGE_MS } from "../messages/late-press";
import { catalogueOf } from "../runtime/language";
import type { Handler, HttpRequest, Red } from "../runtime/red";
import { type Failure, LANGUAGE_HEADER, TIME_HEADER } from "./api";

export interface Asked {
  /** The `:id` of the path. */
  readonly id: string;
  /** The query of a GET, or the body of a POST. */
  readonly values: Readonly<Record<string, unknown>>;
  /** The time since the button was pressed, or 0 if the request does not tell it. */
  readonly ageMs: number;
}

type Answer = (asked: Asked) => unknown;

/** The only way to add a route, so that no route can lack its permission. */
export class Router {
  constructor(private readonly red: Red) {}

  /** Adds a route that only reads. */
  read(path: string, answer: Answer): void {
    const handler = handlerOf(answer, ({ query }) => query);
    this.red.httpAdmin.get(`/motion/${path}`, this.red.auth.needsPermission("motion.read"), handler);
  }

  /** Adds a route that moves or writes. */
  write(path: string, answer: Answer): void {
    const handler = handlerOf(answer, ({ body }) => body as Asked["values"]);
    this.red.httpAdmin.post(
      `/motion/${path}`,
      this.red.auth.needsPermission("motion.write"),
      needsJson,
      handler,
    );
  }
}

/** A page of another site can make a browser post a form, but not JSON. */
const needsJson: Handler = (request, response, next) => {
  const failure: Failure = { code: "INVALID_ARGUMENT", message: t`The body must be a JSON object.` };
  if (request.is("application/json") && isRecord(request.body)) next();
  else response.status(415).json(worded(failure, request));
};

function handlerOf(answer: Answer, valuesOf: (request: HttpRequest) => Asked["values"]): Handler {
  return (request, response) => {
    new Promise((resolve) => {
      // A request that has waited in a stalled network must not move an axis long after its button was released.
      const ageMs = Date.now() - Number(request.headers[TIME_HEADER] ?? NaN) || 0;
      if (ageMs > MAX_PRESS_AGE_MS) throw latePress();
      resolve(answer({ id: request.params.id ?? "", values: valuesOf(request), ageMs }));
    }).then(
      (result) => {
        response.setHeader(TIME_HEADER, Date.now());
        response.json(worded(result ?? null, request));
      },
      (error: unknown) => {
        const { code, text: message } = toMotionError(error);
        response.status(400).json(worded({ code, message } satisfies Failure, request));
      },
    );
  };
}

/** The editor names its language, and gets each text as a screen words it. Any other caller gets the English of a flow. */
function worded(answer: unknown, { headers }: HttpRequest): unknown {
  const catalogue = catalogueOf(String(headers[LANGUAGE_HEADER]), "screen");
  const word = (_: string, value: unknown): unknown => (isText(value) ? inWords(value, catalogue) : value);
  return JSON.parse(JSON.stringify(answer, word));
}
