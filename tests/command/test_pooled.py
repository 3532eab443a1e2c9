# SPDX-License-Identifier: MIT
"""The scheme pooled, and the options that only it honours."""
import random

from support import CommandTest, rows_by_name, swf, table

OPTIONS = [("--learn-sizes",), ("--tenants",), ("--wide",), ("--slots", 2), ("--kind-column", 1),
           ("--tenant-column", 1), ("--width-column", 1), ("--weight-column", 1)]
ALL_TRAITS = ("--kind-column", "route", "--tenant-column", "user", "--width-column", "cpus",
              "--weight-column", "worth", "--slots", 4, "--machines", "1,2", "--load", 0.8)


def named_jobs(count):
    generator = random.Random(1)
    routes = [generator.choice([1, 1, 1, 5, 40]) for _ in range(count)]
    return table("size,arrival,route,user,cpus,worth",
                 [[route * generator.uniform(0.8, 1.2), generator.uniform(0, count), f"/{route}",
                   generator.choice("abc"), generator.randint(1, 4), generator.choice([1, 3])]
                  for route in routes])


class Run(CommandTest):
    def starts(self, jobs, *arguments):
        return [row["start"] for row in self.schedule(jobs, "--arrivals", *arguments)[1]]

    def test_a_kind_that_proved_short_goes_first(self):
        jobs = "size,arrival,kind\n1,0,a\n50,2,b\n50,60,b\n50,61,b\n1,62,a\n"
        self.assertEqual(self.starts(jobs, "--machines", 1, "--kind-column", "kind"),
                         [0, 2, 60, 111, 110])

    def test_sizes_are_not_known_before_they_are_learnt(self):
        jobs = "size,arrival,kind\n50,0,a\n50,1,b\n1,2,c\n"
        self.assertEqual(self.starts(jobs, "--machines", 1, "--kind-column", "kind"), [0, 50, 100])
        self.assertEqual(self.starts(jobs, "--machines", 1, "--scheme", "pooled"), [0, 51, 50])

    def test_a_flood_does_not_hold_up_another_tenant(self):
        jobs = "size,arrival,user\n" + "10,0,a\n" * 20 + "10,1,b\n"
        self.assertLessEqual(self.starts(jobs, "--machines", 1, "--tenant-column", "user")[-1], 20)

    def test_a_heavy_job_goes_first(self):
        jobs = "size,arrival,worth\n10,0,1\n10,1,1\n10,2,8\n"
        result, rows = self.schedule(jobs, "--machines", 1, "--arrivals", "--weight-column", 3)
        self.assertEqual([row["start"] for row in rows], [0, 20, 10])
        self.assertAlmostEqual(result["weighted_mean_flow"], (10 + 29 + 8 * 18) / 10)
        self.assertRegex(self.refusal(1, "run", "-", "--machines", 1, "--weight-column", 2,
                                      jobs="size,worth\n1,1e10\n"), ":2: a weight must be")

    def test_slots_are_never_overfilled_and_the_journal_verifies(self):
        jobs = named_jobs(300)
        result, rows = self.schedule(jobs, *ALL_TRAITS, "--journal", "journal")
        widths = [int(line.split(",")[4]) for line in jobs.splitlines()[1:]]
        used = [sum(widths[other["line"] - 2] for other in rows if other["machine"] ==
                    row["machine"] and other["start"] <= row["start"] < other["end"])
                for row in rows]
        self.assertEqual((len(rows), max(used)), (300, 4))
        self.assertEqual((result["scheme"], result["total_slots"], result["tenants"]),
                         ("pooled", 8, 3))
        self.assertLessEqual(result["lower_bound"], result["makespan"])
        self.assertIn("300 jobs placed by pooled", self.postprice("verify", "journal").stdout)

    def test_the_fleets_slots_come_first_and_count_in_the_load(self):
        arguments = (swf((0, 10, 3), (10, 10, 1)), "--arrivals", "--machines",
                     self.write("fleet.csv", "speed,slots\n1,4\n"))
        self.assertEqual(self.result("run", *arguments, "--wide", "--slots", 2)["utilisation"], 1)
        self.assertIn("'slots'", self.result("run", *arguments)["warnings"][0])

    def test_ignored_slots_are_warned_of_in_any_row(self):
        fleet = self.write("fleet.csv", "speed,slots\n1,1\n1,4\n")
        self.assertIn("'slots'", self.result("run", "1\n", "--machines", fleet)["warnings"][0])

    def test_more_slots_than_a_machine_can_have_are_not_advised(self):
        self.assertRegex(self.refusal(1, "run", "-", "--machines", 1, "--wide",
                                      jobs=swf((0, 1, 2000000))),
                         "needs 2000000 slots.* more than 1; use --times-processors")

    def test_a_job_too_wide_is_named_with_the_remedy(self):
        self.assertRegex(self.refusal(1, "run", "-", "--machines", 9, "--wide", "--slots", 4,
                                      jobs=swf((0, 1, 4), (0, 1, 5))),
                         ":2: job 2 needs 5 slots.* more than 4; give --slots 5")

    def test_what_cannot_be_honoured_is_refused(self):
        for option in OPTIONS:
            self.assertIn("use --scheme pooled",
                          self.refusal(2, "run", "-", "--machines", 2, "--scheme", "overtake",
                                       *option, jobs=swf((0, 1, 1))))
            self.assertIn("--model unrelated",
                          self.refusal(2, "run", "-", "--model", "unrelated", *option))
        self.assertIn("use one", self.refusal(2, "run", "-", "--machines", 2, "--wide",
                                              "--times-processors"))

    def test_explanation_shows_the_quote(self):
        text = self.postprice("run", "-", "--machines", 1, "--scheme", "pooled", "--explain",
                              jobs="3\n5\n").stdout
        self.assertRegex(text, r"Job 2, size 5\n.*\n +1 +3 +5 +0 +8  \* 0\n")

    def test_l_still_means_load(self):
        result = self.result("run", swf((0, 1, 1), (5, 1, 1)), "--machines", 1, "--l", 0.5)
        self.assertEqual(result["utilisation"], 0.5)


class Compare(CommandTest):
    def rows(self, jobs, *arguments):
        return rows_by_name(self.result("compare", jobs, *arguments))

    def test_only_says_why_a_name_does_not_fit(self):
        for arguments, reason in [(["fair-share"], "needs --tenants"),
                                  (["easy-backfill"], "needs --wide"),
                                  (["greedy", "--slots", 2], "with slots there are only pooled")]:
            self.assertIn(reason, self.refusal(2, "compare", "-", "--machines", 1, "--only",
                                               *arguments, jobs="1\n"))

    def test_agrees_with_run_and_advises_only_what_honours_the_options(self):
        result = self.result("compare", named_jobs(200), *ALL_TRAITS)
        self.assertEqual(list(rows_by_name(result)),
                         ["pooled", "shortest-first", "fair-share", "easy-backfill"])
        self.assertEqual(result["baseline"], "easy-backfill")
        self.assertEqual(result["results"][0]["mean_flow"],
                         self.result("run", named_jobs(200), *ALL_TRAITS)["mean_flow"])
        result = self.result("compare", named_jobs(200), "--machines", 2, "--load", 0.9,
                             "--tenant-column", "user")
        self.assertEqual({row["scheme"] for row in result["recommendations"]} - {"greedy"},
                         {"pooled"})

    def test_peers_learn_sizes_as_pooled_does_and_the_rest_is_said_not_to(self):
        arguments = ("--machines", 1, "--arrivals", "--kind-column", "kind")
        for last_kind, last_flows in ("a", 100 + 49), ("b", 99 + 99):
            jobs = f"size,arrival,kind\n1,0,a\n50,2,b\n50,60,b\n50,61,b\n1,62,{last_kind}\n"
            self.assertAlmostEqual(self.rows(jobs, *arguments)["shortest-first"]["mean_flow"],
                                   (1 + 50 + 50 + last_flows) / 5)
        text = self.postprice("compare", "-", *arguments, jobs=jobs).stdout
        self.assertIn("All else learns nothing", " ".join(text.split()))

    def test_fair_share_serves_the_tenant_that_has_had_least(self):
        jobs = "size,arrival,user\n" + "10,0,a\n" * 3 + "1,1,b\n" * 2
        rows = self.rows(jobs, "--machines", 1, "--arrivals", "--tenant-column", "user")
        self.assertEqual(rows["fair-share"]["mean_flow"], (10 + 10 + 11 + 22 + 32) / 5)

    def test_an_idle_tenant_saves_no_credit_under_fair_share(self):
        jobs = "size,arrival,user\n" + "10,0,a\n" * 6 + "10,35,b\n" * 4
        rows = self.rows(jobs, "--machines", 1, "--arrivals", "--tenant-column", "user")
        self.assertEqual(rows["fair-share"]["max_flow"], 80)  # 100 if all of b's went first

    def test_backfilling_never_delays_the_first_job(self):
        for blocked_width, last, flow in (4, (2, 8, 1), 8), (4, (2, 9, 1), 27), (3, (2, 30, 1), 30):
            jobs = swf((0, 10, 3), (1, 10, blocked_width), last)
            rows = self.rows(jobs, "--machines", 1, "--slots", 4, "--wide", "--arrivals")
            self.assertAlmostEqual(rows["easy-backfill"]["mean_flow"], (10 + 19 + flow) / 3)
