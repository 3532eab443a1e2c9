# SPDX-License-Identifier: MIT
"""The page of `compare --html`, which is also well-formed XML once its meta tags are closed."""
import re
from xml.etree import ElementTree

from support import (BURST, DOUBTFUL_SIZE, FLEET, CommandTest, rows_by_name, sizes, swf, table,
                     timed_jobs)


def text_of(element):
    return "".join(element.itertext())


class Page(CommandTest):
    def page(self, jobs, *arguments, name="jobs.csv"):
        self.postprice("compare", self.write(name, jobs), "--html", "page.html", *arguments)
        source = self.read("page.html")
        self.assertNotRegex(source, r"(?i)\b(nan|inf)\b|(width|height)='-")
        return ElementTree.fromstring(re.sub(r"(<meta [^>]*)>", r"\1/>", source))

    def test_every_kind_of_input(self):
        inputs = {
            "related": (sizes(200), "--machines", FLEET),
            "identical": (sizes(200), "--machines", 300),
            "restricted": ("size,allowed\n1,0\n2,\n", "--machines", 3),
            "unrelated": ("a,b\n1,2\n3,inf\n", "--model", "unrelated"),
            "timed": (timed_jobs(200), "--machines", FLEET, "--arrivals", "--estimates"),
            "timed, restricted": ("size,arrival,allowed\n1,0,0\n2,1,\n", "--machines", 3,
                                  "--arrivals"),
            "timed, unrelated": ("arrival,a,b\n0,1,2\n1,3,inf\n", "--model", "unrelated",
                                 "--arrivals"),
            "timed, no work": ("size,arrival\n0,7\n", "--machines", 1, "--arrivals"),
            "timed, extreme": ("runtime_s,arrival\n1e-300,0\n0,0\n1e280,1\n", "--machines",
                               "1x1e-3,1x1e3", "--arrivals"),
            "no work": ("0\n", "--machines", 1),
            "moves": (timed_jobs(50), "--machines", FLEET, "--moves", "--size-error", 0.3),
            "few": (timed_jobs(50), "--machines", 2, "--arrivals", "--only", "greedy"),
            "no room for errors": ("9e300\n", "--machines", 1),
            "extreme": ("1e-300\n1e280\n", "--machines", "1x1e-3,1x1e3"),
            "tiny": ("1e-310\n", "--machines", 2),
            "closed": ("1\n2\n", "--machines", 2, "--prices", "inf,-1"),
        }
        for kind, arguments in inputs.items():
            with self.subTest(kind):
                page = self.page(*arguments)
                self.assertEqual(page.findall(".//h2")[-1].text, "Which scheme to use")
                self.assertEqual(list(map(len, page.findall(".//ul[@class='advice']"))),
                                 [4 if "--arrivals" in arguments else 2] *
                                 (1 if "--moves" in arguments else 2))
                self.assertNotRegex(self.read("page.html"), r"<script|src=|href=|url\(|@import")

    def test_answer_and_table_match_the_result(self):
        arguments = (sizes(100), "--machines", FLEET)
        rows = rows_by_name(self.result("compare", *arguments))
        page = self.page(*arguments)
        change = rows["guarded"]["makespan"] / rows["greedy"]["makespan"] - 1
        self.assertIn(f"{abs(change):.0%} {'sooner' if change < 0 else 'later'} than with no",
                      text_of(page.find(".//h1")))
        shown = {row[0].text.strip(): (row[3].text, row[5].text)
                 for row in page.find(".//table").iterfind("tbody/tr")}
        self.assertEqual(shown, {name: (f"{row['ratio']:.3f}", "yes" if row["sees_job_first"] else
                                        "no" if name == "greedy" else "no, if billed")
                                 for name, row in rows.items()})

    def warnings(self, *arguments):
        page = self.page(*arguments)
        return " ".join(map(text_of, page.iterfind(".//p[@class='warning']")))

    def test_warnings_and_columns_are_on_the_page_without_folders(self):
        (self.folder / "private").mkdir()
        page = self.page(DOUBTFUL_SIZE, "--machines", 2, name="private/jobs.csv")
        self.assertRegex(text_of(page.find(".//p[@class='warning']")), "^jobs.csv:.*walltime")
        self.assertRegex(text_of(page), "Columns used: .*size from 'size'")
        self.assertNotIn("private", self.read("page.html"))

    def test_one_overloaded_spell_is_a_warning(self):
        self.assertIn("100% of the waiting comes from one overloaded spell: 20 jobs",
                      self.warnings(BURST, "--machines", 2, "--load", 0.7))

    def test_a_gain_that_needs_exact_sizes_is_a_warning(self):
        self.assertIn("turns into a loss", self.warnings(sizes(100), "--machines", FLEET))
        self.assertIn("class='loss'", self.read("page.html"))

    def test_processor_time_left_out_is_a_warning(self):
        arguments = (swf((0, 10, 9), (5, 10, 1)), "--machines", 2)
        self.assertRegex(self.warnings(*arguments), "^80% .* left out.*--times-processors")
        self.assertEqual(self.warnings(*arguments, "--times-processors"), "")

    def test_idle_or_overloaded_fleet_points_to_load(self):
        jobs = "size,arrival\n30,0\n70,50\n"
        self.assertRegex(self.warnings(jobs, "--machines", 100, "--arrivals"),
                         " 2% busy.*nearly idle.*--load")
        self.assertRegex(self.warnings(jobs, "--machines", 1, "--arrivals"),
                         " 200% busy.*overloaded.*--load")
        self.assertEqual(self.warnings(jobs, "--machines", 100, "--load", 0.8), "")

    def test_stream_leads_with_flow_times(self):
        arguments = (timed_jobs(200), "--machines", FLEET, "--arrivals")
        page = self.page(*arguments)
        self.assertRegex(text_of(page.find(".//h1")), "the average job takes .* the last job ends")
        self.assertIn("the best of the common balancers", text_of(page))
        results = rows_by_name(self.result("compare", *arguments))
        for row in page.find(".//table").iterfind("tbody/tr"):
            result = results.pop(row[0].text.strip())
            keys = ("mean_flow", "median_flow", "p99_flow", "max_flow", "makespan")
            for key, cell in zip(keys, row[2:]):
                self.assertAlmostEqual(float(cell.text.replace(",", "")) / result[key], 1, 2)
        self.assertEqual(results, {})
        self.assertLessEqual({"greedy", "overtake", "round-robin", "shortest-first"},
                             {text_of(line) for line in page.find(".//svg").iter("polyline")})

    def test_times_have_the_unit_of_the_file(self):
        for jobs, shown in {swf((0, 5400, 1)): "1.5 h", "runtime_ms\n90000\n": "1.5 min",
                            "size\n5400\n": "5,400"}.items():
            self.assertEqual(self.page(jobs, "--machines", 1).find(".//tbody/tr")[2].text, shown)

    def test_yardsticks_are_marked_wherever_they_are_named(self):
        page = self.page(sizes(50), "--machines", FLEET)
        labels = [text_of(element) for element in page.iter()
                  if element.tag in ("th", "h3", "li") and "-fit" in text_of(element)]
        self.assertEqual(len(labels), 6)
        self.assertTrue(all("sees the job first" in label for label in labels), labels)

    def test_menu_shows_the_posted_brackets(self):
        self.write("fleet.csv", "name,speed\nslow,1\nfast,2\n")
        page = self.page("100\n", "--machines", "fleet.csv", "--prices", "0,15")
        *_, menu = (chart for chart in page.iter("figure") if text_of(chart).startswith("static"))
        self.assertEqual([span.get("title") for span in menu.iterfind(".//span[@title]")],
                         ["sizes of about 10 to 30: slow, speed 1, price 0",
                          "sizes of about 30 to 100: fast, speed 2, price 15"])

    def test_loads_are_ordered_by_speed(self):
        self.write("fleet.csv", "name,speed\nfast,2\nslow,1\n")
        page = self.page("size,allowed\n6,fast\n5,slow\n", "--machines", "fleet.csv")
        self.assertEqual([title.text for title in page.find(".//figure").iter("title")],
                         ["slow, speed 1: 5", "fast, speed 2: 3"])

    def test_names_stay_text(self):
        self.write("fleet.csv", "name,speed\n<script>'&</svg>,1\n")
        page = self.page("<script>,<img>\n1,2\n", "--machines", "fleet.csv", "--size-column", 1,
                         name="<img src=x>.csv")
        self.assertIn("size from '<script>'", text_of(page))
        self.assertFalse({element.tag for element in page.iter()} & {"script", "img"})
        self.assertIn("<script>'&</svg>", text_of(page))
        self.assertIn("<img src=x>.csv", page.find(".//title").text)

    def test_groups_show_who_gains_and_tenants_stay_text(self):
        jobs = table("size,arrival,user", [[10, 0, "<script>'&"]] * 3 + [[1, 1, "b"]] * 2)
        page = self.page(jobs, "--machines", 1, "--arrivals", "--tenant-column", "user")
        by_size, by_tenant = ([list(map(text_of, row)) for row in group.iterfind(".//tbody/tr")]
                              for group in page.iterfind(".//div[@class='groups']"))
        self.assertEqual([row[:4] for row in by_size],
                         [["1", "2", "30.5", "30.99"], ["10", "3", "20", "29.8"]])
        self.assertEqual([row[:2] + row[-2:] for row in by_tenant],
                         [["<script>'&", "3", "21.33", "31.8"], ["b", "2", "10.5", "10.99"]])

    def test_small_tenants_share_a_row(self):
        jobs = table("size,arrival,user", [[i, i, f"u{i}"] for i in range(1, 31)])
        page = self.page(jobs, "--machines", 1, "--arrivals", "--tenant-column", "user")
        rows = page.findall(".//div[@class='groups']")[1].findall(".//tbody/tr")
        self.assertEqual([text_of(row[0]) for row in rows],
                         [f"u{i}" for i in range(30, 19, -1)] + ["19 others"])

    def test_three_sentences_come_before_the_first_chart(self):
        for options in (), ("--kind-column", "estimate"):
            body = self.page(timed_jobs(200), "--machines", FLEET, "--arrivals", *options)[1]
            above = list(body)[:list(body).index(body.find("table"))]
            self.assertEqual(len(re.findall(r"\.(\s|$)", " ".join(map(text_of, above)))), 3)
            self.assertEqual("only if you know each job's size" in text_of(body), not options)

    def test_size_is_bounded(self):
        self.write("fleet.csv", table("name,speed", [["&" * 200 + str(i), 1.002 ** i]
                                                     for i in range(3000)]))
        self.page(sizes(6000), "--machines", "fleet.csv")
        self.assertLess((self.folder / "page.html").stat().st_size, 2_000_000)
