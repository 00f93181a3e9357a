import type { InputName } from "../common/input-name";
import { listOf, type Phrase, t, type Text } from "../common/text";
import type { Inputs } from "./io/inputs";

export interface Cause {
  readonly kind: "interlock" | "stop" | "fault";
  /** The name of the input, of the node or button that has sent the stop, or of the axis or output. */
  readonly name: string;
}

/** The lock is a latch: any cause sets it, and it is reset only on request, with every interlock closed. */
export class Lock {
  interlocks: readonly InputName[] = [];
  #causes: Cause[] = [];

  constructor(private readonly inputs: Inputs) {}

  get isSet(): boolean {
    return this.#causes.length > 0;
  }

  get causes(): Cause[] {
    return this.#causes.map((cause) => ({ ...cause }));
  }

  /** The interlocks that are off or unknown. */
  get open(): InputName[] {
    return this.interlocks.filter(({ name, isInverted }) => this.inputs.levelOf(name) !== !isInverted);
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

  describe(): Phrase {
    return listOf(
      this.#causes.map((cause) => this.#describe(cause)),
      (a, b) => t`${a}; ${b}`,
    );
  }

  /** What is wrong with an interlock's name, if anything is. */
  flaw({ name }: InputName): Text | undefined {
    const { length } = this.inputs.sourcesOf(name);
    if (length === 1) return undefined;
    return t`the interlock "${name}" ${length === 0 ? t`names no input that is running` : t`has more than one source`}`;
  }

  #describe({ kind, name }: Cause): Text {
    if (kind === "stop") return t`"${name}" has stopped it`;
    if (kind === "fault") return t`"${name}" has had a fault`;
    const open = this.open.find((interlock) => interlock.name === name);
    if (!open) return t`the interlock "${name}" has been open`;
    return (
      this.flaw(open) ??
      t`the interlock "${name}" is ${this.inputs.levelOf(name) === null ? t`unknown` : t`open`}`
    );
  }
}
