import itertools
import math

import numpy as np
import pytest

from towerray.runs.studies import statistics
from towerray.runs.studies.statistics import best_of, compare, holm, share_of, summarise

DIE = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]


def test_figures_of_a_small_sample():
    summary = summarise([4.0, 2.0, 4.0, 4.0, 5.0, 9.0, 5.0, 7.0])

    assert (summary.best, summary.median, summary.mean, summary.worst) == (2, 4.5, 5, 9)
    assert summary.spread == pytest.approx(math.sqrt(32 / 7))


def test_failed_seeds_count_in_every_share():
    summary = summarise([1000.0, 1005.0, 1005.1, 1010.0, 1010.1, None, None, None])

    assert (summary.seeds, summary.feasible.count, summary.feasible.share) == (8, 5, 5 / 8)
    assert [(near.margin, near.seeds.share) for near in summary.within] == [
        (0.005, 2 / 8),
        (0.01, 4 / 8),
    ]
    # 0.75^10 and 0.5^4 are over 5 %; 0.75^11 and 0.5^5 are under.
    assert [near.runs_needed for near in summary.within] == [11, 5]


def test_nearness_is_to_the_reference_when_one_is_given():
    assert summarise([102.0] * 5, reference=100.0).within[1].seeds.count == 0


def test_no_feasible_seed_and_a_single_one_give_no_invented_figure():
    none, one = summarise([None, None]), summarise([3.0])

    assert (none.best, none.median, none.best_of, none.feasible.share) == (None, None, [], 0)
    assert (one.best, one.worst, one.spread, one.intervals) == (3, 3, None, {})
    assert one.within[0].runs_needed is None


def test_the_interval_of_the_mean_is_that_of_normal_theory():
    weights = np.random.default_rng(1).normal(1000, 10, 200)
    half = 1.96 * weights.std() / math.sqrt(200)

    interval = summarise(weights.tolist()).intervals["mean"]

    assert interval == pytest.approx(weights.mean() + np.array([-half, half]), abs=0.06 * half)


def test_intervals_of_order_statistics_follow_the_binomial_law():
    # A resample of 1..21 has its median at or under 6 with probability 0.018, under 7 with 0.056,
    # and its least over 3 with probability (18/21)^21 = 0.039, over 4 with 0.012.
    intervals = summarise([float(n) for n in range(1, 22)]).intervals

    assert [intervals[name] for name in ("median", "best", "worst")] == [(7, 15), (1, 4), (18, 21)]


def test_a_share_has_wilsons_interval():
    # (k + z²/2 ± z·sqrt(k(n - k)/n + z²/4)) / (n + z²), with k = 15, n = 20 and z = 1.96
    assert share_of(15, 20).interval == pytest.approx((0.5313, 0.8881), abs=1e-4)


def test_the_best_of_two_dice():
    assert [best_of(DIE, runs).weight for runs in (1, 2)] == pytest.approx([3.5, 91 / 36])


def test_best_of_k_agrees_with_listing_every_draw():
    weights = [5.0, None, 3.0, 3.0, 8.0]
    draws = [[w for w in draw if w] for draw in itertools.product(weights, repeat=3)]
    lightest = [min(draw) for draw in draws if draw]

    found = best_of(weights, 3)

    assert (found.weight, found.chance_feasible) == pytest.approx((np.mean(lightest), 124 / 125))


@pytest.mark.parametrize(
    ("first", "second", "verdict", "p_value", "chance"),
    [
        # 2 of the 70 ways to split 8 ranks in half are as one-sided as this.
        ([1, 2, 3, 4], [5, 6, 7, 8], statistics.DIFFER, 2 / 70, 1),
        ([1, 2, 3, 5], [4, 6, 7, 8], statistics.NO_DIFFERENCE, 4 / 70, 15 / 16),
        ([1, 2, 3], [4, 5, 6], statistics.TOO_FEW, 2 / 20, 1),
        ([1], [2], statistics.TOO_FEW, 1, 1),
        ([None] * 4, [5, 6, 7, 8], statistics.DIFFER, 2 / 70, 0),
        ([1] * 5, [1 + 1e-13] * 5, statistics.NO_DIFFERENCE, 1, 0.5),
    ],
)
def test_rank_test(first, second, verdict, p_value, chance):
    (found,) = compare([(first, second)])

    assert found.verdict == verdict
    assert (found.p_value, found.chance_lighter) == pytest.approx((p_value, chance))


def test_more_pairs_need_more_seeds():
    pair = ([90, 99, 101, 102], [110, 199, 201, 202])

    found = compare([pair, pair])[0]

    assert (found.verdict, found.median_change) == (statistics.TOO_FEW, -0.5)


def test_holms_correction():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
