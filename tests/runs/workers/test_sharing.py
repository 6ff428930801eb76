import math

import pytest

from towerray.runs.workers.sharing import Claim, allowance


@pytest.mark.parametrize(
    ("cpus", "wanted", "others", "allowed"),
    [
        (8, 100, [], math.inf),
        (8, 100, [Claim(100, 0)], 4),
        (8, 100, [Claim(100, 4)], math.inf),  # it has its due: new nodes are for whoever asks
        (100, 256, [Claim(2, 0)], 98),
        (100, 2, [Claim(256, 50)], 2),
        (4, 9, [Claim(9, 2), Claim(9, 0)], 1),
        (1, 9, [Claim(9, 0)], 1),  # the newcomer waits
    ],
)
def test_cpus_are_given_up_only_to_a_run_with_less_than_its_due(cpus, wanted, others, allowed):
    assert allowance(cpus, wanted, others) == allowed
