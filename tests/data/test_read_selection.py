"""Which rows are sales: codes, refunds, statuses, closures and units. All files are made up."""

from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import nvgame

pytestmark = pytest.mark.usefixtures("folder")


def by_day(*lines, headings):
    """Rows that begin with their day of March 2025."""
    return "|".join([f"Date,{headings}", *(f"2025-03-0{line}" for line in lines)])


@pytest.mark.parametrize(
    ("wanted", "other"),
    [
        (4000000000105, "4000000000112"),
        (12345678901234567890, "12345678901234567891"),
        ("12345678901234567", "12345678901234568"),
        ("12.10", "12.1"),
        ("12.1", "12.10"),
        ("1000", "1E3"),
        ("7", "7.0"),
    ],
)
def test_a_code_picks_itself_alone(history, wanted, other):
    lines = by_day(f"3,{wanted},3", f"3,{other},50", headings="SKU,Qty")
    assert history(lines, where={"SKU": wanted}).observations == (3,)
    assert history(lines, where={"SKU": {"not": wanted}}).observations == (50,)


@pytest.mark.parametrize(
    ("wanted", "cells", "message"),
    [
        ("12.10", ("12.1", "13"), "no row .* has '12.10'"),
        (12.1, ("12.1", "12.10"), "row [23]: '12.10' and '12.1' are both"),
        (4000000000105, ("4000000000105", "4.00E+12"), r"row [23]: '4.00E\+12' has lost digits"),
    ],
)
def test_a_code_in_doubt_is_refused(history, wanted, cells, message):
    with pytest.raises(nvgame.InputError, match=f"where: .*{message}"):
        history(by_day(*(f"3,{c},1" for c in cells), headings="SKU,Qty"), where={"SKU": wanted})


@pytest.mark.parametrize(
    ("wanted", "cells"), [(1, ("1", "1.0")), (2.5, ("2.50",)), ("1", ("1.0",))]
)
def test_a_number_is_found_in_any_spelling(history, wanted, cells):
    lines = by_day(*(f"3,{cell},1" for cell in (*cells, 9)), headings="Shop,Qty")
    assert history(lines, where={"Shop": wanted}).observations == (len(cells),)


CODE = 2**60 + 1


@pytest.mark.parametrize(
    "codes",
    [
        pa.array([CODE, CODE + 1, None]),
        pa.array([Decimal(CODE), Decimal(CODE + 1), None]),
        pa.array([b"%d" % CODE, b"%d" % (CODE + 1), None]),
    ],
    ids=["integers", "decimals", "bytes"],
)
def test_long_codes_survive_a_null_in_parquet(codes):
    parquet.write_table(pa.table({"EAN": codes, "Qty": [3, 50, 9]}), "sales")
    keys = {"column": "Qty", "where": {"EAN": CODE}, "fill_down": False}
    assert nvgame.History(file="sales", **keys).observations == (3,)


def test_long_codes_in_a_frame():
    frame = pd.DataFrame({"EAN": pd.array([CODE, CODE + 1, None]), "Qty": [3, 50, 9]})
    keys = {"column": "Qty", "where": {"EAN": CODE}, "fill_down": False}
    for kind in ("Int64", "category", object):
        assert nvgame.History(file=frame.astype({"EAN": kind}), **keys).observations == (3,)
    with pytest.raises(nvgame.InputError, match=r"row 1: .* has lost digits"):
        nvgame.History(file=frame.astype(float), **keys)


def test_unused_nested_columns_do_no_harm():
    nested = {
        "list": [[1, 2], []],
        "one": [[1], None],
        "struct": [{"a": [1, 2]}, None],
        "map": pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.int64())),
    }
    parquet.write_table(pa.table({"Qty": [3, 4], **nested}), "sales")
    for file in ("sales", pd.read_parquet("sales")):
        assert nvgame.History(file=file, column="Qty").observations == (3, 4)


@pytest.mark.parametrize(("word", "paid"), [("Refund", 20), ("RETURN", -20), ("Credit note", 20)])
def test_a_refund_with_a_positive_quantity_is_a_return(history, word, paid):
    lines = by_day("3,Sale,3,30", "4,Sale,4,40", f"4,{word},2,{paid}", headings="Type,Qty,Amount")
    with pytest.raises(nvgame.InputError, match=f"returns: .*row [34] has '{word}'"):
        history(lines)
    found = history(lines, returns="net")
    assert found.observations == (3, 2)
    assert word in found.notes[0]
    assert history(lines, returns="ignore").observations == (3, 4)
    assert history(lines, returns_where={}).observations == (3, 6)
    assert history(lines, where={"Type": word}).observations == (0, 2)


@pytest.mark.parametrize(
    ("heading", "sale", "other"),
    [
        ("Status", "paid", "refunded"),
        ("Total", "30", "-20"),
        ("IsReturn", "0", "1"),
        ("Type", "Sale", "Refund (damaged)"),
    ],
)
def test_other_signs_of_a_refund_are_mentioned(history, heading, sale, other):
    lines = by_day(f"3,{sale},3", f"4,{sale},4", f"4,{other},2", headings=f"{heading},Qty")
    assert f"'{other}' under '{heading}'" in history(lines).notes[0]
    assert history(lines, returns="net", returns_where={heading: other}).observations == (3, 2)


@pytest.mark.parametrize("kept", ["paid", ""])
@pytest.mark.parametrize("heading", ["Order", "Name"])
def test_not_leaves_out_an_orders_later_lines(history, heading, kept):
    rows = (f"3,#1,{kept},2", "4,#2,void,1", "4,#2,,9", f"4,#3,{kept},3", f"5,#4,{kept},4")
    lines = by_day(*rows, headings=f"{heading},Status,Qty")
    where = {"Status": {"not": "void"}}
    with pytest.raises(nvgame.InputError, match=r"fill_down: .*row [34] has no 'Status'.*'void'"):
        history(lines, where=where)
    assert history(lines, where=where, fill_down=True).observations == (2, 3, 4)


def test_only_a_shops_own_closure_drops_its_day(history):
    rows = ("3,1,Jam,5,1", "3,2,Jam,0,0", "4,1,Tea,2,1", "4,2,Jam,0,0", "5,1,Tea,0,0")
    rows += ("5,2,Jam,9,1", "6,,,,0", "7,1,Jam,7,1")
    lines = by_day(*rows, headings="Store,Item,Qty,Open")
    found = history(lines, where={"Store": 1, "Item": "Jam"}, closed_where={"Open": 0})
    assert found.observations == (5, 0, 7)
    assert [day.day for day in found.dates] == [3, 4, 7]


def test_days_and_weeks_without_rows_were_closed(history):
    lines = "Date,Item,Qty|2025-03-01,Jam,5|2025-03-08,Tea,1|2025-03-22,Jam,0|2025-03-29,Jam,6"
    for period in ("day", "week"):
        found = history(lines, where={"Item": "Jam"}, closed="no_rows", period=period)
        assert found.observations == (5, 0, 0, 6)
        assert "counted as zero: 1 of 4" in found.notes[0]
    found = history(lines, where={"Item": "Jam"}, closed=["no_rows", "2025-03-08"])
    assert found.observations == (5, 0, 6)


@pytest.mark.parametrize(
    "cells",
    [("1 kg", "2.5KG", "0"), ("1 loaf", "2.5 loaves", "0 loaves"), ("1 box", "2.5 boxes", "0")],
)
def test_one_unit_in_every_cell_is_read(history, cells):
    rows = (f"{day},a,{cell}" for day, cell in enumerate(cells, 3))
    found = history(by_day(*rows, "5,b,3 l", headings="Item,Qty"), where={"Item": "a"})
    assert found.observations == (1, 2.5, 0)
    assert "for that unit" in found.notes[0]


@pytest.mark.parametrize(
    "cells", [("1 kg", "500 g"), ("1 kg", "2"), ("1 kg", "2 pcs"), ("1k", "2 k")]
)
def test_mixed_units_and_multiples_are_refused(history, cells):
    with pytest.raises(nvgame.InputError, match=r"column: .*row \d: .* is not"):
        history(by_day(f"3,{cells[0]}", f"4,{cells[1]}", headings="Qty"))


@pytest.mark.parametrize(
    "heading", ["OutOfStock", "out-of-stock", "OUTOFSTOCK", "NotInStock", "no_stock", "Unavailable"]
)
@pytest.mark.parametrize("cells", [("0", "1"), ("no", "yes"), ("0", "6")])
def test_a_lack_of_stock_is_not_read_as_stock(history, heading, cells):
    rows = (f"3,4,{cells[0]}", f"4,5,{cells[1]}", f"5,6,{cells[0]}")
    found = history(by_day(*rows, headings=f"Qty,{heading}"), sold_out=heading)
    assert found.sold_out == (False, True, False)


@pytest.mark.parametrize(("heading", "out"), [("StockGone", 1), ("NotSoldOut", 1), ("Downtime", 6)])
def test_a_heading_that_could_mean_either_is_asked_about(history, heading, out):
    lines = by_day("3,4,0", f"4,5,{out}", "5,6,0", headings=f"Qty,{heading}")
    with pytest.raises(nvgame.InputError, match=r"sold_out: .*row [12]: '0' .* the opposite"):
        history(lines, sold_out=heading)
    assert history(lines, sold_out={heading: "0"}).sold_out == (True, False, True)
    assert history(lines, sold_out={heading: {"not": ["0", ""]}}).sold_out == (False, True, False)


ORDERS = (
    "Name,Date,Cancelled,Country,Qty,SKU|"
    "#1,2025-03-03,,US,1,TEA|#1,2025-03-03,,,5,MUG|#1,2025-03-03,,,3,|"
    "#2,2025-03-03,,,20,MUG|"
    "#3,2025-03-04,twice,DE,1,TEA|#3,2025-03-04,,,50,MUG|"
    "#4,2025-03-04,,US,7,MUG|"
    "#5,2025-03-05,,US,4,MUG"
)


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ({"Country": "US"}, (5, 7, 4)),
        ({"Country": {"not": "DE"}}, (25, 7, 4)),
        ({"Cancelled": ""}, (25, 7, 4)),
    ],
)
def test_an_orders_cell_fills_that_order_alone_and_a_lines_fills_none(history, condition, expected):
    found = history(ORDERS, where={"SKU": "MUG"} | condition, fill_down=True)
    assert found.observations == expected


@pytest.mark.parametrize(
    ("heading", "sale", "other"), [("Type", "SALE", "RTN"), ("Items Refunded", 0, 2)]
)
def test_expected_returns_that_are_not_found_get_a_warning(history, heading, sale, other):
    lines = by_day(f"3,{sale},5", f"4,{sale},9", f"4,{other},2", headings=f"{heading},Qty")
    assert f"'{heading}' has {sale}, {other}" in " ".join(history(lines, returns="net").notes)
    assert not history(lines, returns="net", returns_where={}).notes


def test_a_column_of_mixed_units_gets_a_warning(history):
    lines = by_day("3,5,kg", "3,500,g", "4,7,kg", headings="Qty,UoM")
    assert "'UoM' has kg, g" in " ".join(history(lines).notes)
    assert not history(lines, where={"UoM": "kg"}).notes


def test_a_share_of_availability_is_not_read_as_stock(history):
    lines = by_day("3,100,5", "4,60,7", "5,100,6", headings="Availability %,Qty")
    with pytest.raises(nvgame.InputError, match='not = \\["100", ""\\]'):
        history(lines, sold_out="Availability %")
    hinted = history(lines, sold_out={"Availability %": {"not": ["100", ""]}})
    assert tuple(hinted.sold_out) == (False, True, False)


def test_numbered_orders_bound_the_filling_of_a_value_that_comes_again(history):
    rows = ["3,1,US,5", "3,1,,1", "3,2,,20", "4,3,DE,9", "4,4,US,7"]
    lines = by_day(*rows, headings="Order No,Country,Qty")
    assert history(lines, where={"Country": "US"}, fill_down=True).observations == (6, 7)


def test_a_share_of_stock_left_is_sold_out_at_0(history):
    lines = by_day("3,40,5", "4,0,7", "5,10,6", headings="Stock left %,Qty")
    assert tuple(history(lines, sold_out="Stock left %").sold_out) == (False, True, False)
