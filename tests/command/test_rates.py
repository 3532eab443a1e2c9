# SPDX-License-Identifier: MIT
"""Rates, as --explain, the schedule and the page show them."""
import itertools
import math
import random
import re

from support import FLEET, CommandTest, table

EXPRESS = ("--scheme", "express")


def stream(count, allowed=None):
    generator = random.Random(2)
    rows = [[size, job, 2 * size, *([generator.choice(allowed)] if allowed else [])]
            for job in range(count) for size in [generator.lognormvariate(1, 1.5)]]
    return table("size,arrival,estimate" + (",allowed" if allowed else ""), rows)


class Rates(CommandTest):
    def test_explained_costs_add_up_and_match_the_schedule(self):
        cases = [(stream(200), FLEET), (stream(200), 40),
                 (stream(200, ["5 3 9", "0-7", ""]), FLEET)]
        for (jobs, fleet), scheme in itertools.product(cases, ["express", "overtake"]):
            arguments = ("--machines", fleet, "--load", 2, "--scheme", scheme)
            text = self.postprice("run", "-", "--explain", *arguments, jobs=jobs).stdout
            rounds = [block for block in text.split("\n\n") if block.startswith("Job")]
            rows = self.schedule(jobs, *arguments)[1]
            self.assertTrue(any(float(row["rate"]) > 0 for row in rows))
            for block, row in zip(rounds, rows, strict=True):
                self.check_round(block, row)

    def check_round(self, block, row):
        costs, chosen = [], []
        for line in block.replace(",", "").splitlines()[2:]:
            if not line.startswith("  and "):
                load, time, price, rate, cost = map(float, line.split()[1:6])
                self.assertTrue(math.isclose(load + price + time * (1 + rate), cost, rel_tol=1e-4))
                costs.append(cost)
                if "*" in line:
                    chosen.append((int(line.split()[7]), cost, rate))
        ((machine, cost, rate),) = chosen
        self.assertEqual(machine, int(row.get("chosen_machine", row["machine"])))
        self.assertTrue(math.isclose(cost, min(costs), rel_tol=1e-4), block)
        self.assertTrue(math.isclose(rate, float(row["rate"]), rel_tol=1e-4), block)

    def test_payment_is_for_the_real_running_time(self):
        _, rows = self.schedule(stream(200), "--machines", 4, "--load", 0.9, "--estimates",
                                *EXPRESS)
        self.assertTrue(any(float(row["payment"]) > row["price"] for row in rows))
        for row in rows:
            self.assertAlmostEqual(float(row["payment"]),
                                   row["price"] + float(row["rate"]) * (row["end"] - row["start"]))

    def test_page_shows_the_lanes_of_equal_machines(self):
        self.postprice("compare", "-", "--machines", 8, "--load", 0.9, "--html", "page.html",
                       jobs=stream(3000))
        page = self.read("page.html")
        self.assertRegex(page, "<h1>With <b>pooled</b>, the average job takes <b>\\d+% less")
        self.assertRegex(page, "With <b>express</b>, the average job takes <b>\\d+% less")
        medians = [float(size) for size in re.findall(r"median size, #\d: ([\d.]+)", page)]
        express, greedy = medians[:8], medians[8:]
        self.assertGreater(max(express) / min(express), 2 * max(greedy) / min(greedy))
        for scheme in ("express", "overtake"):
            menu = page.split(f"<h3>{scheme}")[-1].split("</figure>")[0]
            strips = re.findall("<div class='strip'>(.*?)</div>", menu)
            self.assertTrue(any(strip.count("<span") > 1 and ", rate " in strip
                                for strip in strips), scheme)

    def test_adversaries_that_read_postings_play_express(self):
        for name in ("flatten", "scale"):
            done = self.postprice("adversary", name, "--machines", 11, *EXPRESS)
            self.assertRegex(done.stdout, r"ratio +[1-9]\.\d+ to the")
