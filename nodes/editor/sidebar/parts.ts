/** What the sidebar's views are built from. Text goes in as text only, never as HTML. */

import { messageOf } from "../../../lib/common/errors";
import { mayWrite } from "./server";

/** One page of the sidebar, for one axis or one bus. */
export interface View {
  readonly root: JQuery;
  /** Called again and again while the view can be seen. */
  refresh(): Promise<void>;
  readonly periodMs: number;
}

export function box(name: string, ...children: JQuery[]): JQuery {
  return $("<div>").addClass(`motion-${name}`).append(children);
}

export function label(content: string, name = "label"): JQuery {
  return $("<span>").addClass(`motion-${name}`).text(content);
}

export function button(action: string, caption: string, onClick?: () => void): JQuery {
  return $('<button type="button" class="red-ui-button">')
    .attr("data-action", action)
    .text(caption)
    .on("click", () => onClick?.());
}

/** For what moves or writes. */
export function guarded(control: JQuery, isPossible = true): JQuery {
  return control.prop("disabled", !isPossible || !mayWrite());
}

export function tick(name: string, caption: string): { root: JQuery; input: JQuery } {
  const input = $('<input type="checkbox">').attr("name", name);
  return { input, root: $('<label class="motion-tick">').append(input, label(caption, "caption")) };
}

export function option(value: string, caption: string): JQuery {
  return $("<option>").val(value).text(caption);
}

/** A line that tells how the last action went. */
export class Note {
  readonly root = box("note").attr("role", "status");

  say(message: string): void {
    this.root.removeClass("motion-failed").text(message);
  }

  fail(error: unknown): void {
    this.root.addClass("motion-failed").text(messageOf(error));
  }

  /** Runs an action, and shows the text that it gives or the error that it throws. */
  async report(action: () => Promise<string | undefined> | string): Promise<void> {
    try {
      this.say((await action()) ?? "");
    } catch (error) {
      this.fail(error);
    }
  }
}
