"""Archives, workbooks, pandas objects, Parquet, and periods across. All files are made up."""

import gzip
import io
import sys
import zipfile
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
from support.sales import daily, read

import nvgame
from nvgame.data.formats import packed
from nvgame.data.sales import SalesKeys, read_sales

pytestmark = pytest.mark.usefixtures("folder")
DAYS = pd.date_range("2025-03-03", periods=3)


def zipped(files):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()


def workbook(change=lambda sheet: None, rows=(["day", "units"], [1, 5], [2, 7])):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("s.csv.gz", gzip.compress(daily(5, 7).encode("utf-16"))),
        ("s.zip", zipped({"a/s.csv": daily(5, 7), "__MACOSX/._s.csv": "", "README.txt": "Hi"})),
        ("s.zip", zipped({"s.xlsx": workbook()})),
        ("s.zip/b/2.csv", zipped({"1.csv": daily(1), "b/2.csv": daily(5, 7)})),
        ("s.parquet", pd.DataFrame({"units": [Decimal(5), Decimal(7), None]}, DAYS).to_parquet()),
    ],
    ids=["gzip", "zip", "workbook in zip", "one of several", "parquet"],
)
def test_packed_files_are_read(file, content):
    assert read(content, file).observations == [5, 7]


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("s.zip", zipped({"1.csv": "", "2.csv": ""}), 'as in file = "s.zip/1.csv"'),
        ("s.zip/3.csv", zipped({"1.csv": ""}), "holds no '3.csv'"),
        ("s.zip", zipped({}), "holds no file"),
        ("s.zip", zipped({"1.csv": daily(1)})[:40], "is damaged"),
        ("s.gz", gzip.compress(b"units\n1\n")[:-9], "is damaged"),
        ("s.gz", gzip.compress(b"1" * 2000), "unpacks to over"),
        ("s.zip", zipped({"1.csv": "1" * 2000}), "unpacks to over"),
        ("s.parquet", b"PAR1\0\0", "is not Parquet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_archive_is_refused(file, content, message, monkeypatch):
    monkeypatch.setattr(packed, "LARGEST", 1000)
    with pytest.raises(nvgame.InputError, match=f"file: .*{message}"):
        read(content, file)


def test_parquet_names_what_to_install(monkeypatch):
    content = pd.DataFrame({"units": [1]}).to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(nvgame.InputError, match="pip install pyarrow"):
        read(content)


def test_a_hidden_sheet_is_left_out_and_hidden_rows_are_mentioned():
    def hide(sheet):
        old = sheet.parent.copy_worksheet(sheet)
        old.title, old.sheet_state, old["B2"] = "Old", "hidden", 99
        sheet.row_dimensions[3].hidden = True

    sales = read(workbook(hide))
    assert sales.observations == [5, 7]
    assert "as hidden: sheet Old" in sales.notes[0]
    assert "Hidden rows of sales.csv, sheet 'Sheet' are read like the others: 3." in sales.notes[1]
    assert read(workbook(hide), sheet="Old").observations == [99, 7]


def test_hidden_rows_of_an_opendocument_sheet_are_mentioned():
    rows = "".join(
        f'<table:table-row table:visibility="{shown}"><table:table-cell office:value-type="string">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row>"
        for text, shown in (("units", "visible"), (5, "filter"), (7, "visible"))
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:body><table:table table:name="S">{rows}</table:table>'
        "</office:body>",
    }
    sales = read(zipped(parts))
    assert sales.observations == [5, 7]
    assert "like the others: 2." in sales.notes[0]


@pytest.mark.parametrize(
    ("place", "value", "style"),
    [
        ("C2", 4e12, "[h]:mm"),
        ("C2", -1e300, "yyyy-mm-dd"),
        ("C2", "#REF!", "General"),
        ("XFD1048576", "x", "General"),
    ],
)
def test_an_odd_cell_in_another_column_does_no_harm(place, value, style):
    def spoil(sheet):
        sheet[place] = value
        sheet[place].number_format = style

    assert read(workbook(spoil)).observations == [5, 7]


@pytest.mark.parametrize(
    ("given", "keys"),
    [
        (pd.Series([5, None, 7], DAYS), {}),
        (pd.Series([5, pd.NA, 7], DAYS.to_period("D"), "Int64", "sold"), {}),
        (pd.Series([5, None, 7], DAYS.tz_localize("Asia/Tokyo")), {"period": "day"}),
        (pd.DataFrame({"day": DAYS, "n": [5, None, 7]}), {"column": "n"}),
        (pd.DataFrame({"due": DAYS.shift(9), "n": [5, None, 7]}, DAYS), {"column": "n"}),
        (
            pd.Series(
                [5, 1, None, 1, 7, 1],
                pd.MultiIndex.from_product([DAYS, ["a", "b"]], names=["d", "item"]),
            ),
            {"where": {"item": "a"}},
        ),
        (pd.DataFrame([[5, None, 7]], ["kite"], DAYS), {"row": "kite"}),
    ],
    ids=["series", "periods", "time zone", "column", "index first", "levels", "across"],
)
def test_a_pandas_object_serves_as_the_file(given, keys):
    sales = read_sales(SalesKeys(file=given, **keys))
    assert (sales.observations, sales.dates) == ([5, 7], [date(2025, 3, 3), date(2025, 3, 5)])
    market = {"price": 3, "cost": 1, "demand": {"kind": "history", "file": given, **keys}}
    assert nvgame.load_scenario({"market": market}).market.demand.observations == (5, 7)


@pytest.mark.parametrize(
    "text",
    [
        "Item,Jan,Feb,Mar,Q1,YTD\nYoyo,1,2,3,6,6\nKite,12,15,11,38,38\n",
        "Sales 2025\n\nSKU;Item;Price;Total;Jan-25;Feb-25;Mär-25;Ø\n7;Kite;2,5;38;12;15;11;12,7\n",
        "Item,W1,W2,Total W1-2,W3,Change %\nKite,12,15,27,11,-27%\nTotal,12,15,27,11,\n",
        "Item,1,2,3,2025\nYoyo,4,5,6,15\nKite,12,15,11,38\n",
        "Item,2022,2023,2024,Average\nKite,12,15,11,12.7\n",
        ",2024,,2025\nItem,Nov,Dec,Jan\nKite,12,15,11\n",
        workbook(
            rows=[
                ["Item", *(datetime(2025, m, 1) for m in (1, 2, 3)), 2025],
                ["Kite", 12, 15, 11, 38],
            ]
        ),
    ],
    ids=["months", "title", "weeks", "numbers", "years", "two headers", "workbook"],
)
def test_periods_across_are_read_without_their_summaries(text):
    assert read(text, row="kite").observations == [12, 15, 11]
    with pytest.raises(nvgame.InputError, match='write row = "Kite"'):
        read(text, column="Kite")


def test_the_other_keys_apply_to_periods_across():
    text = "Shop,What,Jan 2025,Feb 2025,Mar 2025,Apr 2025\n"
    text += "A,Sold,1,1,1,1\nB,Sold,0,(2),11,\nB,Plan,3,4,9,8\n"
    with pytest.raises(nvgame.InputError, match="has 'Sold' in rows 2, 3"):
        read(text, row="Sold")
    keys = {"row": "Sold", "where": {"Shop": "B"}, "forecast": "Plan"}
    with pytest.raises(nvgame.InputError, match=r"column 4: '\(2\)' is negative"):
        read(text, **keys)
    sales = read(text, **keys, returns="net", since="2025-02-01")
    assert (sales.observations, sales.period) == ([0, 11], "month")
    assert (sales.columns, sales.upcoming) == ({"Plan": [4, 9]}, {date(2025, 4, 1): {"Plan": 8}})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Item,Jan units,Jan value,Feb units,Feb value\nKite,1,5,2,9\n", "two series of periods"),
        ("Item,Jan,,Feb,\n,Units,Value,Units,Value\nKite,1,5,2,9\n", "column 3 has figures"),
        ("Item,Units,Price\nKite,4,5\nYoyo,1,2\n", "use column and where"),
        ("Item,Jan,Feb\nKites,4,5\n", "Did you mean 'Kites'"),
    ],
)
def test_a_doubtful_table_across_is_refused(text, message):
    with pytest.raises(nvgame.InputError, match=message):
        read(text, row="Kite")
