import type { Choices, Parameter, Range } from "../../common/parameter";

const TERMINALS = [1, 2, 3, 4, 5, 6];

const SPEED: Range = { min: -192_000, max: 192_000, decimals: 2 };
export const MAX_RAMP = 192_000_000;
const RAMP: Range = { min: 0, max: MAX_RAMP, decimals: 2 };
const POSITION: Range = { min: -2_147_483_647, max: 2_147_483_647 };
/** The maximum is the largest model's. A smaller model refuses more than its own peak. */
const CURRENT: Range = { min: 0, max: 8, decimals: 2 };

function numbered(...meanings: string[]): Choices {
  return { choices: Object.fromEntries(meanings.entries()) };
}

const EDGE_ACTIONS = numbered(
  "nothing",
  "zero the position",
  "stop by the ramp",
  "stop by the ramp, then zero the position",
  "stop at once",
  "stop at once, then zero the position",
  "run forwards",
  "run backwards",
  "start the stored program",
  "end the stored program",
);
const LIMIT_TERMINAL = numbered("none", ...TERMINALS.map((n) => `S${n}`));
const LEVEL = numbered("low", "high");
const NO_YES = numbered("no", "yes");

// prettier-ignore
export const PARAMETERS: readonly Parameter[] = [
  { name: "bdr", meaning: "Baud rate", unit: "bit/s", values: { min: 2400, max: 921_600 }, needsRestart: true, role: "baudRate" },
  { name: "cid", meaning: "Address on RS485", values: { min: 1, max: 32 }, needsRestart: true, role: "address" },
  { name: "mcs", meaning: "Size of a step", role: "geometry", isMicrostep: true,
    values: numbered("full", "1/2", "1/4", "1/8", "1/16", "1/32", "1/64", "1/128", "1/256") },
  { name: "spd", meaning: "Speed of moves that name none", unit: "steps/s", values: SPEED, role: "motion" },
  { name: "acc", meaning: "Acceleration; 0 for no ramp", unit: "steps/s²", values: RAMP },
  { name: "dec", meaning: "Deceleration; 0 for no ramp", unit: "steps/s²", values: RAMP, role: "braking" },
  { name: "cra", meaning: "Current while accelerating", unit: "A", values: CURRENT },
  { name: "crn", meaning: "Current at steady speed", unit: "A", values: CURRENT },
  { name: "crh", meaning: "Current at rest", unit: "A", values: CURRENT },
  ...TERMINALS.flatMap((n) => [
    { name: `s${n}f`, meaning: `Action when S${n} falls`, values: EDGE_ACTIONS },
    { name: `s${n}r`, meaning: `Action when S${n} rises`, values: EDGE_ACTIONS },
  ]),
  ...TERMINALS.map((n) => ({ name: `s${n}`, meaning: `Use of terminal S${n}`, values: numbered("input", "output") })),
  { name: "pud", meaning: "Pull-up (1) or pull-down (0) for each terminal; bit 0 is S1", values: { min: 0, max: 63 } },
  { name: "pae", meaning: "Energise the motor at power-up", values: NO_YES },
  { name: "dar", meaning: "Wait for a host before the stored program starts; 0 for never", unit: "s", values: { min: 0, max: 60 } },
  { name: "zmd", meaning: "Homing method", values: { choices: {
    0: "off", 1: "one pass", 2: "one pass, then park", 3: "two passes", 4: "two passes, then park",
    6: "against a hard stop, by the encoder", 7: "to the encoder's index" } } },
  { name: "zar", meaning: "Home at power-up", values: NO_YES },
  { name: "snr", meaning: "Terminal of the home switch", values: numbered(...TERMINALS.map((n) => `S${n}`)) },
  { name: "osv", meaning: "Level of the home switch while it is not operated", values: LEVEL },
  { name: "zsd", meaning: "Homing speed; its sign is the direction", unit: "steps/s", values: SPEED },
  { name: "zsp", meaning: "Where to park after homing", unit: "steps", values: POSITION },
  { name: "zcr", meaning: "Current for homing against a hard stop", unit: "A", values: CURRENT },
  { name: "msr", meaning: "Terminal of the negative limit switch", values: LIMIT_TERMINAL },
  { name: "msv", meaning: "Level of the negative limit switch when operated", values: LEVEL },
  { name: "psr", meaning: "Terminal of the positive limit switch", values: LIMIT_TERMINAL },
  { name: "psv", meaning: "Level of the positive limit switch when operated", values: LEVEL },
  { name: "sml", meaning: "The drive's own negative travel limit; 0 for none", unit: "steps", values: POSITION },
  { name: "spl", meaning: "The drive's own positive travel limit; 0 for none", unit: "steps", values: POSITION },
  { name: "emod", meaning: "Encoder signals in use", values: numbered("none", "A and B", "A, B and index"), needsRestart: true },
  { name: "elns", meaning: "Encoder lines per turn", values: { min: 10, max: 10_000 }, role: "geometry" },
  { name: "estp", meaning: "Full steps per turn of the motor", values: { min: 1, max: 10_000 }, role: "geometry" },
  { name: "ez", meaning: "Encoder dead band; smaller is more sensitive", values: { min: 0, max: 100 } },
  { name: "esds", meaning: "Stall detection; larger is more sensitive", values: { min: 0.1, max: 0.9, decimals: 2 } },
  { name: "erty", meaning: "Tries after a stall before the fault; 0 for no end", values: { min: 0, max: 100 } },
  { name: "edir", meaning: "Encoder direction", values: numbered("against the motor", "with the motor"), role: "geometry" },
  { name: "ewr", meaning: "Action on an encoder fault", values: numbered("nothing", "stop", "stop and release") },
  { name: "eratio", meaning: "Gear ratio between motor and encoder", values: { min: 0.01, max: 10_000, decimals: 2 }, role: "geometry" },
  ...[1, 2, 3].map((n) => ({ name: `n${n}ratio`, meaning: `Scale of output nmos${n}`, values: { min: 0, max: 1, decimals: 2 } })),
  { name: "res", meaning: "Resistance of a speed potentiometer", unit: "Ω", values: { min: 1000, max: 100_000, zeroIsOff: true } },
];
