import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/integration/**"],
    maxWorkers: 2,
    // Loading the compiler and warming it up takes longer than most files of tests do.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    testTimeout: 120_000,
    env: { ROWKILN_CACHE: "off" },
  },
});
