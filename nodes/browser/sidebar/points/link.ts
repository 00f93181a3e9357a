import type { Values } from "../../../../lib/common/arguments";
import { type FullPointList, NO_POINTS, withTaken } from "../../../../lib/machine/points/listing";
import type { MachineState, MachineSummary } from "../../../commissioning/api";
import { text } from "../../editor/red";
import { Note } from "../parts";
import { QuestionBox } from "../question";
import { command, get, getLive, pathOf } from "../server";

/** What a page knows of a machine's points, and its way to change them. */
export class PointsLink {
  readonly path: string;
  readonly note = new Note();
  readonly question = new QuestionBox(this.note);
  list: FullPointList = NO_POINTS;
  seen: Partial<MachineState> = { problem: null };

  constructor(
    readonly machine: MachineSummary,
    /** Gets undefined if the server does not answer. */
    private readonly onState: (state: MachineState | undefined) => void,
    private readonly onList: () => void,
  ) {
    this.path = pathOf("machines", machine.id);
  }

  async refresh(): Promise<void> {
    const state = await getLive<MachineState>(this.path).catch((error: unknown) => {
      // What was last seen must not pass for the present.
      this.onState(undefined);
      throw error;
    });
    const { problem, stamp, taken } = state;
    const before = this.list;
    this.onState(state);
    if (problem !== this.seen.problem) this.note.fail(problem ?? "");
    if (stamp !== this.seen.stamp) this.list = stamp === null ? NO_POINTS : await get(`${this.path}/points`);
    else if (JSON.stringify(taken) !== JSON.stringify(this.seen.taken)) this.list = withTaken(before, taken);
    this.seen = state;
    // A question was about the product that was selected then.
    if (this.list.product !== before.product && this.question.isOpen) {
      this.question.close();
      this.note.fail(text("points.productChanged"));
    }
    if (this.list !== before) this.onList();
    this.question.refresh();
  }

  /** Gives whether the command is done, and shows how it has ended. */
  async send(name: string, values?: Values, success = ""): Promise<boolean> {
    let isDone = false;
    await this.note.report(async () => {
      const { end, notice = "" } = await command(this.path, name, values);
      isDone = end !== "aborted";
      return isDone ? success : notice || text("state.aborted");
    });
    return isDone;
  }

  /** Sends a change, with values that are made from the present state. It is dropped if another product is selected now. */
  async change(name: string, values: () => Values): Promise<boolean> {
    const { product } = this.list;
    try {
      await this.refresh();
      return this.list.product === product && (await this.send(name, values(), text("points.saved")));
    } catch (error) {
      this.note.fail(error);
      return false;
    }
  }
}
