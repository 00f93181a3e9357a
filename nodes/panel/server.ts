import type { Values } from "../../lib/common/arguments";
import { MotionError, textOf } from "../../lib/common/errors";
import type { Source } from "../../lib/common/events";
import { isRecord, quote } from "../../lib/common/names";
import { parseNumber } from "../../lib/common/numbers";
import { t, Text } from "../../lib/common/text";
import { now } from "../../lib/common/time";
import { type Dispatcher, STALE_NOTICE } from "../../lib/dispatch/dispatcher";
import { ordersFor } from "../../lib/dispatch/orders";
import type { Result } from "../../lib/dispatch/result";
import { MachineControl } from "../../lib/machine/control";
import type { Machine } from "../../lib/machine/machine";
import type { Product } from "../../lib/machine/points/book";
import { takenOf } from "../../lib/machine/points/listing";
import { cycleLayoutsOf, historyOf, historyQueryIn } from "../machine/shown-cycle";
import { ioLayoutOf } from "../machine/shown-io";
import { latePress, MAX_PRESS_AGE_MS } from "../messages/late-press";
import { type Answer, AXIS_COMMANDS, type Frame, HISTORY_ROWS, PANEL_COMMANDS } from "./api";
import { Frames } from "./frames";
import { claimJog } from "./jogs";
import type { Member, Members } from "./members";
import { axisLayoutOf, axisStateOf, isHomedWithAll, machineStateOf, pointsOf, positionOf } from "./picture";

const STOPS_KEPT = 20;
const MAX_ID_LENGTH = 40;

export interface PanelServerOptions {
  /** The name that is shown as the cause of the panel's stops. */
  readonly name: string;
  readonly title: string;
  readonly readOnly: boolean;
  readonly isOneWay: boolean;
  /** What a page must send with a command, if the dashboard has a login. */
  readonly pass: string | undefined;
  readonly machine: Machine | undefined;
  readonly members: () => Members;
  readonly dispatcher: Dispatcher;
  readonly send: (frame: Frame) => void;
}

type Asked = Readonly<Record<string, unknown>>;

/** The server's side of a panel. Whatever a page sends, this class alone decides what is done. */
export class PanelServer {
  readonly #source: Source;
  readonly #frames: Frames;
  #answer: Answer | null = null;
  /** The ids of the last stops. */
  #stops: string[] = [];
  #isClosed = false;

  constructor(private readonly options: PanelServerOptions) {
    const { name, title, readOnly, isOneWay, pass, machine, members, send } = options;
    this.#source = { kind: "panel", name };
    this.#frames = new Frames(
      {
        picture: () => {
          const { running, missing } = members();
          return {
            layout: {
              title,
              readOnly,
              isOneWay,
              needsPass: pass !== undefined,
              axes: running.map(axisLayoutOf),
              cycles: machine ? cycleLayoutsOf(machine) : [],
              ranges: machine?.points.ranges ?? [],
              missing: missing.map(({ text }) => text),
              ...(machine ? ioLayoutOf(machine) : { outputs: [], simulated: [] }),
            },
            machine: machine ? machineStateOf(machine) : null,
            answer: this.#answer,
            stops: this.#stops,
            states: running.map(axisStateOf),
            positions: running.map(({ axis }) => positionOf(axis)),
            taken: machine ? takenOf(machine.points) : {},
          };
        },
        pointsStamp: () =>
          machine ? `${machine.points.store.stamp} ${String(machine.points.store.flaw)}` : "",
        points: () => (machine ? pointsOf(machine.points) : null),
        history: (query) => machine && { query, entries: historyOf(machine, query, HISTORY_ROWS) },
      },
      send,
      isOneWay,
    );
  }

  /** Never throws, and drops anything that is not a page's request. */
  receive(request: unknown): void {
    if (this.#isClosed || !isRecord(request)) return;
    if (request.kind === "watch") this.#frames.watch(request.needsAll === true);
    if (request.kind === "history") this.#frames.ask(historyQueryIn(request));
    if (request.kind !== "command" || this.#isRepeat(request)) return;
    if (request.axis === undefined) this.#commandAll(request);
    const member = this.options.members().running.find(({ id }) => id === request.axis);
    if (member) this.#commandAxis(member, request);
  }

  /** Ends the motions that this panel has started. */
  close(): void {
    this.#isClosed = true;
    this.#frames.close();
    this.options.dispatcher.close(
      this.#source,
      this.options.members().running.map(({ axis }) => axis),
    );
  }

  /** Acknowledges a stop. The repeat of a stop that has been carried out must not stop a motion started since. */
  #isRepeat({ command, id }: Asked): boolean {
    if (command !== "stop" || typeof id !== "string" || id.length > MAX_ID_LENGTH) return false;
    this.#frames.watch(false);
    if (this.#stops.includes(id)) return true;
    this.#stops = [...this.#stops, id].slice(-STOPS_KEPT);
    return false;
  }

  /** A stop is never dropped, however late it comes. Nor is the release of a jog. */
  #mayAct({ command, run, time, pass }: Asked, values: Values, tell: (error: MotionError) => void): boolean {
    if (command === "stop") return true;
    if (this.options.readOnly || (this.options.pass !== undefined && pass !== this.options.pass))
      return false;
    const isFresh =
      run === this.#frames.run && typeof time === "number" && Math.abs(now() - time) <= MAX_PRESS_AGE_MS;
    if (isFresh || isRelease(command, values)) return true;
    tell(latePress());
    return false;
  }

  /** The axis emits each error, and the axis's card shows the last error. */
  #commandAxis({ axis }: Member, asked: Asked): void {
    const name = commandIn(AXIS_COMMANDS, asked);
    const values = name ? valuesIn(AXIS_COMMANDS[name], asked) : {};
    const tell = (error: MotionError): void => axis.events.fail(error, this.#source);
    if (!name || !this.#mayAct(asked, values, tell)) return;
    if (name === "jog" && !claimJog(axis, asked.page, isRelease(name, values)))
      tell(new MotionError("BUSY", t`Another page has been jogging this axis. Press again.`));
    else if (name === "moveBy" && axis.mayBeMoving)
      tell(new MotionError("BUSY", t`A jog by a step counts from rest. Wait until the axis stands.`));
    else this.#dispatch({ target: axis, request: { name, values } }, asked, tell).catch(() => undefined);
  }

  #commandAll(asked: Asked): void {
    const name = commandIn(PANEL_COMMANDS, asked);
    if (!name) return;
    const { overwrite, speeds, ...values } = valuesIn(PANEL_COMMANDS[name], asked);
    const answer = (message: Text, isDone = false): void =>
      void (this.#answer = { command: name, message, isDone, time: Date.now() });
    const tell = (error: unknown): void => answer(textOf(error));
    if (!this.#mayAct(asked, values, tell)) return;
    // "next" would count a cell as taken, although no part has gone there.
    if (values.cell !== undefined && parseNumber(values.cell) === undefined) {
      answer(t`Enter the number of a cell.`);
      return;
    }
    const { machine, members, dispatcher } = this.options;
    const { running } = members();
    this.#answer = null;
    if (name === "setProduct" && !isEditOf(machine?.points.product, values)) {
      answer(t`The product has changed meanwhile. Look at its values again.`);
    } else if (name === "simulate") {
      try {
        machine?.inputs.simulate(values.input, values.value);
      } catch (error) {
        tell(error);
      }
    } else if (machine) {
      const speedOf = (id: string): Values => (isRecord(speeds) && id in speeds ? { speed: speeds[id] } : {});
      const choice = {
        axes: new Map(running.map(({ id, axis }) => [axis, speedOf(id)])),
        overwrites: overwrite === true,
      };
      const target = new MachineControl(machine, dispatcher, choice);
      this.#dispatch({ target, request: { name, values } }, asked, tell).then(({ reason }) => {
        if (name === "setProduct" && !reason) answer(t`The values are saved.`, true);
        if (name === "teach")
          answer(
            reason
              ? t`The point was not saved, because of a stop or a deploy.`
              : t`The point ${quote(values.point)} is saved.`,
            !reason,
          );
      }, tell);
    }
    if (name !== "stop" && name !== "enable" && name !== "home") return;
    const outside = running.flatMap(({ axis }) => (axis.supervisor === machine ? [] : axis));
    const orders = ordersFor(name === "home" ? outside.filter(isHomedWithAll) : outside, name);
    this.#dispatch({ orders, inHomeOrder: name === "home" }, asked, tell).catch(tell);
  }

  /** A stop that has overtaken the command on the network ends it. */
  async #dispatch(
    order: Parameters<Dispatcher["dispatch"]>[0],
    { command, time }: Asked,
    tell: (error: MotionError) => void,
  ): Promise<Result> {
    const { dispatcher } = this.options;
    const ageMs = command !== "stop" && typeof time === "number" ? now() - time : 0;
    const result = await dispatcher.dispatch(order, dispatcher.originOf(this.#source, ageMs));
    if (result.notice === STALE_NOTICE) tell(latePress());
    return result;
  }
}

function commandIn<Name extends string>(
  table: Readonly<Record<Name, unknown>>,
  { command }: Asked,
): Name | undefined {
  return (Object.keys(table) as Name[]).find((name) => name === command);
}

function valuesIn(names: readonly string[], { values }: Asked): Values {
  return Object.fromEntries(
    Object.entries(isRecord(values) ? values : {}).filter(([name]) => names.includes(name)),
  );
}

/** A page may change the values that the selected product has, each to another of its kind. It can add nothing. */
function isEditOf(selected: Product | undefined, { product, values }: Values): boolean {
  const isOfItsKind = ([name, value]: [string, unknown]): boolean =>
    typeof value === typeof selected?.values[name];
  return (
    selected !== undefined &&
    product === selected.name &&
    isRecord(values) &&
    Object.entries(values).every(isOfItsKind)
  );
}

function isRelease(command: unknown, { speed }: Values): boolean {
  return command === "jog" && parseNumber(speed) === 0;
}
