# SPDX-License-Identifier: MIT
"""What pooled gains on the start of each public log, by the benchmark of the named streams."""
import os
import subprocess
import unittest
from pathlib import Path

from support import BUILD, SOURCE

LOGS = sorted(Path(os.environ.get("PP_DATA", "")).glob("traces/*.swf"))


@unittest.skipUnless(LOGS, "no logs in PP_DATA; see bench/data/README.md")
class NamedStreams(unittest.TestCase):
    def test_pooled_beats_first_come_and_keeps_up_with_shortest_first(self):
        text = subprocess.check_output([BUILD / "bench" / "named_streams",
                                        SOURCE / "bench" / "data" / "fleets", "1000", *LOGS],
                                       text=True)
        rows = [line.strip("| ").split(" | ") for line in text.splitlines() if line[:2] == "| "]
        means = {(case, rule): [float(side) for side in mean.split(" / ")]
                 for case, rule, mean, *rest in rows[1:] if len(rest) == 3}
        peers = [(case, rule) for case, rule in means if "shortest" in rule]
        self.assertEqual(len(peers), 8)
        for case, peer in peers:
            for ours, theirs in zip(means[case, "`pooled`"], means[case, peer]):
                with self.subTest(case):
                    # Learning can lose to EASY on requested times, under either rule.
                    if case != "wide, requests and kinds":
                        self.assertLess(ours, 1 if "wide" in case else 0.8)
                    self.assertLess(ours, 1.15 * theirs)
