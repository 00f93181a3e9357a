import type { Axis } from "../axis/axis";
import type { StopKind } from "../axis/drive";

/** The bus that an axis is on. */
export interface Line {
  readonly id: string;
  /** Whether every node on the bus is a drive of the same kind, and in the same machine, as the axis. */
  isUnmixed(): boolean;
}

/** Stops all drives of a line with one frame. That only saves time: each axis then stops and checks its own drive. */
export class LineStops {
  /** By the id of the line: the stop that is on its way there. */
  readonly #sending = new Map<string, { readonly kind: StopKind; readonly ended: Promise<unknown> }>();

  send(axes: Iterable<readonly [Axis, Line]>, kind: StopKind): void {
    const seen = new Set<string>();
    for (const [{ drive, isClosing }, line] of axes) {
      if (isClosing || seen.has(line.id)) continue;
      seen.add(line.id);
      if (!drive.haltLine || this.#sending.get(line.id)?.kind === kind || !line.isUnmixed()) continue;
      const end = (): boolean => this.#sending.delete(line.id);
      this.#sending.set(line.id, { kind, ended: drive.haltLine(kind).then(end, end) });
    }
  }

  /** Resolves when the stop of a line has been sent or has failed, and before the line carries any other request. */
  endOf(line: Line | undefined): Promise<unknown> | undefined {
    return line && this.#sending.get(line.id)?.ended;
  }
}
