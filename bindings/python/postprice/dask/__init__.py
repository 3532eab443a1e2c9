# SPDX-License-Identifier: MIT
"""Posted prices inside Dask's distributed scheduler.

Tasks state their size with dask.annotate(size=...), and workers may state their speed as the
resource `speed`. This module also serves as `dask scheduler --preload postprice.dask`.
"""

import importlib.util

if importlib.util.find_spec("distributed") is None:
    raise ImportError(
        "postprice.dask needs Dask's distributed scheduler: install the package "
        "python3-distributed, or 'postprice[dask]' with pip.",
        name="distributed",
    )

from ._plugin import PricePlugin, dask_setup
from ._status import Counts, Status, WorkerStatus, async_status, status

__all__ = [
    "Counts", "PricePlugin", "Status", "WorkerStatus", "async_status", "dask_setup", "status",
]
