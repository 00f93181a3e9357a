import { data } from "../../common/arguments";
import { t } from "../../common/text";
import { parseBytes } from "../kit/capabilities";

/** What is left of an RTU frame without its address and CRC. */
const MAX_RAW_BYTES = 253;

function parseRequest(value: unknown): number[] | undefined {
  const bytes = parseBytes(value);
  const code = bytes?.[0] ?? 0;
  return bytes && code > 0 && code < 0x80 && bytes.length <= MAX_RAW_BYTES ? bytes : undefined;
}

export const RAW_REQUEST = data(t`a function code and its bytes, as a list or as hex`, parseRequest);
