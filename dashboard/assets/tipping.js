// The Tipping points page: its sliders, from what pages/tipping/sliders.py describes, and the pace of its requests.
dropsense.tipping = (() => {
  "use strict";

  const { element } = dropsense;
  // Each move redraws three maps, so a run of key presses is sent as one.
  const SETTLE_MS = 250;
  const POLL_MS = 50;

  class Sliders {
    constructor(node) {
      this.node = node;
      this.controls = new Map();
      this.moved = {};
      this.timer = null;
    }

    /** Controls are updated in place, so that the keyboard keeps its position. */
    show(sliders) {
      if (sliders.some(({ key }) => !this.controls.has(key))) {
        this.controls = new Map(sliders.map((slider) => [slider.key, this.#control(slider)]));
        this.node.replaceChildren(...[...this.controls.values()].map((control) => control.node));
        this.moved = {};
      }
      // Until the server has answered, later moves are sent together with earlier ones.
      if (!this.timer) this.moved = {};
      for (const { key, range, step, value } of sliders) {
        const control = this.controls.get(key);
        if (key in this.moved || control.inUse()) continue;
        Object.assign(control.slider, { min: range[0], max: range[1], step });
        control.set(value);
      }
    }

    #control({ key, label, unit, sd }) {
      const id = `tipping-slider-${key}`;
      const slider = element("input", { type: "range", id });
      const box = element("input", { type: "number", step: "any", className: "input", ariaLabel: `${label}, number` });
      const inSd = element("span", { className: "help" });
      let shown = 0;
      const inUse = () => slider.matches(":active") || (box.matches(":focus") && box.valueAsNumber !== shown);
      const set = (value) => {
        shown = slider.value = box.value = value;
        const size = Math.abs(value / sd).toFixed(2);
        inSd.textContent = sd ? `${Number(size) ? (value < 0 ? "−" : "+") : ""}${size} SD` : "";
      };
      slider.oninput = () => set(slider.valueAsNumber);
      slider.onchange = () => this.#move(key, slider.valueAsNumber);
      box.onchange = () => {
        if (!Number.isFinite(box.valueAsNumber)) return set(shown);
        set(box.valueAsNumber);
        this.#move(key, shown);
      };
      const name = element("label", { htmlFor: id, title: label }, label);
      const entry = element("div", { className: "entry" }, unit, box, inSd);
      return { node: element("div", { className: "field" }, name, slider, entry), slider, set, inUse };
    }

    #move(key, value) {
      this.moved[key] = value;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => {
        this.timer = null;
        if (this.node.isConnected) dash_clientside.set_props("tipping-moved", { data: { ...this.moved } });
      }, SETTLE_MS);
    }
  }

  let asking = null;

  /** The question, unless the slow results are still busy: it is then put when they finish, so that rounds never queue. */
  function ask(question) {
    clearTimeout(asking);
    const page = document.querySelector(".page.tipping");
    const busy = Boolean(page?.querySelector(".result[data-dash-is-loading]"));
    page?.classList.toggle("outdated", busy);
    if (!busy) return question;
    asking = setTimeout(() => {
      if (page.isConnected && ask(question) === question) dash_clientside.set_props("tipping-asked", { data: question });
    }, POLL_MS);
    return dash_clientside.no_update;
  }

  dropsense.whenPlaced("data-sliders", (node, described) => (node.sliders ??= new Sliders(node)).show(described));
  return { ask };
})();
