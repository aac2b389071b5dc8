"""What happens when a model or its interpreter fails, and that no worker is left."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
import qstress


def alive(pid):
    stat = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return stat != "" and not stat.startswith("Z")


def soon(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


def pids(folder):
    return [int(file.name) for file in folder.iterdir() if file.name.isdigit()]


def once_moved(act, largest, folder):
    """A model that does something when it meets a moved row, and so after the trial."""

    def model(rows):
        if rows.income.max() > largest:
            Path(folder, str(os.getpid())).touch()
            act()
        return rows.income

    return model


def test_a_missing_interpreter_library_or_class(loans, move, tmp_path):
    with pytest.raises(qstress.InvalidJobError, match="interpreter /no/python.*model.interpreter"):
        qstress.run(loans, model={"python": len, "interpreter": "/no/python"}, **move)
    file = tmp_path / "model.pkl"
    for content, message in [
        (b"cabsent.trees\nForest\n.", "no module absent. Install absent"),
        (b"c__main__\nScorer\n.", "model.files"),
        (pickle.dumps(list(range(99)))[:40], "does not load as a pickle"),
        (pickle.dumps({}), "holds a dict"),
    ]:
        file.write_bytes(content)
        with pytest.raises(qstress.InvalidJobError, match=message):
            qstress.run(loans, model=file, **move)


@pytest.mark.parametrize(
    ("act", "told"),
    [
        (lambda: 1 / 0, "(?s)traceback ends.*ZeroDivisionError"),
        (lambda: time.sleep(600), "(?s)did not answer in 3 seconds.*in model"),
        (lambda: os.kill(os.getpid(), signal.SIGSEGV), "(?s)process ended.*Segmentation fault.*in model"),
    ],
)
def test_a_worker_that_raises_hangs_or_dies(loans, move, tmp_path, act, told):
    with pytest.raises(qstress.RunError, match=told) as failure:
        qstress.run(loans, model={"python": once_moved(act, loans.income.max(), tmp_path), "timeout": 3}, **move)
    assert "\tat " not in str(failure.value)
    soon(lambda: pids(tmp_path) and not any(map(alive, pids(tmp_path))))


def test_each_slot_keeps_one_worker_with_one_thread(spark, move, tmp_path):
    def model(rows):
        Path(tmp_path, str(os.getpid())).touch()
        return rows.income * 0 + int(os.environ["OMP_NUM_THREADS"])

    results = qstress.run(
        spark.range(1, 200_000, numPartitions=12).selectExpr("double(id) AS income"), model=model, **move
    )
    assert results.metrics["max"].tolist() == [1, 1]
    assert 1 <= len(pids(tmp_path)) <= 2
    soon(lambda: not any(map(alive, pids(tmp_path))), 5)


def test_a_model_that_minds_doubles_is_refused(loans):
    perturb = {"column": "age", "shift": {"level": 0.5, "by": [-2, 2]}}
    with pytest.raises(qstress.InvalidJobError, match="age as doubles.*round = true"):
        qstress.run(loans, model=lambda rows: rows.age.astype(str).str.len(), perturb=perturb)
    results = qstress.run(loans, model=lambda rows: rows.age.astype(str).str.len(), perturb={**perturb, "round": True})
    assert set(results.metrics["max"]) == {2}


def test_an_interrupt_cancels_the_jobs(spark, loans, move, tmp_path):
    def interrupt():
        soon(lambda: pids(tmp_path))
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        qstress.run(loans, model=once_moved(lambda: time.sleep(600), loans.income.max(), tmp_path), **move)
    soon(lambda: not spark.sparkContext.statusTracker().getActiveJobsIds() and not any(map(alive, pids(tmp_path))), 10)
    assert qstress.check(loans, **move).rows == len(loans)


def test_no_worker_outlives_a_killed_command(loans, tmp_path):
    loans.to_csv(tmp_path / "loans.csv", index=False)
    # This holds Python's lock, so no thread of the worker could end it.
    (tmp_path / "busy.py").write_text(
        f"import os\ndef score(rows):\n    open(f'{tmp_path}/{{os.getpid()}}', 'w')\n    9 ** 9 ** 10\n"
    )
    (tmp_path / "job.conf").write_text('input.path = loans.csv, scan.columns = income, model.python = "busy.py:score"')
    command = subprocess.Popen(
        [sys.executable, "-m", "qstress", "run", "job.conf", "--master", "local[1]"], cwd=tmp_path
    )
    try:
        soon(lambda: pids(tmp_path) or command.poll() is not None, 120)
        assert [alive(pid) for pid in pids(tmp_path)] == [True]
    finally:
        command.kill()
        command.wait()
    soon(lambda: not any(map(alive, pids(tmp_path))), 5)


def test_loading_that_stands_still_ends_at_the_timeout(loans, move, tmp_path):
    (tmp_path / "stuck.py").write_text("import time\ntime.sleep(1000)\n")
    with pytest.raises(qstress.InvalidJobError, match="(?s)stood still for 2 seconds.*model.timeout.*time.sleep"):
        qstress.check(loans, model={"python": f"{tmp_path}/stuck.py:score", "timeout": 2}, **move)
    (tmp_path / "large.py").write_text(
        "import time\nend = time.monotonic() + 3\nwhile time.monotonic() < end:\n    pass\nscore = lambda rows: rows.income\n"
    )
    assert qstress.check(loans, model={"python": f"{tmp_path}/large.py:score", "timeout": 2}, **move).rows == len(loans)


@pytest.mark.parametrize("walked", [True, False])
def test_the_workers_of_walked_trees_have_ended_before_the_scoring(loans, move, walked):
    from sklearn.tree import DecisionTreeClassifier

    def challenger(rows):
        """1 while a worker of the first model runs."""
        commands = subprocess.run(["ps", "-eww", "-o", "args="], capture_output=True, text=True).stdout
        return rows.income * 0 + ("qstress_worker model.pkl" in commands)

    model = {"python": DecisionTreeClassifier().fit(loans[["income"]], loans["bad"]), "walkTrees": walked}
    results = qstress.run(loans, model=model, challenger={"python": challenger, "features": ["income"]}, **move)
    assert results.to_dict()["baseline"]["challenger"]["metrics"]["max"] == (0 if walked else 1)
