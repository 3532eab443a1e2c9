# SPDX-License-Identifier: MIT
"""Which rows and columns of a file become jobs."""
from test_access_logs import LogTest, sample


class Samples(LogTest):
    def test_are_read_without_a_doubt(self):
        for name, options, makespan in [
                ("preempted.swf", "", 130),
                ("many-metrics.csv",
                 "--size-column metric_value --where metric_name=http_req_duration", 200),
                ("weekday-date.csv", "--arrivals", 67),
                ("table-comment.md", "", 6),
                ("own-names.csv", "--size-column wall --estimates --estimate-column asked", 40)]:
            with self.subTest(name):
                self.assertEqual(self.makespan(sample(name), *options.split()), makespan)
                self.assertEqual(self.warnings(sample(name), *options.split()), "")

    def test_steps_with_limits_bring_a_warning_whose_remedy_works(self):
        log = sample("step-limit.txt")
        self.assertIn("JobID", self.warnings(log))
        log = "".join(map("|".join, zip(["JobID", "7", "7.batch", "7.0"], log.splitlines(True))))
        self.assertEqual((self.makespan(log), self.warnings(log)), (600, ""))

    def test_several_metrics_bring_a_warning(self):
        self.assertIn("--where metric_name=",
                      self.warnings(sample("many-metrics.csv"), "--size-column", "metric_value"))


class Where(LogTest):
    def test_keeps_rows_whose_cell_is_the_value(self):
        jobs = "size,tag\n1,a\n2,A\n4,ab\n8,\n16,x=1+2\noops,b\n"
        for where, makespan in ("TAG=a", 1), ("2=A", 2), ("tag=", 8), ("tag=x=1+2", 16):
            with self.subTest(where):
                result = self.result("run", jobs, "--machines", 1, "--where", where)
                self.assertEqual((result["makespan"], result["skipped_for"]),
                                 (makespan, {"not_selected": 5}))

    def test_works_in_each_kind_of_table(self):
        sacct = "JobID|State|ElapsedRaw\n1|FAILED|5\n1.0|COMPLETED|5\n2|COMPLETED|7\n"
        self.assertEqual(self.makespan(sacct, "--where", "State=COMPLETED"), 7)
        self.assertEqual(self.makespan(sample("preempted.swf"), "--where", "1=2"), 30)
        self.assertEqual(self.makespan("code,wall\n200,3\n500,9\n", "--where", "code=200"), 3)
        self.assertEqual(self.result("run", "day,m1,m2\n1,5,6\n2,9,9\n", "--model", "unrelated",
                                     "--where", "day=1")["makespan"], 5)

    def test_refusals(self):
        for status, jobs, options, cause in [
                (2, "", "--where tag", "COLUMN=VALUE"),
                (2, "", "--where =a", "COLUMN=VALUE"),
                (2, "", "--where a=1 --where b=2", "one condition"),
                (1, "size,tag\n1,a\n", "--where x=a", "give --where one of 'size', 'tag'"),
                (1, "size,tag\n1,a\n", "--where tag=b", "check the file and --where"),
                (1, "size,name,tag\n1,x,a\n2,y,z,a\n", "--where tag=a", "the row has 4 fields"),
                (1, sample("preempted.swf"), "--where user=1", "give --where a number")]:
            with self.subTest(options):
                self.assertIn(cause, self.refusal(status, "run", "-", "--machines", 1,
                                                  *options.split(), jobs=jobs))


class Estimates(LogTest):
    def test_the_named_column_decides_where_jobs_go(self):
        jobs = "size,estimate,asked (min)\n100,100,0.01\n1,1,9\n1,1,1\n"
        options = "--machines", 2, "--scheme", "greedy"
        for more, joins in (["--estimates"], 1), (["--estimate-column", "asked (min)"], 0):
            machines = self.machines(jobs, *options, *more)
            self.assertEqual(machines[2], machines[joins])

    def test_abbreviations_of_earlier_releases_keep_their_meaning(self):
        for length in range(2, 10):
            result = self.result("run", "size,estimate\n1,2\n1,\n", "--" + "estimates"[:length],
                                 "--machines", 1)
            self.assertEqual(result["jobs_without_estimate"], 1)


class Dates(LogTest):
    def test_a_weekday_may_stand_before_any_date(self):
        for date in ["Tue Mar 03 2026 11:01:00 GMT+0100 (Central European Standard Time)",
                     "Tuesday, March 3, 2026 at 10:01 AM", "Tue, 03 Mar 2026 10:01:00 GMT",
                     "Tue Mar  3 10:01:00 2026", "Tue Mar 3 10:01:00 UTC 2026", "tue 3.3.26 10:01",
                     "Tue 2026-03-03 10:01:00 UTC", "Mar 3 10:01:00 2026"]:
            with self.subTest(date):
                jobs = f"arrival\tsize\n2026-03-03 10:00:00\t5\n{date}\t7\n"
                self.assertEqual(self.makespan(jobs, "--arrivals"), 67)

    def test_an_hour_is_never_taken_for_a_year(self):
        for date in "Mar 3 10:01:00", "Tue Mar 3 10:01:00", "3 Mar 10:01:00":
            self.assertIn("neither a number nor a date", self.refusal(
                1, "run", "-", "--machines", 1, "--arrivals", jobs=f"arrival,size\n{date},5\n"))


class Markdown(LogTest):
    TABLE = "| job | duration |\n|---|---|\n| a | 4 |\n| b | 2 |\n"

    def test_comments_and_prose_are_no_rows(self):
        for text in ["\nRun 7, of 3 March.\n\n## Notes\n\n- one\n- two\n- three\n",
                     "<!--\n| c | 9 |\n-->\n", "<!-- | c | 9 |\n| d | 9 | -->\n"]:
            with self.subTest(text):
                self.assertEqual(self.makespan(self.TABLE + text), 6)
                self.assertEqual(self.makespan(self.TABLE + text + "| e | 1 |\n"), 7)
        self.assertEqual(self.makespan("<!-- top -->\njob | size\n--|--\na | 4\n<!-- 9 -->\n"), 4)

    def test_a_name_may_look_like_a_comment(self):
        self.assertEqual(self.makespan("name,size\n<!-- a,4\nb -->,2\n"), 6)

    def test_no_row_is_lost_in_silence(self):
        for text, cause in ("<!--\n| c | 9 |\n", ":5: the comment"), ("| c\n", ":5: the row"):
            self.assertIn(cause,
                          self.refusal(1, "run", "-", "--machines", 1, jobs=self.TABLE + text))
