"use strict";
const timePlots = [];
const wholeRun = JSON.parse(document.querySelector("[data-span]")?.dataset.span ?? "null"); // a study has no time axis
const digits = { exponentformat: "power", minexponent: 5 }; // a power of ten only where the digits would be too many
let linking = false;

function unpacked(array) {
  const bytes = Uint8Array.from(atob(array.bdata), (character) => character.charCodeAt(0));
  return new (array.dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer);
}

// An upright title is broken into lines that fit the height of its plot: at spaces if it can be, and never in an entity.
function wrapped(title) {
  const lines = title.text.match(/(&\w+;|[^&]){1,34}( +|$)|(&\w+;|[^&]){1,34}/g) ?? [];
  return { ...title, text: lines.join("<br>") };
}

function drawable(trace) {
  const x = unpacked(trace.x), y = unpacked(trace.y);
  if (!trace.z) return { ...trace, x, y };
  const z = unpacked(trace.z);
  const rows = Array.from(y, (_, row) => Array.from(z.subarray(row * x.length, (row + 1) * x.length)));
  return { ...trace, x, y, z: rows, colorbar: { ...digits, ...trace.colorbar } };
}

// plotly.js fits an axis to all the data, not to the stretch in view.
function fittedRange(plot, [begin, end]) {
  let low = Infinity, high = -Infinity;
  for (const trace of plot.data) {
    if (trace.stackgroup || trace.z) return null;
    if (trace.visible === "legendonly") continue;
    trace.y.forEach((value, i) => {
      if (Number.isFinite(value) && (trace.x[i + 1] ?? trace.x[i]) >= begin && (trace.x[i - 1] ?? trace.x[i]) <= end) {
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    });
  }
  return high > low ? [low - 0.06 * (high - low), high + 0.06 * (high - low)] : null;
}

async function show(span, except) {
  linking = true;
  await Promise.all(timePlots.filter((plot) => plot !== except).map((plot) => {
    const range = fittedRange(plot, span);
    return Plotly.relayout(plot, { "xaxis.range": [...span], ...(range ? { "yaxis.range": range } : { "yaxis.autorange": true }) });
  }));
  linking = false;
}

function follow(plot, change) {
  const changed = (axis) => Object.keys(change).some((key) => key.startsWith(`${axis}.range`));
  if (linking) return;
  if (change["xaxis.autorange"]) show(wholeRun);
  else if (changed("xaxis")) show(plot.layout.xaxis.range, changed("yaxis") ? plot : null);
}

for (const plot of document.querySelectorAll(".plot")) {
  const { traces, layout, againstTime } = JSON.parse(plot.nextElementSibling.textContent);
  const axis = { gridcolor: "#eceff3", linecolor: "#8793a3", zeroline: false, ticks: "outside", tickcolor: "#8793a3", ...digits, hoverformat: ".6~g" };
  const crowded = traces.filter((trace) => trace.showlegend !== false).length > 8;
  Plotly.newPlot(
    plot,
    traces.map(drawable),
    {
      height: crowded ? 440 : 310,
      margin: { l: 76, r: 12, t: 32, b: 48 },
      font: { family: "system-ui, sans-serif", size: 12, color: "#1f2937" },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
      hoverlabel: { namelength: -1 },
      ...layout,
      xaxis: { ...axis, ...layout.xaxis },
      yaxis: { ...axis, automargin: true, ...layout.yaxis, title: wrapped(layout.yaxis.title) },
    },
    {
      responsive: true,
      displaylogo: false,
      typesetMath: false,
      showTips: false,
      doubleClick: againstTime ? "autosize" : "reset",
      modeBarButtons: [["zoom2d", "pan2d", againstTime ? "autoScale2d" : "resetScale2d", "toImage"]],
    },
  );
  if (againstTime) {
    timePlots.push(plot);
    plot.on("plotly_relayout", (change) => follow(plot, change));
    plot.on("plotly_restyle", () => show(plot.layout.xaxis.range));
  }
}

for (const button of document.querySelectorAll("[data-span]")) {
  button.addEventListener("click", () => show(JSON.parse(button.dataset.span)));
}
