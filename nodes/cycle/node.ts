import type { Request } from "../../lib/axis/commands/parse";
import { toMotionError } from "../../lib/common/errors";
import { findName, isRecord } from "../../lib/common/names";
import { t } from "../../lib/common/text";
import { CYCLE_COMMANDS, MACHINE_COMMANDS } from "../../lib/machine/commands";
import { MachineControl } from "../../lib/machine/control";
import type { Cycle, Run } from "../../lib/machine/cycle/run";
import { type CycleEnd, isGoodEnd } from "../../lib/machine/cycle/status";
import type { Machine } from "../../lib/machine/machine";
import { followMachine } from "../machine/follow-machine";
import { CYCLE_FIELDS, CYCLE_TYPE } from "../machine/settings";
import { endWith, isWired, type MessageNode, originOf } from "../messages/outcome";
import { requestIn } from "../messages/request";
import { plainBadge, wordFor } from "../runtime/badge";
import { logOf } from "../runtime/language";
import type { Badge, Config, Message, Red } from "../runtime/red";
import { registerNode } from "../runtime/register";
import type { Registry } from "../runtime/registry";
import { given, readSettings } from "../settings/read";
import { OtherNodes } from "./other-nodes";

export function registerCycle(red: Red, registry: Registry): void {
  registerNode(red, registry, CYCLE_TYPE, (messageNode, config) =>
    new CycleNode(registry, messageNode, config).serve(),
  );
}

/** The head of a loop. It sends the messages of a run, takes them back, and takes the commands of its machine. */
class CycleNode implements Cycle {
  readonly kind = "cycle";
  readonly name: string;
  readonly count: number;
  readonly homeFirst: boolean;
  readonly timeoutMs: number | null;
  readonly #machine: Machine;
  readonly #others: OtherNodes;
  #shown: string | undefined;
  #hasWarned = false;

  /** Throws `INVALID_CONFIG`. */
  constructor(
    private readonly registry: Registry,
    private readonly messageNode: MessageNode,
    config: Config,
  ) {
    const { red, name } = messageNode;
    const settings = readSettings(CYCLE_FIELDS, config);
    ({ count: this.count, homeFirst: this.homeFirst, timeoutMs: this.timeoutMs } = settings);
    this.name = name;
    this.#machine = registry.machineOf(red.nodes.getNode(given(settings.machine)));
    this.#others = new OtherNodes(red, registry);
  }

  get wired(): Cycle["wired"] {
    const { red, node } = this.messageNode;
    return { run: isWired(red, node, 0), prepare: isWired(red, node, 1) };
  }

  serve(): void {
    const { messageNode, registry } = this;
    const { node } = messageNode;
    const machine = this.#machine;
    const remove = machine.cycles.add(this);
    const endShowing = followMachine(machine, () => this.#show());
    node.on("input", (message, _, done) => {
      this.#take(message).then(
        () => endWith(messageNode, message, done, undefined),
        (error: unknown) => endWith(messageNode, message, done, toMotionError(error)),
      );
    });
    node.on("close", () => {
      remove();
      this.#others.close();
      endShowing();
      registry.dispatcher.close(messageNode, [machine]);
    });
  }

  send(run: Run, number: number): void {
    const { red, node, marks } = this.messageNode;
    const isPart = number > 0;
    const cycle = {
      name: this.name,
      number,
      ...(!isPart && { interrupted: run.options.isAfterInterruption }),
    };
    const { product } = this.#machine.points;
    const message: Message = {
      _msgid: red.util.generateId(),
      cycle,
      ...(product && { product: { name: product.name, ...product.values } }),
    };
    message.motion = marks.setOut(message, run, number);
    this.#others.watch(run);
    node.send(isPart ? [message] : [null, message]);
  }

  /** The message is as old as its run, so that it starts nothing after an operator's stop. */
  sendEnd({ id, options: { since } }: Run, { reason, count }: CycleEnd): void {
    const { red, node, marks } = this.messageNode;
    marks.runs.delete(id);
    this.#others.unwatch();
    const message: Message = {
      _msgid: red.util.generateId(),
      payload: { reason, count },
      cycle: { name: this.name },
    };
    message.motion = marks.goOn(message, { since });
    node.send([null, null, message]);
  }

  /** A message of this cycle may also carry a command. It then ends its part only if no other node has a copy of it. */
  async #take(message: Message): Promise<void> {
    const { node, marks } = this.messageNode;
    const round = marks.roundOf(message);
    if (!round || (round.run && round.run.options.cycle !== this)) {
      await this.#command(requestIn(message, MACHINE_COMMANDS, true), message);
      return;
    }
    const { run, number } = round;
    const request = namesCommand(message)
      ? requestIn({ payload: message.payload }, MACHINE_COMMANDS)
      : undefined;
    const isCopy = request && (run?.steps.current !== undefined || this.#others.holdBesides(node));
    if (request) await this.#command(request, message);
    if (!run || isCopy || run.comeBack(number) || request || this.#hasWarned) return;
    this.#hasWarned = true;
    logOf(node).warn(
      t`A part has come back twice, and only the first counts. Join its branches before the end.`,
    );
  }

  async #command({ name, values }: Request, message: Message): Promise<void> {
    const { dispatcher } = this.registry;
    const isOwn = (name === "start" || name === "step") && !findName(Object.keys(values), "cycle");
    const { notice } = await dispatcher.dispatch(
      {
        target: new MachineControl(this.#machine, dispatcher),
        request: { name, values: isOwn ? { ...values, cycle: this.name } : values },
      },
      { ...originOf(this.messageNode, message), isRetained: message.retain === true },
    );
    if (notice) logOf(this.messageNode.node).warn(notice);
  }

  #show(): void {
    const badge = this.#badge;
    if (badge.text !== this.#shown) this.messageNode.node.status(badge);
    this.#shown = badge.text;
  }

  /** Such as "running, 12 / 50", or "stopped, 12". */
  get #badge(): Badge {
    const { red } = this.messageNode;
    const { cycles, state } = this.#machine;
    const { status, run, lastEnd } = cycles;
    if (status?.name !== this.name || !(run ?? lastEnd)) return plainBadge(red, "idle");
    const ended = lastEnd && !isGoodEnd(lastEnd.reason) ? lastEnd.reason : "idle";
    const badge = plainBadge(red, run ? (state === "paused" ? state : run.state) : ended);
    const count = status.batch > 0 ? `${status.count} / ${status.batch}` : status.count;
    return { ...badge, text: `${badge.text}${wordFor(red, "separator")}${count}` };
  }
}

/** The topic does not count, since it may be left over from a command to another node. */
function namesCommand({ payload }: Message): boolean {
  return findName(Object.keys(CYCLE_COMMANDS), isRecord(payload) ? payload.command : payload) !== undefined;
}
