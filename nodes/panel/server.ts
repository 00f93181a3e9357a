import type { Axis } from "../../lib/axis/axis";
import type { Values } from "../../lib/common/arguments";
import { MotionError, textOf } from "../../lib/common/errors";
import type { Source } from "../../lib/common/events";
import { isRecord } from "../../lib/common/names";
import { parseNumber } from "../../lib/common/numbers";
import { t } from "../../lib/common/text";
import { now } from "../../lib/common/time";
import type { Dispatcher } from "../../lib/dispatch/dispatcher";
import { ordersFor } from "../../lib/dispatch/orders";
import type { Result } from "../../lib/dispatch/result";
import { MachineControl } from "../../lib/machine/control";
import type { Machine } from "../../lib/machine/machine";
import { AXIS_COMMANDS, type Frame, PANEL_COMMANDS, type Problem } from "./api";
import { Frames } from "./frames";
import { claimJog } from "./jogs";
import type { Member, Members } from "./members";
import { axisLayoutOf, axisStateOf, machineStateOf, pointsOf, positionOf } from "./picture";

/** A browser keeps what it could not send, and sends it when the network is back. */
const MAX_AGE_MS = 1000;
const STOPS_KEPT = 20;
const MAX_ID_LENGTH = 40;

export interface PanelServerOptions {
  /** The name that is shown as the cause of the panel's stops. */
  readonly name: string;
  readonly title: string;
  readonly readOnly: boolean;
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
  /** The problem of the last command to the whole panel. */
  #problem: Problem | null = null;
  /** The ids of the last stops. */
  #stops: string[] = [];
  #isClosed = false;

  constructor(private readonly options: PanelServerOptions) {
    const { name, title, readOnly, pass, machine, members, send } = options;
    this.#source = { kind: "panel", name };
    this.#frames = new Frames(
      {
        picture: () => {
          const { running, missing } = members();
          return {
            layout: {
              title,
              readOnly,
              needsPass: pass !== undefined,
              axes: running.map(axisLayoutOf),
              missing: missing.map(({ text }) => text),
            },
            machine: machine ? machineStateOf(machine) : null,
            problem: this.#problem,
            stops: this.#stops,
            states: running.map(axisStateOf),
            positions: running.map(({ axis }) => positionOf(axis)),
          };
        },
        pointsStamp: () => machine?.points.stamp ?? "",
        points: () => (machine ? pointsOf(machine.points) : null),
      },
      send,
    );
  }

  /** Never throws, and drops anything that is not a page's request. */
  receive(request: unknown): void {
    if (this.#isClosed || !isRecord(request)) return;
    if (request.kind === "watch") this.#frames.watch(request.needsAll === true);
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
      run === this.#frames.run && typeof time === "number" && Math.abs(now() - time) <= MAX_AGE_MS;
    if (isFresh || isRelease(command, values)) return true;
    tell(new MotionError("TIMEOUT", t`A button's command came late, and was dropped. Press it again.`));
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
    else this.#dispatch({ target: axis, request: { name, values } }).catch(() => undefined);
  }

  #commandAll(asked: Asked): void {
    const name = commandIn(PANEL_COMMANDS, asked);
    const { overwrite, speeds, ...values } = name ? valuesIn(PANEL_COMMANDS[name], asked) : ({} as Values);
    const tell = (error: unknown): void =>
      void (this.#problem = { message: textOf(error), time: Date.now() });
    if (!name || !this.#mayAct(asked, values, tell)) return;
    const { machine, members, dispatcher } = this.options;
    const { running } = members();
    this.#problem = null;
    if (machine) {
      const speedOf = (id: string): Values => (isRecord(speeds) && id in speeds ? { speed: speeds[id] } : {});
      const choice = {
        axes: new Map(running.map(({ id, axis }) => [axis, speedOf(id)])),
        overwrites: overwrite === true,
      };
      this.#dispatch({
        target: new MachineControl(machine, dispatcher, choice),
        request: { name, values },
      }).catch(tell);
    }
    if (name !== "stop" && name !== "enable" && name !== "home") return;
    const outside = running.flatMap(({ axis }) => (axis.supervisor === machine ? [] : axis));
    const orders = ordersFor(name === "home" ? outside.filter(isHomedWithAll) : outside, name);
    this.#dispatch({ orders, inHomeOrder: name === "home" }).catch(tell);
  }

  #dispatch(asked: Parameters<Dispatcher["dispatch"]>[0]): Promise<Result> {
    const { dispatcher } = this.options;
    return dispatcher.dispatch(asked, dispatcher.originOf(this.#source));
  }
}

function isHomedWithAll({ settings, capabilities }: Axis): boolean {
  return settings.homeOrder > 0 && !("home" in capabilities.lacks);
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

function isRelease(command: unknown, { speed }: Values): boolean {
  return command === "jog" && parseNumber(speed) === 0;
}
