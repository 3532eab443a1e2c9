# SPDX-License-Identifier: MIT
"""A journal file whose failure cannot stop the cluster."""

from __future__ import annotations

import contextlib
import itertools
import os
from typing import Callable

from ._triage import logger


class JournalFile:
    def __init__(self, path: str) -> None:
        if os.path.isfile(path) and os.path.getsize(path):
            names = (f"{path}.{number}" for number in itertools.count(1))
            os.rename(path, next(name for name in names if not os.path.lexists(name)))
        self._file = open(path, "wb")
        self._failed = False

    def write(self, data: bytes) -> int:
        self._attempt(self._file.write, data)
        return len(data)

    def flush(self) -> bool:
        """Tells whether the journal is still whole."""
        self._attempt(self._file.flush)
        return not self._failed

    def close(self) -> None:
        self.flush()
        with contextlib.suppress(OSError):
            self._file.close()

    def _attempt(self, operation: Callable[..., object], *arguments: bytes) -> None:
        try:
            if not self._failed:
                operation(*arguments)
        except OSError as error:
            self._failed = True
            logger.error("The journal %s ends here; pricing goes on: %s", self._file.name, error)
