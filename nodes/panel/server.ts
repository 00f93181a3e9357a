import type { Axis } from "../../lib/axis/axis";
import { LastError } from "../../lib/axis/feedback/last-error";
import type { Values } from "../../lib/common/arguments";
import { MotionError } from "../../lib/common/errors";
import { findName, isRecord, quote } from "../../lib/common/names";
import { parseNumber } from "../../lib/common/numbers";
import { keyOf, parsePointName } from "../../lib/common/point-name";
import { now } from "../../lib/common/time";
import { Commander } from "../../lib/dispatch/commander";
import { byHomeOrder, homeInTurn } from "../../lib/dispatch/homing";
import { resultOf } from "../../lib/dispatch/result";
import { MachineControl } from "../../lib/machine/control";
import { type Machine, movingFirst } from "../../lib/machine/machine";
import type { Registry } from "../runtime/registry";
import { AXIS_COMMANDS, type Frame, PANEL_COMMANDS } from "./api";
import { Frames } from "./frames";
import { claimJog } from "./jogs";
import type { Member, Members } from "./members";
import { axisLayoutOf, axisStateOf, machineStateOf, pointsOf, positionOf, problemOf } from "./picture";

/** A browser keeps what it could not send, and sends it when the network is back. */
const MAX_AGE_MS = 1000;
const STOPS_KEPT = 20;
const MAX_ID_LENGTH = 40;

export interface PanelServerOptions {
  /** Stands for the cause of its stops. */
  readonly name: string;
  readonly title: string;
  readonly readOnly: boolean;
  /** What a page must send with a command, if the dashboard has a login. */
  readonly pass: string | undefined;
  readonly machine: Machine | undefined;
  readonly members: () => Members;
  readonly registry: Registry;
  readonly send: (frame: Frame) => void;
}

type Asked = Readonly<Record<string, unknown>>;

/** The server's side of a panel. Whatever a page sends, this alone decides what is done. */
export class PanelServer {
  readonly #commander: Commander;
  readonly #control: MachineControl | undefined;
  readonly #frames: Frames;
  readonly #lastError = new LastError();
  /** The ids of the last stops. */
  #stops: string[] = [];
  #isClosed = false;

  constructor(private readonly options: PanelServerOptions) {
    const { name, title, readOnly, pass, machine, members, registry, send } = options;
    const has = (axis: Axis): boolean => this.#axes.includes(axis);
    this.#commander = new Commander(registry.lists);
    this.#control = machine && new MachineControl(machine, name, registry.stops, registry.lists, { has });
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
              missing: missing.map(({ message }) => message),
            },
            machine: machine ? machineStateOf(machine) : null,
            problem: problemOf(this.#lastError),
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

  get #axes(): Axis[] {
    return this.options.members().running.map(({ axis }) => axis);
  }

  /** Never throws. What is no request of a page is dropped. */
  receive(request: unknown): void {
    if (this.#isClosed || !isRecord(request)) return;
    if (request.kind === "watch") this.#frames.watch(request.needsAll === true);
    if (request.kind !== "command" || this.#isRepeat(request)) return;
    if (request.axis === undefined) this.#commandAll(request);
    const member = this.options.members().running.find(({ id }) => id === request.axis);
    if (member) this.#commandAxis(member, request);
  }

  /** Ends the motions that it has started. */
  close(): void {
    this.#isClosed = true;
    this.#frames.close();
    this.#control?.close();
    this.#commander.withdraw(this.#axes);
  }

  /** Acknowledges a stop. A repeat of one that has been carried out must not stop what has been started since. */
  #isRepeat({ command, id }: Asked): boolean {
    if (command !== "stop" || typeof id !== "string" || id.length > MAX_ID_LENGTH) return false;
    this.#frames.watch(false);
    if (this.#stops.includes(id)) return true;
    this.#stops = [...this.#stops, id].slice(-STOPS_KEPT);
    return false;
  }

  /** A stop is never dropped, however late it comes. Nor is the release of a jog. */
  #mayAct({ command, run, time, pass }: Asked, values: Values, errors: LastError): boolean {
    if (command === "stop") return true;
    if (this.options.readOnly || (this.options.pass !== undefined && pass !== this.options.pass))
      return false;
    const isFresh =
      run === this.#frames.run && typeof time === "number" && Math.abs(now() - time) <= MAX_AGE_MS;
    if (isFresh || isRelease(command, values)) return true;
    errors.note(new MotionError("TIMEOUT", "A button's command came late, and was dropped. Press it again."));
    return false;
  }

  #commandAxis({ axis }: Member, asked: Asked): void {
    const name = commandIn(AXIS_COMMANDS, asked);
    const values = name ? valuesIn(AXIS_COMMANDS[name], asked) : {};
    if (!name || !this.#mayAct(asked, values, axis.lastError)) return;
    if (name === "stop") this.options.registry.stops.stopOne(axis);
    if (name === "jog" && !claimJog(axis, asked.page, isRelease(name, values))) {
      axis.lastError.note(new MotionError("BUSY", "Another page has been jogging this axis. Press again."));
      return;
    }
    if (name === "moveBy" && axis.mayBeMoving) {
      axis.lastError.note(
        new MotionError("BUSY", "A jog by a step counts from rest. Wait until the axis stands."),
      );
      return;
    }
    // The axis keeps the error.
    this.#commander.execute(axis, { name, values }, { waitsInPause: false }).catch(() => undefined);
  }

  #commandAll(asked: Asked): void {
    const name = commandIn(PANEL_COMMANDS, asked);
    const values = name ? valuesIn(PANEL_COMMANDS[name], asked) : {};
    if (!name || !this.#mayAct(asked, values, this.#lastError)) return;
    const { machine, members } = this.options;
    const outside = members().running.filter((member) => !machine || member.machine !== machine);
    this.#lastError.error = undefined;
    Promise.all([this.#sendToMachine(name, values), this.#sendTo(outside, name)]).catch((error: unknown) =>
      this.#lastError.note(error),
    );
  }

  /** A point is taught again only on purpose, and for just the axes that it has. */
  async #sendToMachine(name: string, { overwrite, speeds, ...values }: Values): Promise<void> {
    const { machine, members, registry } = this.options;
    const point = name === "teach" ? parsePointName(values.point) : undefined;
    if (point === undefined || !machine?.points.store.table.has(point)) {
      const sequence = { since: registry.stops.now(), isUnderWay: false };
      const speedOf = (axis: Axis): unknown =>
        isRecord(speeds) ? speeds[members().running.find((each) => each.axis === axis)?.id ?? ""] : undefined;
      await this.#control?.execute({ name, values }, { sequence, isRetained: false, speedOf });
      return;
    }
    if (overwrite !== true)
      throw new MotionError(
        "INVALID_ARGUMENT",
        `There is a point ${quote(point)} already. Choose it from the list.`,
      );
    const keys = machine.points.axesOf(point).map(keyOf);
    const axes = machine.axes.filter((axis) => this.#axes.includes(axis) && keys.includes(keyOf(axis.name)));
    if (axes.length < keys.length)
      throw new MotionError(
        "INVALID_ARGUMENT",
        `The point ${quote(point)} has an axis that this panel lacks.`,
      );
    const orders = axes.map((target) => ({ target, request: { name, values } }));
    await resultOf(this.#commander.send(orders, { waitsInPause: false }));
  }

  /** For the axes that no machine of the panel commands. */
  async #sendTo(members: readonly Member[], name: string): Promise<void> {
    const axes = members.map(({ axis }) => axis);
    const options = { waitsInPause: false };
    if (name === "home")
      await homeInTurn(
        this.#commander,
        byHomeOrder(axes.filter(isHomedWithAll)),
        options,
        () => this.#isClosed,
      );
    if (name !== "stop" && name !== "enable") return;
    if (name === "stop") for (const axis of axes) this.options.registry.stops.stopOne(axis);
    const orders = movingFirst(axes).map((target) => ({ target, request: { name, values: {} } }));
    await resultOf(this.#commander.send(orders, options));
  }
}

function isHomedWithAll({ settings, capabilities }: Axis): boolean {
  return settings.homeOrder > 0 && !("home" in capabilities.lacks);
}

function commandIn<Name extends string>(
  table: Readonly<Record<Name, unknown>>,
  { command }: Asked,
): Name | undefined {
  const name = findName(Object.keys(table) as Name[], command);
  return name === command ? name : undefined;
}

function valuesIn(names: readonly string[], { values }: Asked): Values {
  return Object.fromEntries(
    Object.entries(isRecord(values) ? values : {}).filter(([name]) => names.includes(name)),
  );
}

function isRelease(command: unknown, { speed }: Values): boolean {
  return command === "jog" && parseNumber(speed) === 0;
}
