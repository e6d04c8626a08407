"""The G-computation kernel: pseudo-people for every dropout pattern of every posterior draw."""

import numpy as np

from engine.compiled import inlined, kernel, unmanaged
from engine.gcomp.lanes import average, load, store
from engine.gcomp.noise import as_uniform, mix, pick_row
from engine.gcomp.steps import (
    Scratch,
    add_to_history,
    choose_components,
    draw_gap_value,
    draw_visit,
    gap_step,
    later_step,
    look_ahead,
)
from engine.gcomp.tables import Donors, Leavers
from engine.model.layout import LAGS
from engine.types import Float32Array, FloatArray, IntArray

# A pattern this improbable, and due less than this share of a batch, gets one only now and then, with its weight
# raised to match.
_RARE_PROBABILITY, _RARE_SHARE = 0.005, 1 / 3


@unmanaged
def simulate_draws(
    leavers: Leavers,
    donors: Donors,
    draws: IntArray,
    shifts: FloatArray,
    offsets: FloatArray,
    batches_per_unit: float,
    fewest_steps: int,
    key: np.uint64,
    noise: tuple[Float32Array, Float32Array],
    work: Scratch,
    out: FloatArray,
) -> None:
    """For each of `draws`, add Σ_d π_d E[y_v | d] over the patterns that have dropped out by variable v to `out`.

    The sum leaves out the Δ added at v itself, which is known exactly, but not the effect of earlier shifts.
    `shifts` has shape (all draws, 2 classes of pattern, 2 outcomes, steps); `offsets`, shape (all draws, variables),
    moves values from before dropout onto the donors' scale. A pattern gets `batches_per_unit` × π_d batches, and none
    if it misses fewer than `fewest_steps` visits. `out` has shape (len(draws), variables).
    """
    visits = donors.later_pools.shape[1]
    rare = min(_RARE_PROBABILITY, _RARE_SHARE / batches_per_unit)
    for position in range(len(draws)):
        draw = draws[position]
        for pattern in range(visits * visits - 1):
            last_utility, last_cost = pattern // visits, pattern % visits
            if visits - 1 - min(last_utility, last_cost) < fewest_steps:
                continue
            probability = leavers.probability[draw, pattern]
            pattern_key = mix(mix(key, draw), pattern)
            if probability <= rare * as_uniform(pattern_key):
                continue
            batches = int(np.ceil(probability * batches_per_unit))
            weight = max(probability, rare) / batches
            shift = shifts[draw, int(last_utility != last_cost)]
            for batch in range(batches):
                batch_key = mix(pattern_key, batch)
                _draw_past(leavers, draw, pattern, max(last_utility, last_cost), offsets[draw], batch_key, noise, work)
                _extrapolate(
                    donors, draw, last_utility, last_cost, shift, batch_key, noise, work, weight, out[position]
                )


@inlined
def _draw_past(
    leavers: Leavers,
    draw: int,
    pattern: int,
    last: int,
    offset: FloatArray,
    key: np.uint64,
    noise: tuple[Float32Array, Float32Array],
    work: Scratch,
) -> None:
    """Draw both outcomes through visit `last` from the pattern's own working model."""
    uniform, normal = noise
    for k in range(len(work.score)):
        store(work.score, k, leavers.cumulative_weights[draw, pattern, k])
    choose_components(work, load(uniform, pick_row(key, 0)))
    for visit in range(last + 1):
        utility_noise, cost_noise = (
            load(normal, pick_row(key, 1 + 2 * visit)),
            load(normal, pick_row(key, 2 + 2 * visit)),
        )
        draw_visit(leavers.components[draw], visit, work, utility_noise, cost_noise)
    for v in range(2 * last + 2):
        store(work.values, v + LAGS, load(work.values, v + LAGS) + offset[v])


@inlined
def _extrapolate(
    donors: Donors,
    draw: int,
    last_utility: int,
    last_cost: int,
    shift: FloatArray,
    key: np.uint64,
    noise: tuple[Float32Array, Float32Array],
    work: Scratch,
    weight: float,
    out: FloatArray,
) -> None:
    """Walk from the first dropout to the final visit, drawing from donors and shifting each value as it is drawn."""
    uniform, normal = noise
    model, visits = donors.components[draw], donors.later_pools.shape[1]
    first, last, earlier = min(last_utility, last_cost), max(last_utility, last_cost), int(last_cost < last_utility)
    for k in range(len(work.history)):
        store(work.history, k, 0)
    if last > first:
        _prepare_gap(model, earlier, first, last, work)

    for visit in range(visits):
        v, slot, feeds_a_step = 2 * visit, 3 * (visits + visit), visit < visits - 1
        if visit > last:
            utility, cost = later_step(model, donors.later_pools[draw, visit], visit, work)
            out[v] += weight * average(utility)
            out[v + 1] += weight * average(cost)
        elif visit > first:
            pool = last * visits + visit if earlier else visit * visits + last
            out[v + earlier] += weight * average(gap_step(donors.gap_pools[draw, pool], earlier, visit, work))
        if not feeds_a_step:
            break
        if visit > first:
            choose_components(work, load(uniform, pick_row(key, slot)))
            first_noise = load(normal, pick_row(key, slot + 1))
            if visit > last:
                draw_visit(model, visit, work, first_noise, load(normal, pick_row(key, slot + 2)))
            else:
                draw_gap_value(earlier, visit, work, first_noise)
            for outcome in range(2):
                step = visit - (last_cost if outcome else last_utility) - 1
                if step >= 0:
                    store(work.values, v + outcome + LAGS, load(work.values, v + outcome + LAGS) + shift[outcome, step])
        add_to_history(model, visit, work)


@inlined
def _prepare_gap(model: Float32Array, earlier: int, first: int, last: int, work: Scratch) -> None:
    """Forget the earlier outcome after its dropout, and work out what the later one says about it."""
    components = model.shape[1]
    row = 2 * first + earlier + LAGS
    last_seen = load(work.values, row)
    for visit in range(first, last + 1):
        store(work.values, 2 * visit + earlier + LAGS, 0)
    for k in range(components):
        store(work.linear, last * components + k, 0)
        store(work.constant, last * components + k, 0)
        work.curvature[last, k] = 0
    for visit in range(last, first, -1):
        look_ahead(model, earlier, visit, work)
    store(work.values, row, last_seen)


@kernel
def direct_shift(probability: FloatArray, shifts: FloatArray) -> FloatArray:
    """Σ_d π_d Δ: what the shifts add at the visit where they are made, shape (draws, variables)."""
    visits = shifts.shape[3] + 1
    out = np.zeros((len(probability), 2 * visits))
    for draw in range(len(probability)):
        for last_utility in range(visits):
            for last_cost in range(visits):
                share, unequal = probability[draw, last_utility * visits + last_cost], int(last_utility != last_cost)
                for step in range(visits - 1 - last_utility):
                    out[draw, 2 * (last_utility + 1 + step)] += share * shifts[draw, unequal, 0, step]
                for step in range(visits - 1 - last_cost):
                    out[draw, 2 * (last_cost + 1 + step) + 1] += share * shifts[draw, unequal, 1, step]
    return out
