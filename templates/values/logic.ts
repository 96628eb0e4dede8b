export function logicalAnd(...operands: (boolean | null)[]): boolean | null {
  return operands.includes(false) ? false : operands.includes(null) ? null : true;
}

export function logicalOr(...operands: (boolean | null)[]): boolean | null {
  return operands.includes(true) ? true : operands.includes(null) ? null : false;
}
