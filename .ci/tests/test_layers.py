# SPDX-License-Identifier: MIT
"""layers.py on made-up trees: a sound one, and one with each kind of fault."""

import subprocess
import sys
from pathlib import Path

import pytest

TAG = "/* SPDX-License-Identifier: MIT */\n"


def source(*headers):
    return TAG + "/* A job. */\n" + "".join(f'#include "{header}"\n' for header in headers)


SOUND = {
    "include/postprice.h": source(),
    "lib/commit.c": source("agent/job.h", "schemes/scheme.h"),
    "lib/agent/job.h": source("terms/terms.h"),
    "lib/schemes/scheme.h": source("terms/terms.h"),
    "lib/schemes/fair/fair.c": source("schemes/scheme.h"),
    "lib/terms/terms.h": source("postprice.h"),
    "tools/main.c": source("input/input.h"),
    "tools/input/input.h": source("input/text/lines.h"),
    "tools/input/text/lines.h": source(),
}
FAULTY = [
    ("level above", {"lib/fleet/fleet.c": source("terms/terms.h")}),
    ("level above", {"lib/base/a.c": source() + "# include <terms/terms.h>\n"}),
    ("level above", {"tools/common/message.c": source("input/input.h")}),
    ("outside tools/", {"tools/run.c": source("terms/terms.h")}),
    ("no level", {"lib/extras/extra.c": source()}),
    ("from a root", {"lib/agent/agent.c": source("../terms/terms.h")}),
    ("circle of files", {"lib/a.c": source("b.h"), "lib/a.h": source(),
                         "lib/b.c": source("a.h"), "lib/b.h": source()}),
    ("circle of folders", {"tools/input/text/date.c": source("input/input.h")}),
    ("fair.c has a part in the prices", {"lib/terms/terms.h": source("agent/job.h")}),
    ("menu.c has a part in the prices", {"lib/terms/menus/menu.c": source("agent/job.h")}),
    ("job.h is the agent's, and can reach", {"lib/agent/job.h": source("schemes/scheme.h")}),
    ("job.h is the agent's, and can reach", {"lib/terms/terms.h": source("schemes/scheme.h")}),
    ("job.h is missing", {"lib/agent/job.h": None}),
    ("licence tag", {"tests/a.c": "/* A job. */\n"}),
    ("comment on its job", {"tests/a.c": TAG + "#include <math.h>\n/* Too late. */\n"}),
    ("comment on its job", {"tests/a.c": TAG + "/* */\n"}),
]


def lint(folder, tree):
    files = [name for name in tree if tree[name]]
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(tree[name])
    done = subprocess.run([sys.executable, Path(__file__).parents[1] / "layers.py", *files],
                          cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stderr


def test_a_sound_tree_passes(tmp_path):
    assert lint(tmp_path, SOUND) == (0, "")


@pytest.mark.parametrize("message, change", FAULTY)
def test_a_fault_is_named(tmp_path, message, change):
    status, errors = lint(tmp_path, SOUND | change)
    assert status == 1 and message in errors
