# SPDX-License-Identifier: MIT
"""The headline and the recommendations of `compare`, against its own figures."""
import re
import statistics

from support import FLEET, CommandTest, rows_by_name, sizes, table, timed_jobs

AIMS = {"answer the average job soon": "mean_flow", "answer 99% of jobs soon": "p99_flow",
        "keep the longest flow short": "max_flow", "finish all jobs early": "makespan"}


class Verdict(CommandTest):
    def sentences(self, jobs, *arguments):
        text = self.postprice("compare", "-", *arguments, jobs=jobs).stdout
        verdict = text[text.index("\nWith "):]
        self.assertLessEqual(max(map(len, verdict.splitlines())), 80)
        return [" ".join(paragraph.split()) for paragraph in verdict.split("\n\n")]

    def advice(self, jobs, *arguments):
        """Gives the recommendations for a host that holds its queues, and for one that cannot."""
        found = [text for text in self.sentences(jobs, *arguments) if text.startswith("To ")]
        return found[:len(found) // 2], found[len(found) // 2:]

    def test_headline_gives_the_last_job_and_the_average_job(self):
        arguments = (sizes(100), "--machines", FLEET)
        ends = [[row["end"] for row in self.schedule(*arguments, "--scheme", scheme)[1]]
                for scheme in ("guarded", "greedy")]
        last, mean = (f"{abs(change):.0%} {'sooner' if change < 0 else 'later'}"
                      for change in (measure(ends[0]) / measure(ends[1]) - 1
                                     for measure in (max, statistics.mean)))
        self.assertEqual(self.sentences(*arguments)[0],
                         f"With the default scheme, guarded, the last job ends {last} than with "
                         f"no prices, and the average job ends {mean}.")

    def test_each_aim_gets_the_best_scheme_that_the_host_can_use(self):
        named = set()
        for seed in range(6):
            arguments = (timed_jobs(150, seed), "--machines", FLEET, "--load", 0.9, "--estimates")
            result = self.result("compare", *arguments)
            for holds, sentences in zip((True, False), self.advice(*arguments)):
                rows = {name: row for name, row in rows_by_name(result).items()
                        if not row["sees_job_first"] and name not in ("static", "dynamic-related")
                        and (holds or not row["holds_queues"])}
                advice = dict(re.match(r"To (.*?), use ([\w+-]+)[:,]", sentence).groups()
                              for sentence in sentences)
                self.assertEqual(list(advice), list(AIMS))
                for aim, key in AIMS.items():
                    best = min(row[key] for row in rows.values())
                    self.assertLessEqual(rows[advice[aim]][key], best / 0.99)
                    if advice[aim] != "greedy":
                        self.assertLess(rows[advice[aim]][key], 0.99 * rows["greedy"][key])
                self.assertEqual([(row["aim"], row["scheme"]) for row in result["recommendations"]
                                  if row["host_holds_queues"] == holds],
                                 [(AIMS[aim], name.split("+")[0]) for aim, name in advice.items()])
                named.update(advice.values())
        self.assertLessEqual({"pooled", "express", "greedy"}, named)

    def test_dynamic_related_is_not_recommended_for_a_stream_even_where_it_wins(self):
        self.postprice("adversary", "related", "--scheme", "greedy", "--machines", 683,
                       "--save-jobs", "jobs", "--save-fleet", "fleet")
        jobs = table("name,size,arrival", [[row, 0] for row in self.read("jobs").split()[1:]])
        arguments = (jobs, "--machines", "fleet", "--size-error", 0)
        self.assertIn("use dynamic-related", self.advice(*arguments)[1][0])
        self.assertNotIn("dynamic-related", " ".join(self.sentences(*arguments, "--arrivals")))

    def test_greedy_is_recommended_where_prices_gain_nothing(self):
        holding, other = self.advice("1\n" * 8, "--machines", 4)
        self.assertEqual([text.split(", use ")[1] for text in holding + other],
                         ["greedy: prices gain nothing worth having here."] * 2 +
                         ["greedy, as above."] * 2)

    def test_static_prices_count_only_if_the_user_set_them(self):
        arguments = ("1\n1\n2\n", "--machines", 2)
        self.assertIn("use static: the last job ends 33% sooner",
                      self.advice(*arguments, "--prices", "0,1.5")[0][0])
        small = ("0.1\n0.1\n0.2\n", "--machines", 2, "--seed")
        lucky = next(seed for seed in range(100) if self.result(
            "run", *small, seed, "--scheme", "static")["makespan"] < 0.25)
        self.assertNotIn("static", " ".join(self.sentences(*small, lucky)))

    def test_a_better_balancer_is_named(self):
        jobs = "size,arrival,estimate\n100,0,1\n2,0,99\n100,0,1\n1,0,1\n"
        arguments = (jobs, "--machines", 2, "--arrivals", "--estimates", "--only",
                     "least-connections")
        rows = rows_by_name(self.result("compare", *arguments))
        gain = 1 - rows["least-connections"]["mean_flow"] / rows["greedy"]["mean_flow"]
        self.assertIn(f"But with the balancer least-connections, the average job takes {gain:.0%} "
                      "less", self.advice(*arguments)[0][0])

    def test_the_best_balancer_has_the_lowest_mean(self):
        jobs = table("arrival,size", zip(range(0, 80, 10), [29, 18, 33, 21, 35, 32, 40, 36]))
        rows = rows_by_name(self.result("compare", jobs, "--machines", 2, "--arrivals"))
        means = {name: rows[name]["mean_flow"]
                 for name in ("round-robin", "least-connections", "central-queue")}
        self.assertGreater(means["round-robin"], min(means.values()))
        self.assertIn(f"Against {min(means, key=means.get)}, the best of",
                      self.sentences(jobs, "--machines", 2, "--arrivals")[2])

    def test_sorting_is_named_where_it_wins_and_the_host_can_do_it(self):
        holding, other = self.advice("1\n1\n2\n", "--machines", 2, "--only", "lpt")
        self.assertIn("sort the whole batch first, as in lpt, the last job ends 33% sooner",
                      holding[0])
        holding, other = self.advice("9\n5\n1\n", "--machines", 1)
        self.assertIn("as in shortest-first, the average job ends", holding[1])
        self.assertNotIn("shortest-first", other[1])

    def test_a_gain_that_size_errors_undo_is_called_a_loss(self):
        arguments = (sizes(100), "--machines", FLEET, "--only", "guarded")
        row = self.result("compare", *arguments)["recommendations"][1]
        self.assertEqual((row["aim"], row["scheme"]), ("makespan", "guarded"))
        shares = {}
        for trial in row["with_size_errors"]:
            draws = [rows_by_name(self.result("compare", *arguments, "--seed", seed,
                                              "--size-error", trial["size_error"]))
                     for seed in range(5)]
            guarded, greedy = (sum(rows[name]["makespan"] for rows in draws)
                               for name in ("guarded", "greedy"))
            self.assertAlmostEqual(trial["share_of_greedy"], guarded / greedy)
            shares[trial["size_error"]] = guarded / greedy
        self.assertEqual(list(shares), [0.1, 0.2, 0.5])
        loss = min(error for error, share in shares.items() if share > 1.005)
        self.assertEqual(row["loses_at_size_error"], loss)
        self.assertIn(f"With sizes off by about {loss:.0%} the gain turns into a loss: the last "
                      f"job ends {shares[loss] - 1:.0%} later than with no prices. For such sizes, "
                      "use greedy.", self.advice(*arguments)[0][0])

    def test_errors_are_not_tried_if_the_user_gave_some(self):
        arguments = (timed_jobs(50), "--machines", FLEET)
        self.assertIn("50% off", self.sentences(*arguments)[-1])
        for options in [("--estimates",), ("--size-error", 0.3), ("--size-error", 0)]:
            self.assertNotIn("50% off", self.sentences(*arguments, *options)[-1])
