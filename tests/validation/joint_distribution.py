"""The long form of the Geweke test: `python -m tests.validation.joint_distribution`."""

from tests.geweke import z_scores

CHAINS, SWEEPS = 20_000, 25

if __name__ == "__main__":
    z = abs(z_scores(CHAINS, SWEEPS, seed=1))
    print(
        f"{CHAINS:,} chains of {SWEEPS} sweeps, {len(z)} statistics: largest |z| {z.max():.2f}, {(z > 2).sum()} over 2"
    )
    raise SystemExit(int(z.max() > 4))
