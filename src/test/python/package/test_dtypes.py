"""Frames with the types of pandas that NumPy lacks: Arrow-backed, nullable, zoned and binned."""

import datetime
import decimal
import io
import zoneinfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import qstress
from dateutil import tz

UTC_TIMES = pd.to_datetime(["2024-01-15 12:00", None, "2024-07-15 12:00", "2024-10-27 00:30"], utc=True)


def framed(columns):
    return pd.DataFrame({"income": [4.0, 3.0, 1.0, 2.0], "row": range(4), **columns})


def arrow(values, kind):
    return pd.arrays.ArrowExtensionArray(pa.array(values, kind))


@pytest.fixture
def backed():
    day = datetime.date(2024, 2, 29)
    return framed(
        {
            "whole": arrow([1, 2, 3, 4], pa.int64()),
            "gaps": arrow([1, None, 2**60 + 1, -4], pa.int64()),
            "tiny": arrow([1, None, -128, 4], pa.int8()),
            "unsigned": arrow([1, None, 255, 4], pa.uint8()),
            "single": arrow([0.1, None, 3, 4], pa.float32()),
            "real": arrow([0.1, None, 3, 4], pa.float64()),
            "flag": arrow([True, None, False, True], pa.bool_()),
            "text": arrow(["a", None, "", "NA"], pa.string()),
            "long text": arrow(["a", None, "", "NA"], pa.large_string()),
            "day": arrow([day, None, day, day], pa.date32()),
            "time": arrow([0, None, 10**9, -5], pa.timestamp("s")),
            "zoned": arrow([0, None, 10**12, -5], pa.timestamp("ms", "Asia/Kolkata")),
            "masked": pd.array([1, None, 65535, 4], "UInt16"),
            "masked real": pd.array([0.5, None, 3, 4], "Float32"),
            "masked text": pd.array(["a", None, "b", "c"], "string"),
        }
    )


@pytest.fixture
def zoned():
    zones = {
        "dateutil": tz.gettz("Europe/Paris"),
        "dateutil utc": tz.tzutc(),
        "dateutil offset": tz.tzoffset("NST", -12600),
        "local": tz.tzlocal(),
        "zoneinfo": zoneinfo.ZoneInfo("Australia/Sydney"),
        "named offset": datetime.timezone(datetime.timedelta(hours=5, minutes=45), "Nepal"),
    }
    return framed({name: UTC_TIMES.tz_convert(zone) for name, zone in zones.items()})


@pytest.fixture
def binned():
    ages = pd.Series([20, 35, np.nan, 70])
    days = pd.Series(pd.to_datetime(["2024-01-15", "2024-02-15", None, "2024-03-15"]))
    return framed(
        {
            "whole ends": pd.cut(ages, [0, 30, 60, 90]),
            "open ends": pd.cut(ages, [-np.inf, 30.5, np.inf], right=False),
            "quantiles": pd.qcut(ages, 2),
            "by time": pd.cut(days, pd.date_range("2024-01-01", periods=4, freq="MS")),
            "months": days.dt.to_period("M").astype("category"),
            "days": days.dt.date.astype("category"),
            "mixed": pd.Categorical([1, "other", None, 2], [1, 2, "other"]),
            "flags": pd.Categorical([True, None, False, True]),
            "codes": pd.Categorical([3, 1, None, 3], [3, 2, 1], ordered=True),
        }
    )


@pytest.mark.parametrize("name", ["backed", "zoned", "binned"])
def test_the_rows_come_back_with_their_types(name, request, move):
    frame = request.getfixturevalue(name)
    rows = qstress.run(frame, model=lambda own: own.income, **move).rows(1)
    pd.testing.assert_frame_equal(rows[list(frame)], frame.assign(income=frame.income * 1.5))
    assert rows.qstress_score.tolist() == [6, 4.5, 1.5, 3]


def test_arrow_backed_columns_move(move):
    frame = pd.read_csv(io.StringIO("income,debt\n4,1\n,2\n2,\n6,3\n"), dtype_backend="pyarrow")
    results = qstress.run(frame, model={"sql": "income + debt"}, **move)
    assert results.to_dict()["baseline"]["metrics"]["mean"] == 7
    pd.testing.assert_frame_equal(results.rows(1)[list(frame)], frame.assign(income=frame.income * 1.5))


def test_other_arrow_types_are_numbers_or_text():
    frame = framed(
        {
            "money": arrow([decimal.Decimal("1.50"), None, 2, 4], pa.decimal128(9, 2)),
            "wait": arrow([60, None, 120, 0], pa.duration("s")),
            "huge": arrow([2**64 - 1, None, 1, 2], pa.uint64()),
            "coded": arrow(["a", None, "b", "a"], pa.dictionary(pa.int8(), pa.string())),
            "lists": arrow([[1], None, [], [2, 3]], pa.list_(pa.int8())),
            "nothing": arrow([None] * 4, pa.null()),
            "sparse": pd.arrays.SparseArray([0, 0, 6, 0]),
        }
    )
    described = qstress.describe(frame)
    assert described["mean"][["money", "wait", "sparse"]].tolist() == [2.5, 60, 1.5]
    assert described["missing"][["huge", "coded", "lists", "nothing"]].tolist() == [1, 1, 1, 4]


def test_a_model_reads_each_zones_own_clock(zoned, move):
    with open(tz.gettz("America/St_Johns")._filename, "rb") as file:
        zoned["newfoundland"] = UTC_TIMES.tz_convert(zoneinfo.ZoneInfo("America/St_Johns"))
        zoned["objects"] = pd.Series(list(UTC_TIMES.tz_convert(tz.tzfile(file))), dtype=object)
    clocks = {name: [None if pd.isna(at) else at.isoformat() for at in zoned[name]] for name in list(zoned)[2:]}

    def model(rows):
        for name, wanted in clocks.items():
            assert [None if pd.isna(at) else at.isoformat() for at in rows[name]] == [wanted[row] for row in rows.row]
        return rows.dateutil.dt.hour.fillna(-1)

    assert qstress.run(zoned, model=model, **move).rows(1).qstress_score.tolist() == [13, -1, 14, 2]


def test_a_moved_bin_is_still_a_bin():
    frame = pd.DataFrame({"band": pd.cut(np.arange(200), [-1, 99, 199])})
    perturb = {"column": "band", "set": [{"category": "(99, 199]", "to": 1}]}
    moved = qstress.run(frame, perturb=perturb, theta=1).rows(1).band
    assert moved.dtype == frame.band.dtype
    assert (moved == pd.Interval(99, 199)).all()


@pytest.mark.parametrize("name", ["backed", "binned"])
def test_a_model_gets_the_frames_own_types(name, request, move):
    frame = request.getfixturevalue(name)
    frame["zoneinfo"] = UTC_TIMES.tz_convert("Europe/Paris").as_unit("s")
    offsets = [datetime.timezone(datetime.timedelta(hours=hours)) for hours in range(4)]
    frame["offsets"] = pd.Series([UTC_TIMES[0].tz_convert(offset) for offset in offsets], dtype=object)
    expected = frame.drop(columns="income")

    def model(rows):
        wanted = expected.iloc[rows.row].reset_index(drop=True)
        pd.testing.assert_frame_equal(rows.drop(columns="income"), wanted, check_exact=True)
        return rows.offsets.map(lambda at: at.hour)

    assert qstress.run(frame, model=model, **move).rows(1).qstress_score.tolist() == [12, 13, 14, 15]
