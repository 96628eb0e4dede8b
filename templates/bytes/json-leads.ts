const LEAD_SIZE = 16;
const MOST_LEADS = 64;

/**
 * Records mostly spell their fields alike. This remembers, for each place in a record, the bytes that last led up
 * to the value there, such as `,"user":`. Each takes `LEAD_SIZE` numbers: its length, its field, and its words.
 */
export function createLeads(): Int32Array {
  return new Int32Array(LEAD_SIZE * MOST_LEADS);
}

/** Where the word `i` of a lead starts. The last overlaps the one before, so that none needs a mask. */
function leadOffset(i: number, length: number): number {
  return Math.min(4 * i, length - 4);
}

export function learnLead(
  leads: Int32Array,
  view: DataView,
  item: number,
  start: number,
  end: number,
  field: number,
): void {
  const length = end - start;
  if (item >= MOST_LEADS || length < 4 || length > 4 * (LEAD_SIZE - 2)) return;
  leads[LEAD_SIZE * item] = length;
  leads[LEAD_SIZE * item + 1] = field;
  for (let i = 0; 4 * i < length; i++)
    leads[LEAD_SIZE * item + 2 + i] = view.getInt32(start + leadOffset(i, length), true);
}

/** The length of the remembered lead if it is there again at `at`, or else 0. */
export function matchLead(leads: Int32Array, view: DataView, item: number, at: number, end: number): number {
  const length = item < MOST_LEADS ? leads[LEAD_SIZE * item]! : 0;
  if (at + length > end) return 0;
  for (let i = 0; 4 * i < length; i++) {
    if (leads[LEAD_SIZE * item + 2 + i] !== view.getInt32(at + leadOffset(i, length), true)) return 0;
  }
  return length;
}

export function leadField(leads: Int32Array, item: number): number {
  return leads[LEAD_SIZE * item + 1]!;
}
