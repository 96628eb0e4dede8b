import type { Expression } from "../ir/expression.js";
import type { StreamForm, StreamNode } from "../ir/stream-plan.js";

export function describeStreamNode(node: StreamNode, print: (node: Expression) => string): string {
  switch (node.kind) {
    case "watermark":
      return node.clock === "event" ? `${print(node.bound)} - ${node.delay} ms` : "in processing time";
    case "window": {
      const { kind, size, step, offset } = node.shape;
      const details = [step !== size && ` by ${step} ms`, offset !== 0 && ` from ${offset} ms`];
      return `${kind}(${print(node.time)}) of ${size} ms${details.filter(Boolean).join("")}`;
    }
    case "session":
      return `of ${print(node.time)} by (${node.partition.map(print).join(", ")}) with a gap of ${node.gap} ms`;
    case "match": {
      const pattern = node.variables.map(({ name, least, most, mode, condition }) => {
        const counts =
          least === most ? (most > 1 ? `{${most}}` : "") : `{${least},${most < Infinity ? most : ""}}`;
        return `${name}${counts}${mode === "reluctant" ? "?" : ""}${condition ? ` as ${print(condition)}` : ""}`;
      });
      const within = node.within === undefined ? "" : ` within ${node.within} ms`;
      return `by (${node.partition.map(print).join(", ")}) of (${pattern.join("; ")})${within}`;
    }
    case "upserts":
      return `by (${node.keys.map(print).join(", ")}), ${node.op ? "as a changelog" : "at the end"}`;
  }
}

export function describeStreamForm(form: StreamForm | undefined): string {
  switch (form?.kind) {
    case undefined:
      return "";
    case "changes":
      return form.op ? ", as a changelog" : ", row by row";
    case "window":
      return ", as each window closes";
    case "ordered":
      return ", in the order of time";
    case "interval":
      return `, within ${form.least} to ${form.most} ms`;
  }
}
