"""Plain shocks and the search for the worst stress, on models that were fitted in Python."""

import numpy as np
import pandas as pd
import pytest
import qstress
from lightgbm import LGBMClassifier

INPUTS = ["income", "amount", "months"]


@pytest.fixture(scope="module")
def book():
    random = np.random.default_rng(0)
    rows = pd.DataFrame(
        {
            "income": random.lognormal(3, 0.5, 1000).round(1),
            "amount": random.lognormal(2, 0.5, 1000).round(1),
            "months": random.choice([12, 24, 36, 60], 1000),
        }
    )
    return rows.assign(bad=(random.logistic(size=1000) < 3 * np.log(rows.amount / rows.income) + 2).astype(int))


@pytest.fixture(scope="module")
def trees(book):
    return LGBMClassifier(n_estimators=30, verbose=-1).fit(book[INPUTS], book.bad)


@pytest.mark.parametrize("walked", [True, False])
def test_the_worst_move_has_the_librarys_figure_and_its_lines_repeat_it(book, trees, walked):
    model = {"python": trees, "walkTrees": walked}
    results = qstress.run(book, model=model, worst={"raise": "positiveRate", "budget": 0.1})
    found = results.to_dict()["worst"]
    moved = results.rows(1)[INPUTS]
    assert found["value"] == pytest.approx(trees.predict(moved).mean(), abs=1e-12)
    assert np.sqrt((((moved - book[INPUTS]) / book[INPUTS].std(ddof=0)) ** 2).mean().sum()) <= 0.1
    assert moved.dtypes.equals(book[INPUTS].dtypes)
    assert all(moved[name].isin(book[name]).all() for name in INPUTS)
    shifts = [
        book[INPUTS].assign(**{name: book[name] + by * book[name].std()}) for name in INPUTS for by in (-0.1, 0.1)
    ]
    assert found["value"] > max(trees.predict(shifted).mean() for shifted in shifts)
    assert found["inWords"] in repr(results)
    assert qstress.run(book, model=model, perturb=found["perturb"], theta=1).rows(1)[INPUTS].equals(moved)


def test_a_frame_gives_the_budget_and_none_leaves_an_end_open(book, trees):
    worst = {"lower": "accuracy", "budget": {"table": book[book.months > 12]}, "columns": ["months"]}
    found = qstress.run(book, model={"python": trees, "label": "bad"}, mode="reweight", worst=worst).to_dict()["worst"]
    assert found["budget"] == pytest.approx(-np.log((book.months > 12).mean()), abs=1e-9)

    shocked = qstress.run(book, perturb={"column": "amount", "by": -5, "within": [0, None]}, theta=1).rows(1)
    assert shocked.amount.tolist() == (book.amount - 5).clip(lower=0).tolist()
