import { defineConfig } from "vitest/config";

// Each file installs, starts and stops its own servers.
export default defineConfig({
  test: {
    include: ["test/integration/**/*.test.ts"],
    maxWorkers: 2,
    testTimeout: 900_000,
    hookTimeout: 900_000,
    env: { ROWKILN_CACHE: "off" },
  },
});
