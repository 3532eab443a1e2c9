# SPDX-License-Identifier: MIT
"""Balance jobs over machines with posted prices: the Python interface of libpostprice."""

from . import errors
from ._callbacks import HostScheme, RatedScheme
from ._executor import Backend, Executor
from ._job import Job
from ._library import MachineState, Model, TieRule, library_version, schemes
from ._posting import Posting
from ._results import MachineTerms, Offer, QueuedJob, Quote, Submission, Terms
from ._scheduler import Replay, Scheduler
from .errors import Error

__version__ = "1.3.0"

__all__ = [
    "Backend",
    "Error",
    "Executor",
    "HostScheme",
    "Job",
    "MachineState",
    "MachineTerms",
    "Model",
    "Offer",
    "Posting",
    "QueuedJob",
    "Quote",
    "RatedScheme",
    "Replay",
    "Scheduler",
    "Submission",
    "Terms",
    "TieRule",
    "errors",
    "library_version",
    "schemes",
]
