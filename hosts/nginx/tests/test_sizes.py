# SPDX-License-Identifier: MIT
"""sizes.c on its own, where no timing can blur what it makes of false sizes and false speeds."""

import ctypes
import random
import subprocess
from pathlib import Path

import pytest


class Estimate(ctypes.Structure):
    _fields_ = [("claim", ctypes.c_double), ("size", ctypes.c_double),
                ("is_usable", ctypes.c_bool), ("teaches", ctypes.c_bool)]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("sizes") / "sizes.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", path, Path(__file__).parent.parent / "sizes.c",
                    "-lm"], check=True)
    loaded = ctypes.CDLL(str(path))
    loaded.sizes_estimate.restype = Estimate
    return loaded


def estimate_all(library, requests):
    """Takes pairs of a declared size and the work that was measured."""
    sizes = ctypes.create_string_buffer(1 << 16)
    estimates = []
    for declared, work in requests:
        estimates.append(library.sizes_estimate(sizes, ctypes.c_double(declared)))
        library.sizes_observe(sizes, ctypes.c_double(estimates[-1].claim), ctypes.c_double(work))
    return estimates


def draw_sizes(count):
    dice = random.Random(1)
    return [dice.uniform(10, 100) for _ in range(count)]


@pytest.mark.parametrize("error", [1e-9, 1e9])
def test_an_error_common_to_all_speeds_changes_no_size(library, error):
    estimates = estimate_all(library, [(size, size * error) for size in draw_sizes(300)])
    assert all(estimate.size == estimate.claim for estimate in estimates)


def test_a_lie_is_corrected_and_teaches_nothing(library):
    requests = [(size * (1000 if i % 10 == 9 else 1), size)
                for i, size in enumerate(draw_sizes(500))]
    for (declared, work), estimate in list(zip(requests, estimate_all(library, requests)))[400:]:
        if declared == work:
            assert estimate.size == declared
        else:
            assert (estimate.size, estimate.teaches) == (pytest.approx(2 * work), False)


def test_sizes_are_believed_again_soon_after_any_measurements(library):
    dice = random.Random(2)
    sizes = draw_sizes(1000)
    requests = [(size, size * (10 ** dice.uniform(-12, 12) if i < 500 else 1))
                for i, size in enumerate(sizes)]
    assert all(estimate.size == estimate.claim
               for estimate in estimate_all(library, requests)[900:])
