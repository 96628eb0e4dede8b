const [LEFT, TOP, BAR, WIDTH] = [80, 56, 14, 520];
const COLOURS = { 1: "#1f5fa8", 2: "#8fb8e0" };

/** An SVG of bars, one for each workload and number of threads. */
export function drawChart(ratios) {
  const names = [...new Set(ratios.map(({ name }) => name))];
  const x = (ratio) => Math.round(LEFT + (WIDTH * ratio) / Math.max(...ratios.map((each) => each.ratio)));
  const rowAt = (name) => TOP + names.indexOf(name) * (2 * BAR + 12);
  const bottom = rowAt(names.at(-1)) + 2 * BAR + 6;
  const text = (left, top, words, more = "") => `<text x="${left}" y="${top}"${more}>${words}</text>`;
  const shapes = [
    `<rect width="100%" height="100%" fill="white"/>`,
    text(LEFT, 20, "Times as fast as ClickHouse", ' font-weight="bold"'),
    ...[1, 2].flatMap((threads, i) => [
      `<rect x="${LEFT + 100 * i}" y="30" width="12" height="12" fill="${COLOURS[threads]}"/>`,
      text(LEFT + 100 * i + 18, 40, threads === 1 ? "1 thread" : "2 threads"),
    ]),
    ...names.map((name) => text(LEFT - 8, rowAt(name) + BAR + 4, name, ' text-anchor="end"')),
    ...ratios.flatMap(({ name, threads, ratio }) => {
      const top = rowAt(name) + (threads - 1) * BAR;
      return [
        `<rect x="${LEFT}" y="${top}" width="${x(ratio) - LEFT}" height="${BAR - 1}" fill="${COLOURS[threads]}"/>`,
        text(x(ratio) + 5, top + 11, ratio.toFixed(1)),
      ];
    }),
    `<path d="M${x(1)} ${TOP - 6}V${bottom}" stroke="#333" stroke-dasharray="3"/>`,
    text(x(1), bottom + 14, "ClickHouse", ' text-anchor="middle"'),
  ];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + WIDTH + 50}" height="${bottom + 24}" font-family="sans-serif" font-size="12">\n${shapes.join("\n")}\n</svg>\n`;
}
