import type { Axis } from "../../lib/axis/axis";
import { parseCommand } from "../../lib/axis/commands/parse";
import { handle } from "../../lib/axis/commands/table";
import type { Values } from "../../lib/common/arguments";
import { MotionError } from "../../lib/common/errors";
import { findName, isRecord, quote } from "../../lib/common/names";
import { Commander } from "../../lib/dispatch/commander";
import { resultOf } from "../../lib/dispatch/result";
import type { Machine } from "../../lib/machine/machine";
import { POINT_COMMANDS, pointHandlers } from "../../lib/machine/points/commands";
import { pointsFromCsv, pointsToCsv } from "../../lib/machine/points/csv";
import type { Point, PointList } from "../../lib/machine/points/table";
import type { Registry } from "../runtime/registry";
import type { CommandResult, MachineState } from "./api";
import { PromptAnswers } from "./prompt-answers";

const EDITS = ["setPoints", "deletePoint", "setGrid", "resetGrid"];

/** The sidebar's hold on the points of one machine. */
export class TeachPendant {
  readonly #commander: Commander;
  readonly #answers = new PromptAnswers();

  constructor(
    private readonly machine: Machine,
    private readonly registry: Registry,
  ) {
    this.#commander = new Commander(registry.lists);
  }

  get state(): MachineState {
    const { axes, lockText, points } = this.machine;
    const { flaw } = points.store;
    return {
      statuses: axes.map(({ status }) => status),
      lock: lockText ?? null,
      problem: flaw ?? this.#answers.lateProblem,
      stamp: flaw ? null : points.stamp,
    };
  }

  get list(): PointList {
    return this.machine.points.list;
  }

  get csv(): string {
    return pointsToCsv(this.machine.points.store.table.points, this.#columnNames);
  }

  get #columnNames(): string[] {
    return this.machine.points.store.table.axesWith(this.machine.axisNames);
  }

  /** Stores nothing. The file is in Base64, because its encoding is not known yet. */
  readCsv({ file }: Values): Point[] {
    const { axes } = this.machine;
    const columns = this.#columnNames.map((name) => ({
      name,
      unit: axes.find((axis) => axis.name === name)?.settings.unit,
    }));
    return pointsFromCsv(Buffer.from(typeof file === "string" ? file : "", "base64"), columns);
  }

  /** For `teach` and `goTo`, `axes` has the arguments of each axis that takes part, by its name. */
  async command({ command, ...values }: Values): Promise<CommandResult> {
    const { machine, registry } = this;
    const name = findName([...EDITS, "teach", "goTo", "stop", "unlock"], command);
    if (!name) throw new MotionError("UNKNOWN_COMMAND", `The sidebar has no command ${quote(command)}.`);
    if (name === "teach") return this.#send(name, this.#chosen(values.axes));
    if (name === "goTo") return this.#answers.answer(this.#send(name, this.#chosen(values.axes)));
    if (name === "stop") {
      for (const axis of machine.axes) registry.stops.stopOne(axis);
      return this.#answers.answer(
        this.#send(
          name,
          machine.axes.map((axis) => [axis, {}]),
        ),
      );
    }
    if (name === "unlock") machine.unlock();
    else {
      const edit = parseCommand({ name, values }, POINT_COMMANDS, { vendor: "sidebar", lacks: {} });
      await handle(
        pointHandlers(machine.points, () => machine.axisNames),
        edit,
        undefined,
      );
    }
    return { end: "done" };
  }

  #chosen(given: unknown): [Axis, Values][] {
    const entries = Object.entries(isRecord(given) ? given : {});
    if (entries.length === 0) throw new MotionError("INVALID_ARGUMENT", "Tick at least one axis.");
    return entries.map(([name, values]) => {
      const axis = this.machine.axes.find((each) => each.name === name);
      if (axis && isRecord(values)) return [axis, values];
      throw new MotionError("INVALID_CONFIG", `The axis ${quote(name)} is not running in this machine.`);
    });
  }

  async #send(name: string, axes: readonly [Axis, Values][]): Promise<CommandResult> {
    const orders = axes.map(([target, values]) => ({ target, request: { name, values } }));
    const { reason, notice } = await resultOf(this.#commander.send(orders, { waitsInPause: false }));
    return { end: reason ? "aborted" : "done", notice };
  }
}
