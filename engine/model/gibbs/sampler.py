"""All chains of all arms, run side by side and for as long as it takes."""

from collections.abc import Iterator
from functools import partial

from engine.model.posterior import SamplerReport
from engine.model.priors import PRIORS, Priors
from engine.model.published.chain import Chain
from engine.model.published.posterior import ArmPosterior
from engine.model.settings import CHAINS, FitSettings
from engine.parallel import parallel_map
from engine.trial.trial import Trial
from engine.types import Progress

WARM_UP = 2000
FIRST_THINNING = 8
MOST_THINNING = 128

_REPORTS_PER_RUN = 20


def sample_gibbs(
    trial: Trial, settings: FitSettings, progress: Progress, priors: Priors = PRIORS
) -> Iterator[tuple[tuple[ArmPosterior, ...], SamplerReport]]:
    """Yield the posterior, then, each time another is asked for, one from chains twice as long, up to the cap."""
    chains = [Chain(trial, arm, n, settings, priors) for arm in range(len(trial.arms)) for n in range(CHAINS)]
    wanted, thinning = settings.draws_per_chain, FIRST_THINNING
    warm_up_share = WARM_UP / (WARM_UP + wanted * thinning)

    progress(0.0, "Starting the sampler (its first run on a machine compiles it)")
    _advance(
        chains,
        _REPORTS_PER_RUN,
        WARM_UP // _REPORTS_PER_RUN,
        lambda done, _: progress(done * warm_up_share, "Warming up"),
    )
    kept = _advance(
        chains, wanted, thinning, lambda done, step: progress(warm_up_share + done * (1 - warm_up_share), step)
    )
    iterations = WARM_UP + wanted * thinning
    while True:
        arms = tuple(ArmPosterior.join(kept[start : start + CHAINS]) for start in range(0, len(kept), CHAINS))
        yield arms, SamplerReport("gibbs", iterations)
        if thinning >= MOST_THINNING:
            return
        thinning *= 2
        further = _advance(
            chains, wanted - wanted // 2, thinning, lambda done, _: progress(done, "Sampling longer to converge")
        )
        every_other = slice(wanted % 2 + 1, None, 2)
        kept = [ArmPosterior.join([old.take(every_other), new]) for old, new in zip(kept, further, strict=True)]
        iterations += (wanted - wanted // 2) * thinning


def _advance(chains: list[Chain], draws: int, thinning: int, progress: Progress) -> list[ArmPosterior]:
    """Run every chain in short stretches, so that progress shows and Ctrl+C is heard."""
    stretch = -(-draws // _REPORTS_PER_RUN)
    stretches = []
    for done in range(0, draws, stretch):
        size = min(stretch, draws - done)
        stretches.append(parallel_map(partial(Chain.sample, draws=size, thinning=thinning), chains))
        progress((done + size) / draws, "Sampling")
    return [ArmPosterior.join(parts) for parts in zip(*stretches, strict=True)]
