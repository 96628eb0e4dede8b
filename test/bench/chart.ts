const [LEFT, TOP, ROW, WIDTH] = [110, 36, 17, 520];
const [AHEAD, BEHIND] = ["#1f5fa8", "#c8553d"];

/** An SVG with a bar for each workload, the best first. The scale is logarithmic, so twice and half are equally long. */
export function drawChart(ratios) {
  const sorted = ratios.toSorted((a, b) => b.ratio - a.ratio);
  const [low, high] = [Math.min(1, sorted.at(-1).ratio), Math.max(1, sorted[0].ratio)];
  const x = (ratio) => Math.round(LEFT + (WIDTH * Math.log(ratio / low)) / Math.log(high / low));
  const bottom = TOP + ROW * sorted.length;
  const text = (left, top, words, more = "") => `<text x="${left}" y="${top}"${more}>${words}</text>`;
  const shapes = [
    `<rect width="100%" height="100%" fill="white"/>`,
    text(LEFT, 20, "Times as fast as the faster of ClickHouse and DuckDB", ' font-weight="bold"'),
    ...sorted.flatMap(({ name, ratio }, place) => {
      const [top, from, to] = [TOP + ROW * place, x(Math.min(1, ratio)), x(Math.max(1, ratio))];
      return [
        text(LEFT - 8, top + 11, name, ' text-anchor="end"'),
        `<rect x="${from}" y="${top}" width="${to - from}" height="${ROW - 4}" fill="${ratio < 1 ? BEHIND : AHEAD}"/>`,
        text(to + 5, top + 11, ratio.toFixed(2)),
      ];
    }),
    `<path d="M${x(1)} ${TOP - 6}V${bottom}" stroke="#333" stroke-dasharray="3"/>`,
    text(x(1), bottom + 14, "the faster peer", ' text-anchor="middle"'),
  ];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + WIDTH + 50}" height="${bottom + 24}" font-family="sans-serif" font-size="12">\n${shapes.join("\n")}\n</svg>\n`;
}
