import type { Motion, MotionOf } from "../../axis/drive";
import type { Command, CommandOf, CommandTable, ValuesOf } from "../../common/arguments";
import { type MotionError, unsupported } from "../../common/errors";
import { t } from "../../common/text";

/** The common commands that a vendor's table lists only to add arguments. */
const EXTENDED = ["moveTo", "moveBy", "goTo", "run", "jog", "home"] as const;

type OwnName<Table> = Exclude<keyof Table & string, (typeof EXTENDED)[number]>;
type OwnMotionName<Table> = {
  [Name in OwnName<Table>]: Table[Name] extends { role: "motion" } ? Name : never;
}[OwnName<Table>];
type CommonKind = Exclude<Motion["kind"], "own">;

/** A vendor's own commands that are no motion. A `switch` that omits a command does not compile. */
export type VendorCommand<Table extends CommandTable> = Extract<
  CommandOf<Table>,
  { name: Exclude<OwnName<Table>, OwnMotionName<Table>> }
>;

type CommonMotion<Table extends CommandTable> = {
  [Kind in CommonKind]: MotionOf<Kind> & {
    readonly values: Kind extends keyof Table ? ValuesOf<Table[Kind]> : unknown;
  };
}[CommonKind];

type OwnMotion<Table extends CommandTable> = {
  [Name in OwnMotionName<Table>]: { readonly kind: Name; readonly values: ValuesOf<Table[Name]> } & Pick<
    Motion,
    "ramps"
  >;
}[OwnMotionName<Table>];

/** A vendor's motions. Each vendor-specific motion is a kind of its own, so that a `switch` has to name it. */
export type VendorMotion<Table extends CommandTable> = CommonMotion<Table> | OwnMotion<Table>;

/** The axis has checked the values against the same table. */
export function vendorCommand<Table extends CommandTable>(
  table: Table,
  command: Command,
): VendorCommand<Table> {
  const { name } = command;
  if (!isOwn(table, name) || table[name]?.role === "motion") throw notOfThisDrive(name);
  return command as VendorCommand<Table>;
}

export function vendorMotion<Table extends CommandTable>(table: Table, motion: Motion): VendorMotion<Table> {
  const kind = motion.kind === "own" ? motion.name : motion.kind;
  if (motion.kind === "own" && !(isOwn(table, kind) && table[kind]?.role === "motion"))
    throw notOfThisDrive(kind);
  return { ...motion, kind } as VendorMotion<Table>;
}

export function notOfThisDrive(name: string): MotionError {
  return unsupported(name, t`It is not a command of this drive.`);
}

function isOwn(table: CommandTable, name: string): boolean {
  return Object.hasOwn(table, name) && !EXTENDED.some((common) => common === name);
}
