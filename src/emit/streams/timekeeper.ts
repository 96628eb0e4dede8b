// Each watermark is a variable in epoch milliseconds. Whatever moves one calls
//
//   function passTime(): void {
//     passTimeline(windows, clicksWatermark, closeWindow);
//   }
//
// in which the operators that wait for time take their turns, each after those that feed it.
import { join, runtime, target, ts, type Fragment, type Name } from "../../code/fragment.js";
import { clockReading } from "../../code/options.js";
import type { Scope } from "../../code/scope.js";
import { block, ifRead, ifThen, lines } from "../../code/statement.js";
import { ALWAYS, type Test } from "../../code/test.js";
import { heldValue, hold } from "../../code/value.js";
import { microsCode, readAs } from "../../functions/time/time-code.js";
import type { Expression } from "../../ir/expression.js";
import { inputsOf, nodesOf, tableScansOf, tablesOf, type Plan, type PlanOf } from "../../ir/plan.js";
import type { Table } from "../../ir/table.js";
import { waitsForWatermark, watermarksOf } from "../../ir/watermarks.js";
import type { Capability, KeptPart } from "../capabilities.js";
import { rowReaderOf, type ExpressionCompiler } from "../expression/compiler.js";
import { keptVariable } from "../state/kept-state.js";

/** A time that is at hand as a number. For a window's end, `isLast` says that the row has no later window. */
interface Millis {
  readonly code: Fragment;
  readonly isLast: Test;
  /** For the end of a session: a number that no other session has. */
  readonly session?: Fragment | undefined;
}

export interface Timekeeper {
  variableOf(node: PlanOf<"watermark">): Name;
  /** Has an operator take a turn whenever time passes. `statement` gets the watermark of its inputs. */
  onTime(node: Plan, statement: (watermark: Fragment) => Fragment): void;
  /** The statement that gives those turns. */
  readonly passTime: Fragment | undefined;
  /** The statement that counts a late row. */
  readonly countLate: Fragment;
  /** A TIMESTAMP that is not NULL, in epoch milliseconds. With `zone` it is a window's end on the clocks of that. */
  millisOf(scope: Scope, time: Expression, zone?: string): Millis;
  knowMillis(time: Expression, millis: Millis): void;
  /** What follows the end of some scans, after which their watermarks hold nothing back. */
  endOf(scans: readonly Plan[]): Fragment | undefined;
  /** Writes `passTime`, once all operators have been written. */
  finish(): void;
  /** `acting` goes around statements that may give rows. */
  capabilities(acting: (statements: Fragment) => Fragment): Capability[];
}

/** Undefined for processing time. */
function tableOf(node: PlanOf<"watermark">): Table | undefined {
  return node.clock === "event" ? tablesOf(node)[0] : undefined;
}

export function createTimekeeper(
  plan: Plan,
  compiler: ExpressionCompiler,
  state: Scope,
  keep: (part: KeptPart) => void,
): Timekeeper {
  const nodes = nodesOf(plan);
  const watermarks = nodes.filter((node) => node.kind === "watermark");
  function declare(node: Plan, hint: string, what: string, initial: Fragment): Name {
    const variable = state.variable(hint, undefined, initial);
    keep({ node, what, code: keptVariable(variable) });
    return variable;
  }
  const variables = new Map<Plan, Name>();
  for (const node of watermarks) {
    const { current } = node;
    const table = tableOf(node);
    const shared = watermarks.find((other) => !table && !tableOf(other) && variables.has(other));
    const what = table ? "watermark" : "processing time";
    const variable = shared
      ? variables.get(shared)!
      : declare(node, `${table?.name ?? ""} ${what}`, what, ts`-Infinity`);
    variables.set(node, variable);
    if (!current) continue;
    const read = (scope: Scope): Name =>
      scope.constant(
        current.name,
        readAs(ts`${runtime.timestampAtMillis}(${variable})`, current.type, scope.name),
      );
    compiler.bind(current, { home: state, read: (scope) => heldValue(read(scope), current.type) });
  }
  const isWaiting = nodes.some(waitsForWatermark);
  const passName = isWaiting ? state.name("passTime") : undefined;
  const passTime = passName && ts`${passName}();`;
  const lateCount = isWaiting ? declare(plan, "lateRowCount", "late rows", ts`0`) : undefined;
  const turns = new Map<Plan, Fragment[]>();
  const known = new Map<number, Millis>();

  const ofTable = (table: Table | undefined): Name[] => [
    ...new Set(watermarks.filter((node) => tableOf(node) === table).map((node) => variables.get(node)!)),
  ];
  const raise = (table: Table | undefined, time: Fragment): Fragment =>
    lines(ofTable(table).map((variable) => ts`${variable} = Math.max(${variable}, ${time});`));

  return {
    variableOf: (node) => variables.get(node)!,
    onTime(node, statement) {
      const all = inputsOf(node).flatMap(watermarksOf);
      const terms = all.map(({ node: each, lag }) =>
        lag > 0 ? ts`${variables.get(each)!} - ${lag}` : variables.get(each)!,
      );
      const distinct = [...new Set(terms)];
      const watermark = distinct.length === 1 ? distinct[0]! : ts`Math.min(${join(distinct)})`;
      turns.set(node, [...(turns.get(node) ?? []), statement(watermark)]);
    },
    passTime,
    countLate: ts`${lateCount ?? null}++;`,
    millisOf(scope, time, zone) {
      const id = compiler.identify(time);
      const [given, row] = [known.get(id), rowReaderOf(scope)];
      if (given && row)
        return {
          code: row.pass("closes", ts`number`, given.code),
          isLast: row.passTest("isLast", given.isLast),
        };
      const counted = (): Name => {
        const value = hold(scope, compiler.value(scope, time));
        const millis = ts`${runtime.floorMillis}(${microsCode(value)})`;
        return scope.constant(
          `${value.hint ?? "time"} millis`,
          zone ? ts`${runtime.endingInstant}(${millis}, ${zone})` : millis,
        );
      };
      return given ?? { code: scope.once(`millis ${id}`, counted), isLast: ALWAYS };
    },
    knowMillis: (time, millis) => known.set(compiler.identify(time), millis),
    endOf(scans) {
      const ended = watermarks.filter((node) => tableOf(node) && scans.includes(tableScansOf(node)[0]!));
      const raised = ended.map((node) => ts`${variables.get(node)!} = Infinity;`);
      return passTime && ended.length > 0 ? lines([...raised, passTime]) : undefined;
    },
    finish() {
      if (passName)
        state.add(
          ifRead(
            passName,
            ts`\nfunction ${target(passName)}${block(ts`(): void {\n${lines(nodes.flatMap((node) => turns.get(node) ?? []))}\n}`)}\n`,
          ),
        );
    },
    capabilities(acting) {
      const passing = passTime ? ts`\n${acting(passTime)}` : ts``;
      const lateRows = ts`lateRows: () => ${lateCount ?? 0}`;
      const timed = tablesOf(plan).filter((table) => ofTable(table).length > 0);
      const capabilities: Capability[] = [];
      if (timed.length > 0) {
        const isSingle = tablesOf(plan).length === 1;
        const [table, time, millis] = [state.name("table"), state.name("upTo"), state.name("millis")];
        const raised = timed.map((each) =>
          isSingle ? raise(each, millis) : ifThen(ts`${table} === ${each.name}`, raise(each, millis)),
        );
        const names = join(
          timed.map(({ name }) => name),
          ts` | `,
        );
        const body = ts`const ${millis} = ${runtime.givenMillis}(${time});\n${lines(raised)}${passing}`;
        capabilities.push({
          type: isSingle ? runtime.EventTime : ts`${runtime.TableEventTime}<${names}>`,
          members: [ts`advanceWatermark(${isSingle ? time : ts`${table}, ${time}`}) {\n${body}\n}`, lateRows],
        });
      }
      if (ofTable(undefined).length > 0) {
        const tick = ts`tick() {\n${raise(undefined, ts`${clockReading(state)} - 1`)}${passing}\n}`;
        capabilities.push({
          type: runtime.ProcessingTime,
          members: timed.length > 0 ? [tick] : [tick, lateRows],
        });
      }
      return capabilities;
    },
  };
}
