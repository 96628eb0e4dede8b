/** Draws that are the same on every machine. */
export function seeded(seed) {
  const below = (limit) =>
    Math.floor(((seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32) * limit);
  return {
    below,
    among: (choices) => choices[below(choices.length)],
    /** Low numbers are the commonest, as a few customers or pages are. */
    skewed: (limit) => below(1 + below(limit)),
  };
}
