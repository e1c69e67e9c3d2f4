"use strict";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  // Listed in full, so that no release of plotly adds a button that uploads the data.
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  toImageButtonOptions: { scale: 2 },
};
const waiting = new Set(document.querySelectorAll(".chart"));

function draw(element) {
  if (!waiting.delete(element)) return;
  const { data, layout } = JSON.parse(element.dataset.chart);
  Plotly.newPlot(element, data, layout, CONFIG);
}

// One at a time, so that a long report can be read at once. Folded plots wait until they have a width.
function drawNext() {
  const next = [...waiting].find((element) => !element.closest("details:not([open])"));
  if (!next) return;
  setTimeout(drawNext);
  draw(next);
}

document.addEventListener("toggle", drawNext, true);
drawNext();
