// The geometry of the offline page's figures, as dashboard/figures works it out.
dropsense.shapes = (() => {
  "use strict";

  const { INTERVAL_MASS, mean, summarise } = dropsense.model;

  const steps = (low, high, count) => Array.from({ length: count }, (_, at) => low + ((high - low) * at) / (count - 1));
  const padded = ([low, high], share) => [low - share * (high - low), high + share * (high - low)];

  function spanOf(...lists) {
    const values = lists.flatMap((list) => [...list]).filter(Number.isFinite);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return high > low ? [low, high] : [low - 1, high + 1];
  }

  /** A binned Gaussian kernel estimate with Silverman's bandwidth. */
  function density({ ordered, sd }) {
    const tail = Math.floor(0.002 * ordered.length);
    const [low, high] = padded(spanOf([ordered[tail], ordered.at(-1 - tail)]), 0.08);
    const grid = steps(low, high, 60);
    const step = grid[1] - grid[0];
    const counts = new Float64Array(grid.length);
    for (const value of ordered) counts[Math.round((value - low) / step)] += 1;
    const width = Math.max(1.06 * Math.min(sd, (high - low) / 5) * ordered.length ** -0.2, step);
    const height = (x) =>
      counts.reduce((total, count, bin) => total + count * Math.exp(-(((x - grid[bin]) / width) ** 2) / 2), 0);
    return { grid, heights: grid.map((x) => height(x) / width) };
  }

  /** The outline that holds 95% of a normal with these draws' mean and covariance. */
  function ellipse([effects, costs]) {
    const [x, y] = [summarise(effects), summarise(costs)];
    const products = effects.map((effect, draw) => (effect - x.mean) * (costs[draw] - y.mean));
    const covariance = (mean(products) * effects.length) / (effects.length - 1);
    const turn = Math.acos(Math.max(-1, Math.min(1, covariance / (x.sd * y.sd) || 0)));
    const radius = Math.sqrt(-2 * Math.log(1 - INTERVAL_MASS));
    const angles = steps(0, 2 * Math.PI, 49);
    return [x, y].map(({ mean, sd }, axis) =>
      angles.map((angle) => mean + radius * sd * Math.cos(angle - axis * turn))
    );
  }

  return { density, ellipse, padded, spanOf, steps };
})();
