// The network explorers of a page. Each reads the data that report/fit/explorer.py puts on its element.
// Names reach the page through textContent, and plotly through `plain`, so that they stay text.
"use strict";

const BLUE = "#2166ac", RED = "#b2182b", GREY = "#6b6b6b", PALE = "#edeff2", PICKED = "#fdf0cf";
const COLOURS = [[0, "#67001f"], [0.2, "#d6604d"], [0.5, "#f7b799"], [0.5, "#a7cfe4"], [0.8, "#4393c3"], [1, "#053061"]];
const MOST_ROWS = 24, MOST_TABLE_ROWS = 500, SIZE_STEPS = 20;
const SIGN = 6.4;  // The pixels of a character in a name on an axis.
const LAYOUT = {
  font: { family: "system-ui, sans-serif", size: 12, color: "#1d232a" },
  hovermode: "closest",
  hoverlabel: { bgcolor: "white", bordercolor: GREY, font: { color: "#1d232a" }, align: "left" },
  margin: { l: 10, r: 10, t: 30, b: 10 },
  showlegend: false,
};
const CONFIG = { responsive: true, displaylogo: false, showTips: false, typesetMath: false };

const plain = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const number = value => String(value).replaceAll("-", "−");
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const isOwn = link => link.source === link.receiver;

function shortened(text, width) {
  const signs = [...text], half = Math.floor(width / 2);
  return signs.length > width ? [...signs.slice(0, half), "…", ...signs.slice(half + 1 - width)].join("") : text;
}

// Unpacking plotly.js takes a moment, so it waits until a reader reaches an explorer.
let library;
async function unpackLibrary() {
  const packed = Uint8Array.from(atob(document.getElementById("plotly").textContent), sign => sign.charCodeAt(0));
  const script = document.createElement("script");
  script.textContent = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
  document.head.append(script);
}

class Explorer {
  constructor(root) {
    this.root = root;
    this.data = JSON.parse(root.dataset.network);
    this.byProbability = this.data.fields.includes("probability");
    const asLink = row => Object.fromEntries(this.data.fields.map((field, at) => [field, row[at]]));
    this.networks = this.data.links.map(regime => regime.map(rows => rows.map(asLink)));
    if (this.control("covariate")) this.control("covariate").value = this.data.first_covariate;
    this.setSteps();
    root.addEventListener("input", event => {
      if (event.target.name === "covariate" && !this.byProbability) this.setSteps();
      this.draw();
    });
    this.draw();
    // A swipe scrolls the page. Only just after a tap on the zoom or pan button is it plotly's.
    this.part("plots").addEventListener("touchstart", event => {
      if (!this.awaitsDrag) event.stopPropagation();
    }, { capture: true, passive: true });
    this.part("matrix").on("plotly_relayout", change => {
      this.awaitsDrag = "dragmode" in change;
      this.fitMarkers();
    });
    this.part("matrix").on("plotly_click", ({ points }) => {
      this.control("unit").value = this.links[points[0].pointIndex].source;
      this.draw();
    });
  }

  part(name) { return this.root.querySelector(`.${name}`); }
  control(name) { return this.root.querySelector(`[name=${name}]`); }
  chosen(name) { return Number(this.control(name)?.value ?? 0); }

  // Effects have no common scale, so their threshold steps through those of one covariate.
  setSteps() {
    if (this.byProbability) {
      this.steps = this.data.probabilities;
    } else {
      const links = this.networks.flatMap(regime => regime[this.chosen("covariate")]);
      const sizes = links.map(link => Math.abs(link.effect)).sort((a, b) => a - b);
      const quantile = (_, step) => sizes[Math.ceil((step + 1) / SIZE_STEPS * (sizes.length - 1))] ?? 0;
      this.steps = [...new Set([0, ...Array.from({ length: SIZE_STEPS }, quantile)])];
    }
    this.control("threshold").max = this.steps.length - 1;
    this.control("threshold").value = this.steps.indexOf(this.byProbability ? 0.5 : 0);
  }

  draw() {
    const threshold = this.steps[this.chosen("threshold")];
    this.part("level").textContent = threshold;
    this.control("threshold").setAttribute("aria-valuetext", threshold);
    this.links = this.networks[this.chosen("regime")][this.chosen("covariate")]
      .filter(link => (this.byProbability ? link.probability : Math.abs(link.effect)) >= threshold)
      .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect));
    const unit = this.chosen("unit"), groups = this.groups(unit);
    this.part("status").textContent = this.status(unit, groups);
    this.drawMatrix(unit);
    this.drawEffects(groups);
    this.fillTable(groups.flatMap(([, links]) => links));
    this.root.removeAttribute("aria-busy");
  }

  // The links that are listed, under their headings. A unit of -1 is all units.
  groups(unit) {
    const between = this.links.filter(link => !isOwn(link));
    if (unit < 0) return [["Largest effects", between]];
    return [
      ["Sends", between.filter(link => link.source === unit)],
      ["Receives", between.filter(link => link.receiver === unit)],
      ["Own effect", this.links.filter(link => isOwn(link) && link.source === unit)],
    ];
  }

  status(unit, groups) {
    const own = this.links.filter(isOwn).length;
    const all = `${counted(this.links.length - own, "link")} and ${counted(own, "own effect")} pass the threshold.`;
    if (unit < 0) return all;
    const [sent, received] = groups.map(([, links]) => links.length);
    return `${all} ${this.data.units[unit]} sends ${counted(sent, "link")} and receives ${received}.`;
  }

  facts(link) {
    const effect = { Effect: link.effect ? number(link.effect) : "0 (not reported as a link)" };
    if (!this.byProbability) return effect;
    const interval = "low" in link ? { "95% interval": `${number(link.low)} to ${number(link.high)}` } : {};
    return { ...effect, ...interval, Probability: link.probability.toFixed(3), "q-value": link.q_value < 0.001 ? "under 0.001" : link.q_value.toFixed(3) };
  }

  name(link, width) {
    return [link.source, link.receiver].map(at => plain(shortened(this.data.units[at], width))).join(' <span style="font-size:17px"><b>→</b></span> ');
  }

  pointer(links) {
    const lines = link => Object.entries(this.facts(link)).map(fact => fact.join(": "));
    return { hoverinfo: "text", hovertext: links.map(link => [`<b>${this.name(link, Math.max(14, Math.floor(this.root.clientWidth / 20)))}</b>`, ...lines(link)].join("<br>")) };
  }

  // Units are keyed by position, so that plotly never takes a name for a number or a date.
  axis(title, units) {
    const span = [-0.5, units.length - 0.5];
    const room = this.part("matrix").clientWidth, width = Math.max(14, Math.floor((room - 320) / SIGN));
    const nticks = title === "Source" ? Math.min(34, Math.floor((room - 130) / 13)) : 34;
    return {
      type: "category", categoryarray: units.map(at => `u${at}`), categoryorder: "array",
      labelalias: Object.fromEntries(units.map(at => [`u${at}`, plain(shortened(this.data.units[at], Math.min(width, 60)))])),
      range: title === "Receiver" ? span.reverse() : span,
      title: { text: title, standoff: 8 }, tickfont: { size: 11 }, nticks, autotickangles: [0, 90], automargin: true,
      gridcolor: PALE, showline: true, mirror: true, linecolor: GREY,
    };
  }

  drawMatrix(unit) {
    const { sources, receivers } = this.data, links = this.links, plot = this.part("matrix");
    const limit = this.data.limits[this.chosen("covariate")];
    const marker = {
      symbol: links.map(link => link.effect ? "square" : "circle"),
      color: links.map(link => link.effect || "white"),
      line: { color: GREY, width: links.map(link => link.effect ? 0 : 1) },
      opacity: links.map(link => unit < 0 || link.source === unit || link.receiver === unit ? 1 : 0.25),
      size: this.markerSize ?? 6, colorscale: COLOURS, cmin: -limit, cmax: limit, showscale: true,
      colorbar: { title: { text: "Effect" }, thickness: 10, len: 0.6, outlinewidth: 0 },
    };
    const band = (along, across, at) => at < 0 ? [] : [{
      type: "rect", layer: "below", fillcolor: PICKED, line: { width: 0 },
      [`${along}0`]: at - 0.5, [`${along}1`]: at + 0.5, [`${across}ref`]: "paper", [`${across}0`]: 0, [`${across}1`]: 1,
    }];
    const trace = { mode: "markers", x: links.map(link => `u${link.source}`), y: links.map(link => `u${link.receiver}`), marker };
    // A trace that is never empty keeps the axes' names when no link passes.
    const frame = { mode: "none", x: [`u${sources[0]}`], y: [`u${receivers[0]}`], hoverinfo: "skip" };
    Plotly.react(plot, [{ ...trace, ...this.pointer(links) }, frame], {
      ...structuredClone(LAYOUT), uirevision: "keep the zoom",
      xaxis: this.axis("Source", sources), yaxis: this.axis("Receiver", receivers),
      shapes: [...band("x", "y", sources.indexOf(unit)), ...band("y", "x", receivers.indexOf(unit))],
    }, { ...CONFIG, displayModeBar: true, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]] });
    this.fitMarkers();
  }

  // A marker fills its cell at any zoom, but stays large enough to point at.
  fitMarkers() {
    const plot = this.part("matrix"), area = plot.querySelector(".nsewdrag").getBoundingClientRect();
    const cells = ({ range }) => Math.abs(range[1] - range[0]);
    const cell = Math.min(area.width / cells(plot.layout.xaxis), area.height / cells(plot.layout.yaxis));
    const size = Math.round(Math.min(Math.max(0.85 * cell, 4), 44));
    if (size !== this.markerSize) Plotly.restyle(plot, { "marker.size": this.markerSize = size }, 0);
  }

  drawEffects(groups) {
    const ticks = [], links = [], rows = [], plot = this.part("effects");
    const width = Math.max(9, Math.floor((plot.clientWidth - 240) / 2 / SIGN));
    for (const [heading, all] of groups) {
      // A short group leaves its room to the others.
      const others = groups.reduce((sum, [, each]) => sum + (each === all ? 0 : each.length), 0);
      const shown = all.slice(0, Math.max(MOST_ROWS / 2, MOST_ROWS - others));
      if (all.length) ticks.push(`<b>${heading}${shown.length < all.length ? ` (${shown.length} of ${all.length})` : ""}</b>`);
      for (const link of shown) {
        rows.push(ticks.push(this.name(link, width)) - 1);
        links.push(link);
      }
    }
    const intervals = {
      mode: "lines", line: { color: GREY, width: 1.3 }, hoverinfo: "skip",
      x: links.flatMap(link => [link.low ?? null, link.high ?? null, null]), y: rows.flatMap(row => [row, row, null]),
    };
    const marker = {
      size: 9, color: links.map(link => link.effect > 0 ? BLUE : link.effect < 0 ? RED : "white"),
      line: { color: GREY, width: links.map(link => link.effect ? 0 : 1) },
    };
    const title = this.data.fields.includes("low") ? "Effect, with 95% interval" : "Effect";
    const some = links.length > 0, common = { type: "linear", visible: some, automargin: true, fixedrange: true };
    Plotly.react(plot, [intervals, { mode: "markers", x: links.map(link => link.effect), y: rows, marker, ...this.pointer(links) }], {
      ...structuredClone(LAYOUT), dragmode: false,
      xaxis: { ...common, title: { text: title, standoff: 8 }, rangemode: "tozero", gridcolor: PALE, zerolinecolor: GREY },
      yaxis: {
        ...common, tickvals: [...ticks.keys()], ticktext: ticks, tickfont: { size: 11 }, ticklabelstandoff: 6,
        range: [Math.max(ticks.length, 8) - 0.5, -0.5], showgrid: false, zeroline: false,
      },
      annotations: some ? [] : [{ text: "No link passes the threshold", xref: "paper", yref: "paper", x: 0.5, y: 0.5, showarrow: false }],
    }, { ...CONFIG, displayModeBar: false });
  }

  // What pointing shows, for readers who use a keyboard or a screen reader.
  fillTable(links) {
    const row = (tag, cells) => {
      const line = document.createElement("tr");
      cells.forEach((text, at) => line.append(Object.assign(document.createElement(tag), { textContent: text, className: at < 2 ? "" : "number" })));
      return line;
    };
    const { units } = this.data, shown = links.slice(0, MOST_TABLE_ROWS);
    const cells = link => [units[link.source], units[link.receiver], ...Object.values(this.facts(link))];
    const headings = shown.length ? ["Source", "Receiver", ...Object.keys(this.facts(shown[0]))] : ["No link passes the threshold."];
    this.root.querySelector("summary").textContent = shown.length < links.length ? `The ${shown.length} largest as a table` : "These links as a table";
    this.root.querySelector("thead").replaceChildren(row("th", headings));
    this.root.querySelector("tbody").replaceChildren(...shown.map(link => row("td", cells(link))));
  }
}

document.addEventListener("DOMContentLoaded", () => {
  if (!window.DecompressionStream) return;  // An old browser keeps the static figures.
  const observer = new IntersectionObserver(async entries => {
    const reached = entries.filter(entry => entry.isIntersecting).map(entry => entry.target);
    for (const root of reached) observer.unobserve(root);
    for (const root of reached) {
      await (library ??= unpackLibrary());
      new Explorer(root);
    }
  });
  for (const each of document.querySelectorAll(".explorer, .to-explorer")) each.hidden = false;
  for (const root of document.querySelectorAll(".explorer")) observer.observe(root);
});
