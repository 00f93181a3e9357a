import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** The layers of docs/architecture.md: what each folder of lib/ may import, besides lib/common. */
const LAYERS = {
  common: [],
  protocols: [],
  bus: [],
  axis: [],
  dispatch: ["axis"],
  machine: ["axis", "dispatch"],
  drives: ["axis/drive", "protocols", "bus"],
  simulator: ["protocols", "bus/transport"],
};

function layerRule(layer, allowed) {
  const others = Object.keys(LAYERS).filter((other) => other !== layer && other !== "common");
  const exceptions = allowed.length > 0 ? `(?!(${allowed.join("|")})(/|$))` : "";
  const patterns = [
    {
      regex: `^(\\.\\./)+${exceptions}(${[...others, "nodes"].join("|")})/`,
      message: `lib/${layer} may import only: ${["common", ...allowed].join(", ")}.`,
    },
    { regex: "node-red", message: "Nothing in lib/ knows Node-RED." },
  ];
  if (layer === "protocols") {
    patterns.push({ regex: "^node:|common/time$", message: "Protocols have no I/O and no timers." });
  }
  return { files: [`lib/${layer}/**/*.ts`], rules: { "no-restricted-imports": ["error", { patterns }] } };
}

export default defineConfig(
  { ignores: ["dist/", ".demo/", "**/node_modules/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["**/*.{js,mjs}"], languageOptions: { globals: globals.node } },
  { files: ["**/*.js"], languageOptions: { sourceType: "commonjs" } },
  { files: ["test/**/*.js"], languageOptions: { globals: globals.mocha } },
  {
    files: ["**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  Object.entries(LAYERS).map(([layer, allowed]) => layerRule(layer, allowed)),
);
