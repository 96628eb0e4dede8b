// A module's byte path can give typed rows instead of writing records, which is how `streamBytes` gets them:
//
//   if (options.emit) options.emit({ user: textAt(memory, userStart, userEnd) });
//   else { ... }
import { ts } from "../../code/fragment.js";
import { OPTIONS } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { ifThen } from "../../code/statement.js";
import { not, truthOf } from "../../code/test.js";
import { valueForms } from "../../code/value-forms.js";
import type { Compiled, Ends } from "../processor-body.js";
import { emitting, failsOutward, outputColumns, outputRow, tryOutputRow } from "../rows/row-output.js";

type Writer = Pick<Ends, "failsToWrite" | "tryRow" | "writeRow">;

const EMIT = ts`${OPTIONS}.emit`;

export function orTypedRows(
  { query, forms = valueForms(), isForRun, tracer, sharesRuntime }: Compiled,
  records: Writer,
): Writer {
  if (isForRun) return records;
  const columns = outputColumns(query, forms);
  function eitherWay(scope: Scope, asRow: (scope: Scope) => void, asRecord: (scope: Scope) => void): void {
    const emits = truthOf(EMIT);
    const [typed, written] = [scope.branch(emits), scope.branch(not(emits))];
    asRow(typed);
    asRecord(written);
    const { code } = typed;
    tracer?.aside(code);
    scope.add(ifThen(emits, code, written));
  }

  return {
    failsToWrite: (type) => records.failsToWrite(type) || failsOutward(type, forms),
    tryRow: (scope, values) =>
      eitherWay(
        scope,
        (typed) => tryOutputRow(typed, query, values, forms),
        (written) => records.tryRow(written, values),
      ),
    writeRow(scope, values, compiler) {
      const own = columns.map(({ name, expression }, i) =>
        expression === query.result[i]!.expression ? values[i]! : compiler.value(scope, expression, name),
      );
      eitherWay(
        scope,
        (typed) => typed.add(emitting(EMIT, outputRow(typed, query, own, forms), sharesRuntime)),
        (written) => records.writeRow(written, values, compiler),
      );
    },
  };
}
