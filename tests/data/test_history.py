"""Sales histories. All the files here are made up."""

import csv
import io
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import nvgame

reusing_folder = settings(
    max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


def read(folder, content, column="units", **keys):
    (folder / "sales.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return nvgame.History(file="sales.csv", column=column, **keys)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@reusing_folder
@given(
    cents=st.lists(st.integers(0, 3000) | st.integers(0, 10**9), min_size=3, max_size=12),
    heading=st.sampled_from(
        [
            ("Units sold", "ascii"),
            ("Verkäufe Stück", "cp1252"),
            ("Ilość", "cp1250"),
            ("Продажи", "cp1251"),
            ("販売数", "cp932"),
        ]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", None]),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ".'", ",\u00a0"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    extras=st.sets(st.sampled_from(["sep", "title", "empty", "total", "shout", "quotes", "whole"])),
)
def test_any_dialect_gives_the_same_numbers_or_asks_for_the_decimal_mark(
    folder, cents, heading, encoding, delimiter, marks, ending, extras
):
    assume(encoding or marks[-1].isascii())
    sales = [each // 100 if "whole" in extras else each / 100 for each in cents]

    def spelt(value):
        text = f"{value:,}" if "whole" in extras else f"{value:,.2f}"
        return text.translate({ord("."): marks[0], ord(","): marks[1:]})

    name = f"  {heading[0].upper()} " if "shout" in extras else heading[0]
    rows = [["Sales report"], ["Shop", "7"], []] if "title" in extras else []
    rows.append(["Day", name, "Note"])
    for day, value in enumerate(sales, 1):
        rows += [[f"{day:02}.01.2024", spelt(value), "a, b; c"]] + [["", "", ""]] * (
            "empty" in extras
        )
    rows += [["Total", spelt(sum(sales)), ""]] * ("total" in extras)
    text = io.StringIO(f"sep={delimiter}{ending}" * ("sep" in extras), newline="")
    text.seek(0, io.SEEK_END)
    quoting = csv.QUOTE_ALL if "quotes" in extras else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(rows)
    content = text.getvalue().encode(encoding or heading[1])
    try:
        found = read(folder, content, heading[0])
    except nvgame.InputError as error:
        found, doubtful = read(folder, content, heading[0], decimal=marks[0]), error.key
        assert (doubtful, "whole" in extras, max(sales) >= 1000) == ("decimal", True, True)
    assert found.observations == tuple(sales)


@reusing_folder
@given(
    content=st.binary(max_size=40) | st.text('units,;\n"1. -Total', max_size=40),
    period=st.sampled_from([None, "week"]),
)
def test_a_damaged_file_gives_numbers_or_a_clean_error(folder, content, period):
    content = content if isinstance(content, bytes) else content.encode()
    try:
        said = min(read(folder, b"day,units\n" + content, period=period).observations) >= 0
    except nvgame.InputError as error:
        said = "sales.csv" in str(error)
    assert said


@pytest.mark.parametrize(
    "content",
    [
        "units\n12\n0\n7,5",
        "item,units\nTotal 0%,12\nTotal 0%,0\nTotal 0%,7.5",
        'sep=,\nday,units\n1,12\n2,0\n3,"7,5"\n',
        "day,units\n1,12\nday,units\n2,0\n3,7.5\n\x1a",
        workbook(
            Notes=[["Made up"]],
            Sales=[
                ["Sales"],
                [],
                [None, "Day", "UNITS"],
                [None, 1, 12],
                [None, 2, "0"],
                [None, 3, 7.5],
            ],
        ),
    ],
    ids=["lone column", "product name", "sep line", "joined", "workbook"],
)
def test_awkward_files_give_the_same_numbers(folder, content):
    history = read(folder, content)
    assert (history.observations, history.notes) == ((12, 0, 7.5), ())


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("day,units\n1,2\n2,\n3\n4,3\n", "Blank cells skipped: 2"),
        ("day,units\n1,2\n2,3\nTotal,5\nAverage,2.5\n", "as totals: row 4, 5"),
        ("day,units\nTotal 2024,5\n1,2\n2,3\n", "as totals: row 2"),
        ("day,units\n1,2\n2,3\n,5\n", "as totals: row 4"),
        ("day,units\n6.1.2025,2\n7.1.2025,3\nKW 2,5\n", "as totals: row 4"),
        ("day,units\n1,2\n2,3\nTotal,5\nMax,3\nCount,2\n", "as totals: row 4, 5, 6"),
        ("item,units\nTee,2\nTee Ergebnis,2\nBrot,3\nBrot Ergebnis,3\n", "as totals: row 3, 5"),
        ("date,item,units\n2024-01-01,tea,2\n2024-01-01,cake,3\n", "repeat an earlier date: 1"),
    ],
)
def test_what_is_left_out_is_counted(folder, content, note):
    history = read(folder, content)
    assert history.observations == (2, 3)
    assert note in history.cautions()[0]


def test_other_columns_show_what_a_doubtful_mark_means(folder):
    history = read(folder, "price;units\n2,5 €;980\n2,5 €;1.234\n")
    assert history.observations == (980, 1234)
    assert "is read as thousands" in history.cautions()[0]


@pytest.mark.parametrize(
    ("content", "keys", "message", "mend", "expected"),
    [
        (
            "day;units\n1;980\n2;1.234\n",
            {},
            "decimal: sales.csv, row 3: '1.234' could be",
            {"decimal": ","},
            (980, 1234),
        ),
        (
            "units\n2\n3\n2\n3\n2\n12\n",
            {},
            "total_rows: sales.csv, row 7 may be",
            {"total_rows": [7]},
            (2, 3, 2, 3, 2),
        ),
        (
            "item,units\ntea,2\nTotal care,9\ntea,3\n",
            {},
            "row 3 may be a total",
            {"total_rows": []},
            (2, 9, 3),
        ),
        (
            "date,units\n01/02/2024,2\n01/03/2024,3\n",
            {"period": "day"},
            "could be day or month first",
            {"date_format": "%m/%d/%Y"},
            (2, 3),
        ),
        (
            "ordered,sent,units\n2024-01-01,2024-01-03,2\n",
            {"period": "day"},
            "date_column: is missing",
            {"date_column": "Sent"},
            (2,),
        ),
        (
            workbook(A=[["units"], [1]], B=[["units"], [2]]),
            {},
            "sheet: is missing",
            {"sheet": "b"},
            (2,),
        ),
        (
            "day,units\n6.1.2025,2\n7.1.2025,3\nLast year,900\n",
            {},
            r"total_rows = \[4\]",
            {"total_rows": [4]},
            (2, 3),
        ),
        (
            "item,units\nrose,1\n,2\ntea,3\n,4\n",
            {"where": {"item": "rose"}},
            "fill_down: sales.csv, row 3",
            {"fill_down": True},
            (1, 2),
        ),
        (
            "day,units\n2024-01-01,1\n,2\n2024-01-02,4\n",
            {"period": "day"},
            "fill_down",
            {"fill_down": True},
            (3, 4),
        ),
    ],
    ids=[
        "decimal",
        "total",
        "no total",
        "date format",
        "date column",
        "sheet",
        "no date",
        "pivot",
        "merged dates",
    ],
)
def test_an_ambiguous_file_names_the_key_that_settles_it(
    folder, content, keys, message, mend, expected
):
    with pytest.raises(nvgame.InputError, match=message):
        read(folder, content, **keys)
    assert read(folder, content, **keys, **mend).observations == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("day,Unit\n1,2\n", "column: sales.csv has no column 'units'. Did you mean 'Unit'?"),
        ("", "The file is empty"),
        ("day,units\n", "holds no numbers"),
        ("units,Units\n1,2\n", "more than one column"),
        ("day,units\n1,2\n2,closed\n3,nan\n", "row 3: 'closed' is not a plain number"),
        ("day,units\n1,-2\n", "row 2: '-2' is negative"),
        (workbook(S=[["units"], [3], [-2]]), "sheet 'S', row 3: '-2.0' is negative"),
        (workbook(S=[["units"], [date(2024, 1, 1)]]), "row 2: '2024-01-01' is not a plain"),
        ("day;units\n1;2,5\n2;1.2\n3;2,25\n", "row 3: '1.2' has another decimal mark"),
        ("day,units\n1,1,234\n", "row 2 has more cells than the headings"),
        ('units,note\n1,"open\n2,x\n', "row 2 has a stray quote"),
        ('note,units\n",1\nx,2\n",3\n', "row 2 has a stray quote"),
        (b"PK\x03\x04\x00\x00", "is not a workbook"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "bytes",
)
def test_what_could_be_misread_is_refused(folder, content, message):
    with pytest.raises(nvgame.InputError) as raised:
        read(folder, content)
    assert message in str(raised.value)


TILL = """When;Product;Shut;Units
Mon 01.01.2024 09:15;tea;0;1
Tue 02.01.2024 10:00;Rose;0;2
Tue 02.01.2024 16:30;rose;0;3
Thu 04.01.2024 11:00;;1;
Fri 05.01.2024 12:00;rose;0;4
Mon 08.01.2024 12:00;tea;0;7
"""


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, (2, 3, 4)),
        ({"period": "day"}, (0, 5, 0, 0, 4, 0, 0, 0)),
        (
            {"period": "day", "closed": ["Sunday", date(2024, 1, 6)], "closed_where": {"shut": 1}},
            (0, 5, 0, 4, 0),
        ),
        ({"period": "week"}, (9,)),
        ({"where": {"product": ["rose", "TEA"]}, "period": "week"}, (10,)),
    ],
)
def test_transactions_are_filtered_and_summed(folder, keys, expected):
    assert read(folder, TILL, **{"where": {"product": "rose"}} | keys).observations == expected


def test_months_are_summed_from_a_workbooks_dates_and_a_part_month_is_left_out(folder):
    days = [datetime(2024, 1, 20, 9) + timedelta(step) for step in range(102)]
    history = read(
        folder,
        workbook(S=[["day", "units"], *([d, 1] for d in days if d.month != 3)]),
        period="month",
    )
    assert history.observations == (29, 0, 30)
    assert "the month from 2024-01-01" in history.cautions()[0]
    monthly = "month,units\n2024-01-01,5\n2024-03-01,7\n"
    assert read(folder, monthly, period="month").observations == (5, 0, 7)


def test_days_that_a_filter_drops_do_not_come_back_as_zeros(folder):
    daily = "date,shut,units\n2024-01-01,0,5\n2024-01-02,1,0\n2024-01-03,0,7\n"
    assert read(folder, daily, where={"shut": 0}).observations == (5, 7)
    assert read(folder, daily, closed_where={"shut": 1}, period="day").observations == (5, 7)
    with pytest.raises(nvgame.InputError, match="where: drops whole days"):
        read(folder, daily, where={"shut": 0}, period="day")
    with pytest.raises(nvgame.InputError, match="Did you mean 'rose'"):
        read(folder, TILL, where={"product": "roze"})


@pytest.mark.parametrize("kind", ["gamma", "normal", "lognormal", "weibull"])
def test_a_fit_keeps_the_mean_and_spread_and_the_best_is_the_true_family(kind):
    true = (
        nvgame.Weibull(shape=6, scale=50)
        if kind == "weibull"
        else nvgame.Law.build({"kind": kind, "mean": 50, "sd": 15 if kind == "normal" else 30})
    )
    sales = np.maximum(true.frozen.ppf((np.arange(400) + 0.5) / 400), 0).tolist()
    history = nvgame.History(observations=sales, fit="best")
    assert (history.fitted.kind, history.cautions()) == (kind, [])
    assert (history.frozen.mean(), history.frozen.std()) == pytest.approx(
        (np.mean(sales), np.std(sales, ddof=1))
    )
    assert (
        "poorly" in nvgame.History(observations=sales, fit="poisson").cautions()[0]
        or kind == "weibull"
    )


@pytest.mark.filterwarnings("ignore:shop.toml is not in UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_from_a_windows_editor_finds_its_file_beside_it(folder, encoding):
    (folder / "case" / "new").mkdir(parents=True)
    text = 'name = "Café"\r\n[market]\r\nprice = 3\r\ncost = 1\r\n'
    text += 'demand = { kind = "history", file = "new\\till.csv", column = "n" }\r\n'
    (scenario := folder / "case" / "shop.toml").write_bytes(text.encode(encoding))
    with pytest.raises(nvgame.InputError, match=r"shop.toml: market.demand.file: there is no file"):
        nvgame.load_scenario(scenario)
    (folder / "case" / "new" / "till.csv").write_text("n\n4\n4\n9\n1\n")
    loaded = nvgame.load_scenario(scenario)
    assert (loaded.name, loaded.market.best_order) == ("Café", 4)


def test_a_huge_file_is_refused_unread(folder):
    with (folder / "sales.csv").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(nvgame.InputError, match="is over 200 MB"):
        nvgame.History(file="sales.csv", column="units")
