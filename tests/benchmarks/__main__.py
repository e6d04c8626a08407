"""Every figure in docs/performance.md: `make bench`, or `make bench ARGS="pbs engine"` for some. Linux only."""

import sys
from functools import cache

from engine import fit, read_trial
from tests.benchmarks import engine_speed, exporting, painting, serving, waiting
from tests.conftest import DATA

PBS, ORDINARY = DATA / "PBS.RData", DATA / "ordinary_trial.csv"
if not PBS.exists():
    sys.exit(f"The benchmarks need PBS.RData in {DATA}; set DROPSENSE_TEST_DATA to its folder.")
trial = read_trial(PBS, months=(0, 6, 12))
posterior = cache(lambda: fit(trial))


BENCHMARKS = {
    "pbs": lambda: engine_speed.speed(trial),
    "engine": lambda: engine_speed.speed(read_trial(ORDINARY)),
    "field": lambda: engine_speed.field_analyses(read_trial(ORDINARY)),
    "as-run": lambda: engine_speed.as_run(read_trial(ORDINARY)),
    "maps": lambda: engine_speed.maps(posterior()),
    "painting": lambda: painting.measure(trial),
    "ordinary": lambda: painting.measure(read_trial(ORDINARY)) | waiting.measure(ORDINARY),
    "start": lambda: serving.starting(trial, PBS, "--months", "0,6,12"),
    "exports": lambda: exporting.measure(posterior()),
    "visits": engine_speed.many_visits,
    "crowd": serving.crowd,
    "growth": engine_speed.growth,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
        sys.exit(f"There is no benchmark {min(unknown)!r}. Choose from: {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        for figure, value in BENCHMARKS[name]().items():
            print(f"{name:10}{figure:32}{value:12,.3f}", flush=True)
