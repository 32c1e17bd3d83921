import re
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support.builders import market

import nvgame
from nvgame.experiment.rows import Record
from nvgame.experiment.store import Store


@pytest.mark.parametrize(("rows", "columns"), [(1, 2), (2500, 1), (120, 400)])
def test_rows_come_back_whole_whichever_columns_vary(rows, columns):
    table = pd.DataFrame(np.random.default_rng(0).random((rows, columns))).add_prefix("x")
    table = table.assign(same=0.1, flag=True, late=[np.nan] * (rows - 1) + [2.5])
    store, record = Store(None), Record(1)
    store.create({})
    record.add("rounds", table.to_dict("records"))
    store.add([record])
    (found,) = store.chunks("rounds", [1])
    pd.testing.assert_frame_equal(found.drop(columns="point"), table, check_exact=True)


def noted(values, name="note", out=None):
    """The results of a manufacturer who notes one of these values in each round."""

    class Noting(nvgame.Seller):
        def __init__(self, contract):
            self.contract, self.values = contract, iter(values)

        def offer(self):
            return nvgame.Offer(self.contract, {"wholesale_price": 6, "side_payment": 0})

        def notes(self):
            return {name: next(self.values)}

    class Strategy(nvgame.ManufacturerStrategy):
        def start(self, brief, outlet, rng):
            return Noting(brief.contracts[0])

    tables = {"manufacturer": {"strategy": Strategy()}, "play": {"rounds": len(values)}}
    return nvgame.run({"market": market(), "contracts": ["wholesale"], **tables}, out)


@pytest.mark.parametrize(
    ("values", "expected", "dtype"),
    [
        ([0, 0.6, 0.9, 1.2], [0, 0.6, 0.9, 1.2], "float64"),
        ([True, 1, 5], [1, 1, 5], "int64"),
        ([1, "001", None, 2.5], ["1", "001", None, "2.5"], "string"),
        ([np.int64(3), np.uint8(4), np.array(5)], [3, 4, 5], "int64"),
        ([np.float32(0.5), Fraction(1, 4), Decimal("1.5")], [0.5, 0.25, 1.5], "float64"),
        ([np.True_, pd.NA, np.False_], [True, None, False], "boolean"),
        ([np.str_("a"), date(2024, 5, 1), 1j], ["a", "2024-05-01", "1j"], "string"),
        ([np.arange(2), np.arange(2), {"a": np.int8(1)}], ["[0, 1]"] * 2 + ['{"a": 1}'], "string"),
        ([1, 2**64 + 1], ["1", "18446744073709551617"], "string"),
    ],
)
def test_a_plugins_notes_come_back_whatever_their_types(values, expected, dtype):
    wanted = pd.Series(expected, dtype=dtype, name="note")
    pd.testing.assert_series_equal(noted(values).rounds["note"], wanted)


def test_a_note_named_as_the_stores_own_column_is_refused():
    with pytest.raises(nvgame.InputError, match="already has a column 'point'"):
        noted([1], "point")


def test_a_column_that_was_typed_by_its_first_value_opens_whole(folder):
    noted([0, 0.6], out="out")
    with closing(sqlite3.connect("out/results.sqlite")) as database, database:
        database.execute("UPDATE columns SET type = '2 int' WHERE name = 'note'")
    assert nvgame.load_results("out").rounds["note"].tolist() == [0, 0.6]


@pytest.mark.parametrize("version", [(3, 7, 15), (3, 31, 1)])
def test_the_store_keeps_to_what_an_old_sqlite_has(version, monkeypatch):
    scenario = {"market": market(), "contracts": ["buyback"], "play": {"rounds": 600}}
    expected = nvgame.run(scenario).rounds
    connect, queries = sqlite3.connect, []

    def limited(*arguments, **keywords):
        database = connect(*arguments, **keywords)
        database.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        database.set_trace_callback(queries.append)
        return database

    monkeypatch.setattr(sqlite3, "connect", limited)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", version)
    pd.testing.assert_frame_equal(nvgame.run(scenario).rounds, expected)
    newer = r"ON CONFLICT|RETURNING|iif\(|json_\w+\(|pragma_\w+\("
    newer += r"|FROM \(VALUES" * (version < (3, 8, 8))
    assert queries
    assert not [query for query in queries if re.search(newer, query)]


@pytest.mark.parametrize("name", ["demand", "Demand", "round", "regret", "wholesale_price"])
def test_a_note_never_takes_a_column_of_the_log(name):
    rounds = noted([7, 8], name).rounds
    assert rounds.pop(f"note_{name}").tolist() == [7, 8]
    pd.testing.assert_frame_equal(rounds, noted([7, 8]).rounds.drop(columns="note"))
