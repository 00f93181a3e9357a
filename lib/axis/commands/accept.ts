import type { CommandTable } from "../../common/arguments";
import type { Capabilities } from "../drive";
import { Job, type Origin } from "./job";
import { parseCommand, type Request } from "./parse";

/** The job for a request. It has failed already if the request makes no sense. */
export function jobFor(
  request: Request,
  origin: Origin,
  commands: CommandTable,
  capabilities: Capabilities,
  status: () => unknown,
): Job {
  const spec = commands[request.name] ?? { arguments: {} };
  try {
    return new Job(parseCommand(request, commands, capabilities), spec, origin, status);
  } catch (error) {
    const job = new Job(request, spec, origin, status);
    job.fail(error);
    return job;
  }
}
