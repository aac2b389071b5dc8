"""Makes src/test/resources/tables: made-up tables as pyarrow and openpyxl write them. Run it from the repository's root."""

import datetime
import decimal
import uuid
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

FOLDER = Path("src/test/resources/tables")
FOLDER.mkdir(exist_ok=True)

columns = {
    "x": [1.0, 2.0, 3.0],
    "half": pa.array(np.array([-1.5, 6e-8, 65504], "float16")),
    "key": pa.array([uuid.UUID(int=255).bytes, None, None], pa.uuid()),
    "clock": pa.array([datetime.time(1, 2, 3, 4), None, None], pa.time64("us")),
    "coarse": pa.array([-1_000, None, 0], pa.timestamp("ns")),
    "fine": pa.array([1, None, 0], pa.timestamp("ns", "UTC")),
    "day": [datetime.date(1500, 2, 28), None, None],
    "money": pa.array([decimal.Decimal("-12.30"), None, None], pa.decimal128(20, 2)),
    "large": pa.array([2**64 - 1, None, 0], pa.uint64()),
    "small": pa.array([-3, None, 0], pa.int8()),
    "list": [[1, None], [], None],
    "nested": [{"name": 'a"b', "at": [0.5]}, None, None],
}
pq.write_table(pa.table(columns), FOLDER / "types.parquet", row_group_size=2)
pq.write_table(pa.table({name: columns[name] for name in ["x", "day"]}), FOLDER / "old-dates.parquet")

book = openpyxl.Workbook()
book.active.title = "Notes"
book.active["A1"] = "Made up for a test"
sheet = book.create_sheet("Loans 2024")
sheet["B1"] = "Loan book, first quarter"
rows = [["branch", "opened", "rate", "amount", "secured"]]
rows += [[row, datetime.date(2024, 1, row), 0.12345 + row / 100, 1000.5 * row, row % 2 == 0] for row in range(1, 9)]
rows += [["Total", None, None, 1000.5 * 36, None]]
for number, row in enumerate(rows, 3):
    for column, (value, shown) in enumerate(zip(row, ["000", "d/m/yyyy", "0.0%", '"$"#,##0', "General"]), 2):
        sheet.cell(number, column, value).number_format = shown
sheet = book.create_sheet("Unsaved")
sheet.append(["x"])
sheet.append(["=1+1"])
book.save(FOLDER / "loans.xlsx")

book = openpyxl.Workbook()
for row in [["x", "y"], [1.5, 1.125], ["2,25", 2], [3, 3.375]]:
    book.active.append(row)
book.save(FOLDER / "commas.xlsx")
