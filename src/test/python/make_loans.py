"""Prints datasets/loans.csv, a made-up book of home-equity loans."""

import math
import random

JOBS = {"office": (38, 0.0), "trade": (24, 0.2), "manager": (18, -0.2), "sales": (11, 0.4), "self-employed": (9, 0.7)}
REGIONS = {"north": (30, 1.0), "south": (28, 0.85), "coast": (25, 1.35), "inland": (17, 0.7)}


def draw(source, kinds):
    return source.choices(list(kinds), [share for share, _ in kinds.values()])[0]


def main():
    source = random.Random(1)
    print("id,loan,value,income,arrears,job,region,bad")
    for number in range(1, 4001):
        job, region = draw(source, JOBS), draw(source, REGIONS)
        wealth = source.gauss(0, 1)
        income = round(58_000 * math.exp(0.35 * wealth - 0.2 * JOBS[job][1]), -2)
        value = round(240_000 * REGIONS[region][1] * math.exp(0.25 * wealth + source.gauss(0, 0.22)), -3)
        loan = round(value * (0.2 + 0.8 * source.betavariate(4, 3)), -2)
        arrears = sum(source.random() < 0.07 for _ in range(4))
        margin = -7.2 + 4.2 * loan / value + 0.45 * loan / income + 0.8 * arrears + JOBS[job][1]
        bad = source.random() < 1 / (1 + math.exp(-margin))
        print(f"{number},{loan:.0f},{value:.0f},{income:.0f},{arrears},{job},{region},{bad:d}")


if __name__ == "__main__":
    main()
