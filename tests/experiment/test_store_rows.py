import numpy as np
import pandas as pd
import pytest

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
