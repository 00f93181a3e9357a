import type { Values } from "../../lib/common/arguments";
import { invalid, MotionError } from "../../lib/common/errors";
import { isRecord, quote } from "../../lib/common/names";
import { clamp, parseNumber } from "../../lib/common/numbers";
import { t } from "../../lib/common/text";
import type { Dispatcher } from "../../lib/dispatch/dispatcher";
import { type Order, ordersFor } from "../../lib/dispatch/orders";
import type { StoredEntry } from "../../lib/machine/history/entry";
import type { Machine } from "../../lib/machine/machine";
import { POINT_COMMANDS } from "../../lib/machine/points/commands";
import { pointsFromCsv } from "../../lib/machine/points/csv/read";
import { pointsToCsv } from "../../lib/machine/points/csv/write";
import type { Point } from "../../lib/machine/points/entries";
import { fullListOf, type FullPointList, takenOf } from "../../lib/machine/points/listing";
import { exportOf } from "../../lib/machine/points/transfer";
import { historyOf, historyQueryIn, shownCycleOf } from "../machine/shown-cycle";
import { ioStateOf } from "../machine/shown-io";
import { type CommandResult, type CycleState, type MachineState, MAX_HISTORY_ROWS } from "./api";
import { commandAmong, Pendant } from "./pendant";

const EDITS = Object.keys(POINT_COMMANDS);
const FOR_CYCLE = ["start", "step", "finish", "pause", "resume"];

/** Serves the sidebar's pages for one machine: its points, inputs and outputs, cycle and history. */
export class MachinePendant extends Pendant {
  constructor(
    private readonly machine: Machine,
    dispatcher: Dispatcher,
  ) {
    super(dispatcher);
  }

  get state(): MachineState {
    const { axes, lockText, points } = this.machine;
    const { flaw } = points.store;
    return {
      statuses: axes.map(({ status }) => status),
      io: ioStateOf(this.machine),
      passingZeros: axes.filter((axis) => axis.hasPassingZero).map(({ name }) => name),
      lock: lockText ?? null,
      problem: flaw ?? this.lateProblem,
      stamp: this.tableStamp,
      taken: takenOf(points),
    };
  }

  get cycle(): CycleState {
    const { state, lockText, cycles, pause } = this.machine;
    const cycle = shownCycleOf(this.machine);
    return {
      state,
      override: pause.overridePercent,
      cycle,
      lock: lockText ?? null,
      door: pause.door ?? null,
      lastPart: cycles.lastPart ?? null,
    };
  }

  history(asked: Values): StoredEntry[] {
    const limit = clamp(parseNumber(asked.limit) ?? MAX_HISTORY_ROWS, 1, MAX_HISTORY_ROWS);
    return historyOf(this.machine, historyQueryIn(asked), limit);
  }

  get tableStamp(): string | null {
    const { store } = this.machine.points;
    return store.flaw ? null : store.stamp;
  }

  get list(): FullPointList {
    return fullListOf(this.machine.points);
  }

  get export(): Values {
    const { points, name, axes } = this.machine;
    return exportOf(
      points,
      name,
      axes.map(({ settings }) => settings),
    );
  }

  get csv(): string {
    return pointsToCsv(this.machine.points.scope.points, this.#columnNames);
  }

  get #columnNames(): string[] {
    return this.machine.points.store.book.axesWith(this.machine.axisNames);
  }

  /** Parses a file, and stores nothing. The file is in Base64, because its encoding is not known yet. */
  readCsv({ file }: Values): Point[] {
    const { axes } = this.machine;
    const columns = this.#columnNames.map((name) => ({
      name,
      unit: axes.find((axis) => axis.name === name)?.settings.unit,
    }));
    return pointsFromCsv(Buffer.from(typeof file === "string" ? file : "", "base64"), columns);
  }

  /** For `teach` and `goTo`, `axes` has the arguments of each axis that takes part, by its name. */
  async command({ command, ...values }: Values, ageMs: number): Promise<CommandResult> {
    const name = commandAmong(
      [...EDITS, ...FOR_CYCLE, "teach", "goTo", "stop", "lock", "unlock", "setOutput", "simulate"],
      command,
    );
    if (name === "simulate") {
      this.machine.inputs.simulate(values.input, values.value);
      return { end: "done" };
    }
    if (name === "lock") return this.promptly(this.sendToMachine(this.machine, "stop", {}, 0));
    if (name === "pause") return this.promptly(this.sendToMachine(this.machine, name, {}, 0));
    if (name === "teach") return this.send({ orders: this.#ordersOf(name, values.axes) });
    if (name === "goTo")
      return this.promptly(this.send({ orders: this.#ordersOf(name, values.axes) }, ageMs));
    if (name === "stop") return this.promptly(this.send({ orders: ordersFor(this.machine.axes, name) }));
    return this.sendToMachine(this.machine, name, name === "unlock" ? {} : values, ageMs);
  }

  #ordersOf(command: string, given: unknown): Order[] {
    const entries = Object.entries(isRecord(given) ? given : {});
    if (entries.length === 0) throw invalid(t`Tick at least one axis.`);
    return entries.map(([name, values]) => {
      const axis = this.machine.axes.find((each) => each.name === name);
      if (axis && isRecord(values)) return { target: axis, request: { name: command, values } };
      throw new MotionError("INVALID_CONFIG", t`The axis ${quote(name)} is not running in this machine.`);
    });
  }
}
