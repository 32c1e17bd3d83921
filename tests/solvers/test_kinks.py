"""Best offers at a kink in demand, at a term's limit, or where two orders tie."""

import pytest
from support.builders import market, outcome

import nvgame

DISRUPTED = market(supply_yield={"kind": "disruption", "probability": 0.1})
TWO_POINTS = market(
    {"kind": "discrete", "values": [30, 100], "probabilities": [0.5, 0.5]}, 10, 2, 0
)


def test_a_search_over_two_terms_reaches_the_kink():
    """17.6 from 25 units leaves the retailer its score of 15. The manufacturer gets 115 or 5."""
    demand = {"kind": "discrete", "values": [15, 25, 80], "probabilities": [0.15, 0.25, 0.6]}
    firm = {"preference": {"kind": "loss_averse", "loss_aversion": 2}}
    prices = market(demand, 20, 13, 2, manufacturer_goodwill=2)
    contract = {"kind": "quantity_discount", "list_price": 19}
    found = outcome(contract, prices, retailer=firm, manufacturer=firm)
    assert found.order == pytest.approx(25)
    assert found.manufacturer.utility == pytest.approx(49)


@pytest.mark.parametrize("given", [3, [3, 5]])
def test_a_list_price_stays_above_a_given_discount_price(given):
    contract = {"kind": "quantity_discount", "discount_price": given}
    found = outcome(contract, TWO_POINTS, play={"leader": "retailer"})
    assert found.terms["list_price"] >= found.terms["discount_price"]
    assert found.retailer.mean == pytest.approx(350)
    assert found.in_stock_probability == 1


def test_terms_that_share_a_limit_can_be_typed_back():
    class Capped(nvgame.Contract):
        kind = "test_capped"
        linear = True
        unit_price = "price"
        royalty: nvgame.Term = None
        deposit: nvgame.Term = None
        price: nvgame.Term = None

        def limits(self, prices, terms):
            most = terms["royalty"] + terms["deposit"]
            return {"royalty": (0, 5), "deposit": (0, 5), "price": (0, most)}

        def retailer_profit(self, prices, terms, season):
            paid = (terms["deposit"] / 2 + terms["price"]) * season.delivered
            return prices.revenue(season) - terms["royalty"] * season.sold - paid

    found = outcome(Capped(price=[3.1, 4]), TWO_POINTS, play={"leader": "retailer"})
    again = outcome(Capped(**found.terms), TWO_POINTS, play={"leader": "retailer"})
    assert again.retailer.mean == pytest.approx(650 - 465)


def test_a_tie_that_the_leader_sets_up_is_no_numerical_error():
    """The chain earns 0.9 (6 q - 0.045 q^2): 180 at its best, and 172.8 at the breakpoint."""
    found = outcome({"kind": "quantity_discount", "list_price": 8, "breakpoint": 80}, DISRUPTED)
    assert found.pareto_gap == pytest.approx(7.2, abs=1e-3)
    assert max(vars(found.numerical_error).values()) < 1e-2
    assert not [warning for warning in found.warnings if "known only" in warning]


def test_a_tie_between_given_terms_still_is_one():
    contract = {"kind": "quantity_discount", "list_price": 8, "breakpoint": 80}
    tied = outcome(contract, DISRUPTED).terms
    assert outcome(contract | tied, DISRUPTED).numerical_error.order > 50
