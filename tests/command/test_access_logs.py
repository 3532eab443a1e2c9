# SPDX-License-Identifier: MIT
"""Logs as their programs write them. Each remedy that a message gives is carried out."""
import re
import shutil
import socket
import subprocess
import time
import unittest

from support import SOURCE, CommandTest

SAMPLES = SOURCE / "tests" / "input" / "samples"
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
COMBINED = '192.0.2.7 - ann [14/Mar/2025:09:00:{:02} +0100] "GET /a,b HTTP/1.1" 200 900 "-" {}\n'


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def log_format(page):
    text = (SOURCE / "doc" / page).read_text(encoding="utf-8")
    return " ".join(re.search(r"log_format postprice\s[^;]*;", text)[0].split())


class LogTest(CommandTest):
    def makespan(self, jobs, *options):
        return self.result("run", jobs, "--machines", 1, *options)["makespan"]

    def warnings(self, jobs, *options):
        return self.postprice("run", "-", "--machines", 1, *options, jobs=jobs).stderr


class Columns(LogTest):
    def test_reads_without_a_doubt(self):
        for name, options, makespan in [
                ("nginx-date.csv", "--arrivals", 11),
                ("nginx-msec.csv", "--size-column 2 --arrival-column 1", 10),
                ("nginx-msec.csv", "--size-column 2 --end-column 1 --arrivals", 10.25),
                ("other-arrival-name.csv", "--arrival-column gmt_create", 100),
                ("start-only.csv", "--arrival-column start", 4200),
                ("ninja.log", "--start-column 1 --end-column 2", 1100),
                ("ci-skipped.csv", "", 120),
                ("pipes-not-sacct.log", "--size-column 4", 0.5)]:
            with self.subTest(name, options=options):
                self.assertEqual(self.makespan(sample(name), *options.split()), makespan)
                self.assertEqual(self.warnings(sample(name), *options.split()), "")

    def test_names_the_doubt_and_its_remedy_works(self):
        for name, options, doubt, remedy, makespan in [
                ("queue-time.tsv", [], "'(realtime)' may hold", "--size-column", 620),
                ("size-is-bytes.csv", [], "'(rt)' may hold", "--size-column", 0.75),
                ("date-and-time.csv", ["--arrivals"], r"column (1\+2)", "--arrival-column", 3660),
                ("start-only.csv", ["--arrivals"], "'(start)' is taken", "--start-column", 4200)]:
            with self.subTest(name):
                warning = self.warnings(sample(name), *options)
                self.assertIn(remedy, warning)
                options += [remedy, re.search(doubt, warning)[1]]
                self.assertEqual(self.makespan(sample(name), *options), makespan)
                self.assertEqual(self.warnings(sample(name), *options), "")


class Conversions(LogTest):
    def convert(self, log, name, *options):
        """Runs the command that ends the refusal."""
        message = self.refusal(1, "run", "-", "--machines", 1, *options, jobs=log)
        self.assertIn(name, message)
        command = re.fullmatch(r".*? with: (.*)\n", message)[1]
        if not shutil.which(command.split()[0]):
            self.skipTest(f"{command.split()[0]} is not installed")
        return subprocess.run(command, shell=True, input=log, stdout=subprocess.PIPE, check=True,
                              encoding="utf-8").stdout

    def assert_jobs(self, jobs, expected):
        """`expected` has each job's arrival, from the first, and its size."""
        rows = self.schedule(jobs, "--machines", 1, "--arrivals")[1]
        self.assertEqual([(round(row["arrival"], 3), row["size"]) for row in rows], expected)

    def test_nginx(self):
        for name in "nginx-keys.log", "nginx-retry.log":
            with self.subTest(name):
                self.assert_jobs(self.convert(sample(name), "nginx"), [(0, 0.5), (2.25, 0.25)])

    def test_nginx_with_other_fields(self):
        tails = ['"Agent 1.234 (X, Y)" "192.168.100.1" 0.500 0.400', '"-" 512 0.250 [up] 0.100',
                 '"rt=9.999" urt="0.100" rt=1.000 cs=MISS', '"-" "2.000"']
        log = "".join(COMBINED.format(10 * i + 1, tail) for i, tail in enumerate(tails))
        self.assert_jobs(self.convert(log, "nginx"),
                         [(0, 0.5), (10.25, 0.25), (19.5, 1), (28.5, 2)])

    def test_nginx_without_times(self):
        for agent in '"curl/8"', '"iPhone 5s"':
            self.assertRegex(self.refusal(1, "run", "-", "--machines", 1,
                                          jobs=COMBINED.format(1, agent)), "nginx.*no run time")

    def test_log_that_passes_as_a_table_is_read_with_a_warning(self):
        log = COMBINED.format(1, '"-" 0.500') + COMBINED.format(3, '"-" 0.250')
        options = "--size-column", 11, "--end-column", 4, "--arrivals"
        self.assertEqual(self.makespan(log, *options), 2.5)
        self.assertIn("include waiting", self.warnings(log, *options))

    def test_haproxy(self):
        line = '192.0.2.7:4 [14/Mar/2025:09:00:05.500] fe be/{} 9 - - ---- 1/1/0/0/0 0/0 "GET [a"\n'
        log = (sample("haproxy.log") + line.format("s1 20/900/0/70/1020 200") +
               line.format("<NOSRV> 0/-1/-1/-1/0 503"))
        self.assert_jobs(self.convert(log, "HAProxy"), [(0, 0.5), (2.25, 0.25), (5, 0.1)])

    def test_w3c(self):
        for log in sample("w3c.log"), sample("w3c.log").replace("\n", "\r\n"):
            jobs = self.convert(log, "W3C", "--size-column", "time-taken")
            self.assert_jobs(jobs, [(0, 150), (4900, 250)])

    def test_json(self):
        self.assert_jobs(self.convert(sample("lines.jsonl"), "JSON Lines"), [(0, 2), (10, 3)])
        for text in ('[{"name": "a, b", "duration": 2, "tags": ["x"]},\n{"duration": 3}, {}]',
                     "[2, 3]"):
            with self.subTest(text):
                self.assertEqual(self.makespan(self.convert(text, "JSON")), 5)

    def test_json_with_its_rows_inside_an_object(self):
        runs = self.convert(sample("ci-runs.json"), "JSON")
        self.assertIn("--start-column", self.refusal(1, "run", "-", "--machines", 1, jobs=runs))
        options = "--start-column", "run_started_at", "--end-column", "updated_at"
        self.assertEqual(self.makespan(runs, *options), 200)
        pages = self.convert(2 * sample("ci-runs.json"), "JSON")
        self.assertEqual(self.makespan(pages, *options), 400)
        for text, options, sizes in [
                (sample("test-durations.json"), [], [1.5, 0.25, 4.25]),
                ('{"a": {"duration": 2}, "b": {"duration": 3}}', [], [2, 3]),
                ('{"unit": "s", "tags": ["x", "y", "z"], "times": [2, 3]}', [], [2, 3]),
                ('{"data": {"jobs": [{"size": 2, "steps": [{"size": 1}, {"size": 1}]}]}}', [], [2]),
                ('{"duration": 9, "tests": [{"call": {"duration": 2}}, {"call": {"duration": 3}}]}',
                 ["--size-column", "call.duration"], [2, 3]),
                ('{"size": 2, "steps": [{"size": 1}]}\n{"size": 3, "steps": []}', [], [2, 3]),
                ('{"duration": 2, "arrival": 7}', [], [2])]:
            with self.subTest(text):
                rows = self.schedule(self.convert(text, "JSON"), "--machines", 1, *options)[1]
                self.assertEqual([row["size"] for row in rows], sizes)

    def test_the_longest_command_is_whole_after_a_long_path(self):
        path = "./" * 200 + self.write("runs.json", sample("ci-runs.json"))
        self.assertTrue(self.refusal(1, "run", path, "--machines", 1).endswith("@csv'\n"))

    def test_test_reports(self):
        for text in [sample("junit.xml"),
                     '<testsuites time="9"><testsuite time="9"><testcase name="a, &quot;b&quot;"\n'
                     'time="1.5"><failure>time="7"</failure></testcase><testcase name="skipped"/>'
                     '<testcase time="2"/></testsuite></testsuites>',
                     '<test-run duration="9"><test-case duration="3.5"/></test-run>',
                     '<?xml version="1.0"?>\n<Run><Result duration="00:00:03.5000000"/></Run>']:
            with self.subTest(text):
                self.assertEqual(self.makespan(self.convert(text, "XML")), 3.5)

    def test_time_in_the_last_field(self):
        self.assert_jobs(self.convert(sample("proxy-ms.log"), "last field"), [(0, 0.25), (1, 1.75)])
        self.assertEqual(self.makespan(sample("proxy-ms.log"), "--size-column", 14), 2)
        log = COMBINED.format(1, '"Agent 1.234 (X)" took="1.5s"') + COMBINED.format(3, '"-" 500us')
        self.assert_jobs(self.convert(log, "last field"), [(0, 1.5), (2, 0.0005)])

    def test_time_without_a_unit_is_read_by_its_column(self):
        log = COMBINED.format(1, '"-" 1500') + COMBINED.format(3, '"-" 500')
        self.assertIn("--size-column", self.refusal(1, "run", "-", "--machines", 1, jobs=log))
        self.assertEqual(self.makespan(log, "--size-column", 11), 2000)

    def test_cluster_logs(self):
        for name, log in [
                ("PBS", "03/14/2024 09:00:00;E;7.pbs;qtime=1 resources_used.walltime=00:01:00\n"),
                ("qstat", "Job Id: 7.pbs\n    Job_Name = a\n resources_used.walltime = 00:01:00\n"),
                ("Grid Engine", "q:h:g:u:a:7:sge:0:1:2:62:0:0:60:0.5\n"),
                ("qacct", "======\nqname   all.q\nru_wallclock 60s\n"),
                ("LSF", '"JOB_FINISH" "10.1" 1710406870 7 1000 0 1 1710406800 0 0 1710406810\n')]:
            with self.subTest(name):
                self.assertEqual(self.makespan(self.convert(log, name)), 60)


class Manual(unittest.TestCase):
    def test_both_pages_give_the_same_log_format(self):
        self.assertEqual(log_format("nginx.md"), log_format("formats.md"))


@unittest.skipUnless(NGINX, "nginx is not installed")
class RealNginx(LogTest):
    def connect(self, name):
        client = socket.socket(socket.AF_UNIX)
        self.addCleanup(client.close)
        client.settimeout(60)
        client.connect(str(self.folder / name))
        return client

    def start_nginx(self):
        """The upstream's first server refuses connections, so one request is retried."""
        paths = "".join(f"{kind}_temp_path temp;"
                        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        self.write("nginx.conf", f"""
            daemon off; master_process off; pid pid; events {{}}
            http {{
                {paths} {log_format("nginx.md")}
                access_log access.log postprice;
                upstream backends {{
                    server unix:{self.folder}/none fail_timeout=1h;
                    server unix:{self.folder}/back;
                }}
                server {{
                    listen unix:{self.folder}/front;
                    location / {{ proxy_pass http://backends; }}
                    location /own {{ return 204; }}
                }}
            }}""")
        nginx = subprocess.Popen([NGINX, "-p", self.folder, "-c", "nginx.conf", "-e", "error.log"],
                                 stderr=subprocess.DEVNULL)
        self.addCleanup(nginx.wait)
        self.addCleanup(nginx.kill)
        while not (self.folder / "pid").exists():
            self.assertIsNone(nginx.poll(), "nginx did not start")
            time.sleep(0.01)

    def test_log_is_read_as_it_is_and_without_the_waits(self):
        backend = socket.socket(socket.AF_UNIX)
        self.addCleanup(backend.close)
        backend.settimeout(60)
        backend.bind(str(self.folder / "back"))
        backend.listen()
        self.start_nginx()
        self.connect("front").sendall(b"GET /own HTTP/1.0\r\n\r\n")
        queue = []
        for _ in range(5):
            client = self.connect("front")
            client.sendall(b"GET / HTTP/1.0\r\n\r\n")
            queue.append((client, backend.accept()[0]))
            time.sleep(0.02)  # nginx's clocks are too coarse to order closer requests
        for client, request in queue:
            with request:
                request.recv(4096)
                time.sleep(0.05)
                request.sendall(b"HTTP/1.0 200 OK\r\n\r\n")
            while client.recv(4096):  # nginx logs a request before it closes the connection
                pass

        log = self.read("access.log")
        self.assertIn("none, unix:", log)
        self.assertIn("|GET /|tenant=-\n", log)
        result, rows = self.schedule(log, "--machines", 1, "--arrivals")
        self.assertEqual((result["jobs"], result["skipped_for"]), (5, {"no_size": 1}))
        # Replayed on one machine, the jobs end as far apart as nginx saw them end.
        ends = [float(log.splitlines()[row["line"] - 1].split("|")[3]) for row in rows]
        for row, end in zip(rows, ends):
            self.assertAlmostEqual(row["end"] - rows[0]["end"], end - ends[0], delta=0.001)
