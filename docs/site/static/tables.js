// Filters, plots and copies the shipped tables. Without it the tables still show, whole.
"use strict";

const filters = document.getElementById("filters");
const message = document.getElementById("message");
const diffusionRows = [...document.querySelectorAll("#diffusion tbody tr")];

function applyFilters() {
  const wanted = [...new FormData(filters)].filter(([, value]) => value);
  for (const row of document.querySelectorAll(".shipped tbody tr")) {
    row.hidden = wanted.some(([name, value]) => name in row.dataset && row.dataset[name] !== value);
  }
  const shown = diffusionRows.filter((row) => !row.hidden);
  message.value = shown.length
    ? `${shown.length} of ${diffusionRows.length} rows`
    : "No such spider is shipped.";
  plot(shown.map((row) => row.dataset).filter((row) => row.class === "1"));
}

// One line per spider family: against the span, or against the legs if the span is fixed.
function plot(rows) {
  const againstLegs = Boolean(filters.elements.span.value);
  const lines = new Map();
  for (const row of rows) {
    const name = againstLegs ? row.metric : `L = ${row.legs}, ${row.metric}`;
    if (!lines.has(name)) {
      const dash = row.metric === "euclidean" ? "dot" : "solid";
      const hovertemplate = "%{text}<extra></extra>";
      const marker = { size: 5, symbol: [] };
      const line = { width: 1, dash };
      lines.set(name, { name, x: [], y: [], text: [], mode: "lines+markers", marker, line, hovertemplate });
    }
    const line = lines.get(name);
    line.x.push(againstLegs ? Number(row.legs) : Math.sqrt(row.square));
    line.y.push(Number(row.value));
    line.text.push(`L = ${row.legs}, S = ${row.span}, ${row.metric}<br>D = ${row.value}`);
    line.marker.symbol.push(row.status === "exact" ? "circle" : "circle-open");
  }
  const axis = (text) => ({ title: { text }, gridcolor: "#8883", zeroline: false, fixedrange: true });
  const layout = {
    xaxis: axis(againstLegs ? "legs L" : "span S"),
    yaxis: axis("D"),
    showlegend: lines.size <= 8,
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    hovermode: "closest",
    margin: { l: 50, r: 10, t: 10, b: 45 },
    font: { color: "#888" },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
  };
  Plotly.react("plot", [...lines.values()], layout, { responsive: true, displayModeBar: false });
}

async function copy(event) {
  const text = event.target.dataset.copy;
  if (text === undefined) return;
  try {
    await navigator.clipboard.writeText(text);
    message.value = `Copied ${text.length.toLocaleString("en")} characters.`;
  } catch {
    // Browsers keep the clipboard from pages served without TLS.
    event.target.textContent = text;
    getSelection().selectAllChildren(event.target);
    message.value = "The value is selected: copy it by hand.";
  }
}

filters.addEventListener("change", applyFilters);
document.querySelector(".shipped").addEventListener("click", copy);
addEventListener("pageshow", applyFilters);
