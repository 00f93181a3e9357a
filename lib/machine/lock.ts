import type { InputName } from "../common/input-name";
import { listOf, type Phrase, t, type Text } from "../common/text";
import type { Inputs } from "./io/inputs";

export interface Cause {
  readonly kind: "interlock" | "stop" | "fault";
  /** The name of the input, of the node or button that has sent the stop, or of the axis, output or cycle. */
  readonly name: string;
  /** By the wall clock. */
  readonly time: number;
  /** Whether an interlock was open or unknown. */
  readonly level?: false | null;
  /** What a stop has given as its reason. */
  readonly reason?: string;
}

/** The lock is a latch: any cause sets it, and it is reset only on request, with every interlock closed. */
export class Lock {
  interlocks: readonly InputName[] = [];
  /** These lock only when they are unknown. */
  pauseInterlocks: readonly InputName[] = [];
  #causes: Cause[] = [];

  constructor(private readonly inputs: Inputs) {}

  get isSet(): boolean {
    return this.#causes.length > 0;
  }

  get causes(): Cause[] {
    return this.#causes.map((cause) => ({ ...cause }));
  }

  get allInterlocks(): InputName[] {
    return [...this.interlocks, ...this.pauseInterlocks];
  }

  /** The interlocks that prevent a reset. */
  get open(): InputName[] {
    return [
      ...this.interlocks.filter((each) => this.#levelOf(each) !== true),
      ...this.pauseInterlocks.filter((each) => this.#levelOf(each) === null),
    ];
  }

  /** The first of the `pauseInterlocks` that is off. */
  get openDoor(): string | undefined {
    return this.pauseInterlocks.find((each) => this.#levelOf(each) === false)?.name;
  }

  has(cause: Cause): boolean {
    return this.#causes.some(({ kind, name }) => kind === cause.kind && name === cause.name);
  }

  set(cause: Cause): void {
    if (!this.has(cause)) this.#causes.push(cause);
  }

  /** A reset does nothing while an interlock is open. */
  reset(): void {
    if (this.open.length === 0) this.#causes = [];
  }

  /** The causes as they stand now. */
  describe(): Phrase {
    return listOf(
      this.#causes.map((cause) => this.#describeNow(cause)),
      (a, b) => t`${a}; ${b}`,
    );
  }

  /** What is wrong with an interlock's name, if anything is. */
  flaw({ name }: InputName): Text | undefined {
    const { length } = this.inputs.sourcesOf(name);
    if (length === 1) return undefined;
    return t`the interlock "${name}" ${length === 0 ? t`names no input that is running` : t`has more than one source`}`;
  }

  #levelOf({ name, isInverted }: InputName): boolean | null {
    const level = this.inputs.levelOf(name);
    return level === null ? null : level !== isInverted;
  }

  #describeNow(cause: Cause): Text {
    const { kind, name, level } = cause;
    if (kind !== "interlock") return describeCause(cause);
    const open = this.open.find((interlock) => interlock.name === name);
    if (open)
      return (
        this.flaw(open) ?? describeCause({ ...cause, level: this.#levelOf(open) === null ? null : false })
      );
    return t`the interlock "${name}" has been ${level === null ? t`unknown` : t`open`}`;
  }
}

/** A cause as it was when it came. */
export function describeCause({ kind, name, reason, level }: Cause): Text {
  if (kind === "stop") return reason ? t`"${name}" has stopped it (${reason})` : t`"${name}" has stopped it`;
  if (kind === "fault") return t`"${name}" has had a fault`;
  return t`the interlock "${name}" is ${level === null ? t`unknown` : t`open`}`;
}
