import type { Call } from "../../common/call";
import { OBJECT } from "../../protocols/cia402/objects";
import type { CanopenNode } from "../canopen/node";

/** The outputs share one object with the brake, so a write keeps the other bits as the drive has them. */
export class OutputWord {
  #bits: number | undefined;
  #last: Promise<unknown> = Promise.resolve();

  constructor(private readonly node: CanopenNode) {}

  set(bit: number, isOn: boolean, call: Call): Promise<void> {
    const { node } = this;
    const turn = this.#last.then(async () => {
      const bits = await node.read(OBJECT.outputs, call);
      await node.write(OBJECT.outputs, (this.#bits = isOn ? bits | (1 << bit) : bits & ~(1 << bit)), call);
      const mask = await node.readOptional(OBJECT.outputMask, call);
      if (mask !== undefined && !(mask & (1 << bit)))
        await node.write(OBJECT.outputMask, mask | (1 << bit), call);
    });
    this.#last = turn.catch(() => undefined);
    return turn;
  }

  turnOffAtExit(bit: number): void {
    if (this.#bits !== undefined) this.node.writeAtExit(OBJECT.outputs, (this.#bits &= ~(1 << bit)));
  }
}
