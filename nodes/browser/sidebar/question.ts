import type { Phrase } from "../../../lib/common/text";
import { text, worded } from "../editor/red";
import { box, button, label, Note } from "./parts";

/** What a page asks before it changes anything. */
export interface Question {
  readonly title: string;
  readonly rows?: readonly JQuery[];
  /** Whether the question covers the whole page, apart from Stop. */
  readonly isTall?: boolean;
  /** What the change would break, with the fields as they are now. */
  readonly warnings?: () => readonly Phrase[];
  /** Makes the change. False keeps the question open, so that nothing has to be typed again. */
  readonly confirm: () => Promise<boolean>;
}

/** Shows one question at a time. It lies over a part of its page, so that no control moves. */
export class QuestionBox {
  readonly root = box("question")
    .attr("role", "group")
    .on("input change", () => this.refresh());
  readonly #warnings = box("warning").attr("role", "alert");
  #open: Question | undefined;

  /** `note` tells how the page's last action has ended, which must not be taken for the answer to a new question. */
  constructor(private readonly note: Note) {}

  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  ask(question: Question): void {
    this.note.say("");
    const { title, rows = [], confirm, isTall = false } = question;
    const yes = button(
      "confirm",
      text("points.yes"),
      async () => (await confirm()) && this.#open === question && this.close(),
    );
    const no = button("cancel", text("sidebar.do.cancel"), () => this.close());
    this.#open = question;
    this.root
      .empty()
      .toggleClass("motion-whole", isTall)
      .append(label(title, "caption"), [...rows], box("answers", this.#warnings, box("buttons", yes, no)));
    this.refresh();
    // Only in a sidebar that is too short for its page does this scroll.
    this.root[0]?.scrollIntoView({ block: "nearest" });
  }

  refresh(): void {
    const warnings = this.#open?.warnings?.().map(worded).join("\n") ?? "";
    if (this.#warnings.text() !== warnings) this.#warnings.text(warnings);
  }

  close(): void {
    this.#open = undefined;
    this.root.empty().removeClass("motion-whole");
  }
}
