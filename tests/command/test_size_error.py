# SPDX-License-Identifier: MIT
"""--size-error: what jobs declare, and what still follows their real sizes."""
import math
import re
import statistics

from support import FLEET, SPEEDS, CommandTest, rows_by_name, sizes, table


class SizeError(CommandTest):
    def declared(self, jobs, *arguments):
        done = self.postprice("run", "-", "--machines", 1, "--explain", *arguments, jobs=jobs)
        text = done.stdout
        return [float(size) for size in re.findall(r"declared as (\S+)", text.replace(",", ""))]

    def test_factors_are_lognormal_and_independent(self):
        logs = [math.log(size / 7) for size in self.declared("7\n" * 4000, "--size-error", 0.5)]
        self.assertAlmostEqual(statistics.mean(logs), 0, delta=0.03)
        self.assertAlmostEqual(statistics.stdev(logs), 0.5, delta=0.03)
        self.assertAlmostEqual(sum(abs(log) < 0.5 for log in logs) / 4000, 0.683, delta=0.03)
        self.assertAlmostEqual(statistics.correlation(logs[1:], logs[:-1]), 0, delta=0.06)

    def test_the_seed_fixes_the_factors(self):
        first, again, other = (self.declared("1\n" * 9, "--size-error", 1, "--seed", seed)
                               for seed in (1, 1, 2))
        self.assertEqual(first, again)
        self.assertFalse(set(first) & set(other))

    def test_the_factor_multiplies_an_estimate(self):
        arguments = ("size,estimate\n1,100\n", "--size-error", 1)
        self.assertAlmostEqual(self.declared(*arguments, "--estimates")[0] /
                               self.declared(*arguments)[0], 100, places=2)

    def test_no_error_changes_no_result(self):
        plain = self.result("run", sizes(100), "--machines", FLEET)
        self.assertEqual(self.result("run", sizes(100), "--machines", FLEET, "--size-error", 0),
                         {**plain, "size_error": 0})

    def test_jobs_choose_otherwise_but_run_for_their_real_time(self):
        exact, exact_rows = self.schedule(sizes(200), "--machines", FLEET)
        result, rows = self.schedule(sizes(200), "--machines", FLEET, "--size-error", 0.5)
        self.assert_feasible(result, rows, SPEEDS)
        self.assertEqual([row["size"] for row in rows], [row["size"] for row in exact_rows])
        self.assertGreater(result["makespan"], exact["makespan"])
        self.assertAlmostEqual(result["lower_bound"], exact["lower_bound"])

    def test_errors_reach_all_that_read_sizes_in_every_model(self):
        times = table("arrival,a,b,c", [[job, 3 + job % 7, 2 + job % 5, 9] for job in range(99)])
        related = table("arrival,size", [[job, 1 + job * 7 % 23] for job in range(99)])
        for arguments in [(times, "--model", "unrelated"), (related, "--machines", "1,2,4")]:
            exact, wrong = (rows_by_name(self.result("compare", *arguments, "--arrivals",
                                                     "--size-error", error)) for error in (0, 1))
            self.assertEqual({name for name in exact if exact[name] == wrong[name]},
                             {"round-robin", "least-connections", "central-queue"})
