/** A length of time. Months have no fixed length, so they are counted apart. */
export interface TimeUnit {
  readonly months: number;
  readonly nanos: bigint;
}

export const NANOS_PER_DAY = 86_400_000_000_000n;

const inMonths = (months: number): TimeUnit => ({ months, nanos: 0n });
const inNanos = (nanos: bigint): TimeUnit => ({ months: 0, nanos });

export const TIME_UNITS: Readonly<Record<string, TimeUnit>> = {
  YEAR: inMonths(12),
  QUARTER: inMonths(3),
  MONTH: inMonths(1),
  WEEK: inNanos(7n * NANOS_PER_DAY),
  DAY: inNanos(NANOS_PER_DAY),
  HOUR: inNanos(3_600_000_000_000n),
  MINUTE: inNanos(60_000_000_000n),
  SECOND: inNanos(1_000_000_000n),
  MILLISECOND: inNanos(1_000_000n),
  MICROSECOND: inNanos(1_000n),
};
