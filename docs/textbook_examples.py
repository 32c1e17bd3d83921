"""Standard examples of the contracting literature, with values worked out apart from nvgame."""

import nvgame

UNIFORM = {"price": 10, "cost": 4, "salvage": 1, "demand": nvgame.Uniform(low=0, high=100)}
GOODWILL = UNIFORM | {"retailer_cost": 0.4, "retailer_goodwill": 3, "manufacturer_goodwill": 1.5}
SEASONS = nvgame.Discrete(
    values=range(8000, 20000, 2000), probabilities=[0.11, 0.11, 0.28, 0.22, 0.18, 0.1]
)
SWIMSUITS = {"price": 125, "cost": 35, "salvage": 20, "fixed_cost": 100_000, "demand": SEASONS}


def solved(contract, market=UNIFORM, leader="manufacturer", preference="risk_neutral"):
    retailer = {"preference": preference, "reservation": "none" if market is GOODWILL else None}
    scenario = {"market": market, "contracts": [contract], "retailer": retailer}
    return nvgame.solve(scenario | {"play": {"leader": leader}}).outcomes[0]


def examples():
    """What each is, its value as text, and nvgame's."""
    at_six = nvgame.Wholesale(wholesale_price=6)
    yield "Cachon's basic model: order at w = 6", "55.0", solved(at_six, GOODWILL).order
    refund = nvgame.Buyback(wholesale_price=7.55, buyback_price=6.25)
    yield "Its coordinating buyback: order", "74.81", solved(refund, GOODWILL).order
    pull = solved("consignment", leader="retailer")
    yield "Cachon's pull contract: price", "5.903", pull.terms["wholesale_price"]
    sharing = nvgame.RevenueSharing(wholesale_price=60, retailer_share=0.85, shares_salvage=False)
    for name, contract, profit in (
        ("wholesale", nvgame.Wholesale(wholesale_price=80), "470700"),
        ("buyback", nvgame.Buyback(wholesale_price=80, buyback_price=55), "513800"),
        ("revenue sharing", sharing, "504325"),
    ):
        found = solved(contract, SWIMSUITS).retailer.mean
        yield f"Simchi-Levi's swimsuits, {name}: retailer's profit", profit, found
    for name, contract, order in (
        ("Rebate of 3 above 30", nvgame.SalesRebate(threshold=30, rebate=3), "58.33"),
        ("Returns of 30% at 4.8", nvgame.Buyback(buyback_price=4.8, return_limit=0.3), "56.64"),
        ("Consignment", nvgame.Consignment(), "40.0"),
    ):
        yield f"{name}, w = 6: order", order, solved(contract.with_changes(wholesale_price=6)).order
    discount = nvgame.QuantityDiscount(list_price=6, breakpoint=68, discount_price=5.22)
    yield "Discount from 6 to 5.22 at 68: profit", "116.96", solved(discount).retailer.mean
    for preference, order in (
        (nvgame.LossAverse(loss_aversion=2.5, reference=44.5), "27.56"),
        (nvgame.MeanCVaR(weight=0.6, level=0.7), "18.52"),
        (nvgame.CRRA(relative_risk_aversion=3, wealth=525), "27.20"),
        (nvgame.Constrained(max_loss_probability=0.0823), "14.81"),
    ):
        found = solved(at_six, preference=preference).order
        yield f"Order at w = 6: {preference.description}", order, found
