import type { ActionResult, Broadcaster, HaltKind, Motion } from "../../axis/drive";
import type { CanBus, CanChannel } from "../../bus/can/can-bus";
import type { Call } from "../../common/call";
import { MotionError, notEnabled } from "../../common/errors";
import type { CanFrame } from "../../common/frames";
import { range } from "../../common/numbers";
import { t } from "../../common/text";
import { sleep } from "../../common/time";
import {
  encodeFrame,
  encodeMode,
  encodeReset,
  encodeSetpoint,
  MAX_ADDRESS,
  type Setpoint,
} from "../../protocols/robomodule/frames";
import { type Mode, MODES } from "../../protocols/robomodule/modes";
import { broadcastOf } from "../kit/capabilities";
import { type BroadcastContext, eachPresent } from "../kit/context";
import { type RawFrame, ROBOMODULE, roboMotion } from "./capabilities";
import type { RoboModuleDrive } from "./drive";
import { attach, START_MS } from "./member";
import { type ModeMemory, RoboSender } from "./sender";
import { checkRaw, limitIn, setpointOf } from "./setpoints";
import type { RoboSettings } from "./settings";

/** This memory outlasts a deploy. */
export interface GroupMemory extends ModeMemory {
  /** The mode that this node has put the group in. */
  mode?: Mode;
  /** The last data frame, until its motion has been stopped. */
  last?: { readonly mode: Mode; readonly setpoint: Setpoint };
}

/** All the drives of one group. */
export class RoboBroadcaster extends RoboSender<GroupMemory> implements Broadcaster {
  readonly capabilities = broadcastOf(ROBOMODULE, {
    moveBy: t`These drives have no relative move, and each stands somewhere else. Send it to the node of each drive.`,
    setPosition: t`These drives cannot set their count. Send it to the node of each drive.`,
  });
  protected readonly reached: () => readonly RoboModuleDrive[];
  readonly #channel: CanChannel;

  constructor(context: BroadcastContext<CanBus, RoboSettings, RoboModuleDrive, GroupMemory>) {
    const { name, bus, settings, memory, reached } = context;
    super(settings, memory);
    this.#channel = attach(bus, name, settings);
    this.reached = reached;
  }

  get stopReleasesMotor(): boolean {
    const { controls, hasSpeed } = MODES[this.memory.last?.mode ?? this.wantedMode];
    return controls === "position" && !hasSpeed;
  }

  /** The answer is a best guess, because drives without nodes do not report. */
  get isEnabled(): boolean {
    const drives = this.reached();
    return drives.length > 0
      ? drives.every(({ session }) => session.mode === this.wantedMode)
      : this.memory.mode === this.wantedMode;
  }

  async prepare(given: Motion, call: Call): Promise<(call: Call) => Promise<void>> {
    const motion = roboMotion(given);
    const mode = this.wantedMode;
    const counts = await this.#checkGroup(call);
    // A run heads for a place beyond the drive that is furthest ahead.
    const ahead = motion.kind === "run" && motion.speed < 0 ? Math.min(0, ...counts) : Math.max(0, ...counts);
    const setpoint = setpointOf(motion, mode, ahead, this.#gentlestSettings());
    return (sendCall) => {
      this.memory.last = { mode, setpoint };
      for (const drive of this.reached()) drive.expect(setpoint, motion.kind === "run");
      return this.#channel.send(encodeSetpoint(this.settings, mode, setpoint), sendCall);
    };
  }

  /** No single frame can keep every drive at its position, so each reached axis stops its own drive. */
  async halt(kind: HaltKind, call: Call): Promise<void> {
    const { last, mode } = this.memory;
    const drives = this.reached();
    if (kind === "disable" || (drives.length === 0 && !mode && !last)) {
      this.memory.mode = undefined;
      await this.#channel.send(encodeReset(this.settings), call);
    } else {
      await Promise.all(this.#stopFrames().map((frame) => this.#channel.send(frame, call)));
    }
    if (this.memory.last === last) this.memory.last = undefined;
  }

  haltAtExit(): void {
    this.#channel.stopAtExit(this.#stopFrames());
  }

  /** A group reset would release the enabled drives, so if there are any, the others are enabled one by one. */
  async enable(call: Call): Promise<void> {
    const drives = this.reached();
    this.#refuseOtherModes();
    await eachPresent(drives, (drive) => drive.read(call));
    if (drives.some((drive) => drive.isEnabled)) {
      await eachPresent(
        drives.filter((drive) => !drive.isEnabled),
        (drive) => drive.enable(call),
      );
    } else if (!this.isEnabled) {
      await this.restart(this.wantedMode, call);
    }
  }

  async clearFault(call: Call): Promise<void> {
    const faulty = this.reached().filter(({ session }) => session.feedback.fault !== undefined);
    await eachPresent(faulty, (drive) => drive.clearFault(call));
  }

  close(): Promise<void> {
    return this.#channel.close();
  }

  protected async send(frame: CanFrame, copies: number, call: Call): Promise<void> {
    for (let sent = 0; sent < copies; sent++) await this.#channel.send(frame, call);
  }

  protected async sendRaw(frame: RawFrame, mayMove: boolean, call: Call): Promise<ActionResult> {
    checkRaw(frame, this.wantedMode);
    if (mayMove) {
      const setpoint = { limit: limitIn(this.wantedMode, this.#gentlestSettings()), drive: 0, position: 0 };
      await this.#checkGroup(call);
      this.memory.last = { mode: this.wantedMode, setpoint };
      for (const drive of this.reached()) drive.expectRaw();
    }
    await this.#channel.send(encodeFrame(this.settings, frame.function, frame.bytes), call);
    return {};
  }

  protected async reset(call: Call): Promise<void> {
    if (this.isEnabled) return this.restart(this.wantedMode, call);
    const enabled = this.reached().filter((drive) => drive.isEnabled);
    await this.restart(undefined, call);
    await eachPresent(enabled, (drive) => drive.enable(call));
  }

  protected async restart(mode: Mode | undefined, call: Call): Promise<void> {
    if (this.reached().some(({ session }) => session.isRestarting)) {
      throw new MotionError(
        "BUSY",
        t`A drive of the group is being reset by its own node. Wait until that is done.`,
      );
    }
    const restarts = this.reached().map((drive) => ({ drive, restart: drive.session.beginRestart() }));
    this.memory.mode = this.memory.last = undefined;
    try {
      await this.#channel.send(encodeReset(this.settings), call);
      await sleep(START_MS, call.signal);
      if (mode === undefined) return;
      await this.#channel.send(encodeMode(this.settings, mode), call);
      await sleep(START_MS, call.signal);
      this.memory.mode = mode;
      await eachPresent(restarts, async ({ drive, restart }) => {
        // The drive's own node may have disabled it meanwhile.
        if (!drive.session.isLatest(restart)) return drive.session.restart(undefined, call);
        await drive.session.confirm(mode, call);
        await drive.standStill(call);
      });
    } finally {
      for (const { drive, restart } of restarts) drive.session.endRestart(restart);
    }
  }

  #stopFrames(): CanFrame[] {
    const { last } = this.memory;
    if (!last) return [];
    const drives = this.reached();
    const stop = this.stopReleasesMotor ? { ...last.setpoint, limit: 0 } : { ...last.setpoint, drive: 0 };
    // The group frame must not reach an axis that has had another command since, nor release an axis's load.
    const isForAll = drives.every((drive) => drive.setpoint === last.setpoint && !this.stopReleasesMotor);
    const others = range(1, MAX_ADDRESS).filter((address) =>
      drives.every(({ settings }) => settings.address !== address),
    );
    const stations = isForAll ? [this.settings] : others.map((address) => ({ ...this.settings, address }));
    return stations.map((station) => encodeSetpoint(station, last.mode, stop));
  }

  /** Gives the counts. A data frame is an error in no mode or another, and would wait in the adapter for a silent drive. */
  async #checkGroup(call: Call): Promise<number[]> {
    const drives = this.reached();
    this.#refuseOtherModes();
    const readings = await Promise.all(drives.map((drive) => drive.read(call)));
    if (readings.some(({ faults }) => faults.length > 0)) {
      throw new MotionError(
        "DRIVE_FAULT",
        t`A drive of the group reports a fault. ${ROBOMODULE.faultAdvice}`,
      );
    }
    if (!this.isEnabled || readings.some(({ enabled }) => !enabled)) {
      throw notEnabled(t`Not every drive of the group is enabled.`);
    }
    return readings.map(({ count }) => count ?? 0);
  }

  #refuseOtherModes(): void {
    const other = this.reached().find(({ wantedMode }) => wantedMode !== this.wantedMode);
    if (!other) return;
    const message = t`The drive at address ${other.settings.address} uses the mode ${other.wantedMode}, not ${this.wantedMode}.`;
    throw new MotionError(
      "UNSUPPORTED",
      t`${message} Give the whole group one mode, or command its drives one by one.`,
    );
  }

  /** One frame sets the limits of all drives, so the lowest limits apply. */
  #gentlestSettings(): RoboSettings {
    const all = [this.settings, ...this.reached().map(({ settings }) => settings)];
    const currents = all.flatMap(({ currentLimitMa }) => currentLimitMa ?? []);
    const pwmLimit = Math.min(...all.map((settings) => settings.pwmLimit));
    return {
      ...this.settings,
      pwmLimit,
      currentLimitMa: currents.length > 0 ? Math.min(...currents) : null,
    };
  }
}
