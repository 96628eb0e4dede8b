import { defineConfig } from "vitest/config";

// Each file installs, starts and stops its own servers, so the files take turns.
export default defineConfig({
  test: {
    include: ["test/integration/**/*.test.ts"],
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 900_000,
    env: { ROWKILN_CACHE: "off" },
  },
});
