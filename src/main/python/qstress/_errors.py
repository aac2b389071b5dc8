"""What a call can raise."""


class InvalidJobError(ValueError):
    """The job or its input is wrong. The message names the cause and the remedy."""

    __module__ = "qstress"


class RunError(RuntimeError):
    """Anything else failed, such as the model. ``java_trace`` holds the JVM's stack."""

    __module__ = "qstress"
    java_trace = ""
