import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/integration/**"],
    maxWorkers: 2,
    testTimeout: 120_000,
    env: { ROWKILN_CACHE: "off" },
  },
});
