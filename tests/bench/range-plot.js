// An SVG plot of run times on a logarithmic axis: a panel for each store, a row for each query.
import { mean } from "./figures.js";

const [LABELS, PANEL, GAP, ROW, TOP] = [250, 140, 22, 15, 50];
const DECADES = ["1", "10", "100", "1,000"];
const SPAN = 3.8;

/**
 * @param {string[]} panels
 * @param {{ group: string, label: string, cells: { outcome: string, runs?: number[] }[] }[]} rows
 */
export function rangePlot(panels, rows) {
  const x = (panel, ms) =>
    (LABELS + panel * (PANEL + GAP) + (PANEL * Math.min(Math.max(Math.log10(ms), 0), SPAN)) / SPAN).toFixed(1);
  const text = (left, top, content, attributes = "") => `<text x="${left}" y="${top}" ${attributes}>${content}</text>`;
  const marks = [];
  let y = TOP - ROW;
  rows.forEach(({ group, label, cells }, index) => {
    const startsGroup = rows[index - 1]?.group !== group;
    y += startsGroup ? 1.7 * ROW : ROW;
    if (startsGroup) marks.push(text(10, y + 4, group, 'font-weight="600"'));
    marks.push(text(LABELS - 10, y + 4, label, 'text-anchor="end"'));
    cells.forEach(({ outcome, runs }, panel) => {
      if (outcome !== "ok")
        return marks.push(text(x(panel, Infinity), y + 4, outcome, 'text-anchor="end" fill="#b3261e"'));
      marks.push(
        `<path d="M${x(panel, Math.min(...runs))} ${y}H${x(panel, Math.max(...runs))}" stroke="#8fb4dd" stroke-width="3"/>`,
      );
      marks.push(`<circle cx="${x(panel, mean(runs))}" cy="${y}" r="3.5" fill="#17508f"/>`);
    });
  });
  const axes = panels.flatMap((name, panel) => [
    text(x(panel, 1), 20, name, 'font-weight="600" font-size="13"'),
    ...DECADES.flatMap((tick, power) => [
      `<path d="M${x(panel, 10 ** power)} ${TOP - 4}V${y + 10}" stroke="${power ? "#e3e3e3" : "#999"}"/>`,
      text(x(panel, 10 ** power), TOP - 10, tick, 'text-anchor="middle" fill="#555"'),
    ]),
  ]);
  const [width, height] = [LABELS + panels.length * (PANEL + GAP), Math.ceil(y + 24)];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="sans-serif" font-size="11">
<title>Milliseconds for each formulation on each store: the mean, and the range from minimum to maximum</title>
<rect width="${width}" height="${height}" fill="#fff"/>
${[text(LABELS - 16, TOP - 10, "milliseconds", 'text-anchor="end" fill="#555"'), ...axes, ...marks].join("\n")}
</svg>
`;
}
