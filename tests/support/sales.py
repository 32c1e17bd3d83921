"""Made-up sales files, written to the working folder and read."""

from datetime import date, timedelta
from pathlib import Path

from nvgame.data.sales import SalesKeys, read_sales


def read(content, file="sales.csv", **keys):
    Path(file.partition("/")[0]).write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return read_sales(SalesKeys(file=file, **{"column": None if "row" in keys else "units"} | keys))


def daily(*lines, headings="units"):
    """One line a day, from Monday 3 March 2025."""
    days = (date(2025, 3, 3) + timedelta(step) for step in range(len(lines)))
    return f"date,{headings}\n" + "".join(
        f"{d},{line}\n" for d, line in zip(days, lines, strict=True)
    )
