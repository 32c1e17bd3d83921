"""Exports that are pasted together. All files are made up."""

import pandas as pd
import pytest
from support.sales import read

import nvgame

pytestmark = pytest.mark.usefixtures("folder")
FIRST = "Date,Item,Qty,Price|2025-03-03,Bun,4,2|2025-03-04,Bun,6,2"


@pytest.mark.parametrize(
    "second",
    [
        "Date,Item,Price,Qty|2025-03-05,Bun,2,5",
        "QTY, item ,date|5,Bun,2025-03-05",
        "Shop,Date,Till,Item,Price,Qty|A,2025-03-05,1,Bun,2,5",
    ],
    ids=["moved", "fewer", "more"],
)
def test_each_export_is_read_by_its_own_headings(history, second):
    assert history(f"{FIRST}|{second}", where={"Item": "Bun"}).observations == (4, 6, 5)
    assert history(f"{second}|{FIRST}", where={"Item": "Bun"}).observations == (4, 6, 5)
    assert history(f"{FIRST}|{second}", column=None, count_rows=True).observations == (1, 1, 1)


@pytest.mark.parametrize(
    ("other", "missing"),
    [
        ("Date,Item,Price,Units|2025-03-05,Bun,2,5", "Qty"),
        ("Date,Product,Qty,Price|2025-03-05,Bun,5,2", "Item"),
        ("Datum,Preis,Artikel,Menge|2025-03-05,2,Bun,5", "Qty"),
        ("Day,Item,Qty,Price|2025-03-05,Bun,5,2", "Date"),
    ],
)
def test_an_export_without_a_column_that_is_needed_is_refused(history, other, missing):
    with pytest.raises(nvgame.InputError, match=f"row [34] begins an export without '{missing}'"):
        history(f"{FIRST}|{other}", where={"Item": "Bun"}, date_column="Date")


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("date,sold\n2025-03-03,4\ndate,units\n2025-03-04,6\n", {}, "row 1 .* without 'units'"),
        (
            "day,units\n3.3.2025,4\n4.3.2025,1\ndate,a,units\n5.3.2025,b,6\n",
            {"period": "day"},
            "date_column",
        ),
        ("date,units\n2025-03-03,4\ndate;units\n2025-03-04;6\n", {}, "another delimiter"),
        ("Item,Jan,Feb\nKite,1,7\nItem,Mar,Apr,May\nKite,3,9,5\n", {"row": "Kite"}, "row 2 has"),
    ],
)
def test_an_export_is_never_lost(text, keys, message):
    with pytest.raises(nvgame.InputError, match=message):
        read(text, **keys)


def test_titles_and_summaries_are_no_exports():
    export = '\ufeff"Till",{0}\ndate,item,units\n2025-03-0{0},Bun,{0}\n'
    assert read(export.format(3) + export.format(4)).observations == [3, 4]
    export = "Till 1\nshop,date,units\nTill 1,2025-03-0{0},{0}\n"
    assert read(export.format(3) + export.format(4)).observations == [3, 4]
    sales = read("item,units\nBun,7\ndate,item,units\n2025-03-03,Bun,3\n2025-03-04,Bun,4\n")
    assert sales.observations == [3, 4]
    assert "as another table: rows 1 to 2" in sales.notes[0]


@pytest.mark.parametrize(
    "lines",
    [
        "Date,Qty|2025-03-03,4|2025-03-04,6|Qty,Date,Till|6,2025-03-04,A|7,2025-03-05,A",
        "Date,Qty,Order|2025-03-03,4,a|2025-03-04,1,b|2025-03-04,2,c|2025-03-04,2,c|"
        "Date,Qty,Order|2025-03-04,2,c|2025-03-04,2,c|2025-03-04,1,d|2025-03-05,7,e",
    ],
    ids=["days", "orders"],
)
def test_an_overlap_counts_once(history, lines):
    found = history(lines)
    assert found.observations == (4, 6, 7)
    assert "repeat earlier rows" in found.notes[0]
    assert history(lines, repeats="count").observations[1] > 6


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("Date,Qty|2025-03-03,4|2025-03-04,6|Date,Qty|2025-03-03,5|2025-03-04,6", (9, 12)),
        ("Date,Qty|2025-03-03,4|2025-03-04,2|Date,Qty|2025-03-04,6|2025-03-05,7", (4, 8, 7)),
    ],
    ids=["two shops", "a day corrected"],
)
def test_exports_that_differ_on_the_same_days_are_summed_with_a_warning(history, lines, expected):
    found = history(lines)
    assert found.observations == expected
    assert "repeat" in found.notes[0]


def test_an_overlap_without_headings_is_mentioned():
    sales = pd.Series([4, 6, 7], pd.date_range("2025-03-03", periods=3))
    joined = pd.concat([sales[:2], sales[1:]])
    assert 'repeats = "ignore"' in nvgame.History(file=joined, period="day").notes[0]
    assert nvgame.History(file=joined, period="day", repeats="ignore").observations == (4, 6, 7)
