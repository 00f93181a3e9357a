import type { Values } from "../../lib/common/arguments";
import { invalid, MotionError, textOf } from "../../lib/common/errors";
import { isRecord, quote } from "../../lib/common/names";
import { t } from "../../lib/common/text";
import type { Product } from "../../lib/machine/points/book";
import { valueOf } from "../../lib/machine/points/values";
import type { Message, Node, Red } from "../runtime/red";
import type { ValueSource } from "./source";

/** The arguments of each axis, or why an argument could not be fetched. */
export type Evaluated = readonly Values[] | MotionError;

interface Evaluation {
  readonly values: Record<string, unknown>[];
  readonly onEnd: (result: Evaluated) => void;
  missing: number;
  error?: MotionError;
}

/** Fetches the arguments of a step, and hands them on in the order of their messages, at once if possible. */
export class Evaluator {
  readonly #open: Evaluation[] = [];

  constructor(
    private readonly red: Red,
    private readonly node: Node,
    private readonly sources: readonly Readonly<Record<string, ValueSource>>[],
    /** Gives the selected product for the axis or machine with this index. */
    private readonly productOf: (index: number) => Product | undefined,
  ) {}

  /** An argument that evaluates to nothing is kept, so that the axis refuses it by name. */
  evaluate(message: Message, onEnd: (result: Evaluated) => void): void {
    const evaluation: Evaluation = { values: [], onEnd, missing: 1 };
    const countOff = (): void => {
      if (--evaluation.missing === 0) this.#handOn();
    };
    this.#open.push(evaluation);
    for (const [index, sources] of this.sources.entries()) {
      const values: Record<string, unknown> = {};
      evaluation.values.push(values);
      for (const [name, source] of Object.entries(sources)) {
        evaluation.missing++;
        this.#fetch(source, message, index, (error, value) => {
          values[name] = value;
          if (error) evaluation.error ??= refusal(name, source, error);
          countOff();
        });
      }
    }
    countOff();
  }

  /** Gives the arguments if they can be had without a wait or an error, and otherwise none. This is for a stop. */
  atOnce(message: Message): readonly Values[] {
    let known: readonly Values[] = [];
    this.evaluate(message, (values) => (known = values instanceof MotionError ? [] : values));
    return known;
  }

  #fetch(
    { type, value }: ValueSource,
    message: Message,
    index: number,
    callback: (error: unknown, value?: unknown) => void,
  ): void {
    let isCalled = false;
    const once = (error: unknown, result?: unknown): void => {
      if (isCalled) return;
      isCalled = true;
      callback(error, result);
    };
    try {
      // Node-RED would read "" as the number 0, so numbers stay text until the axis checks them.
      if (type === "num") once(undefined, value);
      else if (type === "product") once(undefined, valueOf(this.productOf(index), value));
      else if (type === "row") once(undefined, dataOf(message, value));
      else this.red.util.evaluateNodeProperty(value, type, this.node, message, once);
    } catch (error) {
      once(error);
    }
  }

  #handOn(): void {
    for (let [first] = this.#open; first?.missing === 0; [first] = this.#open) {
      this.#open.shift();
      first.onEnd(first.error ?? first.values);
    }
  }
}

function dataOf({ motion }: Message, name: string): unknown {
  const { data, number } = isRecord(motion) && isRecord(motion.cell) ? motion.cell : {};
  if (!isRecord(data)) throw invalid(t`The message has not gone to a row of a list.`);
  if (Object.hasOwn(data, name)) return data[name];
  throw invalid(t`Row ${Number(number)} has no value ${quote(name)}.`);
}

function refusal(name: string, { type, value }: ValueSource, error: unknown): MotionError {
  const cause = textOf(isRecord(error) ? error.message : error);
  if (type === "product" || type === "row") return invalid(t`"<${name}>" is not known. ${cause}`);
  return invalid(t`"<${name}>" cannot be taken from ${type} ${quote(value)}: ${cause}`);
}
