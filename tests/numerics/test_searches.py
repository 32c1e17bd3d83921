from dataclasses import replace

import numpy as np
import pytest

from nvgame.numerics import Precision, last_reached, maximise

PRECISION = Precision(tolerance=1e-12, rounds=12, smoothness=1e-4, beam=3)


def best(*keys, **options):
    grid = options.pop("grid", np.linspace(0, 1, 21))
    return maximise(lambda _, x: [key(x) for key in keys], grid, 1, PRECISION, **options)[0]


def unconstrained(x):
    return 0.0


def test_a_smooth_peak_is_placed_beyond_the_square_root_of_rounding():
    assert best(unconstrained, lambda x: x * np.exp(-3.1 * x)) == pytest.approx(1 / 3.1, abs=1e-10)


def test_a_peak_that_looks_lower_on_the_grid_can_win():
    def two_peaks(x):
        return np.maximum(-((x - 0.2) ** 2), 0.01 - 2 * np.abs(x - 0.777))

    assert best(unconstrained, two_peaks) == pytest.approx(0.777, abs=1e-10)


def test_a_kink_between_curved_flanks_is_found_in_a_few_rounds():
    calls = []

    def tent(x):
        calls.append(x)
        return np.minimum(np.sqrt(x), 1 - x)

    assert best(unconstrained, tent) == pytest.approx((3 - 5**0.5) / 2, abs=1e-11)
    assert len(calls) <= 7


def test_only_a_problem_that_trails_its_group_is_solved_roughly():
    def cliffs(rows, x):
        return [0.0, np.where(x <= 0.4321, x, 0) - (rows > 0)]

    found = maximise(cliffs, np.linspace(0, 1, 21), 3, PRECISION, groups=np.array([0, 0, 2]))
    assert found[[0, 2]] == pytest.approx(0.4321, abs=1e-10)
    assert 1e-10 < 0.4321 - found[1] < 0.01


def test_a_jump_is_approached_from_its_good_side():
    assert 0 <= 0.4321 - best(unconstrained, lambda x: np.where(x <= 0.4321, x, 0)) < 1e-10


def test_a_feasible_window_between_grid_points_is_found():
    found = best(lambda x: -np.maximum(np.abs(x - 0.333) - 1e-5, 0), lambda x: x)
    assert found == pytest.approx(0.33301, abs=1e-10)


def test_ties_go_to_the_next_key_and_then_to_the_smallest():
    def plateau(x):
        return np.minimum(x, 0.31)

    assert best(unconstrained, plateau) == pytest.approx(0.31, abs=1e-10)
    found = best(unconstrained, plateau, tiebreak=lambda _, x: [-((x - 0.777) ** 2)])
    assert found == pytest.approx(0.777, abs=1e-10)


def test_whole_numbers_between_grid_points():
    grid = np.arange(0.0, 1001, 100)
    assert best(unconstrained, lambda x: -((x - 437.6) ** 2), grid=grid, whole=True) == 438


def test_last_reached_handles_roots_jumps_flats_and_no_root():
    def falling(x):
        x = np.broadcast_to(x, 5)
        jump, flat = np.where(x[1] <= 0.3, 1, -1), np.minimum(0.6 - x[2], 0)
        return np.array([0.2 - x[0] ** 3, jump, flat, 5 - x[3], -5 - x[4]])

    assert last_reached(falling, -1, 1) == pytest.approx(
        [0.2 ** (1 / 3), 0.3, 0.6, 1, -1], abs=1e-11
    )


def test_a_binding_constraint_takes_few_rounds():
    calls = []
    found = best(lambda x: calls.append(x) or -np.maximum(np.exp(x) - 1.5, 0), lambda x: x)
    assert (found, len(calls) <= 5) == (pytest.approx(np.log(1.5), abs=2e-12), True)


def test_a_peak_just_inside_a_constraint_is_not_taken_for_its_boundary():
    peaks = 7.3 - np.geomspace(1e-4, 0.1, 60)

    def goal(rows, x):
        return [np.minimum(7.3 - x, 0) * 1e2, -((x - peaks[rows]) ** 2) / 10]

    found = maximise(goal, np.linspace(0, 20, 11), len(peaks), Precision(1e-12, 12, 1e-4, 3))
    assert found == pytest.approx(peaks, abs=1e-5)


def test_a_late_rise_toward_a_constraint_is_followed():
    def value(x):
        return np.maximum(0.1 * x, 20 * (0.5 - x))

    assert best(lambda x: np.minimum(x - 0.48, 0), value) == pytest.approx(0.48, abs=1e-10)


def test_a_gentle_peak_beside_a_kink_is_not_taken_for_a_tie_with_it():
    def value(x):
        return -2e-5 * (x - 0.49) ** 2 - np.maximum(x - 0.5, 0)

    assert best(unconstrained, value, tiebreak=lambda _, x: [x]) == pytest.approx(0.49, abs=5e-4)


@pytest.mark.parametrize(("kinks", "width"), [(2, 0.002), (3, 0.02), (4, 0.2), (12, 0.5)])
def test_several_kinks_between_two_samples_are_not_taken_for_one(kinks, width):
    rng, every = np.random.default_rng(0), np.arange(300)
    places = rng.uniform(0.3, 0.7, (300, 1)) + width * (rng.random((300, kinks)) - 0.5)
    bends, slopes = rng.dirichlet(np.ones(kinks), 300), rng.uniform(0.05, 0.95, 300)

    def height(rows, x):
        return slopes[rows] * x - (bends[rows] * np.maximum(x[..., None] - places[rows], 0)).sum(-1)

    precision = Precision(1e-12, rounds=12, smoothness=1e-4, beam=3)
    found = maximise(lambda rows, x: [0.0, height(rows, x)], np.linspace(0, 1, 9), 300, precision)
    assert height(every, found) == pytest.approx(height(every[:, None], places).max(1), abs=1e-9)


def skimming_and_values(function, centres):
    """The best points of a function of x - centre, and how many values it took to find them."""
    sizes = []

    def goal(rows, x):
        sizes.append(np.broadcast(rows, x).size)
        return [0.0, function(x - centres[rows])]

    precision = replace(PRECISION, skim=True)
    return maximise(goal, np.linspace(0, 1, 401), len(centres), precision), sum(sizes)


def test_skimming_finds_a_single_peak_from_a_part_of_the_grid():
    centres = np.linspace(-0.1, 1.1, 37)
    found, values = skimming_and_values(lambda x: -np.cosh(x), centres)
    assert found == pytest.approx(centres.clip(0, 1), abs=1e-9)
    assert values < 37 * 401 / 3


@pytest.mark.parametrize("apart", [-0.2, -0.06, -0.03, 0.01, 0.04, 0.05, 0.06, 0.08, 0.2])
def test_skimming_finds_the_higher_of_two_peaks_that_are_all_but_level(apart):
    centres = np.linspace(0.3, 0.7, 53)
    found, _ = skimming_and_values(lambda x: np.maximum(1e-7 - x**2, -((x - apart) ** 2)), centres)
    assert found == pytest.approx(centres, abs=1e-9)


def test_a_peak_at_a_jump_is_left_once_it_is_known_well_enough():
    def search(enough):
        calls = []

        def teeth(_, x):
            calls.append(x)
            return [0.0, 7.3 * x % 1 / 100 - (x - 0.4) ** 2]

        precision = replace(PRECISION, enough=enough)
        return teeth(0, maximise(teeth, np.linspace(0, 1, 21), 1, precision))[1], len(calls)

    value, calls = search(1e-6)
    assert value == pytest.approx(0.01 - (3 / 7.3 - 0.4) ** 2, abs=1e-6)
    assert calls < search(0)[1] - 3
