import { messageOf } from "../../lib/common/errors";
import { Timer } from "../../lib/common/time";
import type { CommandResult } from "./api";

/** A browser has few connections, and a stop must not wait for one behind long moves. */
const ANSWER_MS = 300;

/** Answers a motion that takes long while it is still under way, and keeps what goes wrong with it after that. */
export class PromptAnswers {
  lateProblem: string | null = null;

  answer(result: Promise<CommandResult>): Promise<CommandResult> {
    this.lateProblem = null;
    return new Promise((resolve, reject) => {
      const timer = new Timer();
      timer.start(ANSWER_MS, () => {
        result.catch((error: unknown) => (this.lateProblem = messageOf(error)));
        resolve({ end: "pending" });
      });
      void result.then(resolve, reject).finally(() => timer.cancel());
    });
  }
}
