// One panel, drawn by plotly. Clouds go on a canvas under it: that is far quicker than SVG and needs no WebGL.
dropsense.Plot = (() => {
  "use strict";

  const { element } = dropsense;
  const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
  const AXES = ["xaxis", "yaxis"];
  // Held axes are let go once the marks fill less than this share of the range they would otherwise have.
  const LEAST_FILL = 0.6;
  const MARGIN = 0.09;

  const unpack = ({ bdata }) => new Float32Array(Uint8Array.from(atob(bdata), (byte) => byte.charCodeAt(0)).buffer);
  const isCloud = (trace) => trace.meta === "cloud";
  const withoutPoints = ({ x, y, error_x, error_y, ...look }) => [look, error_x?.color, error_y?.color];

  /** Whether an axis that shows `held` may stay so, when its marks cover `span` and would be given `wanted`. */
  function canHold(held, wanted, span) {
    const [least, most] = [Math.min(...wanted), Math.max(...wanted)];
    // Where a mark runs off the panel by design, all but the wanted range's margin must fit.
    const margin = MARGIN * (most - least);
    const [low, high] = [span[0] < least ? least + margin : span[0], span[1] > most ? most - margin : span[1]];
    const fits = low >= Math.min(...held) && high <= Math.max(...held);
    return fits && (wanted[1] - wanted[0]) / (held[1] - held[0]) > LEAST_FILL;
  }

  return class Plot {
    #queue = Promise.resolve();
    #drawn = {};

    constructor({ onZoom, onClick }) {
      this.canvas = element("canvas");
      this.graph = element("div");
      this.node = element("div", { className: "plot-area" }, this.canvas, this.graph);
      Object.assign(this, { onZoom, onClick, zoomed: false, figure: null });
      this.resizing = new ResizeObserver(() => this.#resize());
      this.resizing.observe(this.node);
    }

    /** `axes` is "fresh", "steady" (held while the marks fit them) or "held". A zoom outlasts all three. */
    draw(figure, axes = "fresh") {
      this.figure = figure;
      const drawn = this.#queue.then(() => this.figure && this.#draw(axes));
      this.#queue = drawn.catch(() => {});
      return drawn;
    }

    async #draw(axes) {
      const first = !this.graph.layout;
      const layout = this.#layout(first ? "fresh" : axes);
      const before = this.#drawn;
      const now = (this.#drawn = {
        frame: JSON.stringify([layout, this.figure.data.map(withoutPoints)]),
        points: JSON.stringify(this.figure.data),
      });
      if (now.frame === before.frame && now.points === before.points) return;
      const data = this.figure.data.map((trace) =>
        isCloud(trace) ? { ...trace, x: unpack(trace.x), y: unpack(trace.y), visible: false } : structuredClone(trace),
      );
      const onlyMoved = now.frame === before.frame && data.every((trace) => trace.type === "scatter");
      // An instant animation moves the marks without drawing the axes again, which is most of plotly's work.
      await (onlyMoved ? Plotly.animate(this.graph, { data }, AT_ONCE) : Plotly.react(this.graph, data, layout, CONFIG));
      if (first) this.#listen();
      if (first || onlyMoved) this.#drawClouds();
    }

    resetZoom() {
      this.zoomed = false;
      this.#drawn = {};
      this.onZoom();
      return this.draw(this.figure);
    }

    remove() {
      this.resizing.disconnect();
      this.figure = null;
      this.#queue.then(() => Plotly.purge(this.graph));
    }

    #layout(axes) {
      const style = getComputedStyle(this.node);
      const size = parseFloat(style.fontSize);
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
