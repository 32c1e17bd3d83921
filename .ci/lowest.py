"""What must work on the lowest declared versions, besides the demo: reading a workbook."""

import openpyxl

import nvgame

book = openpyxl.Workbook()
for row in (["units", "note"], [3, "#SPILL!"], [5, None]):
    book.active.append(row)
book.active["B2"].data_type = "e"
book.save("sales.xlsx")
assert nvgame.History(file="sales.xlsx", column="units").observations == (3, 5)
