"""Zones, trading days, and dates in codes or in several columns. All files are made up."""

from datetime import date, datetime, time

import openpyxl
import pandas as pd
import pytest

import nvgame

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    "stamp",
    [
        "2025-03-04T07:59:59.999Z",
        "2025-03-04 01:30:00 UTC",
        "2025-03-04 00:00:00+00:00",
        "2025-03-04 13:00:00 +0530",
        "2025-03-04 09:00 GMT+2",
        '"Mar 4, 2025 1:30:00 AM EST"',
        "2025-03-03 23:30",
    ],
)
def test_a_stamp_is_moved_to_the_shops_zone(history, stamp):
    lines = f"When,Qty|{stamp},3|2025-03-04T08:00:00Z,4"
    found = history(lines, timezone="America/Los_Angeles")
    assert (found.observations, found.dates[0]) == ((3, 4), date(2025, 3, 3))


@pytest.mark.parametrize(
    ("heading", "zone"),
    [("When", "Z"), ("When", "+00:00"), ("At (UTC)", ""), ("When,Time zone", ",GMT")],
)
def test_days_in_utc_are_mentioned(history, heading, zone):
    lines = f"{heading},Qty|2025-03-03T18:00{zone},3|2025-03-04T01:30{zone},4"
    assert "are in UTC" in history(lines).notes[0]
    assert history(lines, timezone="america/new york").observations == (7,)


def test_typed_stamps_are_moved_as_pandas_moves_them():
    stamps = pd.date_range("2025-10-30", periods=170, freq="50min", tz="UTC")  # Clocks go back.
    sales = pd.Series(range(170), stamps, name="Qty")
    local = stamps.tz_convert("America/Chicago").tz_localize(None) - pd.Timedelta("4h30min")
    expected = tuple(sales.groupby(local.date).sum())
    sales.to_frame().to_parquet("sales")
    keys = {"column": "Qty", "period": "day"}
    for file in (sales, sales.tz_convert("America/Chicago"), "sales"):
        found = nvgame.History(file=file, timezone="America/Chicago", day_starts="04:30", **keys)
        assert found.observations == expected
    assert "are in UTC" in nvgame.History(file="sales", **keys).notes[0]


@pytest.mark.parametrize(
    "lines",
    [
        "When,Qty|2025-03-06 22:00,3|2025-03-07 00:00,1|2025-03-07 05:59,4|2025-03-07 21:00,5",
        "Date,Qty,Time|2025-03-06,3,10:00 PM|2025-03-07,5,12:30 AM|2025-03-07,5,9:00 PM",
        "Date,At,Qty|2025-03-06,2025-03-06 22:00,3|2025-03-07,2025-03-07 01:00,5|"
        "2025-03-07,2025-03-07 21:00,5",
    ],
)
def test_a_night_is_one_trading_day(history, lines):
    assert "past midnight" in history(lines).notes[0]
    assert history(lines, day_starts="06:00").observations == (8, 5)


def test_a_workbooks_own_times_and_midnights():
    book = openpyxl.Workbook()
    book.active.append(["When", "Qty"])
    for day, hour in ((6, 22), (7, 0), (7, 6)):
        book.active.append([datetime(2025, 3, day, hour), 1])
    book.save("sales")
    found = nvgame.History(file="sales", column="Qty", period="day", day_starts=time(6))
    assert found.observations == (2, 1)


@pytest.mark.parametrize(
    ("stamps", "keys", "message"),
    [
        (("2025-03-03", "2025-03-04"), {"day_starts": "06:00"}, "day_starts: needs times"),
        (("2025-03-03 9:00", "2025-03-04"), {"day_starts": "06:00"}, "row [23]: .* has no time"),
        (("2025-03-03 9:00 CST",), {"timezone": "Europe/Paris"}, "'CST' could be several zones"),
        (("2025-03-03",), {"timezone": "Berlin"}, 'timezone: .* such as "Europe/Berlin"'),
        (("2025-03-03",), {"day_starts": 6}, "day_starts: should be a time"),
    ],
)
def test_a_time_in_doubt_is_refused(history, stamps, keys, message):
    with pytest.raises(nvgame.InputError, match=message):
        history("When,Qty|" + "|".join(f"{stamp},1" for stamp in stamps), **keys)


@pytest.mark.parametrize(
    ("headings", "weeks", "given"),
    [
        ("Week", "202452 202501 202503", None),
        ("YearWeek", "2024-52 2025-01 2025-03", None),
        ("KW", "52/2024 1/2025 3/2025", None),
        ("Year,Week", "2024,52 2025,1 2025,3", None),
        ("Year,Week", "2024,W52 2025,W01 2025,W03", None),
        ("Period", "202452 202501 202503", "%G%V"),
        ("Period", "24w52 25w01 25w03", "%yW%V"),
        ("Period", "202452 202500 202502", "%Y%W"),
    ],
)
def test_numbered_weeks(history, headings, weeks, given):
    rows = (f"{week},{n}" for n, week in enumerate(weeks.split(), 1))
    found = history("|".join([f"{headings},Qty", *rows]), period="week", date_format=given)
    assert (found.observations, found.dates[0]) == ((1, 2, 0, 3), date(2024, 12, 23))


def test_early_weeks_are_no_months(history):
    found = history("Week,Qty|2025-02,1|2025-03,2|2025-04,3", period="week")
    assert (found.observations, found.dates[0]) == ((1, 2, 3), date(2025, 1, 6))


@pytest.mark.parametrize(
    "lines",
    [
        "Year,Month,Qty|2024,11,1|2024,12,2|2025,2,3",
        "Monat,Jahr,Qty|Nov,2024,1|Dezember,2024,2|Feb,2025,3",
        "Year,Month,Qty|2024,11,1|,12,2|2025,2,3|Total,,6",
        "Month,Qty|202411,1|202412,2|202502,3",
    ],
)
def test_numbered_months(history, lines):
    found = history(lines, period="month", fill_down=True)
    assert (found.observations, found.dates[0]) == ((1, 2, 0, 3), date(2024, 11, 1))


def test_a_format_for_the_month_alone_keeps_its_year(history):
    lines = "Year,Month,Qty|2024,December,1|2025,January,2"
    found = history(lines, period="month", date_column="Month", date_format="%B")
    assert found.dates == (date(2024, 12, 1), date(2025, 1, 1))


def test_a_day_in_three_columns(history):
    assert history("Day,Month,Year,Qty|28,2,2025,1|2,3,2025,2").observations == (1, 0, 2)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("Period,Qty|202410,1|202411,2", 'date_format = "%G%V"'),
        ("Week,Qty|202452,1|202453,2", "row [23]: '2024-W53' is not a date"),
        ("Year,Month,Week,Qty|2025,1,2,1|2025,3,1,2", "row [23]: .* is not a date"),
        ("Sold,Qty,Paid|2025-03-03,1,|2025-03-04,1,2025-03-06|2025-03-05,1,", "date_column: "),
    ],
)
def test_dates_in_doubt_are_asked_about(history, lines, message):
    with pytest.raises(nvgame.InputError, match=message):
        history(lines, period="week")


def test_a_business_date_is_not_moved_back_again(history):
    lines = "Business Date,Time,Qty|2025-03-03,19:00,10|2025-03-03,01:30,5|2025-03-04,19:00,17"
    with pytest.raises(nvgame.InputError, match="trading day already"):
        history(lines, day_starts="06:00")
    assert history(lines).observations == (15, 17)


@pytest.mark.parametrize(
    "weeks",
    ["2024,52,7|2024,1,2|2025,1,5|2025,2,7", "2020,52,7|2020,53,4|2021,53,3|2021,1,7"],
)
def test_a_week_under_two_calendar_years_is_refused(history, weeks):
    with pytest.raises(nvgame.InputError, match="New Year"):
        history(f"Year,Week,Qty|{weeks}", period="week")


def test_the_parts_of_a_date_may_be_named_after_it(history):
    lines = "Year of Order Date,Month of Order Date,Qty|2025,January,5|2025,March,7"
    assert history(lines, period="month").observations == (5, 0, 7)
