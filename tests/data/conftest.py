import csv
import io
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import nvgame


@pytest.fixture(params=["csv", "workbook", "parquet", "frame"])
def history(request, folder):
    """Reads made-up rows, parted by "|", in each format. By default it sums Qty by day."""

    def read(lines, **keys):
        text = lines.replace("|", "\n")
        rows = list(csv.reader(io.StringIO(text)))
        file = Path("sales")
        if request.param == "csv":
            file.write_text(text, "utf-8")
        elif request.param == "workbook":
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append([int(c) if re.fullmatch(r"\d{1,14}", c) else c for c in row])
            book.save(file)
        else:
            width = max(map(len, rows))
            headings = [*rows[0], *(f"Unnamed: {n}" for n in range(len(rows[0]), width))]
            frame = pd.DataFrame(
                [[*row, *[None] * width][:width] for row in rows[1:]], None, headings
            )
            frame.to_parquet(file)
            file = frame if request.param == "frame" else file
        return nvgame.History(file=file, **{"column": "Qty", "period": "day"} | keys)

    return read
