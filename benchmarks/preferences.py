"""How the time to solve four free contracts depends on the firms' preferences."""

import time

import nvgame

MARKET = {"price": 10, "cost": 4, "salvage": 1, "demand": {"kind": "gamma", "mean": 100, "sd": 30}}
MV = nvgame.MeanVariance(variance_aversion=0.001)
MVSK = nvgame.MVSK(risk_aversion=0.005)
BOUNDED = nvgame.Constrained(max_variance=80**2)
PAIRINGS = {
    "MVSK retailer, MV manufacturer": (MVSK, MV),
    "Entropic retailer, MV manufacturer": (nvgame.Entropic(risk_aversion=0.005), MV),
    "Constrained retailer, MV manufacturer": (BOUNDED, MV),
    **{
        f"Target retailer ({measure}), MV manufacturer": (
            nvgame.Target(measure=measure, target_share=0.3),
            MV,
        )
        for measure in ("probability", "cvar", "entropic")
    },
    "Constrained retailer, target manufacturer (entropic)": (
        BOUNDED,
        nvgame.Target(measure="entropic", target_share=0.5),
    ),
}


def seconds(retailer: nvgame.Preference, manufacturer: nvgame.Preference) -> float:
    start = time.perf_counter()
    nvgame.solve(
        {
            "market": MARKET,
            "retailer": {"preference": retailer, "reservation": "wholesale"},
            "manufacturer": {"preference": manufacturer},
        }
    )
    return time.perf_counter() - start


if __name__ == "__main__":
    times = {name: min(seconds(*pair) for _ in range(3)) for name, pair in PAIRINGS.items()}
    usual = next(iter(times.values()))
    print(f"The first pairing takes {usual:.2f} s, at the best of three. As multiples of that:")
    for name, taken in times.items():
        print(f"{taken / usual:6.1f}  {name}")
