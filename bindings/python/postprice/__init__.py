"""Balance jobs over machines with posted prices: the Python interface of libpostprice."""

from . import errors
from ._callbacks import HostScheme
from ._job import Job
from ._library import library_version, schemes
from ._posting import Posting
from ._scheduler import Replay, Scheduler
from .errors import Error

__version__ = "1.0.0"

__all__ = [
    "Error",
    "HostScheme",
    "Job",
    "Posting",
    "Replay",
    "Scheduler",
    "errors",
    "library_version",
    "schemes",
]
