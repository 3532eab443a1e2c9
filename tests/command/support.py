# SPDX-License-Identifier: MIT
"""Runs the built command in a folder of its own."""
import csv
import json
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["PP_SRCDIR"])
BUILD = Path(os.environ["PP_BUILDDIR"])
COMMAND = str(BUILD / "tools" / "postprice")
RELATED_SCHEMES = ["guarded", "greedy", "static", "dynamic-related", "express"]
FLEET = "8x1,4x2,2x4"
SPEEDS = [1] * 8 + [2] * 4 + [4] * 2
BURST = "arrival,size\n" + "0,10\n" * 20 + "200,1\n"
DOUBTFUL_SIZE = "job,size,walltime\na,32,900\nb,4,300\n"


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def sizes(count, seed=1):
    generator = random.Random(seed)
    return table("size", [[generator.lognormvariate(2, 1.5)] for _ in range(count)])


def timed_jobs(count, seed=1):
    """Jobs that fill most of FLEET, with requests that are too long and too short."""
    generator = random.Random(seed)
    rows = []
    for _ in range(count):
        size = generator.randint(0, 40)
        rows.append([size, generator.randint(0, count), generator.randint(1, 3 * size + 1)])
    return table("size,arrival,estimate", rows)


def swf(*jobs):
    """Takes each job as its arrival, run time and processors."""
    return "".join(f"{number} {arrival} 0 {time} {processors}" + " -1" * 13 + "\n"
                   for number, (arrival, time, processors) in enumerate(jobs, 1))


def rows_by_name(comparison):
    """Names a comparison's results as its table does."""
    return {**{row["scheme"]: row for row in comparison["results"]},
            **{row["scheme"] + "+moves": row for row in comparison["results_with_moves"]}}


class CommandTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def postprice(self, *arguments, jobs="", status=0, **options):
        options.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run([COMMAND, *map(str, arguments)], input=jobs, cwd=self.folder,
                              stderr=subprocess.PIPE, encoding="utf-8", timeout=300, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertNotIn("Sanitizer", done.stderr)  # it also exits with 1
        return done

    def refusal(self, status, *arguments, **options):
        done = self.postprice(*arguments, status=status, **options)
        self.assertFalse(done.stdout)
        return done.stderr

    def result(self, command, jobs, *arguments):
        return json.loads(self.postprice(command, "-", "--json", *arguments, jobs=jobs).stdout)

    def schedule(self, jobs, *arguments):
        """Gives the JSON result and the schedule's rows, with numbers parsed."""
        result = self.result("run", jobs, "--schedule", "schedule.csv", *arguments)
        with open(self.folder / "schedule.csv", newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        for row in rows:
            row.update({key: int(row[key]) for key in ("job", "line", "machine")})
            row.update({key: float(row[key])
                        for key in ("size", "arrival", "start", "end", "price")})
        return result, rows

    def machines(self, jobs, *arguments):
        return [row["machine"] for row in self.schedule(jobs, *arguments)[1]]

    def assert_feasible(self, result, rows, speeds):
        free_at = [0] * len(speeds)
        for row in rows:
            machine = row["machine"]
            self.assertEqual(row["start"], max(free_at[machine], row["arrival"]))
            self.assertEqual(row["end"], row["start"] + row["size"] / speeds[machine])
            free_at[machine] = row["end"]
        self.assertEqual(result["jobs"], len(rows))
        self.assertEqual(result["makespan"], max(free_at))
        self.assertLessEqual(result["lower_bound"], result["makespan"])
