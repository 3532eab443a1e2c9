# SPDX-License-Identifier: MIT
"""A journal file whose failure cannot stop the cluster."""

from __future__ import annotations

import contextlib
import itertools
import os

from ._triage import logger


class JournalFile:
    def __init__(self, path: str) -> None:
        _keep_earlier(path)
        self._file = open(path, "wb")
        self.failed = False

    def write(self, data: bytes) -> int:
        if not self.failed:
            try:
                self._file.write(data)
            except OSError as error:
                self._fail(error)
        return len(data)

    def flush(self) -> None:
        if not self.failed:
            try:
                self._file.flush()
            except OSError as error:
                self._fail(error)

    def close(self) -> None:
        self.flush()
        with contextlib.suppress(OSError):
            self._file.close()

    def _fail(self, error: OSError) -> None:
        self.failed = True
        logger.error("The journal %s ends here; pricing goes on: %s", self._file.name, error)


def _keep_earlier(path: str) -> None:
    if os.path.isfile(path) and os.path.getsize(path):
        names = (f"{path}.{number}" for number in itertools.count(1))
        os.rename(path, next(name for name in names if not os.path.lexists(name)))
