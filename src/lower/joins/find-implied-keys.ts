// Before:  ON (s.item = p.id AND p.kind = 'toy') OR (s.item = p.id AND s.count > 3), a nested loop
// After:   a hash join on `s.item = p.id`, which tests the whole condition on each pair with equal keys
//
// It runs once the build side and its columns are settled, so the order of the rows and what is stored stay the same.
import { isVolatile } from "../../functions/volatility.js";
import { columnsIn, substitute } from "../../ir/columns.js";
import { asEquality, conjunction, type Equality } from "../../ir/conditions.js";
import { connective, literal, type Column, type Expression } from "../../ir/expression.js";
import { failureTest } from "../../ir/failures.js";
import { createIdentify } from "../../ir/identity.js";
import { otherSide } from "../../ir/joins.js";
import { definitionsIn, rewritePlan, type Join, type Plan, type Side } from "../../ir/plan.js";
import { isNested, nullable } from "../../ir/types.js";
import type { Rule } from "../../optimize/rule.js";

/** An equality that a condition can't hold without. Its `left` reads the probe side, and its `right` the build side. */
interface Implied extends Equality {
  readonly id: string;
  /** What the condition tests of the probe row before it reads the key. */
  readonly guards: readonly Expression[];
}

export const findImpliedKeys: Rule = {
  name: "find-implied-keys",
  apply({ plan, result }, { dialect, note }) {
    const definitions = definitionsIn(plan);
    const [identify, canFail] = [createIdentify(definitions), failureTest(definitions)];

    /** Pairs with unequal keys are never tested, so nothing that can fail may come before a key. */
    function impliedBy(whole: Expression, isStored: (column: Column) => boolean): Implied[] {
      // Every probe row evaluates the first operand of all, so that one may fail.
      const leading = asEquality(firstOperand(whole), isStored)?.left;
      const isLeading = (key: Expression): boolean => identify(key) === (leading && identify(leading));

      function find(node: Expression): Implied[] {
        if (node.kind === "or") return common(node.args.map(find));
        if (node.kind === "and") return inTurn(node.args, []);
        const equality = asEquality(node, isStored);
        if (!equality) return [];
        const { left, right, nullMatches } = equality;
        const isPlain = !isNested(left.type) && left.type.kind !== "bytes";
        if (!isPlain || canFail(right) || (canFail(left) && !isLeading(left))) return [];
        return [{ ...equality, id: `${identify(left)} ${identify(right)} ${nullMatches}`, guards: [] }];
      }

      function inTurn(parts: readonly Expression[], guards: readonly Expression[]): Implied[] {
        const found: Implied[] = [];
        for (const part of parts) {
          found.push(...find(part).map((key) => ({ ...key, guards: [...guards, ...key.guards] })));
          if (canFail(part)) break;
          if (!columnsIn([part]).some(isStored)) guards = [...guards, part];
        }
        return found;
      }
      return [
        ...new Map(
          find(whole)
            .toReversed()
            .map((key) => [key.id, key]),
        ).values(),
      ].reverse();
    }

    function withKeys(join: Join, buildSide: Side, condition: Expression): Plan {
      const stored = new Map(
        join[buildSide].carried.map(({ column, expression }) => [column.id, expression]),
      );
      const keys = impliedBy(condition, ({ id }) => stored.has(id));
      if (keys.length === 0) return join;
      note("every branch of the OR has an equality, which becomes the key", join.span);
      const probe = otherSide(buildSide);
      return {
        ...join,
        [probe]: { ...join[probe], keys: keys.map(guarded) },
        [buildSide]: {
          ...join[buildSide],
          keys: keys.map(({ right }) => substitute(right, ({ id }) => stored.get(id))),
        },
        nullMatches: keys.map(({ nullMatches }) => nullMatches),
        impliedKeys: keys.map(({ right }) => right),
      };
    }

    function rewrite(node: Plan): Plan {
      if (node.kind !== "join" || node.left.keys.length > 0) return node;
      const { buildSide, condition } = node;
      if (!condition || !buildSide || buildSide === "both" || isVolatile(condition, dialect)) return node;
      return withKeys(node, buildSide, condition);
    }
    return { plan: rewritePlan(plan, rewrite), result };
  },
};

function firstOperand(node: Expression): Expression {
  return node.kind === "and" || node.kind === "or" ? firstOperand(node.args[0]!) : node;
}

/** The equalities that every branch of an OR implies. */
function common(branches: readonly (readonly Implied[])[]): Implied[] {
  return branches[0]!.flatMap((key) => {
    const inEach = branches.map((branch) => branch.find(({ id }) => id === key.id));
    if (inEach.includes(undefined)) return [];
    const guards = inEach.flatMap((each) => conjunction(each!.guards) ?? []);
    return {
      ...key,
      guards: guards.length < branches.length ? [] : [connective("or", guards, key.left.span)],
    };
  });
}

/** A key is not read where its guards fail, since its cell may be bad there. */
function guarded({ left, guards }: Implied): Expression {
  const [when, type, span] = [conjunction(guards), nullable(left.type), left.span];
  if (!when) return left;
  return { kind: "case", branches: [{ when, then: left }], otherwise: literal(null, type, span), type, span };
}
