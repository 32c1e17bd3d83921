"""The loss that remains after a concession."""

import numpy as np
import pytest
from support import brute_force
from support.builders import market, outcome
from support.catalogue import LAWS, LINEAR_CONTRACTS

import nvgame
from nvgame.report.content.studies import study_section

CAUTIOUS = {"preference": {"kind": "cvar", "level": 0.5}, "reservation": 40}
TAKEN_AS_NEUTRAL = [{"kind": "compare", "assumed_retailer": "risk_neutral"}]


def mistaken(contract, table, **tables):
    study = nvgame.compare({"market": table, "contracts": [contract], **tables})
    return study.situations[1].contracts[0]


@pytest.mark.parametrize("seed", range(15))
def test_the_revised_loss_shrinks_to_nothing_with_the_error(seed):
    rng = np.random.default_rng(seed)
    table = [market(LAWS[2]), market(LAWS[0], whole_units=True), market(LAWS[8])][seed % 3]
    contract = {"kind": LINEAR_CONTRACTS[seed % 5], "side_payment": ["free", 0, 0, 0][seed % 4]}
    aversion, reservation = rng.uniform(0.004, 0.012), rng.choice([None, "wholesale", 60])

    def losses(error):
        preference = nvgame.MVSK(
            variance_aversion=aversion / 2,
            skewness_seeking=error * aversion**2 / 6,
            kurtosis_aversion=error * aversion**3 / 24,
        )
        trial = mistaken(
            contract,
            table,
            retailer={"preference": preference, "reservation": reservation},
            manufacturer={"preference": nvgame.MeanVariance(variance_aversion=0.001)},
        )
        return abs(trial.manufacturer.revised_loss) + abs(trial.retailer.revised_loss)

    assert losses(1e-2) < 3
    assert losses(1e-5) < 3e-3


def test_the_concession_is_the_least_cut_that_is_accepted():
    """The CVaR retailer scores 50 (10 - w)^2 / 18, and orders 50 (10 - w) / 9."""
    trial = mistaken("wholesale", market(), retailer=CAUTIOUS, studies=TAKEN_AS_NEUTRAL)
    price = 10 - 14.4**0.5
    assert (trial.refused, trial.conceded_term) == (True, "wholesale_price")
    assert trial.concession == pytest.approx(7 - price)
    assert trial.manufacturer.loss == pytest.approx((price - 4) * 50 * (10 - price) / 9)
    assert trial.manufacturer.revised_loss == pytest.approx(0, abs=1e-6)
    typed = outcome({"kind": "wholesale", **trial.revised.quoted_terms}, retailer=CAUTIOUS)
    assert typed.accepted


@pytest.mark.parametrize(
    ("preference", "demand", "price", "order"),
    [
        # Half of the worse half of the seasons sell nothing: 10 - w = 9 / 2.
        ({"kind": "cvar", "level": 0.5}, [0, 100, 100, 100], 5.5, 100),
        # The first 40 units surely sell: 10 - w = 0.6 * ((w - 4) - (10 - w)).
        (
            {"kind": "inequity_averse", "envy": 0.6},
            {"kind": "uniform", "low": 40, "high": 140},
            18.4 / 2.2,
            40,
        ),
    ],
)
def test_a_concession_to_indifference_brings_the_whole_order(preference, demand, price, order):
    retailer = {"preference": preference}
    trial = mistaken("wholesale", market(demand), retailer=retailer, studies=TAKEN_AS_NEUTRAL)
    assert trial.refused
    assert trial.revised.terms["wholesale_price"] == pytest.approx(price, abs=1e-5)
    assert trial.revised.order == pytest.approx(order)


def test_a_concession_is_in_whole_steps():
    table = market(price_step=0.25)
    trial = mistaken("wholesale", table, retailer=CAUTIOUS, studies=TAKEN_AS_NEUTRAL)
    assert (trial.concession, trial.revised.terms["wholesale_price"]) == (1, 6)


def test_a_free_side_payment_is_what_is_conceded():
    franchise = {"kind": "wholesale", "side_payment": "free"}
    trial = mistaken(franchise, market(), retailer=CAUTIOUS, studies=TAKEN_AS_NEUTRAL)
    # At cost, the neutral retailer would score 200 and the true one scores 100.
    assert (trial.conceded_term, trial.concession) == ("side_payment", pytest.approx(100, abs=1e-3))


def test_the_value_of_information_and_the_losses_along_the_error():
    tables = {"market": market(), "contracts": ["wholesale"], "retailer": CAUTIOUS}
    study = nvgame.compare(tables | {"studies": TAKEN_AS_NEUTRAL}, sensitivity=True)
    (curve,), price = study.sensitivity, 10 - 14.4**0.5
    cautious = (price - 4) * 50 * (10 - price) / 9  # A neutral retailer orders twice as much.
    assert curve.value_of_information == pytest.approx((100 + cautious) / 2 - 1.5 * cautious)
    assert (curve.errors[0], curve.errors[-1], curve.losses[0]) == (0, 2, 0)
    assert curve.losses[curve.errors.index(1)] == pytest.approx(cautious)
    finding = study_section("compare", study.to_dict()).findings[0]
    assert finding.index("after any concession") < finding.index("refuses") < finding.index("0.79")


def test_a_target_firm_can_be_taken_for_a_neutral_one():
    retailer = {"preference": nvgame.Target(target=80)}
    tables = {"market": market(), "contracts": ["wholesale"], "retailer": retailer}
    study = nvgame.compare(tables | {"studies": TAKEN_AS_NEUTRAL}, sensitivity=True)
    trial = study.situations[1].contracts[0]
    # It meets its target on average where 100 (10 - w)^2 / 18 = 80.
    assert trial.revised.terms["wholesale_price"] == pytest.approx(10 - 14.4**0.5)
    assert study.sensitivity[0].errors == ()


def test_the_costly_mistake_under_wholesale_by_a_plain_grid():
    law = nvgame.load_scenario("costly_mistake").market.demand
    demand, chances, orders = np.array(law.values), np.array(law.probabilities), np.arange(2081) / 4
    takings, prices = 120 * np.minimum(orders[:, None], demand), np.arange(3000, 12000) / 100

    def earned(preference):
        scores = brute_force.score(preference, takings, chances)
        return (prices - 30) * np.array([orders[np.argmax(scores - w * orders)] for w in prices])

    believed = earned({"kind": "mean_variance", "variance_aversion": 1.5e-5})
    true = earned({"kind": "mvsk", "risk_aversion": 3e-5})
    trial = nvgame.compare("costly_mistake").situations[1].contracts[0]
    expected = true.max() - true[believed.argmax()]
    assert trial.manufacturer.revised_loss == pytest.approx(expected, rel=0.01)
