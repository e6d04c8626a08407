import numpy as np
import pytest

from engine.gcomp.pseudo_people.runs import feed_forward, plan_for
from engine.gcomp.pseudo_people.tables import donors_of, leavers_of
from tests.known_models import random_arm_posterior
from tests.trials import simulated_trial


@pytest.mark.parametrize("visits", [3, 4, 7])
def test_replaying_a_tape_changes_nothing(visits):
    posterior = random_arm_posterior(simulated_trial(range(visits)), draws=20)
    leavers = leavers_of(posterior)
    same = leavers, donors_of(posterior, leavers.components, available_cases=False), plan_for([0], 40.0, 2)
    shifts = np.random.default_rng(0).normal(size=(20, 2, 2, visits - 1))
    plain = feed_forward(*same, taped=False)(shifts)
    assert abs(plain).max() > 0.05
    assert feed_forward(*same, taped=True)(shifts) == pytest.approx(plain, abs=1e-6)
