"""The long form of the Geweke test: `python -m tests.validation.joint_distribution`."""

from tests import geweke, geweke_scores

CHAINS, SWEEPS = 20_000, 25

if __name__ == "__main__":
    largest = 0
    for model, test in (("dpm-scores", geweke_scores), ("dpm", geweke)):
        z = abs(test.z_scores(CHAINS, SWEEPS, seed=1))
        print(f"{model}: {CHAINS:,} chains of {SWEEPS} sweeps, {len(z)} statistics: largest |z| {z.max():.2f}")
        largest = max(largest, z.max())
    raise SystemExit(int(largest > 4))
