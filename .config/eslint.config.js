import js from "@eslint/js";
import { createTypeScriptImportResolver } from "eslint-import-resolver-typescript";
import importX from "eslint-plugin-import-x";
import typescript from "typescript-eslint";

const only = (folder, ...allowed) => ({
  target: `src/${folder}`,
  from: "src",
  except: [folder, ...allowed].map((name) => `./${name}`),
});

export default typescript.config(
  { ignores: ["dist", "generated"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createTypeScriptImportResolver()],
    },
    rules: {
      // Key-value text is full of control characters.
      "no-control-regex": "off",
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "import-x/order": ["error", { alphabetize: { order: "asc" } }],
      "import-x/no-restricted-paths": [
        "error",
        {
          zones: [
            only("ir"),
            only("dialects"),
            only("code", "ir"),
            only("parse", "ir", "dialects"),
            only("functions", "ir", "code", "dialects"),
            only("analyze", "ir", "dialects", "parse", "functions"),
            only("optimize", "ir", "dialects", "functions"),
            only("lower", "ir", "dialects", "functions", "optimize"),
            only("emit", "ir", "code", "dialects", "functions", "lower"),
            { target: ["src/compile", "src/explain"], from: ["src/run", "src/project", "src/cli"] },
            { target: "src/run", from: ["src/project", "src/cli"] },
            { target: "templates", from: "src" },
          ],
        },
      ],
    },
  },
  {
    files: ["src/**", "templates/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["src/**"],
    ignores: ["src/parse/queries/outline.ts"],
    rules: { "no-restricted-imports": ["error", { patterns: ["node-sql-parser*"] }] },
  },
  {
    files: ["src/*.cts"],
    rules: { "@typescript-eslint/no-require-imports": "off", "@typescript-eslint/no-namespace": "off" },
  },
  {
    // Helpers end up in other people's projects, under their linters.
    files: ["templates/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: false }] },
  },
  {
    // A helper is copied into a module wherever its name appears, so no local variable may share it.
    files: ["templates/**"],
    rules: { "@typescript-eslint/no-shadow": "error" },
  },
);
