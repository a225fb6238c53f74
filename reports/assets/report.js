// Draws each chart from the JSON beside it, and redraws for the width of a printed page.
const charts = [...document.querySelectorAll(".plot")];
const config = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
};
if (matchMedia("(pointer: coarse)").matches) config.displayModeBar = false;

for (const chart of charts) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  // On a phone a drag must scroll the page and not zoom the chart.
  if (config.displayModeBar === false) layout.dragmode = false;
  Plotly.newPlot(chart, data, layout, config);
}

const PRINT_WIDTH = 640;
addEventListener("beforeprint", () => document.querySelectorAll(".rows").forEach((d) => (d.open = true)));
addEventListener("beforeprint", () => charts.forEach((c) => Plotly.relayout(c, { width: PRINT_WIDTH })));
addEventListener("afterprint", () => charts.forEach((c) => Plotly.relayout(c, { width: null, autosize: true })));
