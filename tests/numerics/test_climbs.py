"""Peaks in several variables, many at a time."""

import numpy as np
import pytest

from nvgame.numerics.newton import newton_peaks
from nvgame.numerics.simplex import simplex_peaks

RNG = np.random.default_rng(0)
TOPS = RNG.uniform(0.2, 0.8, (200, 3))
TURNS = np.linalg.qr(RNG.normal(size=(200, 3, 3)))[0]
STARTS = RNG.uniform(0, 1, (200, 3))
BOX = np.zeros(3), np.ones(3)


def turned(rows, points):
    return np.einsum("nij,ntj->nti", TURNS[rows], points - TOPS[rows, None])


def ridge(rows, points):
    across, *along = np.moveaxis(turned(rows, points), -1, 0)
    return -np.abs(across) - sum(each**2 for each in along)


def test_newton_finds_smooth_peaks_inside_the_box_and_on_its_side():
    inside = newton_peaks(lambda *at: -np.cosh(turned(*at)) @ [1, 3, 9], STARTS, *BOX)
    assert inside.found.all()
    assert inside.points == pytest.approx(TOPS, abs=1e-7)
    outside = newton_peaks(lambda _, at: -((at - [2, 0.5, -1]) ** 2).sum(axis=-1), STARTS, *BOX)
    assert outside.points == pytest.approx(np.tile([1, 0.5, 0], (200, 1)), abs=1e-7)


def test_newton_claims_no_ridge_and_the_simplex_climbs_it():
    assert not newton_peaks(ridge, STARTS, *BOX).found.any()
    peaks = simplex_peaks(ridge, STARTS, *BOX, resolution=1e-9, restarts=5)
    assert ridge(np.arange(200), peaks[:, None]).min() > -1e-6
