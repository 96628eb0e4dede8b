import type { Connector } from "../connector.js";

export const blackhole: Connector = {
  openSink: () => ({ write() {}, settle: () => true, commit() {}, abandon() {} }),
};
