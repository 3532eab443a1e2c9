# SPDX-License-Identifier: MIT
"""A host that holds its queues: --moves, and the scheme overtake."""
import itertools
import random

from support import FLEET, RELATED_SCHEMES, SPEEDS, CommandTest, table, timed_jobs

GREEDY_PAIR = ("--machines", 2, "--scheme", "greedy", "--estimates")
OVERTAKE = ("--scheme", "overtake")


class HeldQueues(CommandTest):
    def assert_valid(self, result, rows, speeds):
        """Jobs run whole and one at a time, and none waits at a machine that is free."""
        self.assertEqual([row["job"] for row in rows], list(range(1, result["jobs"] + 1)))
        free_at = [0] * len(speeds)
        for row in sorted(rows, key=lambda row: (row["start"], row["end"])):
            machine, earliest = row["machine"], max(free_at[row["machine"]], row["arrival"])
            if machine == int(row["chosen_machine"]):
                self.assertEqual(row["start"], earliest)
            self.assertGreaterEqual(row["start"], earliest)
            self.assertEqual(row["end"], row["start"] + row["size"] / speeds[machine])
            free_at[machine] = row["end"]
        self.assertEqual(result["makespan"], max(free_at))
        self.assertLessEqual(result["lower_bound"], result["makespan"])
        self.assertEqual(result["jobs_moved"],
                         sum(row["machine"] != int(row["chosen_machine"]) for row in rows))

    def test_schedules_are_valid(self):
        modes = [("--estimates",), ("--arrivals",), ("--arrivals", "--size-error", 0.7)]
        for scheme, mode in itertools.product([*RELATED_SCHEMES, "overtake"], modes):
            with self.subTest(scheme=scheme, mode=mode):
                result, rows = self.schedule(timed_jobs(300), "--machines", FLEET, "--moves",
                                             "--scheme", scheme, *mode)
                self.assert_valid(result, rows, SPEEDS)
                if mode != ("--arrivals",):
                    self.assertGreater(result["jobs_moved"], 0)

    def test_where_nothing_moves_the_two_kinds_of_host_agree(self):
        generator = random.Random(4)
        jobs = table("size,arrival", [[generator.uniform(1, 40), generator.uniform(0, 300)]
                                      for _ in range(300)])
        arguments = (jobs, "--machines", FLEET, "--scheme", "greedy", "--arrivals")
        self.assertEqual(self.result("run", *arguments, "--moves"),
                         {**self.result("run", *arguments), "jobs_moved": 0})

    def test_a_machine_that_ends_early_takes_a_waiting_job(self):
        jobs = "size,estimate\n1,100\n5,5\n5,5\n"
        self.assertEqual(self.result("run", jobs, *GREEDY_PAIR)["makespan"], 10)
        result, (first, second, third) = self.schedule(jobs, *GREEDY_PAIR, "--moves")
        self.assertEqual((result["makespan"], result["jobs_moved"]), (6, 1))
        self.assertEqual((third["machine"], int(third["chosen_machine"]), third["start"]),
                         (first["machine"], second["machine"], 1))
        self.assertEqual((float(third["quoted_wait"]), float(third["refund"])), (5, -4))
        self.assertRegex(
            self.postprice("run", "-", *GREEDY_PAIR, "--moves", "--explain", jobs=jobs).stdout,
            f"At 1, machine {first['machine']} is free and takes job 3 over from machine ")

    def test_a_job_behind_a_late_one_moves_though_nothing_else_happens(self):
        _, (late, waiting) = self.schedule("size,estimate\n10000,10\n10,10\n", "--machines", "1,10",
                                           "--scheme", "greedy", "--estimates", "--moves")
        self.assertEqual((late["machine"], waiting["chosen_machine"], waiting["machine"]),
                         (1, "1", 0))
        self.assertLess(waiting["end"], late["end"] / 10)

    def test_a_job_with_a_list_of_machines_stays(self):
        jobs = "size,estimate,allowed\n1,100,0\n5,5,1\n5,5,{}\n"
        self.assertEqual([self.result("run", jobs.format(allowed), *GREEDY_PAIR, "--moves")
                          ["makespan"] for allowed in ("", "1")], [6, 10])

    def test_a_short_job_pays_to_pass_long_ones(self):
        arguments = ("size,arrival\n100,0\n100,1\n100,2\n1,3\n", "--machines", 1, "--arrivals",
                     *OVERTAKE)
        result, rows = self.schedule(*arguments)
        self.assertEqual([row["start"] for row in rows], [0, 101, 201, 100])
        self.assertEqual([float(row["refund"]) for row in rows], [0, 1, 1, 0])
        self.assertGreaterEqual(float(rows[3]["payment"]), 2)
        self.assertEqual(result, self.result("run", *arguments, "--moves"))
        text = self.postprice("run", "-", "--explain", *arguments[1:], jobs=arguments[0]).stdout
        self.assertRegex(text.split("Job 4")[1],
                         r"    0\n.*    0, passing 1 job\n.*  \* 0, passing 2 jobs\n\n")

    def test_overtake_serves_unrelated_machines(self):
        _, rows = self.schedule("a,b\n100,inf\n100,inf\n1,inf\n", "--model", "unrelated", *OVERTAKE)
        self.assertEqual([row["start"] for row in rows], [0, 101, 100])

    def test_flow_plus_bill_is_the_cost_of_the_offer_taken(self):
        _, rows = self.schedule(timed_jobs(300), "--machines", "6x1,6x2", "--arrivals",
                                "--estimates", *OVERTAKE)
        self.assertTrue(any(row["machine"] // 6 != int(row["chosen_machine"]) // 6 for row in rows))
        for row in rows:
            time = row["size"] / (1 + int(row["chosen_machine"]) // 6)
            self.assertAlmostEqual(
                row["end"] - row["arrival"] + float(row["payment"]) - float(row["refund"]),
                float(row["quoted_wait"]) + row["price"] + time * (1 + float(row["rate"])))
