"""Rooms for tests, and players who make some legal move whatever they are asked."""

import nvgame

MARKET = {
    "price": 12,
    "cost": 3,
    "demand": {"kind": "uniform", "low": 0, "high": 100},
    "whole_units": True,
}
AT_SIX = {"kind": "wholesale", "wholesale_price": 6}
BARGAINING = {
    "kind": "alternating_offers",
    "manufacturer_patience": 0.8,
    "retailer_patience": 0.5,
    "deadline": 3,
}


def room_scenario(room=None, rounds=2, contracts=(AT_SIX,), play=None, **keys):
    play = {"rounds": rounds, **(play or {})}
    tables = {"market": MARKET, "contracts": contracts, "play": play, "room": room or {}}
    return nvgame.Scenario(**tables | keys)


def some_move(view, share=0.5):
    """A legal move for a view. Each number is this share of the way through its range."""
    if view["offer"] is None:
        contract = view["contracts"][0]
        free = contract["free"].items()
        terms = {name: ends["low"] + share * (ends["high"] - ends["low"]) for name, ends in free}
        return {"turn": view["turn"], "contract": contract["label"], "terms": terms}
    values = {"order": round(100 * share), "price": 12, "effort": 10 * share}
    return {"turn": view["turn"], "accept": True} | {k: values[k] for k in view["decisions"]}
