import { parseNetwork } from "../../../templates/text/networks.js";
import { runtime, ts } from "../../code/fragment.js";
import { reject } from "../../ir/diagnostic.js";
import { constantText } from "../../ir/expression.js";
import { BOOLEAN, nullable, STRING } from "../../ir/types.js";
import { scalar } from "../scalar.js";

export const ipInNetwork = scalar({
  name: "IP_IN_NETWORK",
  summary:
    "Whether an IPv4 or IPv6 address is in a network. One of the other family is not, and text that is no address gives NULL.",
  examples: [
    ["IP_IN_NETWORK('10.1.2.3', '10.0.0.0/8')", "true"],
    ["IP_IN_NETWORK('2001:db8::1', '2001:db9::/32')", "false"],
  ],
  parameters: { address: STRING, cidr: STRING },
  returns({ cidr }) {
    const text = constantText(cidr);
    if (text !== undefined && !parseNetwork(text))
      reject(
        "type-mismatch",
        `'${text}' is not a network`,
        cidr.span,
        "write it as '10.0.0.0/8' or '2001:db8::/32'",
      );
    return nullable(BOOLEAN);
  },
  emit({ address, cidr }, { scope }) {
    const network = ts`${runtime.parseNetwork}(${cidr})`;
    return ts`${runtime.isInNetwork}(${address}, ${typeof cidr.constant === "string" ? scope.shared("network", network) : network})`;
  },
});
