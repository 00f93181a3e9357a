import type { Text } from "./text";

export interface Log {
  info(message: Text): void;
  warn(message: Text): void;
}
