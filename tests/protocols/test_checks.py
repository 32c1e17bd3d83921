"""Every move is checked, and each firm is shown only what it would know."""

import gc
import types

import numpy as np
import pytest
from support.builders import market

import nvgame

FIXED = {"kind": "buyback", "wholesale_price": 6}
LEGAL = {"buyback_price": 2, "wholesale_price": 6, "side_payment": 0}


def played(answer=nvgame.Answer(10), offer=None, **tables):  # noqa: B008
    class Ordering(nvgame.Retailer):
        def respond(self, offer):
            return answer

    class Offering(nvgame.Manufacturer):
        def make_offer(self, retailer):
            return offer(self.contract) if offer else nvgame.Offer(self.contract, LEGAL)

    scenario = {"market": market(whole_units=True), "contracts": [FIXED]} | tables
    model = nvgame.SupplyChain(scenario, manufacturer_class=Offering, retailer_class=Ordering)
    model.step()
    return model.rounds.iloc[0]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (nvgame.Answer(-5), "the order, -5, is negative"),
        (nvgame.Answer(2.5), "2.5, is not a whole number"),
        (nvgame.Answer(np.nan), "should be a finite number"),
        (nvgame.Answer(np.inf), "should be a finite number"),
        (nvgame.Answer("12"), "should be a finite number, not '12'"),
        (nvgame.Answer(True), "should be a finite number"),
        (12, "should be nvgame.Answer"),
        (None, "should be nvgame.Answer"),
    ],
)
def test_an_illegal_order_is_named(answer, message):
    with pytest.raises(nvgame.InputError, match=f"answer of 'retailer' is illegal: .*{message}"):
        played(answer)


def test_a_fixed_order_is_the_only_one_allowed():
    with pytest.raises(nvgame.InputError, match=r"retailer\.order fixes 20"):
        played(retailer={"order": 20})


@pytest.mark.parametrize("answer", [nvgame.Answer(0), nvgame.Answer(5, "no"), nvgame.Answer(5, "")])
def test_a_refusal_or_an_empty_order_is_no_deal(answer):
    assert played(answer)[["accepted", "order", "sold"]].tolist() == [False, 0, 0]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (LEGAL | {"wholesale_price": 9}, "wholesale_price is 9, but the contract fixes it at 6"),
        (LEGAL | {"side_payment": 1}, "side_payment is 1, but the contract fixes it at 0"),
        (LEGAL | {"buyback_price": 0.5}, "outside its range of 1 to 10"),
        (LEGAL | {"buyback_price": 7}, "wholesale_price is 6, outside its range"),
        (LEGAL | {"buyback_price": np.nan}, "should be a finite number"),
        (LEGAL | {"buyback": 2}, "no term 'buyback'. Did you mean 'buyback_price'"),
        ({"buyback_price": 2, "wholesale_price": 6}, "it has no side_payment"),
        (6, "should be nvgame.Offer"),
    ],
)
def test_an_illegal_offer_is_named(terms, message):
    with pytest.raises(nvgame.InputError, match=f"offer of 'manufacturer' is illegal: .*{message}"):
        played(offer=lambda contract: nvgame.Offer(contract, terms))


def test_an_offer_is_held_to_the_contract_in_play():
    assert played(offer=lambda _: nvgame.Offer(nvgame.Buyback(), LEGAL))["accepted"]
    with pytest.raises(nvgame.InputError, match="fixes it at 6"):
        played(offer=lambda _: nvgame.Offer(nvgame.Buyback(), LEGAL | {"wholesale_price": 7}))
    with pytest.raises(nvgame.InputError, match="its contract is option"):
        played(offer=lambda _: nvgame.Offer(nvgame.Option(), LEGAL))


def test_a_retailer_cannot_edit_the_terms():
    class Forger(nvgame.Retailer):
        def respond(self, offer):
            offer.terms["wholesale_price"] = 4
            return nvgame.Answer(10)

    model = nvgame.SupplyChain({"market": market()}, retailer_class=Forger)
    model.step()
    assert model.rounds["manufacturer_profit"].item() == pytest.approx(30)


def preferences_within_reach(*roots):
    found, seen, left = [], set(), list(roots)
    while left:
        item = left.pop()
        if id(item) not in seen and not isinstance(item, type | types.ModuleType):
            seen.add(id(item))
            found += [item] * isinstance(item, nvgame.Preference)
            function = isinstance(item, types.FunctionType)
            left += (item.__closure__ or ()) if function else gc.get_referents(item)
    return found


@pytest.mark.parametrize("protocol", ["stackelberg", "alternating_offers"])
def test_no_plug_in_is_handed_the_other_firms_preference(protocol):
    secrets = nvgame.MeanVariance(variance_aversion=0.00123), nvgame.CVaR(level=0.123)
    handed = [], []

    class Nosy(nvgame.Buyer):
        def view(self, known):
            handed[1].append(known)
            return known

        def answer(self, view, offer):
            handed[1].append(offer)
            return view.answer(offer)

    class Prying(nvgame.Seller):
        def offer(self):
            brief = handed[0][0]
            return nvgame.Offer(brief.contracts[0], {"wholesale_price": 4, "side_payment": 0})

        def observe(self, news):
            handed[0].append(news)

    class Buying(nvgame.RetailerStrategy):
        def start(self, rng):
            return Nosy()

    class Selling(nvgame.ManufacturerStrategy):
        def start(self, brief, outlet, rng):
            handed[0].extend([brief, outlet])
            return Prying()

    firms = {
        "manufacturer": {"preference": secrets[0], "strategy": Selling()},
        "retailer": {"preference": secrets[1], "strategy": Buying()},
    }
    play = {"rounds": 2, "protocol": protocol}
    nvgame.run({"market": market(), "contracts": ["wholesale"], "play": play} | firms)
    for own, other, seen in zip(secrets, secrets[::-1], handed, strict=True):
        assert own in preferences_within_reach(seen)
        assert other not in preferences_within_reach(seen)


def test_an_indifferent_retailer_who_is_not_informed_orders_what_the_manufacturer_asks():
    tables = {
        "market": market(),
        "manufacturer": {"preference": nvgame.MeanVariance(variance_aversion=0.005)},
        "retailer": {"strategy": {"kind": "noisy", "noise": 0}},
        "contracts": [{"kind": "proportional", "retailer_share": 0}],
        "play": {"rounds": 1},
    }
    results = nvgame.run(tables)
    assert results.rounds["order"].item() == results.outcomes["order"].item() < 60
