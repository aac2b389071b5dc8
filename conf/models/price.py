"""Prices diamonds: reads carat, color and clarity as CSV rows, and prints a price for each."""

import csv
import math
import sys

COLORS: list[str] = list("DEFGHIJ")
CLARITIES: list[str] = ["I1", "SI2", "SI1", "VS2", "VS1", "VVS2", "VVS1", "IF"]


def price(carat: str, color: str, clarity: str) -> float:
    """NaN tells qstress that a row cannot be scored."""
    if not carat or color not in COLORS or clarity not in CLARITIES:
        return math.nan
    grade = 0.1242 * CLARITIES.index(clarity) - 0.0773 * COLORS.index(color)
    return math.exp(8.35 + 1.8757 * math.log(float(carat)) + grade)


if __name__ == "__main__":
    for row in csv.reader(sys.stdin):
        print(price(*row))
