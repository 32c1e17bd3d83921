"""Sales histories. All the files here are made up."""

import pytest

import nvgame


def read(folder, content, column="units"):
    (folder / "sales.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return nvgame.History(file="sales.csv", column=column)


@pytest.mark.parametrize(
    "content",
    [
        "day,units\n1,12\n2,0\n3,7.5\n",
        "units\n12\n0\n7.5",
        "units\n12\n0\n7,5",
        "item,units\nTotal 0%,12\nTotal 0%,0\nTotal 0%,7.5",
        "day;units\r\n1;12\r\n2;0\r\n3;7,5\r\n",
        'sep=,\nday,units\n1,12\n2,0\n3,"7,5"\n',
        "Sales report\n\nday\t Units \n1\t12\n\t\n2\t0\n3\t7.5\n\n",
        '\ufeffunits,note\n12,"a; b, c"\n0,\n7.5,x\n',
        "café,units\n1,12\n2,0\n3,7.5\n".encode("cp1252"),
        "day,units\n1,12\n2,0\n3,7.5\n".encode("utf-16"),
    ],
)
def test_dialects_give_the_same_numbers(folder, content):
    history = read(folder, content)
    assert (history.observations, history.cautions()) == ((12, 0, 7.5), [])


def test_blank_cells_are_skipped_and_counted(folder):
    history = read(folder, "day,units\n1,12\n2,\n3\n4,5\n")
    assert history.observations == (12, 5)
    assert "Blank cells skipped: 2" in history.cautions()[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("day,unit\n1,2\n", "column: sales.csv has no column 'units'. Did you mean 'unit'?"),
        ("", "The file is empty"),
        ("day,units\n", "holds no numbers"),
        ("units,Units\n1,2\n", "more than one column"),
        ("day,units\n1,2\n2,closed\n", "line 3: 'closed' is not a plain number"),
        ("day,units\n1,nan\n", "line 2: 'nan' is not a plain number"),
        ("day,units\n1,-2\n", "line 2: '-2' is negative"),
        ("day;units\n1;980\n2;1.234\n", "line 3: '1.234' could be a decimal or thousands"),
        ('day,units\n1,"1,234"\n', "line 2: '1,234' could be a decimal or thousands"),
        ("day;units\n1;2,5\n2;1.200\n", "line 3: '1.200' has another mark"),
        ("day,units\n1,1,234\n", "line 2 has more cells than the headings"),
        ('units,note\n1,"open\n2,x\n', "line 2 has a stray quote"),
        ("day,units\n1,2\nTotal,2\n", "line 3 is a summary"),
        ("units\n2\n3\n2\n3\n2\n12\n", "line 7 is a summary"),
        ("day,units\n1,2\n2,3\nWeek 1 Total,5\n3,4\n", "line 4 is a summary"),
        ("day,units\nTotal 2024,9\n1,2\n2,3\n3,4\n", "line 2 is a summary"),
        ("day,units\n1,10\n2,20\n,30\n", "line 4 is a summary"),
        (b"PK\x03\x04\x00\x00", "is not text"),
    ],
)
def test_what_could_be_misread_is_refused(folder, content, message):
    with pytest.raises(nvgame.InputError) as raised:
        read(folder, content)
    assert message in str(raised.value)


def test_repeated_dates_are_flagged(folder):
    history = read(folder, "date,item,units\n2024-01-01,tea,3\n2024-01-01,cake,40\n")
    assert "repeat an earlier date: 1" in history.cautions()[0]


def test_the_file_is_found_beside_the_scenario(folder):
    (folder / "case").mkdir()
    scenario = folder / "case" / "shop.toml"
    scenario.write_text(
        '[market]\nprice = 3\ncost = 1\ndemand = { kind = "history", file = "s.csv", column = "n" }'
    )
    with pytest.raises(nvgame.InputError, match=r"shop.toml: market.demand.file: there is no file"):
        nvgame.load_scenario(scenario)
    (folder / "case" / "s.csv").write_text("n\n4\n4\n9\n1\n")
    assert nvgame.load_scenario(scenario).market.best_order == 4
