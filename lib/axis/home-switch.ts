import { parseInputName } from "../common/input-name";
import { findName } from "../common/names";
import type { Capabilities } from "./drive";

export interface SwitchUser {
  readonly name: string;
  readonly capabilities: Pick<Capabilities, "terminals">;
  readonly settings: { readonly homing: { readonly input: string } | null };
}

/** Gives a key that is equal for axes whose home switches share an input. Undefined if the drive homes itself. */
export function homeSwitchOf({
  name: axis,
  capabilities,
  settings: { homing },
}: SwitchUser): string | undefined {
  if (!homing) return undefined;
  const { name } = parseInputName(homing.input);
  return (findName(capabilities.terminals ?? [], name) ? `${axis}.${name}` : name).toLowerCase();
}
