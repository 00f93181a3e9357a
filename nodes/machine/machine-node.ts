import { STOPS_FIRST_MS } from "../../lib/axis/supervisor";
import { MotionError, toMotionError } from "../../lib/common/errors";
import type { Source } from "../../lib/common/events";
import { parseInputName } from "../../lib/common/input-name";
import type { Log } from "../../lib/common/log";
import { t } from "../../lib/common/text";
import { Timer } from "../../lib/common/time";
import type { Dispatcher } from "../../lib/dispatch/dispatcher";
import { MachineControl } from "../../lib/machine/control";
import type { Button } from "../../lib/machine/io/buttons";
import { DEPLOY, Machine, type MachineFiles } from "../../lib/machine/machine";
import { inLanguage, logOf } from "../runtime/language";
import type { Node, Red, RuntimeEvent } from "../runtime/red";
import type { Registry } from "../runtime/registry";
import { foldersOf, openFiles } from "../runtime/machine-files";
import { given, nameIn, readSettings } from "../settings/read";
import type { InputWires } from "./input-wires";
import { MACHINE_FIELDS, MACHINE_TYPE } from "./settings";

export function registerMachine(red: Red, registry: Registry, wires: InputWires): void {
  const running = new Map<Machine, { readonly node: Node; readonly retryUsers: () => void }>();
  /** Ends the logging by a machine's last node. A deploy may lock the machine while that node is closed. */
  const logging = new WeakMap<Machine, () => void>();
  /** The Node-RED project that the machines belong to. */
  let project: string | undefined;

  const beginDeploy = (): void => wires.beginDeploy();
  /** Only at the end of a deploy is it known which inputs have lost their nodes. */
  const endDeploy = (): void => {
    for (const { retryUsers } of running.values()) retryUsers();
    wires.trace();
    for (const [machine, { node }] of running) {
      machine.inputs.drop();
      machine.points.renames.endDeploy();
      for (const flaw of machine.flaws) logOf(node).warn(t`The machine stays locked, because ${flaw}.`);
      for (const flaw of [...machine.buttons.flaws, ...machine.outputs.flaws]) logOf(node).warn(flaw);
    }
  };
  // A deploy that cannot start its flows leaves the other flows running.
  const onRuntimeEvent = ({ id, payload }: RuntimeEvent): void => {
    if (id === "runtime-state" && payload?.error) endDeploy();
  };
  const listen = (how: "on" | "off"): void => {
    red.events[how]("flows:stopping", beginDeploy);
    red.events[how]("flows:started", endDeploy);
    red.events[how]("runtime-event", onRuntimeEvent);
  };

  red.nodes.registerType(MACHINE_TYPE, function (config) {
    red.nodes.createNode(this, config);
    const { machines } = registry;
    const { stops } = registry.dispatcher;
    const name = nameIn(config) ?? MACHINE_TYPE;
    const folders = foldersOf(red);
    // Another project may have a machine with the same id.
    if (folders.project?.name !== project) machines.clear();
    project = folders.project?.name;
    const files = (): MachineFiles =>
      openFiles(
        folders,
        { id: this.id, name: () => machines.get(this.id)?.name ?? name },
        registry.notes,
        logOf(this),
      );
    // An axis that names its machine by a variable keeps running, unguarded, when this node is gone or invalid.
    const abandon = (): void => machines.get(this.id)?.lock(DEPLOY, "stop", stops.mark());
    try {
      const { buttons, lamps, ranges, ...stored } = readSettings(MACHINE_FIELDS, config);
      const settings = {
        ...stored,
        name,
        buttons: buttons.map((button) => ({ ...button, input: given(button.input) })),
        lamps: lamps.map(({ output, when }) => ({ output: given(output), when })),
        ranges: ranges.map(({ name, min, max, unit }) => ({
          name: given(name),
          min: given(min),
          max: given(max),
          unit,
        })),
      };
      const machine: Machine =
        machines.get(this.id) ??
        new Machine(
          settings,
          stops,
          files(),
          () => registry.invalidAxesOf(this.id),
          (button) => press(machine, registry.dispatcher, button),
        );
      logging.get(machine)?.();
      logging.set(machine, logEvents(machine, logOf(this)));
      machine.configure(settings);
      machines.set(this.id, machine);
      registry.setMachine(this, machine);
      const { flaw } = machine.points.store;
      if (flaw) this.error(inLanguage(flaw));
      if (running.size === 0) listen("on");
      running.set(machine, { node: this, retryUsers: registry.retriesOf(this.id) });
      this.on("close", (isRemoved, done) => {
        machine.outputs.setLamps([]);
        if (isRemoved) abandon();
        machine.history.flush();
        if (running.delete(machine) && running.size === 0) listen("off");
        done();
      });
    } catch (error) {
      const { code, text: message } = toMotionError(error);
      abandon();
      registry.setMachine(this, new MotionError(code, t`Its machine "${name}" cannot start. ${message}`));
      this.error(inLanguage(message));
    }
  });
}

/** Gives the function that ends the logging. Writing to the console takes time, so the stops of a lock go first. */
function logEvents({ events }: Machine, log: Log): () => void {
  return events.listen((event) => {
    if (event.kind === "refusal") log.warn(t`${event.source.name}: ${event.error.text}`);
    if (event.kind === "lock" && event.isFirst)
      new Timer().start(STOPS_FIRST_MS, () => log.info(event.why.text));
  });
}

function press(machine: Machine, dispatcher: Dispatcher, { input, command, cycle }: Button): void {
  const source: Source = { kind: "button", name: parseInputName(input).name };
  const order = {
    target: new MachineControl(machine, dispatcher),
    request: { name: command, values: cycle ? { cycle } : {} },
  };
  dispatcher
    .dispatch(order, dispatcher.originOf(source))
    .catch((error: unknown) => machine.events.emit({ kind: "refusal", error: toMotionError(error) }, source));
}
