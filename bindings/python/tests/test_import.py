# SPDX-License-Identifier: MIT
"""Importing the package, and running the code of its manual."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

DOC = Path(__file__).parents[3] / "doc"


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_a_missing_library_is_explained():
    bare = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}
    if python("-c", "import ctypes; ctypes.CDLL('libpostprice.so.1')", env=bare).returncode == 0:
        pytest.skip("the library is installed on this system")
    last_line = python("-c", "import postprice", env=bare).stderr.splitlines()[-1]
    assert re.match("ImportError: .*libpostprice.so.1.*libpostprice1.*LD_LIBRARY_PATH", last_line)


def test_dask_is_optional_and_its_absence_is_explained():
    # -S hides the installed packages.
    result = python("-S", "-c", "import postprice; print('loaded'); import postprice.dask")
    assert result.stdout == "loaded\n"
    assert re.match(r"ImportError: .*postprice\[dask\]", result.stderr.splitlines()[-1])


def test_it_can_be_imported_while_the_program_ends():
    late = "lambda: print(__import__('postprice').Scheduler(2).jobs)"
    result = python("-c", f"import atexit, threading; atexit.register({late})")
    assert (result.stdout, result.stderr) == ("0\n", "")


def test_the_example_runs():
    result = python(DOC / "examples/first_round.py")
    assert result.stderr == "" and "a job of size 8 takes machine 2" in result.stdout


@pytest.mark.parametrize("page", ["python.md", "../bindings/python/README.md"])
def test_the_manuals_code_runs(tmp_path, page):
    blocks = re.findall(r"```python\n(.*?)```", (DOC / page).read_text(), flags=re.S)
    result = python("-c", "\n".join(blocks), cwd=tmp_path)
    assert blocks and (result.returncode, result.stderr) == (0, "")
