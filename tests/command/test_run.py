# SPDX-License-Identifier: MIT
"""`run` with all jobs at once: results, schedules, models and scheme options."""
import csv
import json
import math
import os
import unittest
from pathlib import Path

from support import FLEET, RELATED_SCHEMES, SPEEDS, CommandTest, sizes

DATA = Path(os.environ.get("PP_DATA", "/nonexistent"))
RESTRICTED = "size,allowed\n4,0\n4,0\n1,\n"


class Results(CommandTest):
    def test_json_fields(self):
        result = self.result("run", "3\n3\n4\n", "--machines", 2, "--scheme", "greedy")
        bound = result.pop("lower_bound")
        self.assertTrue(5 - 1e-9 <= bound <= 6)
        self.assertEqual(result, {
            "scheme": "greedy", "model": "related", "machines": 2, "jobs": 3, "skipped": 0,
            "skipped_for": {}, "makespan": 7, "ratio": 7 / bound})

    def test_summary_names_skipped_and_parallel_jobs(self):
        swf = "".join(f"{job} 0 0 {time} 4" + " -1" * 13 + "\n"
                      for job, time in enumerate([1234567, -1, 10], 1))
        done = self.postprice("run", "-", "--machines", 1, jobs=swf)
        self.assertRegex(done.stdout, r"makespan +1,234,577 ")
        self.assertRegex(done.stdout, r"skipped +1 \(")
        self.assertRegex(done.stdout, r"parallel +2 .*--times-processors")
        result = self.result("run", swf, "--machines", 1, "--times-processors")
        self.assertEqual(result["makespan"], 4 * 1234577)
        self.assertEqual(sum(result["skipped_for"].values()), 1)

    def test_skip_and_jobs(self):
        result = self.result("run", "1\n2\n4\n8\n", "--machines", 1, "--skip", 1, "--jobs", 2)
        self.assertEqual((result["jobs"], result["makespan"]), (2, 6))

    def test_no_work_has_ratio_one(self):
        result = self.result("run", "0\n0\n", "--machines", FLEET)
        self.assertEqual((result["makespan"], result["lower_bound"], result["ratio"]), (0, 0, 1))

    def test_every_scheme_gives_a_feasible_schedule(self):
        for scheme in RELATED_SCHEMES:
            with self.subTest(scheme):
                result, rows = self.schedule(sizes(300), "--machines", FLEET, "--scheme", scheme)
                self.assertEqual(result["scheme"], scheme)
                self.assert_feasible(result, rows, SPEEDS)

    def test_refused_job_is_named_by_its_line(self):
        message = self.refusal(1, "run", "-", "--machines", "1x1e-100", jobs="1\n1e300\n")
        self.assertIn(":2: ", message)

    def test_guesses_of_the_reader_are_passed_on(self):
        (self.folder / "old.csv").write_bytes(b"name,size\ncaf\xe9,1\n")
        done = self.postprice("run", "old.csv", "--machines", 1, "--json")
        self.assertIn("postprice: old.csv", done.stderr)

    @unittest.skipUnless((DATA / "traces").is_dir(), "the public traces are not here")
    def test_real_trace(self):
        done = self.postprice("run", DATA / "traces/KTH-SP2-1996.swf", "--machines",
                              DATA / "fleets/grid5000-2011.csv", "--scheme",
                              "dynamic-related", "--json")
        result = json.loads(done.stdout)
        self.assertEqual(result["machines"], 1528)
        self.assertTrue(1 <= result["ratio"] <= 12.04)


class Models(CommandTest):
    def test_allowed_column_implies_restricted(self):
        result, rows = self.schedule(RESTRICTED, "--machines", 2)
        self.assertEqual((result["model"], result["scheme"]), ("restricted", "greedy"))
        self.assertEqual([row["machine"] for row in rows], [0, 0, 1])

    def test_allowed_column_is_not_ignored_silently(self):
        done = self.postprice("run", "-", "--machines", 2, "--model", "related", "--json",
                              jobs=RESTRICTED)
        self.assertIn("'allowed'", done.stderr)
        self.assertEqual(json.loads(done.stdout)["makespan"], 5)

    def test_unrelated(self):
        result, rows = self.schedule("a,b\n1,9\ninf,7\n", "--model", "unrelated")
        self.assertEqual((result["scheme"], result["makespan"]), ("congestion", 7))
        self.assertEqual([(row["machine_name"], row["size"]) for row in rows], [("a", 1), ("b", 7)])

    def test_identical_needs_equal_speeds(self):
        self.assertEqual(self.result("run", "4\n", "--machines", "3x2", "--model", "identical")
                         ["makespan"], 2)
        self.assertIn("speeds differ", self.refusal(1, "run", "-", "--machines", FLEET, "--model",
                                                    "identical", jobs="1\n"))


class SchemeOptions(CommandTest):
    def test_static_prices_steer_and_are_paid(self):
        _, rows = self.schedule("2\n2\n2\n", "--machines", 3, "--scheme", "static",
                                "--prices", "inf,3.5,0.25")
        self.assertEqual([(row["machine"], row["price"]) for row in rows],
                         [(2, 0.25), (2, 0.25), (1, 3.5)])

    def test_tie_rule(self):
        tied = ("2\n2\n", "--machines", "1x1,1x2", "--scheme", "greedy", "--ties")
        self.assertEqual(self.machines(*tied, "slowest"), [1, 0])
        self.assertEqual(self.machines(*tied, "fastest"), [1, 1])

    def test_seed(self):
        first, again, other = (
            self.machines("1\n" * 20, "--machines", 20, "--scheme", "static", "--seed", seed)
            for seed in (1, 1, 2))
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)

    def test_epsilon_and_first_estimate(self):
        paper = ("--machines", FLEET, "--scheme", "dynamic-related")
        usual = self.schedule(sizes(60), *paper)[1]
        self.assertEqual(self.schedule(sizes(60), *paper, "--epsilon", 0.01)[1], usual)
        self.assertNotEqual(self.schedule(sizes(60), *paper, "--epsilon", 3)[1], usual)
        self.assertNotEqual(self.schedule(sizes(60), *paper, "--first-estimate", 900)[1], usual)


class Explain(CommandTest):
    def rounds(self, jobs, *arguments):
        text = self.postprice("run", "-", "--explain", *arguments, jobs=jobs).stdout
        return [block.splitlines()[2:] for block in text.split("\n\n") if block.startswith("Job")]

    def test_costs_add_up_and_the_least_is_taken(self):
        rounds = self.rounds(sizes(30), "--machines", FLEET)
        chosen = self.machines(sizes(30), "--machines", FLEET)
        self.assertEqual(len(rounds), 30)
        for lines, machine in zip(rounds, chosen):
            self.assertEqual([i for i, line in enumerate(lines) if "*" in line], [machine])
            costs = []
            for line in lines:
                numbers = line.replace(",", "").replace("closed", "inf").replace(" - ", " inf ")
                load, time, price, cost = map(float, numbers.split()[1:5])
                self.assertTrue(math.isclose(load + time + price, cost, rel_tol=1e-4), line)
                costs.append(cost)
            self.assertTrue(math.isclose(costs[machine], min(costs), rel_tol=1e-4), lines)

    def test_large_fleet_is_cut_short(self):
        (lines,) = self.rounds("1\n", "--machines", "999x1,1x2", "--scheme", "greedy")
        self.assertEqual(len(lines), 17)
        self.assertIn("* 999", lines[-2])
        self.assertIn("984 more", lines[-1])

    def test_only_allowed_machines_are_listed(self):
        lines = self.rounds(RESTRICTED, "--machines", 3)[0]
        self.assertEqual(len(lines), 2)
        self.assertIn("2 that the job does not allow", lines[1])

    def test_json_keeps_standard_output_to_itself(self):
        done = self.postprice("run", "-", "--machines", 2, "--explain", "--json", jobs="1\n")
        self.assertEqual(json.loads(done.stdout)["jobs"], 1)
        self.assertIn("Job 1", done.stderr)


class Names(CommandTest):
    def test_names_stay_text_in_the_schedule(self):
        formulas = ["=1+1", "+1", "-1", "@SUM(A1)", '=HYPERLINK("x","y")']
        plain = ['a,"b"', "two\nlines", "a;=1+1", "<b>ü</b>"]
        with open(self.folder / "jobs.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([["name", "size"]] + [[n, 1] for n in formulas + plain])
        self.write("fleet.csv", "name,speed\n=A1,1\n")
        _, rows = self.schedule(self.read("jobs.csv"), "--machines", "fleet.csv")
        self.assertEqual([row["name"] for row in rows], ["'" + n for n in formulas] + plain)
        self.assertEqual(rows[0]["machine_name"], "'=A1")
        self.assertIn('"a;=1+1"', self.read("schedule.csv"))

    def test_names_cannot_drive_a_terminal(self):
        name = self.write("\x1b[2J.csv", "name,size\n\x1b[31mred\u009b,1\n")
        done = self.postprice("run", name, "--machines", 1, "--explain")
        self.assertIn("(?[31mred?)", done.stdout)
        self.assertNotIn("\x1b", done.stdout + self.refusal(2, "\x1b[2J"))
