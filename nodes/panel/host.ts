import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Node, Red } from "../runtime/red";
import type { Frame } from "./api";
import type { Dashboard } from "./login";

export interface Widget {
  readonly red: Red;
  readonly node: Node;
  readonly group: Node;
  /** A width or height of 0 is automatic. */
  readonly layout: Readonly<Record<"order" | "width" | "height", number>>;
  readonly onMessage: (request: unknown) => void;
}

/** One kind of dashboard. */
export interface Host {
  dashboardOf(red: Red, group: Node): Dashboard;
  /** Puts a panel on a page, until its node closes. Gives the function that sends to its pages. */
  show(widget: Widget): (frame: Frame) => void;
}

let script: string | undefined;

/**
 * An expression for the `mount` of nodes/browser/panel/index.ts. The script is in a string, because the dashboards
 * parse and rewrite what they are given, as HTML and as JavaScript.
 */
export function mountExpression(): string {
  script ??= JSON.stringify(
    `${readFileSync(join(__dirname, "page.js"), "utf8")};return page.mount`,
  ).replaceAll("<", "\\u003c");
  return `new Function(${script})()`;
}
