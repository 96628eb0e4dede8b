import type { Dialect } from "../../dialects/dialect.js";

export const PRECEDENCE = {
  or: 1,
  and: 2,
  not: 3,
  is: 4,
  comparison: 5,
  predicate: 6,
  bitOr: 7,
  bitXor: 8,
  bitAnd: 9,
  shift: 10,
  sum: 11,
  product: 12,
  sign: 13,
};

const PREDICATES = new Set(["BETWEEN", "IN", "LIKE", "ILIKE", "RLIKE", "REGEXP", "SIMILAR"]);
const COMPARISONS = new Set(["=", "==", "<>", "!=", "<", "<=", ">", ">=", "<=>"]);

/** How tightly an operator binds the operand on its left, or 0 if `word` is no operator. */
export function infixPrecedence(word: string, afterNot: boolean, dialect: Dialect): number {
  if (PREDICATES.has(word)) return dialect.calcitePrecedence ? PRECEDENCE.predicate : PRECEDENCE.is;
  if (afterNot) return 0;
  if (COMPARISONS.has(word)) return PRECEDENCE.comparison;
  switch (word) {
    case "OR":
      return PRECEDENCE.or;
    case "AND":
      return PRECEDENCE.and;
    case "IS":
      return PRECEDENCE.is;
    case "OVERLAPS":
      return dialect.calcitePrecedence ? PRECEDENCE.predicate : 0;
    case "|":
      return PRECEDENCE.bitOr;
    case "^":
      return PRECEDENCE.bitXor;
    case "&":
      return PRECEDENCE.bitAnd;
    case "<<":
    case ">>":
    case ">>>":
      return PRECEDENCE.shift;
    case "+":
    case "-":
      return PRECEDENCE.sum;
    case "||":
      return dialect.calcitePrecedence ? PRECEDENCE.product : PRECEDENCE.sum;
    case "*":
    case "/":
    case "%":
    case "DIV":
      return PRECEDENCE.product;
    default:
      return 0;
  }
}
