// A chart's legend as HTML, which wraps and shortens long names where plotly's would cover the plot.
dropsense.showLegend = (() => {
  "use strict";

  const { element } = dropsense;
  const DASHES = { dash: "6 3", dot: "2 2.5", dashdot: "6 2.5 2 2.5", longdash: "11 4", longdashdot: "10 3 2 3" };
  const SYMBOLS = {
    circle: "M-3.500 0a3.500 3.500 0 1 0 7 0a3.500 3.500 0 1 0-7 0Z",
    square: "M-3.500-3.500h7v7h-7Z",
    diamond: "M0-5L5 0L0 5L-5 0Z",
    "triangle-up": "M0-4.500L4.500 3.500h-9Z",
    "triangle-down": "M0 4.500L4.500-3.500h-9Z",
    cross: "M-1.500-4.500h3v3h3v3h-3v3h-3v-3h-3v-3h3Z",
    x: "M0-2l2.300-2.300l2 2L2 0l2.300 2.300l-2 2L0 2l-2.300 2.300l-2-2L-2 0l-2.300-2.300l2-2Z",
    star: "M0-5.500l1.300 3.800h4L2 .7l1.300 3.800L0 2.200l-3.300 2.300L-2 .7l-3.300-2.400h4Z",
  };

  function svg(tag, attributes) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  }

  function item({ label, draw, colour, dash, symbol, width, hollow, opacity }) {
    const key = svg("svg", { viewBox: "-13 -6 26 12", "aria-hidden": true, opacity: Math.max(opacity, 0.35) });
    if (draw === "line" || draw === "both") {
      const line = { stroke: colour, "stroke-width": width, "stroke-dasharray": DASHES[dash] ?? "none" };
      key.append(svg("path", { d: "M-13 0H13", ...line }));
    }
    if (draw !== "line") {
      const d = draw === "bar" ? "M-9-4.500H9v9H-9Z" : SYMBOLS[draw === "cloud" ? "circle" : symbol];
      key.append(svg("path", hollow ? { d, fill: "#fff", stroke: colour, "stroke-width": 1.5 } : { d, fill: colour }));
    }
    return element("li", {}, key, element("span", { title: label }, label));
  }

  return (list, entries) => {
    const described = JSON.stringify(entries);
    if (described !== list.shownEntries) list.replaceChildren(...entries.map(item));
    list.shownEntries = described;
  };
})();
