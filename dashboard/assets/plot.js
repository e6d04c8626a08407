// One panel, drawn by plotly. Clouds go on a canvas under it: that is far quicker than SVG and needs no WebGL.
dropsense.Plot = (() => {
  "use strict";

  const { element } = dropsense;
  const { AXES, canHold, fit, sizeOf } = dropsense.plotLayout;
  const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false };
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

  const isCloud = (trace) => trace.meta === "cloud";
  const withoutPoints = ({ x: _x, y: _y, error_x, error_y, ...look }) => [look, error_x?.color, error_y?.color];

  function unpack({ bdata }) {
    const text = atob(bdata);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    return new Float32Array(bytes.buffer);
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
      const drawn = this.#queue.then(() => this.figure && this.node.isConnected && this.#draw(axes));
      this.#queue = drawn.catch(() => {});
      return drawn;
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

    async #draw(axes) {
      const first = !this.graph.layout;
      const { data, layout, config } = fit(this.figure, this.node);
      if (!first) this.#holdAxes(layout, axes);
      const before = this.#drawn;
      this.#drawn = { frame: JSON.stringify([layout, data.map(withoutPoints)]), points: JSON.stringify(data) };
      const sameFrame = this.#drawn.frame === before.frame;
      if (sameFrame && this.#drawn.points === before.points) return;
      for (const cloud of data.filter(isCloud)) {
        Object.assign(cloud, { x: unpack(cloud.x), y: unpack(cloud.y), visible: false });
      }
      const onlyMoved = sameFrame && data.every((trace) => trace.type === "scatter");
      // An instant animation moves the marks without drawing the axes again, which is most of plotly's work.
      if (onlyMoved) {
        await Plotly.animate(this.graph, { data }, AT_ONCE);
      } else {
        await Plotly.react(this.graph, data, layout, { ...CONFIG, ...config });
      }
      if (first) this.#listen();
      if (first || onlyMoved) this.#drawClouds();
    }

    #holdAxes(layout, axes) {
      AXES.forEach((name, index) => {
        const held = this.graph.layout[name].range;
        const steady = axes === "steady" && canHold(held, layout[name].range, this.figure.spans[index]);
        if (this.zoomed || axes === "held" || steady) layout[name].range = [...held];
      });
    }

    #resize() {
      if (!this.node.isConnected) return this.remove();
      const [{ width, height }, drawn] = [sizeOf(this.node), this.graph.layout];
      const showing = drawn && this.node.clientWidth > 0;
      if (showing && (width !== drawn.width || height !== drawn.height)) this.draw(this.figure, "held");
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
      this.canvas.hidden = !clouds.length;
      if (!clouds.length) return;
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
