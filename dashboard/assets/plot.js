// One panel, drawn by plotly. Clouds go on a canvas under it: that is far quicker than SVG and needs no WebGL.
dropsense.Plot = (() => {
  "use strict";

  const { element } = dropsense;
  const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  const AXES = ["xaxis", "yaxis"];
  // Held axes are let go once the marks fill less than this share of the range they would otherwise have.
  const LEAST_FILL = 0.55;

  const unpack = ({ bdata }) => new Float32Array(Uint8Array.from(atob(bdata), (byte) => byte.charCodeAt(0)).buffer);
  const isCloud = (trace) => trace.meta === "cloud";

  /** Whether an axis that shows `held` may stay so, when its marks cover `span` and would be given `wanted`. */
  function canHold(held, wanted, span) {
    const [low, high] = [Math.max(span[0], Math.min(...wanted)), Math.min(span[1], Math.max(...wanted))];
    const fits = low >= Math.min(...held) && high <= Math.max(...held);
    return fits && (wanted[1] - wanted[0]) / (held[1] - held[0]) > LEAST_FILL;
  }

  return class Plot {
    constructor({ onZoom, onClick }) {
      this.canvas = element("canvas");
      this.graph = element("div");
      this.node = element("div", { className: "plot-area" }, this.canvas, this.graph);
      Object.assign(this, { onZoom, onClick, zoomed: false, figure: null, drawnLayout: null });
      this.resizing = new ResizeObserver(() => this.#resize());
      this.resizing.observe(this.node);
    }

    /** `axes` is "fresh", "steady" (held while the marks fit them) or "held". A zoom outlasts all three. */
    async draw(figure, axes = "fresh") {
      const first = !this.figure;
      const data = figure.data.map((trace) =>
        isCloud(trace) ? { ...trace, x: unpack(trace.x), y: unpack(trace.y), visible: false } : trace,
      );
      this.figure = figure;
      const layout = this.#layout(first ? "fresh" : axes);
      const described = JSON.stringify([layout, data.map((trace) => [trace.type, trace.mode, trace.meta])]);
      const onlyMoved = described === this.drawnLayout && data.every((trace) => trace.type === "scatter");
      this.drawnLayout = described;
      await Plotly.react(this.graph, data, layout, CONFIG);
      if (first) this.#listen();
      this.#drawClouds();
    }

    resetZoom() {
      this.zoomed = false;
      this.onZoom();
      return this.draw(this.figure);
    }

    remove() {
      this.resizing.disconnect();
      Plotly.purge(this.graph);
      this.figure = null;
    }

    #layout(axes) {
      const style = getComputedStyle(this.node);
      const size = parseFloat(style.getPropertyValue("--chart-text"));
      const font = { family: style.fontFamily, size, color: style.getPropertyValue("--soft-ink") };
      const layout = structuredClone(this.figure.layout);
      Object.assign(layout, { font, ...this.#size() });
      layout.hoverlabel = { bgcolor: "#fff", bordercolor: "#c3cbd4", font: { ...font, color: style.color } };
      // On a touch screen a drag must scroll the page.
      if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
      AXES.forEach((name, index) => {
        const [axis, held] = [layout[name], this.graph.layout?.[name].range];
        const steady = axes === "steady" && canHold(held, axis.range, this.figure.spans[index]);
        if (this.zoomed || axes === "held" || steady) axis.range = [...held];
        axis.title.font = font;
      });
      return layout;
    }

    #size() {
      return { width: Math.max(this.node.clientWidth, 60), height: Math.max(this.node.clientHeight, 60) };
    }

    #resize() {
      const { width, height } = this.#size();
      const drawn = this.graph.layout;
      if (!this.node.isConnected) this.remove();
      else if (drawn && (width !== drawn.width || height !== drawn.height)) this.draw(this.figure, "held");
    }

    #listen() {
      this.graph.on("plotly_afterplot", () => this.#drawClouds());
      this.graph.on("plotly_relayouting", () => this.#drawClouds());
      this.graph.on("plotly_relayout", (change) => {
        if (!Object.keys(change).some((key) => key.includes(".range"))) return;
        this.zoomed = true;
        this.onZoom();
      });
      this.graph.on("plotly_doubleclick", () => this.resetZoom());
      this.graph.on("plotly_click", ({ points: [{ x, y }] }) => this.onClick({ x, y }));
    }

    #drawClouds() {
      const clouds = this.graph.data?.filter(isCloud) ?? [];
      if (!clouds.length) return void (this.canvas.width = 0);
      const { xaxis, yaxis, width, height } = this.graph._fullLayout;
      const scale = devicePixelRatio;
      Object.assign(this.canvas, { width: width * scale, height: height * scale });
      Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
      const pen = this.canvas.getContext("2d");
      pen.setTransform(scale, 0, 0, scale, scale * xaxis._offset, scale * yaxis._offset);
      pen.rect(0, 0, xaxis._length, yaxis._length);
      pen.clip();
      for (const { x, y, marker } of clouds) {
        Object.assign(pen, { fillStyle: marker.color, globalAlpha: marker.opacity });
        for (let point = 0; point < x.length; point++) {
          pen.beginPath();
          pen.arc(xaxis.l2p(x[point]), yaxis.l2p(y[point]), marker.size / 2, 0, 2 * Math.PI);
          pen.fill();
        }
      }
    }
  };
})();
