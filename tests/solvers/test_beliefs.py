"""A manufacturer who knows that it may be wrong."""

import numpy as np
import pytest
from support import brute_force
from support.builders import market, outcome
from support.catalogue import preferences

import nvgame
from nvgame.core.mixture import MixedProfit

PREFERENCES = preferences()
DEMAND, CHANCES = np.array([12.0, 25, 31, 47, 58]), np.array([0.1, 0.2, 0.3, 0.25, 0.15])
LAW = nvgame.Discrete(values=DEMAND.tolist(), probabilities=CHANCES.tolist())
TABLE = market(LAW, whole_units=True)
CANDIDATES, PRIOR = [PREFERENCES[k] for k in ("risk_neutral", "mvsk", "cvar")], [0.5, 0.3, 0.2]
BELIEF = {"candidates": CANDIDATES, "prior": PRIOR}


@pytest.mark.parametrize("name", [n for n in PREFERENCES if n.endswith(("cvar", "pic", "mvsk"))])
def test_a_mixture_scores_as_the_list_of_all_its_outcomes(name):
    built, orders = nvgame.Market(**TABLE), np.array([0.0, 28, 50])
    mixed = MixedProfit([built.chain_profit(order) for order in orders], PRIOR)
    listed = (9 * np.minimum(orders[:, None], DEMAND) - 3 * orders[:, None]).ravel()
    expected = brute_force.score(PREFERENCES[name], listed, np.outer(PRIOR, CHANCES).ravel())
    assert nvgame.Preference.build(PREFERENCES[name]).score(mixed) == pytest.approx(expected)


def mixed_score(preference, price, refund):
    orders, profits = np.arange(61.0)[:, None], []
    sold = np.minimum(orders, DEMAND)
    own = (10 - refund) * sold - (price - refund) * orders
    for candidate in CANDIDATES:
        scores = brute_force.score(candidate, own, CHANCES)
        order = np.flatnonzero(scores >= scores.max() - 1e-7)[-1]
        profits.append((9 * sold - 3 * orders - own)[order] * (scores[order] >= 40 - 1e-6))
    return brute_force.score(preference, np.ravel(profits), np.outer(PRIOR, CHANCES).ravel())


@pytest.mark.parametrize(
    ("name", "refunds"), [("risk_neutral", [1, 7]), ("mean_variance", [1, 7]), ("cvar", [3, 3])]
)
def test_no_terms_on_a_grid_beat_the_offer_for_a_mixture(name, refunds):
    manufacturer = {"preference": PREFERENCES[name], "belief": BELIEF}
    contract = {"kind": "buyback", "buyback_price": refunds}
    terms = outcome(contract, TABLE, manufacturer=manufacturer, retailer={"reservation": 40}).terms
    grid = [
        mixed_score(PREFERENCES[name], price, refund)
        for refund in np.unique(np.linspace(*refunds, 13))
        for price in np.linspace(max(refund, 4) + 0.01, 10, 60)
    ]
    found = mixed_score(PREFERENCES[name], terms["wholesale_price"], terms["buyback_price"])
    assert found >= max(grid) - 1e-6


def test_a_learner_without_foresight_opens_with_the_offer_for_its_prior():
    tables = {"market": market(), "contracts": ["wholesale"], "play": {"rounds": 1}}
    strategy = {"kind": "learning", "foresight": 0} | BELIEF
    learner, believer = (
        nvgame.run(tables | {"manufacturer": {"preference": PREFERENCES["mvsk"]} | keys}).rounds
        for keys in ({"strategy": strategy}, {"belief": BELIEF})
    )
    assert learner["wholesale_price"].item() == pytest.approx(believer["wholesale_price"].item())


@pytest.mark.parametrize("protocol", ["stackelberg", "alternating_offers"])
def test_a_cushion_is_left_above_the_reservation(protocol):
    tables = {"retailer": {"reservation": 20}, "play": {"protocol": protocol}}
    found = outcome("buyback", manufacturer={"cushion": 150}, **tables)
    assert found.retailer.mean >= 170 - 1e-6
    assert protocol != "stackelberg" or found.retailer.mean == pytest.approx(170)


def test_a_conceder_cuts_its_price_until_the_offer_is_taken():
    # It takes the retailer to be neutral, and asks 7. The true one pays 10 - sqrt(14.4) = 6.205.
    tables = {
        "market": market(),
        "contracts": ["wholesale"],
        "manufacturer": {"belief": "risk_neutral", "strategy": {"kind": "conceding", "step": 0.05}},
        "retailer": {"preference": {"kind": "cvar", "level": 0.5}, "reservation": 40},
        "play": {"rounds": 6},
    }
    rounds = nvgame.run(tables).rounds
    assert rounds["wholesale_price"].tolist() == pytest.approx([7, 6.7, 6.4, 6.1, 6.1, 6.1])
    assert rounds["accepted"].tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize(
    ("belief", "message"),
    [
        (
            {"candidates": ["risk_neutral"], "prior": [1, 2]},
            "belief.prior: needs a weight for each",
        ),
        ({"candidates": ["risk_neutral"], "prior": [0]}, "belief.prior: needs a weight above 0"),
        ({"candidates": ["neutral"]}, r"belief.candidates\[0\].kind: unknown kind"),
        ({"prior": [1]}, "belief.candidates: is missing"),
    ],
)
def test_a_faulty_belief_is_refused(belief, message):
    with pytest.raises(nvgame.InputError, match=message):
        outcome(manufacturer={"belief": belief})


def test_a_belief_is_stored_with_the_scenario():
    scenario = nvgame.load_scenario({"market": market(), "manufacturer": {"belief": BELIEF}})
    again = nvgame.load_scenario(scenario.to_dict())
    assert again.manufacturer.belief == nvgame.Belief(**BELIEF)
