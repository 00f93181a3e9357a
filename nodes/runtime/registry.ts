import type { Axis } from "../../lib/axis/axis";
import type { Commandable } from "../../lib/axis/commandable";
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
  /** Where its drive is on the bus. Null for a broadcast. */
  readonly address: string | null;
  /** The settings that only its type has. */
  readonly own: Values;
}

/** A running device node. */
export interface Device extends BusDevice, RetainedRule {
  readonly target: Commandable;
  readonly settings: AxisSettings;
  readonly lastError: LastError;
  readonly machine: Machine | undefined;
  close(): Promise<void>;
}

/** A node, as its bus knows it. A partial deploy restarts the two apart where a variable names the bus. */
export interface BusUser {
  readonly busId: string;
  /** Missing unless it is running. */
  readonly device: (BusDevice & { readonly machine?: Machine }) | undefined;
  /** For a device node that names a machine and has not started. */
  readonly invalid?: { readonly machineId: string; readonly error: MotionError };
  /** Resolves when it has left the bus. */
  leave(): Promise<void>;
  /** The bus has been deployed anew, or is gone. */
  join(bus: Node | undefined): void;
}

/** The state that the nodes share. It lives as long as Node-RED does, so it outlasts a deploy. */
export class Registry {
  readonly portsInUse: BusOptions["portsInUse"] = new Map();
  /** The running axes, each with the place that a broadcast reaches it at. */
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
  /** By the id of their node, be that running or not. */
  readonly machines = new Map<string, Machine>();
  readonly #machinesByNode = new WeakMap<Node, Machine | MotionError>();
  readonly #ports = new WeakMap<Node, Port<BusType> | MotionError>();

  /** The nodes that name a machine, each with its id. */
  readonly #machineUsers = new Map<() => void, string>();

  /** Without a user folder, nothing outlasts the process. */
  constructor(userDir?: string) {
    this.notes = new DriveNotes(userDir);
    this.drives = new DriveRecords(this.notes);
  }

  /** The device node that another node names. Inside a subflow, ids have that of its instance before them. */
  deviceFor(node: Node, id: string): Device | MotionError | undefined {
    return this.devices.get(`${node.z}-${id}`) ?? this.devices.get(id);
  }

  usersOf(busId: string): BusUser[] {
    return [...this.busUsers].filter((user) => user.busId === busId);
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

  /** Why each device node that names it has not started, even if that is because the machine has not. */
  invalidAxesOf(machineId: string): MotionError[] {
    return [...this.busUsers].flatMap(({ invalid }) =>
      invalid?.machineId === machineId ? invalid.error : [],
    );
  }

  /** Where a variable names a node's machine, a partial deploy mends the machine and leaves the node invalid. */
  retryWithMachine(node: Node, { machine }: Config, retry: () => void): void {
    this.#machineUsers.set(retry, idIn(machine));
    node.on("close", (_, done) => {
      this.#machineUsers.delete(retry);
      done();
    });
  }

  /** For a machine that is starting. Gives the function that has the nodes that were there before it try again. */
  retriesOf(machineId: string): () => void {
    const retries = [...this.#machineUsers].flatMap(([retry, id]) => (id === machineId ? retry : []));
    return () => retries.splice(0).forEach((retry) => this.#machineUsers.has(retry) && retry());
  }
}
