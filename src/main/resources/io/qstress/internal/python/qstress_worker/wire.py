"""Packets to and from the JVM: two lengths, a header of JSON, and a body of little-endian numbers."""

from __future__ import annotations

import json
import os
import struct
from typing import Any

GREETING = b"qstress!"
LENGTHS = struct.Struct("<ii")


class Wire:
    """Takes over standard input and output, so that nothing that a model reads or prints can reach them."""

    def __init__(self) -> None:
        self._questions = os.fdopen(os.dup(0), "rb")
        self._answers = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._answers.write(GREETING)
        self._answers.flush()

    def read(self) -> tuple[dict[str, Any], bytes] | None:
        lengths = self._questions.read(LENGTHS.size)
        if len(lengths) < LENGTHS.size:
            return None
        header, body = LENGTHS.unpack(lengths)
        return json.loads(self._questions.read(header)), self._questions.read(body)

    def write(self, header: dict[str, Any], body: bytes = b"") -> None:
        text = json.dumps(header).encode()
        self._answers.write(LENGTHS.pack(len(text), len(body)) + text + body)
        self._answers.flush()
