"""The process that scores a Python model for a Spark task. It needs pandas, and the model's own libraries."""


class RefusalError(Exception):
    """The job is wrong. The message gives the cause and the remedy."""
