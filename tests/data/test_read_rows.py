"""From a file's rows to observations.

The files in histories/ and their cases.json come from the project's shared check of histories
(shared/histories). All the others here are made up.
"""

import json
from datetime import date, timedelta
from pathlib import Path

import pytest
from support.sales import daily, read

import nvgame

HISTORIES = Path(__file__).parent / "histories"
CASES = json.loads((HISTORIES / "cases.json").read_text("utf-8"))
ASKED = {"total-word-alone-on-its-day.csv": "total_rows"}
"""Cases that allow a question in place of the reading, and get one."""
pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["history"]["file"])
def test_each_known_fault_is_mended(case):
    keys = case["history"] | {"file": HISTORIES / case["history"]["file"]}
    given = {
        "market": {"price": 10, "cost": 2, "demand": {"kind": "history", **keys}},
        "contracts": [{"kind": "wholesale", "wholesale_price": 4}],
    }
    if asked := case.get("asks_for", ASKED.get(case["history"]["file"])):
        with pytest.raises(nvgame.InputError, match=asked):
            nvgame.load_scenario(given)
        return
    scenario = nvgame.load_scenario(given)
    history = scenario.market.demand
    assert list(history.observations) == case.get("observations", list(history.observations))
    said = " ".join(history.cautions()).replace(case["history"]["file"], "")
    assert case.get("warning_names", "") in said
    if "order" in case:
        assert nvgame.solve(scenario).outcomes[0].order == pytest.approx(case["order"])


@pytest.mark.parametrize(
    "spelt",
    ["-2", "\u22122", "2-", "(2)", "( 2.00 )", "- 2", "-$2", "$-2", "($2)", "$ (2)", "2,00 €-",
     "-2 EUR", "(2) kr.", "-2,-", "-2 pcs"],
)  # fmt: skip
def test_a_return_in_any_spelling(spelt):
    text = f"day;units\n2025-03-03;9\n2025-03-03;{spelt}\n2025-03-04;+4\n"
    assert read(text, period="day", returns="net").observations == [7, 4]
    assert read(text, period="day", returns="ignore").observations == [9, 4]
    assert read(text, returns="ignore").observations == [9, 4]
    with pytest.raises(nvgame.InputError, match=r"returns: sales.csv, row 3: .* is negative"):
        read(text, period="day")
    with pytest.raises(nvgame.InputError, match="period: is missing"):
        read(text, returns="net")


def test_net_returns_stop_at_zero_and_reach_no_other_period():
    sales = read(daily(5, -3, 4), period="day", returns="net")
    assert sales.observations == [5, 0, 4]
    assert "more returns than sales" in sales.notes[0]


@pytest.mark.parametrize(
    "cells",
    [
        ("$1,250", "$980", "$ -"),
        ("1.250 €", "980 €", "0 €"),
        ("CHF 1'250.\u2013", "CHF 980.\u2013", "0"),
        ("R$ 1.250,00", "R$ 980,00", "R$ 0,00"),
        ("1 250 zł", "980 zł", "-0"),
    ],
)
def test_money_is_read_and_mentioned(cells):
    sales = read("n;units\n" + "".join(f"a;{cell}\n" for cell in cells))
    assert sales.observations == [1250, 980, 0]
    assert "holds money" in sales.notes[-1]


@pytest.mark.parametrize(
    "days",
    [
        ("2025-03-12", "13/03/2025", "14.3.25"),
        ("3/12/25", "03-13-2025", "March 14th, 2025"),
        ("12. März 2025", "13 mars 2025", "14MAR2025"),
        ("Mi, 12.03.2025 09:00", "2025年3月13日", "20250314"),
    ],
)
def test_dates_in_mixed_spellings(days):
    sales = read("date;units\n" + "".join(f"{day};1\n" for day in days), period="day")
    assert sales.dates == [date(2025, 3, day) for day in (12, 13, 14)]


def test_a_date_format_settles_the_other_spellings_too():
    text = "date,units\n2025-03-01,1\n02/03/2025,2\n03-03-2025,3\n45720,4\n"
    assert read(text, period="day", date_format="%d/%m/%Y").observations == [1, 2, 3, 4]
    text = "date;units\n45719,75;1\n2025-03-04;2\n45721;3\n"
    assert read(text, period="day", date_format="excel").observations == [1, 2, 3]


def test_dates_that_a_spreadsheet_half_swapped_are_put_back():
    text = "date,units\n2025-11-03,1\n2025-12-03,2\n13/03/2025,3\n14/03/2025,4\n"
    sales = read(text, period="day")
    assert (sales.observations, sales.dates[0]) == ([1, 2, 3, 4], date(2025, 3, 11))
    assert "seem swapped" in sales.notes[0]


@pytest.mark.parametrize(
    ("days", "period", "first"),
    [
        (("2025-03-07", "2025-03-08", "2025-03-10"), "day", date(2025, 3, 7)),
        (("2025-03-08", "2025-03-15", "2025-03-22"), "week", date(2025, 3, 8)),
        (("2025-W10", "2025-W11", "2025-W12"), "week", date(2025, 3, 3)),
        (("30.05.2025", "30.04.2025", "31.03.2025"), "month", date(2025, 5, 1)),
        (("Jan-25", "Feb-25", "Mar-25"), "month", date(2025, 1, 1)),
        (("2023-01-01", "2024-01-01", "2025-01-01"), None, date(2023, 1, 1)),
        (("01/02/2025", "01/03/2025", "01/04/2025"), None, None),
        (("2025-03-07", "2025-03-07", "2025-03-08"), None, None),
        (("Mar 01", "Mar 02", "Mar 03"), None, None),
        (("1", "2", "3"), None, None),
    ],
)
def test_dates_and_period_come_unasked_where_they_are_plain(days, period, first):
    text = "when,units\n" + "".join(f"{day},{n}\n" for n, day in enumerate(days, 1))
    sales = read(text)
    assert sales.observations == [1, 2, 3]
    assert (sales.period, sales.dates and sales.dates[0]) == (period, first)
    if period is None:
        with pytest.raises(nvgame.InputError, match=r"^(date_column|date_format|period): "):
            read(text, dated=True)


def test_the_span_and_closed_days_need_no_period():
    text = daily("oops", 0, 2, 3, 4, 5, "closed", 7, -1)
    sales = read(text, since="2025-03-05", until=date(2025, 3, 10), closed=["Sunday"])
    assert (sales.observations, sales.closed) == ([2, 3, 4, 5, 7], ("sunday",))
    assert read("units\n0\n0\n3\n0\n", since="first_sale").observations == [3, 0]


def test_a_week_that_the_span_cuts_is_left_out():
    sales = read(daily(*[1] * 28), period="week", since="2025-03-04", until="2025-03-26")
    assert sales.dates == [date(2025, 3, 10), date(2025, 3, 17)]


def test_rows_for_whole_weeks_keep_their_sales_when_dated_on_a_closed_day():
    text = "week,shut,units\n2025-03-09,0,5\n2025-03-16,1,0\n2025-03-23,0,7\n"
    sales = read(text, period="week", closed=["Sunday"], closed_where={"shut": 1})
    assert (sales.observations, sales.closed) == ([5, 7], ("sunday", date(2025, 3, 16)))


@pytest.mark.parametrize(
    ("cells", "blank", "expected"),
    [
        ([1] * 7 + [2] * 6 + [""], None, [7]),
        ([1] * 7 + [2] * 6 + ["n/a"], "unknown", [7]),
        ([1] * 7 + [2] * 6 + ["-"], "zero", [7, 12]),
        ([1] * 6 + [""] + [2] * 6 + [""], None, [6, 12]),
        ([1] * 6 + ["", ""] + [2] * 5 + [""], None, [6]),
        ([""] + [1] * 6 + [2] * 6 + [""], None, [6, 12]),
    ],
)
def test_blanks_inside_a_week(cells, blank, expected):
    assert read(daily(*cells), period="week", blank=blank).observations == expected


def test_blanks_as_zeros_without_a_period():
    assert read("units\n1\n\n3\n", blank="zero").observations == [1, 0, 3]
    assert read(daily(1, "", 3) + "Made by a till,\n", blank="zero").observations == [1, 0, 3]


def test_rows_are_left_out_by_a_list_and_blank_remarks_stay():
    text = "type,units\nvoid,9\n,1\nStaff,9\n,2\n"
    sales = read(text, where={"type": {"not": ["void", "staff", "transfer"]}})
    assert sales.observations == [1, 2]
    assert "No row of sales.csv has 'transfer'" in sales.notes[0]
    assert sales.source.endswith("where type is not void or staff or transfer")


def test_rows_are_counted_under_a_title_and_above_a_total():
    text = "Till 4\n\nTime;Item\n3.3.2025 9:00;a\n3.3.2025 9:05;b\n5.3.2025 9:00;a\nTotal;3\n"
    assert read(text, column=None, count_rows=True, period="day").observations == [2, 0, 1]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("3,a,1|3,b,2|3,Colgate Total,4|4,Dim Sum,4|4,a,1", [7, 5]),
        ("3,a,1|3,b,2|3,Total Care,3|3,c,1|4,a,1", [7, 1]),
        ("3,a,1|3,b,2|3,Bakery total,3|4,a,5|4,Bakery total,5", [3, 5]),
        ("3,a,1|3,Daily total,1|4,a,5|4,Daily total,5", [1, 5]),
    ],
)
def test_a_total_is_told_from_a_product_with_such_a_name(rows, expected):
    text = "day,item,units\n" + "".join(f"2025-03-0{row}\n" for row in rows.split("|"))
    assert read(text, period="day").observations == expected


def test_a_months_name_among_days_is_a_subtotal():
    assert read(daily(1, 2, 3) + "Mar 2025,6\n2025-04-01,4\n").observations == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("last", "hours", "warned"), [(12, 4, False), (13, 4, True), (13, 9, False)]
)
def test_an_unfinished_day_is_told_from_a_short_saturday(last, hours, warned):
    text = "date,time,units\n"
    for step in range(last + 1):
        day = date(2025, 3, 3) + timedelta(step)
        length = hours if step == last else 4 if day.weekday() == 5 else 9
        text += "".join(f"{day},{hour}:00,1\n" for hour in range(9, 9 + length))
    assert any("until" in note for note in read(text, period="day").notes) == warned


def test_zeros_at_an_end_are_mentioned_only_if_they_are_rare_elsewhere():
    assert "set until" in read(daily(3, 4, 5, 3, 4, 5, 0, 0, 0)).notes[0]
    assert read(daily(0, 0, 0, 1, 0, 0, 2, 0, 1, 0, 0)).notes == []


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (daily(1, "NA"), {}, 'row 3: .NA. is not a plain number. If it .* add blank = "zero"'),
        (daily("$1", "2 €"), {}, "another currency"),
        (daily(1, "20+"), {}, "row 3: .20.. is not a plain number"),
        (daily(1, "2k"), {}, "is not a plain number"),
        (daily("$1.250", "$1.300"), {}, "decimal: "),
        (daily("tea", "bun"), {}, "count_rows = true"),
        (daily(1, 2), {"count_rows": True}, "count_rows: cannot go with column"),
        (daily(1, 2), {"column": None, "count_rows": True}, "count_rows: needs a period"),
        (daily(1, 2), {"since": "2026-01-01"}, "since: leaves no sales .* 2025-03-03 to"),
        (daily(1, 2), {"since": "03/03/2025"}, 'since: should be "first_sale" or a date'),
        (daily(1, 2), {"since": "2025-03-04", "until": "2025-03-03"}, "until: should not be"),
        (daily(0, 0), {"since": "first_sale"}, "since: finds no sale"),
        (daily(1, 2), {"week_starts": "Sundy"}, "Did you mean 'Sunday'"),
        (daily(1, 2), {"week_starts": "Sunday", "period": "day"}, "week_starts: is for"),
        (daily(1, 2), {"where": {"date": {"no": 1}}}, "where.date: should be"),
        ("t,units\nsale,1\nreturn,2\n", {"where": {"t": {"not": "retrun"}}}, "mean 'return'"),
        ("date,units\n45719,1\n45720,2\n", {"period": "day"}, 'date_format = "excel"'),
        ("d,units\n13/03/2025,1\n03/14/2025,2\n", {"period": "day"}, "row 3: .* is not a date"),
    ],
)
def test_bad_input_names_its_remedy(text, keys, message):
    with pytest.raises(nvgame.InputError, match=message):
        read(text, **keys)


@pytest.mark.parametrize("name", ["<b>Kite</b>", "Ki\tte", "**Kite**"])
def test_a_product_in_another_spelling_is_mentioned(name):
    text = daily("Kite,3", f"{name},4", "Kite,5", headings="item,units")
    assert "list it too" in " ".join(read(text, where={"item": "Kite"}).notes)


@pytest.mark.parametrize(
    "text", ["Total,Jan,Feb,Item\n27,12,15,Kite\n", "Item,Jan,Feb\nYoyo,\uff11,2\nKite,12,15\n"]
)
def test_a_row_is_found_whatever_stands_beside_it(text):
    assert read(text, row="Kite").observations == [12, 15]
