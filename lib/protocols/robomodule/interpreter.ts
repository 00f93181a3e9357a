import type { CanFrame, Interpreter, Meaning } from "../../common/frames";
import { BROADCAST, decodeReport, FUNCTION, PADDING, type Report } from "./frames";
import { type Mode, MODE_NAMES, MODES } from "./modes";

function stationOf({ id }: CanFrame): string {
  const address = (id >> 4) & 0xf;
  return address === BROADCAST ? `group ${id >> 8}` : `${id >> 8}.${address}`;
}

function modeOf(number: number | undefined): Mode | undefined {
  return MODE_NAMES.find((name) => MODES[name].number === number);
}

function sent(frame: CanFrame): Meaning {
  const func = frame.id & 0xf;
  const text = frame.data.length === 8 ? describeRequest(func, frame.data) : "no valid frame";
  return { text: `${stationOf(frame)}: ${text}`, isRoutine: func === FUNCTION.ping };
}

function describeRequest(func: number, data: Buffer): string {
  const [first = 0, second = 0] = data;
  const output = (name: string, level: number): string[] =>
    level === PADDING ? [] : [`${name} ${level === 0 ? "on" : "off"}`];
  switch (func) {
    case FUNCTION.reset:
      return "reset";
    case FUNCTION.selectMode:
      return `select the mode ${modeOf(first) ?? first}`;
    case FUNCTION.configure:
      return `report motion every ${first} ms, inputs every ${second} ms`;
    case FUNCTION.outputs:
      return [...output("out1", first), ...output("out2", second)].join(", ");
    case FUNCTION.ping:
      return "ping";
    default: {
      const mode = modeOf(func - 1);
      return mode ? describeSetpoint(mode, data) : `function ${func}`;
    }
  }
}

function describeSetpoint(mode: Mode, data: Buffer): string {
  const { controls, hasSpeed, limit } = MODES[mode];
  if (controls === "pwm") return `PWM ${data.readInt16BE(0)}`;
  return [
    controls === "position" && `go to ${data.readInt32BE(4)}`,
    controls === "current" && `${data.readInt16BE(2)} mA`,
    hasSpeed && `${data.readInt16BE(2)} rpm`,
    `${limit === "pwm" ? "PWM" : "current"} limit ${data.readInt16BE(0)}`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** A frame that is no report comes from another master. */
function received(frame: CanFrame): Meaning {
  const report = decodeReport(frame);
  if (!report) return sent(frame);
  return { text: `${stationOf(frame)}: ${describeReport(report)}`, isRoutine: report.type !== "error" };
}

function describeReport(report: Report): string {
  switch (report.type) {
    case "motion":
      return `count ${report.position}, ${report.rpm} rpm, ${report.currentMa} mA`;
    case "io": {
      const high = Object.entries(report).filter(([, level]) => level === true);
      return `high inputs: ${high.map(([name]) => name).join(", ") || "none"}`;
    }
    case "error":
      return report.fault;
    case "ping":
      return "present";
  }
}

export const ROBOMODULE_INTERPRETER: Interpreter<CanFrame> = { sent, received };
