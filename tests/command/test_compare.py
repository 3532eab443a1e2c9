# SPDX-License-Identifier: MIT
"""`compare` as a table and as JSON."""
import json

from support import (BURST, DOUBTFUL_SIZE, FLEET, RELATED_SCHEMES, CommandTest, sizes, swf,
                     timed_jobs)

YARDSTICKS = {"shortest-first", "flex-fit", "slow-fit", "lpt"}
BALANCERS = {"round-robin", "least-connections", "central-queue"}


class Compare(CommandTest):
    def rows(self, jobs, *arguments):
        return {row["scheme"]: row for row in self.result("compare", jobs, *arguments)["results"]}

    def test_agrees_with_run(self):
        for options in [(), ("--arrivals",), ("--estimates",), ("--arrivals", "--estimates"),
                        ("--size-error", 0.5, "--moves")]:
            arguments = (timed_jobs(200), "--machines", FLEET, "--seed", 7, *options)
            rows = self.rows(*arguments)
            for scheme in [*RELATED_SCHEMES, "overtake", "pooled"]:
                with self.subTest(scheme=scheme, options=options):
                    alone = self.result("run", *arguments, "--scheme", scheme)
                    for key in ("makespan", "ratio", "mean_flow", "median_flow", "p99_flow",
                                "max_flow", "jobs_moved"):
                        self.assertAlmostEqual(rows[scheme].get(key), alone.get(key), msg=key)

    def test_yardsticks_are_marked(self):
        rows = self.rows(sizes(50), "--machines", FLEET)
        self.assertEqual({name for name in rows if rows[name]["sees_job_first"]}, YARDSTICKS)
        text = self.postprice("compare", "-", "--machines", FLEET, jobs=sizes(50)).stdout
        for name in rows:
            verdict = (r"yes \(sees .* first\)" if name in YARDSTICKS else
                       r"no \(no prices" if name == "greedy" else "no, if billed")
            self.assertRegex(text, rf"(?m)^{name} +[\d.,]+ +[\d.]+  {verdict}")
        self.assertIn("Without a bill, a job can gain", " ".join(text.split()))

    def test_variants_with_moves_are_listed_apart(self):
        arguments = (timed_jobs(200), "--machines", FLEET, "--estimates")
        plain, held = (self.result("compare", *arguments, *extra) for extra in [(), ("--moves",)])
        self.assertEqual(plain["results_with_moves"], held["results"][:2])
        self.assertEqual([row["scheme"] for row in held["results"][:2]], ["guarded", "greedy"])
        self.assertEqual(held["results_with_moves"], [])
        self.assertEqual({row["scheme"] for row in plain["results"] if row["holds_queues"]},
                         {"overtake", "pooled", "shortest-first"})

    def test_only_runs_what_is_listed(self):
        arguments = (sizes(50), "--machines", FLEET)
        every, some = self.rows(*arguments), self.rows(*arguments, "--only", "lpt,express")
        self.assertEqual(some, {name: every[name]
                                for name in ("guarded", "greedy", "express", "lpt")})

    def test_shortest_first_sorts_by_estimate_and_waits_for_real_ends(self):
        arguments = ("size,arrival,estimate\n10,0,1\n6,1,2\n2,2,3\n", "--machines", 1, "--arrivals")
        self.assertEqual(self.rows(*arguments)["shortest-first"]["mean_flow"], (10 + 17 + 10) / 3)
        self.assertEqual(self.rows(*arguments, "--estimates")["shortest-first"]["mean_flow"],
                         (10 + 15 + 16) / 3)

    def test_warnings_and_columns_are_in_the_json(self):
        for command in ("run", "compare"):
            done = self.postprice(command, "-", "--machines", 2, "--json", jobs=DOUBTFUL_SIZE)
            result = json.loads(done.stdout)
            self.assertEqual([f"postprice: {line}" for line in result["warnings"]],
                             done.stderr.splitlines())
            self.assertIn("walltime", result["warnings"][0])
            self.assertEqual(result["columns"], {"name": "job", "size": "size"})
            self.assertNotIn("warnings", self.result(command, "1\n", "--machines", 2))

    def test_one_overloaded_spell_is_named(self):
        for command in ("run", "compare"):
            spell = self.result(command, BURST, "--machines", 2, "--load", 0.7)["overloaded_spell"]
            self.assertEqual((spell["jobs"], spell["start"], spell["share_of_waiting"]), (20, 0, 1))
            self.assertAlmostEqual(spell["end"], 200 / 201 * 0.7 * 200)
        two_bursts_more = BURST + "400,10\n" * 20 + "800,10\n" * 20
        self.assertNotIn("overloaded_spell",
                         self.result("compare", two_bursts_more, "--machines", 2, "--load", 0.7))

    def test_yardstick_result(self):
        rows = self.rows("1\n1\n2\n", "--machines", 2)
        self.assertEqual((rows["greedy"]["makespan"], rows["lpt"]["makespan"]), (3, 2))

    def test_yardsticks_see_only_requested_times(self):
        rows = self.rows("size,estimate\n1,100\n5,5\n5,5\n", "--machines", 2, "--estimates")
        self.assertEqual(rows["lpt"]["makespan"], 10)

    def test_offline_yardstick_takes_no_arrivals(self):
        rows = self.rows(timed_jobs(20), "--machines", FLEET, "--arrivals")
        self.assertEqual(YARDSTICKS - set(rows), {"lpt"})

    def test_balancers_join_a_stream_and_ignore_requested_times(self):
        arguments = (timed_jobs(200), "--machines", FLEET)
        self.assertFalse(BALANCERS & set(self.rows(*arguments)))
        true, requested = (self.rows(*arguments, "--arrivals", *extra)
                           for extra in [(), ("--estimates",)])
        self.assertNotEqual(true["slow-fit"], requested["slow-fit"])
        for name in BALANCERS:
            self.assertEqual(true[name], requested[name])
            self.assertTrue(true[name]["sees_job_first"])

    def test_central_queue_is_greedy_on_equal_machines(self):
        rows = self.rows(timed_jobs(200), "--machines", 20, "--arrivals")
        self.assertEqual(rows["central-queue"]["mean_flow"], rows["greedy"]["mean_flow"])
        self.assertGreater(rows["round-robin"]["mean_flow"], rows["greedy"]["mean_flow"])

    def test_processor_time_left_out(self):
        jobs = swf((0, 10, 9), (5, 10, 1))
        for command in ("run", "compare"):
            self.assertAlmostEqual(self.result(command, jobs, "--machines", 2)
                                   ["processor_time_left_out"], 0.8)
            self.assertNotIn("processor_time_left_out",
                             self.result(command, jobs, "--machines", 2, "--times-processors"))
            self.assertRegex(self.postprice(command, "-", "--machines", 2, jobs=jobs).stdout,
                             "left out +80% .*--times-processors")

    def test_everyone_keeps_to_the_allowed_machines(self):
        rows = self.rows("size,allowed\n4,1\n1,\n4,1\n", "--machines", 3)
        self.assertNotIn("guarded", rows)
        self.assertIn("exponential", rows)
        self.assertTrue(all(row["makespan"] >= 8 for row in rows.values()), rows)

    def test_unrelated_default_comes_first(self):
        rows = self.rows("a,b\n1,inf\ninf,7\n", "--model", "unrelated")
        self.assertEqual(next(iter(rows)), "congestion")
        self.assertEqual({row["makespan"] for row in rows.values()}, {7})
