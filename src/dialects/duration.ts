const UNITS: readonly (readonly [spelling: RegExp, milliseconds: number])[] = [
  [/^(|ms|milli(second)?s?)$/, 1],
  [/^(s|sec(ond)?s?)$/, 1000],
  [/^(m|min(ute)?s?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^weeks?$/, 604_800_000],
];

/** The milliseconds of a duration such as `90 s`, `1d` or `1 minute 5 seconds`. A bare number is milliseconds. */
export function parseDuration(text: string): number | undefined {
  const terms = text.trim().toLowerCase();
  if (!/^(-?\d+(\.\d+)? *[a-z]+ *)+$|^\d+$/.test(terms)) return undefined;
  let total = 0;
  for (const [, amount, unit] of terms.matchAll(/(-?[\d.]+) *([a-z]*)/g))
    total += Number(amount) * (UNITS.find(([spelling]) => spelling.test(unit!))?.[1] ?? NaN);
  return Math.abs(total - Math.round(total)) < 1e-6 ? Math.round(total) : undefined;
}
