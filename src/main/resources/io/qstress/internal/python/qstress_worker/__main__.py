"""Answers the JVM's questions until its pipe closes. The arguments are the model, its threads, and Spark's files."""

from __future__ import annotations

import contextlib
import faulthandler
import glob
import os
import select
import shutil
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qstress_worker import RefusalError
from qstress_worker.wire import Wire

if TYPE_CHECKING:
    from qstress_worker.predictors import Predictor

TAIL = 3000
TICK = 0.2
PIECE = 16 << 20
PACKAGES = {"sklearn": "scikit-learn", "yaml": "pyyaml", "imblearn": "imbalanced-learn"}


def guard() -> None:
    """Forks a process that ends this one and its children once the JVM has gone, however busy a model keeps them."""
    if not hasattr(os, "fork"):
        return
    os.setsid()
    jvm = os.getppid()
    if os.fork() == 0:
        os.close(1)
        os.close(2)
        pipe = select.poll()
        pipe.register(0, select.POLLHUP)
        pipe.poll()
        try:
            select.select([], [], [], 0.2)
            os.kill(jvm, 0)
        except OSError:
            shutil.rmtree(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), ignore_errors=True)
        os.killpg(0, signal.SIGKILL)


@contextlib.contextmanager
def watched(wire: Wire, seconds: float) -> Iterator[None]:
    """Refuses a model whose loading stands still for so long. One that is only large keeps the processor busy."""
    done = threading.Event()
    loader = threading.get_ident()

    def watch() -> None:
        used, busy_at = time.process_time(), time.monotonic()
        while not done.wait(TICK):
            before, used = used, time.process_time()
            if used - before > TICK / 100:
                busy_at = time.monotonic()
            elif time.monotonic() - busy_at > seconds:
                where = "".join(traceback.format_stack(sys._current_frames()[loader], 3)).rstrip()
                cause = f"its loading stood still for {seconds:g} seconds. If it is only slow, raise model.timeout."
                wire.write({"refusal": f"{cause} It was at:\n{where}"})
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


class Worker:
    predictor: Predictor

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.warnings: list[str] = []
        self.exports: dict[str, tuple[dict[str, Any], bytes | bytearray]] = {}

    def load(self, entry: str, threads: str, spark_files: str) -> None:
        os.chdir("model")
        sys.path[:0] = [os.getcwd(), spark_files, *glob.glob(os.path.join(glob.escape(spark_files), "*.zip"))]
        try:
            # Imported this late, so that a missing pandas is told as any missing library is.
            from qstress_worker.loading import load

            with warnings.catch_warnings(record=True) as caught:
                self.predictor = load(entry, int(threads))
        except ModuleNotFoundError as error:
            module = str(error.name).split(".")[0]
            raise RefusalError(
                f"{sys.executable} has no module {module}. Install {PACKAGES.get(module, module)} there, or name another"
                " interpreter in model.interpreter. If the module is your own, list its file in model.files."
            ) from error
        told = (" ".join(str(warning.message).split()) for warning in caught)
        self.warnings = [text[:400] for text in told if "version" in text][:1]

    def answer(self, question: dict[str, Any], body: bytes) -> tuple[dict[str, Any], bytes]:
        if question["do"] == "load":
            with watched(self.wire, question["idleSeconds"]):
                self.load(*sys.argv[1:])
            return {}, b""
        from qstress_worker import trees

        if question["do"] == "describe":
            return {**self.predictor.describe(), **trees.describe(self.predictor), "loadWarnings": self.warnings}, b""
        if question["do"] in ("booster", "trees"):
            return self.piece(question)
        if question["do"] == "place":
            return {"categories": self.predictor.inputs.place(question["columns"])}, b""
        try:
            return self.predictor.answer(question, body)
        except Exception:
            # A model may refuse the made-up rows of a check, and need not be loaded again for that.
            if question["mayFail"]:
                return {"failed": True}, b""
            raise

    def piece(self, question: dict[str, Any]) -> tuple[dict[str, Any], bytes]:
        """A part of a booster's file or of a model's trees, since a task's result must stay small."""
        from qstress_worker import trees

        wanted, start = question["do"], question["from"]
        if wanted not in self.exports:
            whole = wanted == "booster"
            self.exports[wanted] = (
                ({}, trees.booster_file(self.predictor)) if whole else trees.export(self.predictor, question)
            )
        header, body = self.exports[wanted]
        if start + PIECE >= len(body):
            del self.exports[wanted]
        return {**({} if start else header), "bytes": len(body)}, bytes(body[start : start + PIECE])


def told(error: Exception) -> str:
    """The end of a traceback, from where the model's own code begins."""
    frames = error.__traceback__
    while frames and frames.tb_next and "qstress_worker" in frames.tb_frame.f_code.co_filename:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))[-TAIL:].strip()


def main() -> None:
    guard()
    wire = Wire()
    faulthandler.enable()
    worker = Worker(wire)
    while packet := wire.read():
        faulthandler.dump_traceback_later(packet[0]["seconds"], exit=True)
        try:
            answer = worker.answer(*packet)
        except RefusalError as refusal:
            answer = {"refusal": str(refusal)}, b""
        except Exception as error:
            answer = {"traceback": told(error)}, b""
        faulthandler.cancel_dump_traceback_later()
        wire.write(*answer)


if __name__ == "__main__":
    main()
