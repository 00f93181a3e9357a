import type { CancelSignal } from "../../common/cancellation";
import { MotionError, textOf } from "../../common/errors";
import { findName } from "../../common/names";
import { t, type Text } from "../../common/text";
import type { Job } from "../commands/job";
import { nextOrder } from "../commands/origin";
import type { AxisEvents } from "../events";
import type { AxisInputs } from "../inputs/axis-inputs";
import type { Neighbour, Supervisor } from "../supervisor";
import { type Condition, isWithin, type Span, spanAt } from "./condition";
import type { Course, CoursedAxis } from "./course";

interface PermittedAxis extends CoursedAxis {
  readonly course: Course;
  readonly inputs: AxisInputs;
  readonly supervisor: Supervisor;
  readonly events: AxisEvents;
}

/** Gives the positions by which another axis is judged. */
type Whereabouts = (other: Neighbour) => Span;

const ON_ITS_COURSE: Whereabouts = ({ course }) => course.span;
const WHERE_IT_IS: Whereabouts = ({ course }) => spanAt(course.position ?? NaN);

/** The conditions under which an axis may move: inputs, and the positions of other axes. */
export class Permit {
  constructor(private readonly axis: PermittedAxis) {}

  /** The first condition that does not hold now, as its setting has it. */
  get failing(): string | undefined {
    return this.axis.settings.permit.find((each) => this.#flawOf(each, ON_ITS_COURSE))?.text;
  }

  /** A polled input may have changed since its last reading, as by the step before. */
  async refresh(signal: CancelSignal | undefined): Promise<void> {
    const { settings, inputs } = this.axis;
    await Promise.all(settings.permit.flatMap(({ input }) => (input ? inputs.refresh(input, signal) : [])));
  }

  /** Throws unless all conditions hold. */
  check(whereabouts = ON_ITS_COURSE): void {
    const flaw = this.#firstFlaw(whereabouts);
    if (flaw) throw new MotionError("NOT_PERMITTED", t`The motion is not permitted: ${flaw}`);
  }

  /** Admits a motion through this span, unless it breaks this permit or that of an axis that moves. */
  admit(job: Job, span: Span): void {
    const { settings, supervisor, course } = this.axis;
    this.check();
    for (const other of supervisor.axes) {
      const broken = other.settings.permit.find(
        (each) =>
          each.axis && findName([settings.name], each.axis) && !isWithin(span, each, course.tolerance),
      );
      if (broken && other.course.isMoving)
        throw new MotionError(
          "NOT_PERMITTED",
          t`"${other.settings.name}" moves, and its permit needs "${broken.text}". Move one axis after the other.`,
        );
    }
    course.claim(job, span);
  }

  /** Stops a motion whose permit is lost. The machine then locks. */
  watch(): void {
    const { executor, monitor, course, events } = this.axis;
    const { state } = executor;
    const isMovedByRaw = state === "idle" && executor.isResponsible && monitor.reading?.moving === true;
    const isInLeg = course.isClaimed && executor.activity !== undefined && state !== "pausing";
    const flaw = isMovedByRaw || isInLeg ? this.#firstFlaw(WHERE_IT_IS) : undefined;
    if (!flaw) return;
    const error = new MotionError("NOT_PERMITTED", t`The permit was lost in motion: ${flaw}`);
    if (executor.motion) executor.fail(error);
    else {
      executor.stop("stop", "stopped", nextOrder());
      events.fail(error);
    }
    events.tell({ kind: "permitLost", error });
  }

  #firstFlaw(whereabouts: Whereabouts): Text | undefined {
    for (const condition of this.axis.settings.permit) {
      const flaw = this.#flawOf(condition, whereabouts);
      if (flaw) return t`the axis moves only if "${condition.text}". ${flaw}`;
    }
    return undefined;
  }

  /** Gives a sentence that says why a condition does not hold. */
  #flawOf(condition: Condition, whereabouts: Whereabouts): Text | undefined {
    if (condition.axis === undefined) return this.#flawOfInput(condition.input);
    const other = this.axis.supervisor.axes.find(({ settings }) => findName([settings.name], condition.axis));
    if (!other) return t`No axis "${condition.axis}" is running in the machine.`;
    const { course, settings } = other;
    const { position, tolerance } = course;
    if (!course.isHomed) return t`"${settings.name}" is not homed.`;
    if (position === undefined) return t`The position of "${settings.name}" is not known.`;
    if (isWithin(whereabouts(other), condition, tolerance)) return undefined;
    return isWithin(spanAt(position), condition, tolerance)
      ? t`"${settings.name}" is to move out of that range.`
      : t`"${settings.name}" is at ${position} ${settings.unit}.`;
  }

  #flawOfInput(name: string): Text | undefined {
    try {
      const value = this.axis.inputs.find(name).value();
      if (value === null) return t`The input is unknown.`;
      return value ? undefined : name.startsWith("!") ? t`The input is on.` : t`The input is off.`;
    } catch (error) {
      return textOf(error);
    }
  }
}
