export interface EmergencyMemory {
  emergency?: { readonly code: number; readonly isWithdrawn?: boolean };
}

/** A node's last emergency. The node sends it only once, so it is kept over a deploy. */
export class Emergency {
  constructor(private readonly memory: EmergencyMemory) {}

  /** The code 0 withdraws the emergency. */
  hear(code: number): void {
    const { emergency } = this.memory;
    this.memory.emergency = code === 0 ? emergency && { ...emergency, isWithdrawn: true } : { code };
  }

  /** Gives the code for a reading. One reading shows even an emergency that has been withdrawn. */
  take(stillStands: boolean): number | undefined {
    const { emergency } = this.memory;
    if (emergency?.isWithdrawn && !stillStands) this.clear();
    return emergency?.code;
  }

  clear(): void {
    this.memory.emergency = undefined;
  }
}
