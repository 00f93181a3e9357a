/** Numbers that outlast a crash. Setting one to what it is costs nothing. */
export interface Notes {
  get(name: string): number | undefined;
  /** Undefined removes one. False if they could not be written, so that they hold only for this process. */
  set(values: Readonly<Record<string, number | undefined>>): boolean;
}
