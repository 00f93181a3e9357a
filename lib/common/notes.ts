import type { Text } from "./text";

/** Numbers that outlast a crash. Setting one to what it is costs nothing. */
export interface Notes {
  /** Whether a note that is missing may have been lost with a damaged file. */
  readonly mayBeLost: boolean;
  get(name: string): number | undefined;
  /**
   * They count at once, and undefined removes one. Resolves when they are on disk, or else with why they hold only for
   * this process. Never rejects.
   */
  set(values: Readonly<Record<string, number | undefined>>): Promise<Text | undefined>;
}
