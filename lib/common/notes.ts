import type { Text } from "./text";

/** Numbers that outlast a crash. Setting a note to its present value costs nothing. */
export interface Notes {
  /** Whether a note that is missing may have been lost with a damaged file. */
  readonly mayBeLost: boolean;
  get(name: string): number | undefined;
  /**
   * The values apply at once, and undefined removes a note. Resolves when the values are on disk, or else with the
   * reason why they last only as long as this process. Never rejects.
   */
  set(values: Readonly<Record<string, number | undefined>>): Promise<Text | undefined>;
}
