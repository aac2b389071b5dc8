"""Finds a Spark session, puts the jar into it, and waits for calls into that jar."""

from __future__ import annotations

import contextlib
import importlib.metadata
import importlib.util
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qstress._errors import InvalidJobError, RunError

HOME = Path(__file__).parent / "home"
QUIET_SECONDS = 2
SECONDS_BETWEEN_LOG_LINES = 30

# The same as the command line's, so that a job means the same in both.
OWN_SETTINGS = {
    "spark.app.name": "qstress",
    "spark.sql.ansi.enabled": "false",
    "spark.sql.variable.substitute": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.log.level": "OFF",
}
LOCAL_SETTINGS = {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
}


def is_pyspark(value: Any) -> bool:
    return any(kind.__module__.startswith("pyspark.") for kind in type(value).__mro__)


class Session:
    """A Spark session with qstress in it."""

    def __init__(self, data: Any = None) -> None:
        self.spark = _find(data)
        self.jvm = self.spark._jvm
        self.classes = self.jvm.io.qstress.internal
        _add_jar(self.spark)
        self.notebook = self.classes.notebook.Notebook(self.spark._jsparkSession, os.getcwd())
        wanted = importlib.metadata.version("qstress")
        if self.notebook.version() != wanted:
            raise InvalidJobError(
                f"Cannot use qstress {wanted}: this Spark already has the jar of {self.notebook.version()}."
                " Remove that jar, or install the same version of the package."
            )

    @property
    def is_local(self) -> bool:
        return bool(self.spark.sparkContext._jsc.isLocal())

    def frame(self, rows: Any) -> Any:
        from pyspark.sql import DataFrame

        return DataFrame(rows, self.spark)

    def wait(self, call: Any) -> Any:
        """Shows a call's progress until it ends. An interrupt cancels its Spark jobs."""
        start = time.monotonic()
        shown = ""
        redraws = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        with _interrupts() as interrupted:
            while not call.ended(100):
                line = call.progress()
                if interrupted:
                    call.cancel()
                elif line and not redraws and time.monotonic() - start > SECONDS_BETWEEN_LOG_LINES:
                    print(line, file=sys.stderr, flush=True)
                    start = time.monotonic()
                elif line and redraws and time.monotonic() - start > QUIET_SECONDS:
                    print("\r" + line.ljust(len(shown)), end="", file=sys.stderr, flush=True)
                    shown = line
        if shown:
            print("\r" + " " * len(shown) + "\r", end="", file=sys.stderr, flush=True)
        if interrupted:
            raise KeyboardInterrupt
        complaint = call.complaint()
        if complaint is None:
            return call.value()
        if complaint.invalid():
            raise InvalidJobError(complaint.message())
        error = RunError(complaint.message())
        error.java_trace = call.trace()
        raise error


@contextlib.contextmanager
def _interrupts() -> Iterator[list[int]]:
    """Notes the first interrupt. PySpark's own handler would cancel all of the session's jobs, and break py4j's call."""
    seen: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        yield seen
        return

    def note(number: int, frame: Any) -> None:
        if seen:
            raise KeyboardInterrupt
        seen.append(number)

    before = signal.signal(signal.SIGINT, note)
    try:
        yield seen
    finally:
        signal.signal(signal.SIGINT, before or signal.SIG_DFL)


def _find(data: Any) -> Any:
    if importlib.util.find_spec("pyspark") is None:
        raise InvalidJobError("Cannot find PySpark. Install it with: pip install 'qstress[spark]'")
    if is_pyspark(data) and ".connect." in type(data).__module__:
        _refuse_connect()
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    if is_pyspark(data) and hasattr(type(data), "sparkSession"):
        return data.sparkSession
    if {"SPARK_REMOTE", "SPARK_CONNECT_MODE_ENABLED"} & os.environ.keys():
        _refuse_connect()
    if SparkContext._active_spark_context is not None:
        return SparkSession.getActiveSession() or SparkSession.builder.getOrCreate()
    # Under spark-submit, the master and the rest are its to say.
    submitted = "PYSPARK_GATEWAY_PORT" in os.environ
    builder = SparkSession.builder if submitted else SparkSession.builder.master("local[*]")
    for key, value in ({} if submitted else {**OWN_SETTINGS, **LOCAL_SETTINGS, "spark.api.mode": "classic"}).items():
        builder = builder.config(key, value)
    return builder.getOrCreate()


def _refuse_connect() -> None:
    raise InvalidJobError(
        "Cannot run under Spark Connect, which gives no access to the driver's JVM. Use a classic session (spark.api.mode ="
        " classic, with no SPARK_REMOTE), submit the job with the command qstress, or pass a pandas frame from a Python"
        " process that has no Connect session."
    )


def _add_jar(spark: Any) -> None:
    """Spark's own threads must find the classes too, so they go to the class loader that spark-submit made."""
    jvm = spark._jvm
    url = (HOME / "qstress.jar").as_uri()
    loader = jvm.java.lang.Thread.currentThread().getContextClassLoader()
    if loader.getResource("io/qstress/Stress.class") is None:
        outermost = None
        while loader is not None:
            outermost = loader if loader.getClass().getName().endswith("URLClassLoader") else outermost
            loader = loader.getParent()
        if outermost is None:
            raise InvalidJobError(
                f"Cannot add qstress to this Spark's driver. Attach {HOME / 'qstress.jar'} to the cluster."
            )
        outermost.addURL(jvm.java.net.URL(url))
    context = spark.sparkContext._jsc.sc()
    if "qstress" not in context.listJars().mkString(" "):
        context.addJar(url)
