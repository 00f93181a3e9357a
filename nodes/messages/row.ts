import type { Row } from "../../lib/axis/commands/origin";
import { isRecord } from "../../lib/common/names";
import type { Message } from "../runtime/red";

/** The place of a message among those that a split or CSV node has made of a list. */
export function rowIn({ parts }: Message): Row | undefined {
  if (!isRecord(parts)) return undefined;
  const { id, index } = parts;
  return typeof id === "string" && typeof index === "number" ? { list: id, index } : undefined;
}
