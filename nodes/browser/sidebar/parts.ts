/** What the sidebar's views are built from. Text goes in as text only, never as HTML. */

import { textOf } from "../../../lib/common/errors";
import type { Phrase } from "../../../lib/common/text";
import type { Wording } from "../cycle-texts";
import { text, worded } from "../editor/red";
import { typedNumber } from "../typed-number";
import { mayWrite } from "./server";

/** For the texts that the sidebar shares with the panel. */
export const WORDING: Wording = { text: (key, values) => text(`panel.${key}`, values), worded };

/** One page of the sidebar, for one axis or one bus. */
export interface View {
  readonly root: JQuery;
  /** Called again and again while the view can be seen. */
  refresh(): Promise<void>;
  readonly periodMs: number;
  /** The view is no longer shown, and must not come back with an old state or an old question. */
  leave?(): void;
}

export function box(name: string, ...children: JQuery[]): JQuery {
  return $("<div>").addClass(`motion-${name}`).append(children);
}

export function label(content: string, name = "label"): JQuery {
  return $("<span>").addClass(`motion-${name}`).text(content);
}

export function button(action: string, caption: string, onClick?: () => unknown): JQuery {
  return $('<button type="button" class="red-ui-button">')
    .attr("data-action", action)
    .text(caption)
    .on("click", () => void onClick?.());
}

/** A button that moves or writes, with the caption of its name. */
export function action(name: string, act?: () => unknown): JQuery {
  return guarded(button(name, text(`sidebar.do.${name}`), act));
}

/** Disables a control that moves or writes, unless the user may write. */
export function guarded(control: JQuery, isPossible = true): JQuery {
  return control.prop("disabled", !isPossible || !mayWrite());
}

export function tick(name: string, caption: string): { root: JQuery; input: JQuery } {
  const input = $('<input type="checkbox">').attr("name", name);
  return { input, root: $('<label class="motion-tick">').append(input, label(caption, "caption")) };
}

export function field(name: string): JQuery {
  return guarded($('<input type="text" autocomplete="off">').attr("name", name));
}

export function row(caption: string, input: JQuery, unit = ""): JQuery {
  return $('<label class="motion-field">').append(label(caption, "caption"), input, label(unit));
}

/** A hidden file field, and the function that opens its dialog. */
export function filePicker(
  accept: string,
  onFile: (file: File) => Promise<void>,
): { root: JQuery; open: () => void } {
  const root = $<HTMLInputElement>('<input type="file">').attr("accept", accept).hide();
  root.on("change", () => {
    const chosen = root[0]?.files?.[0];
    if (chosen) void onFile(chosen).then(() => root.val(""));
  });
  return { root, open: () => root[0]?.click() };
}

/** Saves text as a file whose name has today's date, and gives that name. */
export function download(title: string, extension: string, type: string, content: string): string {
  const name = `${title} ${new Date().toLocaleDateString("sv")}.${extension}`;
  const url = URL.createObjectURL(new Blob([content], { type }));
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  URL.revokeObjectURL(url);
  return name;
}

/** Says why a machine is locked, beside the button that unlocks it. Both keep their places while it is not. */
export class LockNote {
  readonly root: JQuery;
  readonly #text = label("", "lock-text");

  constructor(private readonly unlock: JQuery) {
    this.root = box("lock", this.#text, unlock).attr("role", "status");
    this.show(undefined);
  }

  /** Undefined if it is not known whether the machine is locked. */
  show(lock: Phrase | null | undefined): void {
    const why = lock === null ? text("sidebar.unlocked") : worded(lock ?? "");
    this.root.toggleClass("motion-failed", Boolean(lock));
    guarded(this.unlock, Boolean(lock));
    if (this.#text.text() !== why) this.#text.text(why);
  }
}

/** A field's number, or else its text, for the server to refuse. */
export function entered(input: JQuery): number | string {
  const typed = String(input.val() ?? "").trim();
  return typedNumber(typed) ?? typed;
}

/** A line that tells how the last action went. */
export class Note {
  readonly root = box("note").attr("role", "status");

  say(message: Phrase): void {
    this.root.removeClass("motion-failed").text(worded(message));
  }

  fail(error: unknown): void {
    this.root.addClass("motion-failed").text(worded(textOf(error)));
  }

  /** Runs an action, and shows the text that it gives or the error that it throws. */
  async report(action: () => Promise<Phrase | undefined> | string): Promise<void> {
    try {
      this.say((await action()) ?? "");
    } catch (error) {
      this.fail(error);
    }
  }
}
