"""Prints datasets/loans.csv, a made-up book of home-equity loans. With the argument "later", loans-later.csv."""

import math
import random
import sys

JOBS = {"office": (38, 0.0), "trade": (24, 0.2), "manager": (18, -0.2), "sales": (11, 0.4), "self-employed": (9, 0.7)}
REGIONS = {"north": (30, 1.0), "south": (28, 0.85), "coast": (25, 1.35), "inland": (17, 0.7)}
LATER_JOBS = {**JOBS, "office": (18, 0.0), "trade": (41, 0.2), "courier": (3, 0.7)}


def draw(source, kinds):
    return source.choices(list(kinds), [share for share, _ in kinds.values()])[0]


def book(seed, numbers, jobs=JOBS, prices=1.0, late=0.07, hardship=0.0):
    """The homes are worth ``prices`` of what was lent against, and ``hardship`` is a risk that no column shows."""
    source = random.Random(seed)
    print("id,loan,value,income,arrears,job,region,bad")
    for number in numbers:
        job, region = draw(source, jobs), draw(source, REGIONS)
        wealth = source.gauss(0, 1)
        income = round(58_000 * math.exp(0.35 * wealth - 0.2 * jobs[job][1]), -2)
        value = round(240_000 * REGIONS[region][1] * math.exp(0.25 * wealth + source.gauss(0, 0.22)), -3)
        loan = round(value * (0.2 + 0.8 * source.betavariate(4, 3)), -2)
        value = round(prices * value, -3)
        arrears = sum(source.random() < late for _ in range(4))
        margin = -7.2 + 4.2 * loan / value + 0.45 * loan / income + 0.8 * arrears + jobs[job][1] + hardship
        bad = source.random() < 1 / (1 + math.exp(-margin))
        print(f"{number},{loan:.0f},{value:.0f},{income:.0f},{arrears},{job},{region},{bad:d}")


if __name__ == "__main__":
    if sys.argv[1:] == ["later"]:
        book(2, range(4001, 7001), LATER_JOBS, prices=0.92, late=0.11, hardship=0.4)
    else:
        book(1, range(1, 4001))
