"""The page of `compare --html`, which is also well-formed XML once its meta tags are closed."""
import re
from xml.etree import ElementTree

from support import FLEET, CommandTest, sizes, table, timed_jobs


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
            "no work": ("0\n", "--machines", 1),
            "extreme": ("1e-300\n1e280\n", "--machines", "1x1e-3,1x1e3"),
            "tiny": ("1e-310\n", "--machines", 2),
            "closed": ("1\n2\n", "--machines", 2, "--prices", "inf,-1"),
        }
        for kind, arguments in inputs.items():
            with self.subTest(kind):
                page = self.page(*arguments)
                self.assertEqual(len(page.findall(".//h2")), 5 if kind == "timed" else 4)
                self.assertNotRegex(self.read("page.html"), r"<script|src=|href=|url\(|@import")

    def test_answer_and_table_match_the_result(self):
        arguments = (sizes(100), "--machines", FLEET)
        rows = {row["scheme"]: row for row in self.result("compare", *arguments)["results"]}
        page = self.page(*arguments)
        change = rows["guarded"]["makespan"] / rows["greedy"]["makespan"] - 1
        self.assertIn(f"{abs(change):.0%} {'sooner' if change < 0 else 'later'} than with no",
                      text_of(page.find(".//h1")))
        shown = {row[0].text.strip(): (row[3].text, row[4].text)
                 for row in page.findall(".//tbody/tr")}
        self.assertEqual(shown, {name: (f"{row['ratio']:.3f}", "yes" if row["sees_job_first"]
                                        else "no") for name, row in rows.items()})

    def test_yardsticks_are_marked_wherever_they_are_named(self):
        page = self.page(sizes(50), "--machines", FLEET)
        labels = [text_of(element) for element in page.iter()
                  if element.tag in ("th", "h3", "text") and "-fit" in text_of(element)]
        self.assertEqual(len(labels), 6)
        self.assertTrue(all("sees the job first" in label for label in labels), labels)

    def test_menu_shows_the_posted_brackets(self):
        self.write("fleet.csv", "name,speed\nslow,1\nfast,2\n")
        page = self.page("100\n", "--machines", "fleet.csv", "--prices", "0,15")
        *_, menu = (chart for chart in page.iter("figure") if text_of(chart).startswith("static"))
        self.assertEqual([title.text for title in menu.iter("title")],
                         ["sizes of about 10 to 30: slow, speed 1, price 0",
                          "sizes of about 30 to 100: fast, speed 2, price 15"])

    def test_loads_are_ordered_by_speed(self):
        self.write("fleet.csv", "name,speed\nfast,2\nslow,1\n")
        page = self.page("size,allowed\n6,fast\n5,slow\n", "--machines", "fleet.csv")
        self.assertEqual([title.text for title in page.find(".//figure").iter("title")],
                         ["slow, speed 1: 5", "fast, speed 2: 3"])

    def test_names_stay_text(self):
        self.write("fleet.csv", "name,speed\n<script>'&</svg>,1\n")
        page = self.page("1\n", "--machines", "fleet.csv", name="<img src=x>.csv")
        self.assertFalse({element.tag for element in page.iter()} & {"script", "img"})
        self.assertIn("<script>'&</svg>", text_of(page))
        self.assertIn("<img src=x>.csv", page.find(".//title").text)

    def test_size_is_bounded(self):
        self.write("fleet.csv", table("name,speed", [["&" * 200 + str(i), 1.002 ** i]
                                                     for i in range(3000)]))
        self.page(sizes(6000), "--machines", "fleet.csv")
        self.assertLess((self.folder / "page.html").stat().st_size, 2_000_000)
