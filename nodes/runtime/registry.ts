import type { Axis } from "../../lib/axis/axis";
import type { Commandable } from "../../lib/axis/commandable";
import type { Origin } from "../../lib/axis/commands/origin";
import type { AxisSettings } from "../../lib/axis/settings";
import type { BusOptions } from "../../lib/bus/bus";
import type { Values } from "../../lib/common/arguments";
import { MotionError } from "../../lib/common/errors";
import { t } from "../../lib/common/text";
import { Dispatcher } from "../../lib/dispatch/dispatcher";
import type { Machine } from "../../lib/machine/machine";
import type { LastError } from "../axis/last-error";
import type { BusType, Port } from "../bus/port";
import type { RetainedRule } from "../messages/retained";
import { SequenceMarks } from "../messages/sequence-marks";
import { idIn } from "../settings/read";
import { DriveNotes } from "./drive-notes";
import { DriveRecords } from "./drive-records";
import { HostWatch } from "./host-watch";
import type { Config, Node } from "./red";

/** A running node on a bus. */
export interface BusDevice {
  readonly name: string;
  readonly type: string;
  /** Where the drive is on the bus. Null for a broadcast. */
  readonly address: string | null;
  /** The settings that only this type of node has. */
  readonly own: Values;
  isAnswering(): boolean;
  /** Whether the device or its machine may be in motion, so that its line must stay open. */
  mayBeMoving(): boolean;
  /** For a device that is no axis: why a broadcast must not write to it now. */
  refusalOfBroadcast?(origin: Origin): MotionError | undefined;
}

/** A running device node. */
export interface Device extends BusDevice, RetainedRule {
  readonly busId: string;
  readonly target: Commandable;
  readonly settings: AxisSettings;
  readonly lastError: LastError;
  readonly machine: Machine | undefined;
  close(): Promise<void>;
}

/** A node, as its bus knows it. If a variable names the bus, a partial deploy restarts node and bus separately. */
export interface BusUser {
  readonly node: Node;
  readonly name: string;
  readonly busId: string;
  /** Missing unless the node is running. */
  readonly device: (BusDevice & { readonly machine?: Machine }) | undefined;
  /** Is set for a device node that names a machine and has not started. */
  readonly invalid?: { readonly machineId: string; readonly error: MotionError };
  /** Resolves when the node has left the bus. */
  leave(): Promise<void>;
  /** The bus has been deployed anew, or is gone. */
  join(bus: Node | undefined): void;
}

/** The state that the nodes share. The registry lives as long as Node-RED does, so it outlasts a deploy. */
export class Registry {
  readonly portsInUse: BusOptions["portsInUse"] = new Map();
  /** The running axes, each with the port, vendor and group by which a broadcast reaches it. */
  readonly axes = new Map<Axis, string>();
  /** The device nodes by id, each running or with the reason why not. */
  readonly devices = new Map<string, Device | MotionError>();
  /** The nodes on buses, running or not. */
  readonly busUsers = new Set<BusUser>();
  readonly host = new HostWatch(this.portsInUse);
  readonly notes: DriveNotes;
  readonly drives: DriveRecords;
  /** Whether nodes may be closed that are about to come back. */
  isDeploying = false;
  readonly dispatcher = new Dispatcher();
  readonly marks = new SequenceMarks(this.dispatcher.stops);
  /** The machines by the id of their node, whether or not that node is running. */
  readonly machines = new Map<string, Machine>();
  readonly #machinesByNode = new WeakMap<Node, Machine | MotionError>();
  readonly #ports = new WeakMap<Node, Port<BusType> | MotionError>();

  /** By the id of their bus: the nodes whose drives must not hear a broadcast. Closed ones are dropped when new ones come. */
  readonly #strangers = new Map<string, BusUser[]>();

  /** The retry function of each node that names a machine, with that machine's id. */
  readonly #machineUsers = new Map<() => void, string>();

  /** Without a user folder, nothing outlasts the process. */
  constructor(userDir?: string) {
    this.notes = new DriveNotes(userDir);
    this.drives = new DriveRecords(this.notes);
  }

  /** The device node that another node names. Inside a subflow, ids are prefixed with the id of the instance. */
  deviceFor(node: Node, id: string): Device | MotionError | undefined {
    return this.devices.get(`${node.z}-${id}`) ?? this.devices.get(id);
  }

  usersOf(busId: string): BusUser[] {
    return [...this.busUsers].filter((user) => user.busId === busId);
  }

  noteStranger(user: BusUser): void {
    const others = this.#strangers.get(user.busId)?.filter((other) => this.busUsers.has(other)) ?? [];
    this.#strangers.set(user.busId, [...others, user]);
  }

  /** The name of such a node. Its drive is on the line even if the node is invalid, or closed for a deploy. */
  strangerOn(busId: string): string | undefined {
    return this.#strangers.get(busId)?.find((user) => this.isDeploying || this.busUsers.has(user))?.name;
  }

  setPort(node: Node, port: Port<BusType> | MotionError): void {
    this.#ports.set(node, port);
  }

  /** Throws `INVALID_CONFIG` unless the node is a working bus of that type. */
  portOf<Type extends BusType>(node: Node | undefined, type: Type): Port<Type> {
    const port = node?.type === type ? this.#ports.get(node) : undefined;
    if (port instanceof MotionError) throw port;
    if (port) return port as Port<Type>;
    throw new MotionError(
      "INVALID_CONFIG",
      t`Its bus is missing, disabled, or no ${type}. Open the node and choose one.`,
    );
  }

  setMachine(node: Node, machine: Machine | MotionError): void {
    this.#machinesByNode.set(node, machine);
  }

  /** Throws `INVALID_CONFIG` unless the node is a working machine. */
  machineOf(node: Node | null | undefined): Machine {
    const machine = node ? this.#machinesByNode.get(node) : undefined;
    if (machine && !(machine instanceof MotionError)) return machine;
    throw (
      machine ??
      new MotionError("INVALID_CONFIG", t`Its machine is missing or disabled. Open the node and choose one.`)
    );
  }

  /** The error of each device node that names this machine and has not started, even if the machine is the cause. */
  invalidAxesOf(machineId: string): MotionError[] {
    return [...this.busUsers].flatMap(({ invalid }) =>
      invalid?.machineId === machineId ? invalid.error : [],
    );
  }

  /** If a variable names a node's machine, a partial deploy can fix the machine and leave the node invalid. */
  retryWithMachine(node: Node, { machine }: Config, retry: () => void): void {
    this.#machineUsers.set(retry, idIn(machine));
    node.on("close", () => this.#machineUsers.delete(retry));
  }

  /** For a machine that is starting, gives the function that retries the nodes that started before the machine. */
  retriesOf(machineId: string): () => void {
    const retries = [...this.#machineUsers].flatMap(([retry, id]) => (id === machineId ? retry : []));
    return () => retries.splice(0).forEach((retry) => this.#machineUsers.has(retry) && retry());
  }
}
