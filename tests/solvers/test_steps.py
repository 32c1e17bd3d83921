"""The best terms in whole cents or points, against a list of them all."""

import itertools

import numpy as np
import pytest
from support import brute_force
from support.builders import market, outcome

import nvgame

DEMAND = np.array([12.0, 25, 31, 47, 58, 80])
CHANCES = np.array([0.1, 0.15, 0.3, 0.2, 0.15, 0.1])
TABLE = market(nvgame.Discrete(values=DEMAND.tolist(), probabilities=CHANCES.tolist()))
RETAILER = {"kind": "mean_variance", "variance_aversion": 0.004}
MANUFACTURER = {"kind": "mean_variance", "variance_aversion": 0.002}


def best_of(splits, reservation):
    """The manufacturer's best score over pairs of the retailer's margin on a sale and on a unit."""
    orders, best = np.arange(81.0)[:, None], 0.0
    sold = np.minimum(orders, DEMAND)
    for per_sale, per_unit in splits:
        own = per_sale * sold - per_unit * orders
        first = brute_force.score(RETAILER, own, CHANCES)
        if first.max() >= reservation - 1e-9:
            tied = first >= first.max() - 1e-9
            other = (9 * sold - 3 * orders - own)[tied]
            best = max(best, brute_force.score(MANUFACTURER, other, CHANCES).max())
    return best


@pytest.mark.parametrize(
    ("kind", "step", "splits"),
    [
        ("wholesale", 0.01, [(9, w / 100 - 1) for w in range(400, 1001)]),
        (
            "buyback",
            0.1,
            [
                (10 - b / 10, (w - b) / 10)
                for b, w in itertools.product(range(10, 101), range(40, 101))
                if b <= w
            ],
        ),
        (
            "revenue_sharing",
            0.1,
            [
                (0.45 * s, w / 10 - s / 20)
                for s, w in itertools.product(range(21), range(101))
                if 2 * w >= s
            ],
        ),
    ],
    ids=["wholesale", "buyback", "revenue_sharing"],
)
def test_no_other_multiples_serve_the_manufacturer_better(kind, step, splits):
    found = outcome(
        kind,
        TABLE | {"whole_units": True, "price_step": step, "share_step": 0.05},
        retailer={"preference": RETAILER, "reservation": 37.3},
        manufacturer={"preference": MANUFACTURER},
    )
    assert found.manufacturer.utility == pytest.approx(best_of(splits, 37.3), rel=1e-9)
    assert found.quoted_terms == found.terms
    assert all(round(value, 2) == value for value in found.terms.values())


def test_a_term_without_a_step_makes_up_for_one_with():
    retailer = {"reservation": 50}
    found = outcome("revenue_sharing", market(price_step=0.5), retailer=retailer)
    fixed = [
        outcome({"kind": "revenue_sharing", "wholesale_price": w}, retailer=retailer)
        for w in (0.5, 1, 1.5, 2)
    ]
    assert found.terms["wholesale_price"] % 0.5 == 0
    assert found.manufacturer.mean == pytest.approx(max(o.manufacturer.mean for o in fixed))


def test_a_free_side_payment_is_a_multiple_too():
    # At cost the retailer earns 200, of which it must keep 12.3.
    franchise = {"kind": "wholesale", "wholesale_price": 4, "side_payment": "free"}
    found = outcome(franchise, market(price_step=0.25), retailer={"reservation": 12.3})
    assert found.terms["side_payment"] == 187.5


def test_bounds_without_a_multiple_are_refused():
    with pytest.raises(nvgame.InputError, match=r"wholesale_price: has no multiple of market"):
        outcome({"kind": "wholesale", "wholesale_price": [6.1, 6.4]}, market(price_step=0.5))


def test_a_bandit_keeps_to_the_steps():
    tables = {"market": market(price_step=0.5), "manufacturer": {"strategy": "bandit"}}
    rounds = nvgame.run(tables | {"contracts": ["buyback"], "play": {"rounds": 30}}).rounds
    assert not (rounds[["wholesale_price", "buyback_price"]] % 0.5).any().any()
