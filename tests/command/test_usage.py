# SPDX-License-Identifier: MIT
"""Help, the manual page and bad usage."""
import re

from support import SOURCE, CommandTest

COMMANDS = ["run", "compare", "adversary", "verify", "schemes"]

BAD_USAGE = {
    "": "name a command",
    "walk": "unknown command 'walk'",
    "run": "name a file of jobs",
    "run -": "--machines is missing",
    "help walk": "unknown command 'walk'",
    "compare jobs.csv fleet.csv": "write --machines fleet.csv",
    "compare - --machines 1 --html --arrivals": "--html needs a value",
    "run - --machines 1 --schedule -h": "--schedule needs a value",
    "adversary related --save-jobs --json": "--save-jobs needs a value",
    "run - --machines 1 --load 0": "--load",
    "run - --machines 1 --load 80": "--load",
    "run - --model unrelated --load 0.5": "--load does not go",
    "run - more --machines 1": "'more'",
    "run - --machines": "--machines needs a value",
    "run - --machines -": "both come from standard input",
    "run - --machines 1 --fast": "--fast",
    "run - --machines 1 -x": "-x",
    "run - --machines 1 --json=yes": "takes no value",
    "run - --machines 1 --html page": "--html",
    "run - --machines 1 --scheme lpt": "dynamic-related",
    "run - --machines 1 --model odd": "unrelated",
    "run - --machines 1 --format odd": "sacct",
    "run - --machines 1 --ties odd": "rotate",
    "run - --machines 1 --jobs 0": "--jobs",
    "run - --machines 1 --jobs 2x": "--jobs",
    "run - --machines 1 --skip -1": "--skip",
    "run - --machines 1 --seed 18446744073709551616": "--seed",
    "run - --machines 1 --epsilon nan": "--epsilon",
    "run - --machines 1 --first-estimate -1": "--first-estimate",
    "run - --machines 1 --prices 1": "--scheme static",
    "run - --machines 2 --scheme static --prices 1": "one price for each machine",
    "run - --machines 2 --scheme static --prices 1,": "--prices",
    "run - --machines 1 --model restricted --scheme guarded": "does not serve restricted",
    "run - --model unrelated --machines 1": "--machines does not go",
    "compare - --model unrelated --estimates": "--estimates does not go",
    "compare - --machines 1 --scheme greedy": "--scheme",
    "run - --machines 1 --size-error -0.1": "--size-error",
    "run - --machines 1 --size-error 20": "--size-error",
    "run - --model unrelated --start-column 1": "--start-column does not go",
    "compare - --machines 1 --only greedy,best": "'best'",
    "compare - --machines 1 --only round-robin": "fits this input",
    "verify": "name one journal",
    "verify a b": "name one journal",
    "schemes all": "'all'",
}


class Usage(CommandTest):
    def test_bad_usage_exits_with_2_and_points_to_help(self):
        for line, cause in BAD_USAGE.items():
            with self.subTest(line):
                message = self.refusal(2, *line.split(), jobs="1\n")
                self.assertIn(cause, message)
                self.assertIn("--help'.", message)
                self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_value_may_look_like_an_option_after_an_equals_sign(self):
        self.postprice("run", "-", "--machines", 1, "--schedule=--odd", jobs="1\n")
        self.assertTrue(self.read("--odd").startswith("job,"))

    def test_abbreviations_of_earlier_releases_keep_their_meaning(self):
        jobs = "x,y,arrival\n1,5,0\n1,5,1\n"
        whole = self.result("run", jobs, "--machines", 1, "--arrivals", "--size-column", "y",
                            "--model", "identical")
        for length in range(1, 9):
            self.assertEqual(whole, self.result(
                "run", jobs, "--ma", 1, "--" + "arrivals"[:length],
                "--" + "size-column"[:length + 1], "y", "--" + "model"[:length + 1], "identical"))

    def test_help_is_a_command(self):
        for words in [[], *([command] for command in COMMANDS)]:
            self.assertEqual(self.postprice("help", *words).stdout,
                             self.postprice(*words, "--help").stdout)

    def test_bad_input_exits_with_1(self):
        for command in ("run", "compare"):
            self.assertIn("absent", self.refusal(1, command, "absent", "--machines", 1))
            self.assertIn("absent", self.refusal(1, command, "-", "--machines", "absent"))
            self.refusal(1, command, "-", "--machines", 1, jobs="")
            self.refusal(1, command, "-", "--machines", 1, "--arrivals", jobs="1\n")

    def test_version(self):
        header = (SOURCE / "include/postprice.h").read_text()
        version = re.search(r'PP_VERSION_STRING "(.*)"', header)[1]
        self.assertEqual(self.postprice("--version").stdout,
                         f"postprice {version} (libpostprice {version})\n")

    def test_manual_has_every_command_and_option(self):
        manual = (SOURCE / "doc/postprice.1").read_text().replace("\\-", "-")
        overview = self.postprice("--help").stdout
        for command in COMMANDS:
            self.assertIn(f"\n  {command} ", overview)
            self.assertIn(f".SS {command}\n", manual)
            for option in set(re.findall(r"--[a-z-]+", self.postprice(command, "-h").stdout)):
                self.assertIn(option, manual)

    def test_manual_cites_no_other_page(self):
        manual = (SOURCE / "doc/postprice.1").read_text()
        self.assertEqual(re.findall(r"\w+(?:\\fR| )?\([1-8]\)|\w+\.md", manual), [])

    def test_schemes_says_what_each_is_for(self):
        for part in self.postprice("schemes").stdout.split("\n\n"):
            self.assertRegex(part.strip() + "\n", r"\A.*\n(\S.*\n    \w.{20,}\n)+\Z")

    def test_schemes_lists_defaults_and_yardsticks(self):
        schemes, yardsticks = self.postprice("schemes").stdout.split("\n\n")
        self.assertRegex(schemes, r"guarded +default +default +- +-")
        self.assertRegex(schemes, r"greedy +yes +yes +default +yes")
        self.assertRegex(yardsticks, r"(?s)sees job first.*flex-fit")
