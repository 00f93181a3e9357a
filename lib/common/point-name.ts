import { t } from "./text";

const MAX_LENGTH = 100;

export const POINT_NAME_RULE = t`a name of up to ${MAX_LENGTH} characters on one line`;

/** A number is a valid name too, such as a station's. The replacement character is a sign of a wrong encoding. */
export function parsePointName(value: unknown): string | undefined {
  const isText = typeof value === "string" || (typeof value === "number" && Number.isFinite(value));
  const name = isText ? String(value).trim().normalize("NFC") : "";
  return name !== "" && name.length <= MAX_LENGTH && !/[\p{Cc}\p{Cs}\ufffd]/u.test(name) ? name : undefined;
}

/** Names that have the same key are one name. */
export function keyOf(name: string): string {
  return name.normalize("NFC").toLowerCase();
}
