"""Quoted terms, typed back in, give the deal that was printed."""

import itertools
import re

import numpy as np
import pytest
from support.builders import market, outcome
from support.catalogue import CONTRACTS, LAWS, preferences
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app

PREFERENCES = preferences()
DEMANDS = [market(LAWS[2]), market(LAWS[5], whole_units=True), market(LAWS[8])]


def games():
    """Every preference meets every kind of demand, and the contracts take turns."""
    rng, kinds = np.random.default_rng(14), itertools.cycle([*CONTRACTS, "wholesale"])
    for (name, preference), (place, table) in itertools.product(
        PREFERENCES.items(), enumerate(DEMANDS)
    ):
        contract = {"kind": next(kinds)}
        *first, _ = nvgame.Contract.build(contract).term_names()
        if not name.startswith(("mean_v", "mvsk", "risk")) or len(first) > 1:  # These are slow.
            shares = {"retailer_share": 0.7, "flexibility": 0.3, "threshold": 30}
            shares |= {"list_price": 8, "breakpoint": 55}
            contract |= {term: shares.get(term, 4.5) for term in first}
        firms = {
            "retailer": {"preference": preference, "reservation": rng.choice([None, "wholesale"])},
            "manufacturer": {"preference": PREFERENCES[rng.choice(["risk_neutral", "mvsk"])]},
        }
        yield pytest.param(contract, table, firms, id=f"{name}-{place}-{contract['kind']}")


@pytest.mark.parametrize(("contract", "table", "firms"), list(games()))
def test_quoted_terms_typed_back_give_the_same_deal(contract, table, firms):
    found = outcome(contract, table, **firms)
    quoted = {name: value for name, value in found.quoted_terms.items() if value is not None}
    again = outcome({"kind": contract["kind"], **quoted}, table, **firms)
    assert again.accepted == found.accepted
    assert again.order == pytest.approx(found.order, rel=0 if "whole_units" in table else 0.01)
    assert again.manufacturer.mean == pytest.approx(found.manufacturer.mean, abs=1)
    assert all(round(value, 6) == value for value in quoted.values())


def test_the_demos_printed_terms_give_its_printed_orders():
    printed, demo = CliRunner().invoke(app, ["solve", "demo"]).stdout, nvgame.load_scenario("demo")
    assert "favour" not in printed
    for found in nvgame.solve(demo).outcomes:
        line = re.search(
            rf"^{found.contract.replace('_', ' ')} .*% +([a-z].*(\n {{20}}.*)*)",
            printed,
            re.MULTILINE,
        )[1]
        line = " ".join(line.split())
        pairs = (term.strip().rpartition(" ") for term in line.split(","))
        terms = {name.replace(" ", "_"): float(value) for name, _, value in pairs}
        (again,) = nvgame.solve(
            demo.with_changes(contracts=[{"kind": found.kind} | terms])
        ).outcomes
        assert (again.order, again.coordinated) == (found.order, found.coordinated)
        assert all(round(value, 2) == value for value in terms.values())


def test_terms_keep_as_many_digits_as_two_exact_reservations_need():
    firms = {role: {"reservation": "wholesale"} for role in ("retailer", "manufacturer")}
    table = market(LAWS[2], whole_units=True)
    found = outcome(None, table, **firms)
    assert outcome({"kind": "wholesale", **found.quoted_terms}, table, **firms).accepted


def test_a_fixed_term_is_quoted_as_it_was_given():
    found = outcome({"kind": "buyback", "buyback_price": 3.14159265})
    assert found.quoted_terms["buyback_price"] == 3.14159265
