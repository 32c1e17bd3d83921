"""Sell-outs, forecasts and the columns of a pattern. All files are made up."""

from datetime import date

import pytest
from support.sales import daily, read

import nvgame

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    ("heading", "cells", "note"),
    [
        ("sold out", "1 0 1", ""),
        ("flag", "TRUE false Yes", ""),
        ("flag", "x  x", ""),
        ("status", "out ok out", ""),
        ("baked", "5 9 7", ""),
        ("stock", "5  7", "Blanks in"),
        ("stock", "0 2 0", "the stock left"),
        ("left", "0 1 0", "the stock left"),
        ("in stock", "no yes no", "a no means sold out"),
        ("hours out of stock", "2.5 0 1", "above 0"),
    ],
)
def test_a_column_tells_what_sold_out(heading, cells, note):
    lines = map(",".join, zip("537", cells.split(" "), strict=True))
    sales = read(daily(*lines, headings=f"units,{heading}"), sold_out=heading)
    assert sales.sold_out == [True, False, True]
    assert note in sales.notes[0] if note else not sales.notes


def test_one_stock_serves_every_period():
    assert read(daily(*[2] * 7, *[1] * 7), period="week", sold_out=14).sold_out == [True, False]
    assert "exceed the stock" in read(daily(5, 3), sold_out=4).notes[0]


@pytest.mark.parametrize(
    "rows",
    ["3,2,5|3,3,5|4,1,5|4,3,5", "3,5,5|3,3,5|4,4,5|4,3,5", "3,2,5|3,3,3|4,1,5|4,3,4"],
    ids=["a day's", "a shop's", "running"],
)
def test_stock_on_several_rows_of_a_day(rows):
    text = "day,units,stock\n" + "".join(f"2025-03-0{row}\n" for row in rows.split("|"))
    assert read(text, period="day", sold_out="stock").sold_out == [True, False]


def test_a_week_is_sold_out_if_any_day_was():
    text = daily(*["3,5"] * 6, "5,5", *["3,5"] * 7, headings="units,stock")
    assert read(text, period="week", sold_out="stock").sold_out == [True, False]


def test_columns_are_numbers_flags_or_text():
    lines = ("5,yes,-1.5,0,10%", "6,no,NA,a,", "7,,2,A,0%")
    names = ("PROMO", "temp", "holiday", "off")
    sales = read(daily(*lines, headings="units,promo,temp,holiday,off"), columns=names)
    assert sales.columns == {
        "PROMO": [1, 0, None],
        "temp": [-1.5, None, 2],
        "holiday": ["0", "a", "a"],
        "off": [0.1, None, 0],
    }


def test_a_week_averages_numbers_sums_forecasts_and_takes_the_commonest_text():
    lines = [*["5,4,x,sun"] * 2, *["5,6,,rain"] * 5, *[",3,x,sun"] * 9]
    text = daily(*lines, headings="units,plan,promo,sky")
    sales = read(text, period="week", columns=("promo", "sky"), forecast="plan", dated=True)
    assert (sales.observations, sales.notes) == ([35], [])
    assert sales.columns == {"promo": [2 / 7], "sky": ["rain"], "plan": [38]}
    assert sales.upcoming == {
        date(2025, 3, 10): {"promo": 1, "sky": "sun", "plan": 21},
        date(2025, 3, 17): {"promo": 1, "sky": "sun", "plan": None},
    }


@pytest.mark.parametrize(("each", "expected"), [(9, [9, 9]), (3, [9, 6])], ids=["day's", "row's"])
def test_a_forecast_repeated_through_a_day_counts_once(each, expected):
    text = "day,units,plan\n" + "".join(f"2025-03-0{day},3,{each}\n" for day in "33344")
    assert read(text, period="day", forecast="plan").columns == {"plan": expected}


@pytest.mark.parametrize("period", [None, "day"])
def test_plans_and_rows_after_until_are_upcoming(period):
    text = daily("5,0", "6,1", "7,0", headings="units,promo") + "2025-03-09,,1\n"
    sales = read(text, period=period, columns=("promo",))
    assert (sales.observations, sales.upcoming) == ([5, 6, 7], {date(2025, 3, 9): {"promo": 1}})
    assert read(text, period=period, columns=("promo",), blank="zero").observations == [5, 6, 7]
    sales = read(text, period=period, columns=("promo",), until="2025-03-04")
    assert (sales.observations, sales.notes) == ([5, 6], [])
    assert sales.upcoming == {date(2025, 3, 5): {"promo": 0}, date(2025, 3, 9): {"promo": 1}}


def test_an_undated_files_next_forecast_is_upcoming():
    sales = read("units,plan\n5,4\n6,7\n,8\n,9\n", forecast="plan")
    assert (sales.observations, sales.dates, sales.notes) == ([5, 6], None, [])
    assert sales.upcoming == {date.max: {"plan": 8}}


@pytest.mark.parametrize(
    ("cells", "keys", "message"),
    [
        ("1 2", {"columns": ("othr",)}, "pattern: .* Did you mean 'other'"),
        ("1 2", {"columns": ("units",)}, "pattern: .* the sales themselves"),
        ("1 2 3 4 5 6 7 8 9 10 11 err", {"columns": ("other",)}, "pattern: sales.csv, row 13"),
        ("1 soon", {"forecast": "other"}, "forecast: sales.csv, row 3"),
        (" ", {"forecast": "other"}, "forecast: .* covers no past period"),
        ("yes maybe", {"sold_out": "other"}, "sold_out: sales.csv, row 3: 'maybe' is no flag"),
        ("2 3", {"sold_out": "other"}, "sold_out: sales often exceed"),
        ("2 3", {"sold_out": True}, "sold_out: should name a column"),
    ],
)
def test_a_bad_column_is_refused_under_its_key(cells, keys, message):
    with pytest.raises(nvgame.InputError, match=message):
        read(daily(*(f"5,{cell}" for cell in cells.split(" ")), headings="units,other"), **keys)
