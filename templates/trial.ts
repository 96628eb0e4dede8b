/**
 * A row that gives several results may fail after the first of them. So that it leaves no trace, it is first run on
 * trial, which evaluates what can fail and stops short of the state and the output.
 */
export interface Trial {
  readonly isWanted: boolean;
  isOn: boolean;
  /** Takes back what the trial has counted or noted on its way. */
  undo: (() => void)[];
  /** The random values of each call, which the real run must see again. */
  draws: Map<number, { readonly values: unknown[]; used: number }> | undefined;
}

export function createTrial(isWanted = true): Trial {
  return { isWanted, isOn: false, undo: [], draws: undefined };
}

export function afterTrial(trial: Trial, takeRow: () => void): void {
  if (!trial.isWanted) return takeRow();
  // A row can make a stream give others, each with a trial of its own.
  const outerDraws = trial.draws;
  trial.draws = undefined;
  try {
    runTrial(trial, takeRow);
    takeRow();
  } finally {
    trial.draws = outerDraws;
  }
}

function runTrial(trial: Trial, takeRow: () => void): void {
  trial.isOn = true;
  try {
    takeRow();
  } finally {
    trial.isOn = false;
    while (trial.undo.length > 0) trial.undo.pop()!();
  }
}

export function drawOnce<Value>(trial: Trial, call: number, draw: () => Value): Value {
  const earlier = trial.draws?.get(call);
  if (!trial.isOn)
    return earlier && earlier.used < earlier.values.length
      ? (earlier.values[earlier.used++] as Value)
      : draw();
  const value = draw();
  if (earlier) earlier.values.push(value);
  else (trial.draws ??= new Map()).set(call, { values: [value], used: 0 });
  return value;
}
