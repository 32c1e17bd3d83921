"""What `pattern = "auto"` earns over the last half year of daily sales, against four simple rules.

Run `python benchmarks/forecasts.py FILE...` on CSV files with a `date` column and a column for each
product. A column `is_closed` marks days to leave out. The rules share no code with nvgame.
"""

import sys
import time

import numpy as np
import pandas as pd

import nvgame

PRICE, WHOLESALE_PRICE, DAYS = 10, 4, 182


def replayed(sales: pd.Series, days: int) -> pd.DataFrame:
    demand = {"kind": "history", "file": sales, "pattern": "auto"}
    scenario = {
        "market": {"price": PRICE, "cost": 2, "demand": demand},
        "contracts": [{"kind": "wholesale", "wholesale_price": WHOLESALE_PRICE}],
        "play": {"replay": days},
    }
    return nvgame.run(scenario).rounds


def rule(sales: pd.Series, weeks: int, by_weekday: bool) -> float:
    """The mean profit from ordering the critical quantile of some earlier days."""
    profits = []
    for day, demand in sales.iloc[-DAYS:].items():
        past = sales[(sales.index < day) & (sales.index >= day - pd.Timedelta(weeks=weeks))]
        past = past[past.index.day_of_week == day.weekday()] if by_weekday else past
        order = np.quantile(past, 1 - WHOLESALE_PRICE / PRICE, method="inverted_cdf")
        profits.append(PRICE * min(order, demand) - WHOLESALE_PRICE * order)
    return float(np.mean(profits))


def products(file: str) -> pd.DataFrame:
    table = pd.read_csv(file)
    table.index = pd.to_datetime(dates := table.pop("date"), dayfirst="." in dates[0])
    return table[table.pop("is_closed") == 0] if "is_closed" in table else table


if __name__ == "__main__":
    ratios = []
    for name, sales in (each for file in sys.argv[1:] for each in products(file).items()):
        earned = replayed(sales, DAYS)["retailer_profit"].mean()
        rules = [rule(sales, weeks, alike) for weeks in (5000, 8) for alike in (False, True)]
        ratios.append(earned / max(rules))
        print(f"{name}: {ratios[-1]:.4f} of the best rule, {earned / rules[0]:.3f} of the first")
    print(f"Least {min(ratios):.4f}, mean {np.mean(ratios):.4f}")
    start = time.perf_counter()
    replayed(sales, 365)
    print(f"A year's replay takes {time.perf_counter() - start:.1f} s")
