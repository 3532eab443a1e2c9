/* SPDX-License-Identifier: MIT */
/* SWF logs and the output of sacct. */
#include "support.h"

#include <string.h>

static const struct example swf_logs[] = {
    {"1 0 0 30 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n", "swf: 1=30", {0}},
    {"; MaxJobs: 1\n\n1 9 0 30.5 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n; more\n2 4 0 7 1 -1 -1 1 "
     "60 -1 1 1 1 -1 -1 -1 -1 -1\n",
     "swf: 1=30.5@9 2=7@4",
     {.arrivals = true}},
    {"1 0 0 0 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n2 0 0 -1 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 "
     "-1\n3 0 0 5 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n",
     "swf: 3=5 -no_size:1 -zero_run_time:1",
     {0}},
    {"1 -1 0 5 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n2 0 0 5 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 "
     "-1\n",
     "swf: 2=5@0 -no_arrival:1",
     {.arrivals = true}},
    {"1 0 0 5 4 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n2 0 0 5 -1 -1 -1 2 60 -1 1 1 1 -1 -1 -1 -1 "
     "-1\n3 0 0 5 -1 -1 -1 -1 60 -1 1 1 1 -1 -1 -1 -1 -1\n",
     "swf: 1=20~240 2=10~120 -no_processors:1",
     {.times_processors = true, .estimates = true}},
    {"1 0 0 5 1 -1 -1 1 -1 -1 1 1 1 -1 -1 -1 -1 -1\n", "swf: 1=5", {.estimates = true}},
    {"1 0 0 5 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n", "swf: 1=60", {.size_column = "9"}},
    {"1 0 0 5 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n",
     "error: SWF has no column 'size'...",
     {.size_column = "size"}},
    {"1 0 0 5\n2 0 0 6\n", "swf: 1=5 2=6", {.format = INPUT_SWF}},
    {"1 0 0 5 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n2 0 0 50",
     "error:2: the row has 4 of the 18 fields...",
     {0}},
    {"1 0 0 5 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 -1\n2 0 0 5s 1 -1 -1 1 60 -1 1 1 1 -1 -1 -1 -1 "
     "-1\n",
     "error:2: field 4, '5s', is not a finite number...",
     {0}},
    {"; Version: 2.2\n", "error: the file has no jobs...", {0}},
    {"1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19\n",
     "error:1: the size could be in any of the columns...",
     {0}},
};

START_TEST(reads_the_standard_workload_format)
{
    expect_example(&swf_logs[_i]);
}
END_TEST

#define PART(job, submit, time, status)                                                            \
#job " " #submit " 0 " #time " 1 -1 -1 1 200 -1 " #status " 1 1 1 1 -1 -1 -1\n"

static const struct example preempted_logs[] = {
    {PART(1, 0, 9, 1) PART(1, 0, 6, 2) PART(1, -1, 3, 3) PART(2, 5, 4, 0),
     "swf: 1=9 2=4 -job_part:2",
     {0}},
    {"; Preemption: Double\n" PART(1, 0, 9, 0) PART(2, 5, 4, 1) PART(1, 0, 6, 2) PART(1, -1, 3, 4),
     "swf: 1=9 2=4 -job_part:2",
     {0}},
    {"; Preemption: Yes\n" PART(1, 7, 6, 2) PART(1, -1, 2, 2) "; a note\n" PART(1, -1, 1, 3)
         PART(11, 8, 4, 2) PART(11, -1, 1, 4) PART(12, 9, 2, 1),
     "swf: 1=9@7 11=5@8 12=2@9",
     {.arrivals = true}},
    {PART(1, 0, 6, 2) PART(12, 5, 4, 1) PART(1, 9, 3, 3),
     "swf: 1=6 12=4 1=3 note:1: a lone part...Preemption: Double'",
     {0}},
    {PART(1, 0, 6, 2), "swf: 1=6", {0}},
    {PART(1, 0, 6, 2) "2 0 0 5\n", "error:2: the row has 4 of the 18 fields...", {0}},
    {PART(1, 0, 6, 2) PART(1, 0, x, 3), "error:2: field 4, 'x', is not...", {0}},
    {PART(1, 0, 6, 5) PART(1, 0, 3, 1), "swf: 1=6 1=3", {0}},
    {PART(1, 0, 6, 2) PART(1, 0, 3, 3) PART(2, 0, 4, 1),
     "swf: 2=4 -not_selected:1",
     {.where = "11=1"}},
};

START_TEST(counts_a_preempted_job_once)
{
    expect_example(&preempted_logs[_i]);
}
END_TEST

static const struct example sacct_logs[] = {
    {"Timelimit|User|Elapsed\n01:00:00|ann|00:00:05\n00:30:00||00:00:04\n",
     "sacct: 5 -job_step:1",
     {0}},
    {"TimelimitRaw|Elapsed\n60|00:00:05\n|00:00:04\n",
     "sacct: 5 -job_step:1 note:1: without JobID...",
     {0}},
    {"Elapsed|JobID|\n00:00:10|7|\n00:00:10|7.0|\n", "sacct: 7=10 -job_step:1", {0}},
    {"JobIDRaw|Elapsed|ElapsedRaw\n7|00:01:00|60\n", "sacct: 7=60", {0}},
    {"ElapsedRaw|JobID\n5|8_1\n5|8_1.extern\n6|9+0\n6|9+0.1\n",
     "sacct: 8_1=5 9+0=6 -job_step:2",
     {0}},
    {"JobID|Elapsed\n1|2-03:04:05\n2|01:05\n3|00:01.250\n", "sacct: 1=183845 2=65 3=1.25", {0}},
    {"JobID|Elapsed|Submit\n1|00:00:01|1970-01-01T00:01:00\n2|00:00:01|Unknown\n3|00:00:01|None\n",
     "sacct: 1=1@60 -no_arrival:2",
     {.arrivals = true}},
    {"JobID|Elapsed|Submit\n1|00:00:01|1564612153\n", "sacct: 1=1@1564612153", {.arrivals = true}},
    {"JobID|Elapsed|Timelimit\n1|00:00:01|1-00:00:00\n2|00:00:02|UNLIMITED\n3|00:00:03|Partition_"
     "Limit\n",
     "sacct: 1=1~86400 2=2 3=3",
     {.estimates = true}},
    {"JobID|ElapsedRaw|TimelimitRaw\n1|5|2\n", "sacct: 1=5~120", {.estimates = true}},
    {"JobID|Elapsed|AllocCPUS\n1|00:00:05|4\n", "sacct: 1=20", {.times_processors = true}},
    {"JobID|Elapsed|CPUTime\n1|00:00:05|00:00:20\n", "sacct: 1=20", {.size_column = "cputime"}},
    {"User|Elapsed\nann|00:00:05\n|00:00:05\n", "sacct: 5 -job_step:1", {0}},
    {"JobName|Elapsed\nx|00:00:05\nbatch|00:00:05\n",
     "sacct: x=5 -job_step:1 note:1: without JobID...",
     {0}},
    {"\"JobID\"|\"Elapsed\"\n\"7\"|\"00:00:05\"\n", "sacct: 7=5", {0}},
    {"JobID|JobName|ElapsedRaw\n1|a|5\n2|sum|5\nTotal||10\n", "sacct: a=5 sum=5 -total_row:1", {0}},
    {"Elapsed\n00:00:05\n", "sacct: 5 note:1: without JobID...", {0}},
    {"JobID,Elapsed\n7,00:00:05\n7.batch,00:00:05\n", "sacct: 7=5 -job_step:1", {0}},
    {"JobID|Elapsed\n1|00:00:01\nJobID|Elapsed\n2|00:00:02\n", "sacct: 1=1 2=2", {0}},
    {"JobID|JobName|Elapsed\n1|\"x|00:00:01\n2|y\"|00:00:02\n", "sacct: \"x=1 y\"=2", {0}},
    {"1  run.exe  5\n", "csv: 5", {.size_column = "3"}},
    {"7  10\n7.batch  10\n", "error:2: ...fixed-width...", {.size_column = "2"}},
    {"JobID|State\n1|COMPLETED\n", "error:1: there is neither Elapsed nor ElapsedRaw...", {0}},
    {"JobID|JobName|Elapsed\n1|x|00:00:01\n2|y\n", "error:3: the row has 2 of 3 fields...", {0}},
    {"JobID|JobName|Elapsed\n1|x|00:61:00\n",
     "error:2: the size '00:61:00' in column 'Elapsed' is not...",
     {0}},
    {"JobID           Elapsed \n------------ ---------- \n7              00:00:10 \n",
     "error:2: ...fixed-width...sacct --allocations --parsable2 ...",
     {0}},
    {"7          10  COMPLETED \n7.batch    10  COMPLETED \n",
     "error:1: ...fixed-width...",
     {.size_column = "2"}},
};

START_TEST(reads_sacct)
{
    expect_example(&sacct_logs[_i]);
}
END_TEST

static const struct example bars[] = {
    {"JobID|JobName|Elapsed\n1|a | b|c|00:00:01\n", "sacct: a | b|c=1", {0}},
    {"JobID|JobName|Elapsed|\n1|a|b|00:00:01|\n", "sacct: a|b=1", {0}},
    {"JobName|JobID|Elapsed\na|5|1|00:00:01\n", "sacct: a|5=1", {0}},
    {"JobID|JobName|Elapsed|Constraints\n1|a|b|00:00:01|x|y\n2|c|00:00:02|x|y\n",
     "sacct: a|b=1 c=2",
     {0}},
    {"JobID|JobName|ElapsedRaw|Comment\n1|a|5|6|b\n",
     "error:2: ...it is not clear which holds a '|'...",
     {0}},
    {"JobID|State|Elapsed\n1|a|b|00:00:01\n",
     "error:2: ...it is not clear which holds a '|'...",
     {0}},
};

START_TEST(puts_a_bar_back_into_its_field)
{
    expect_example(&bars[_i]);
}
END_TEST

static const struct example headerless_logs[] = {
    {"7|x|00:00:10\n", "error:1: there is no header...--size-column NUMBER", {0}},
    {"7|x|00:00:10\n7.batch|batch|00:00:10\n", "sacct: 7=10 -job_step:1", {.size_column = "3"}},
    {"10|x|7|\n10|y|7.0|\n", "sacct: 7=10 -job_step:1", {.size_column = "1"}},
    {"7|a|b|00:00:10|OK\n8|c|00:00:20|OK\n", "sacct: 7=10 8=20", {.size_column = "3"}},
    {"7|a|b|10|\n8|c|20|\n", "sacct: 7=10 8=20", {.size_column = "3"}},
    {"/a|200|0.000\n/b|200|0.500\n", "csv: /a=0 /b=0.5", {.size_column = "3"}},
    {"7|/a|0\n8|/b|5\n",
     "sacct: 8=5 -zero_run_time:1 note:1: ...--format csv",
     {.size_column = "3"}},
    {"7|/a|0\n8|/b|5\n", "csv: 0 5", {.size_column = "3", .format = INPUT_CSV}},
    {"x|00:00:10\n", "sacct: 10 note:1: without JobID...", {.size_column = "2"}},
};

START_TEST(reads_sacct_without_a_header)
{
    expect_example(&headerless_logs[_i]);
}
END_TEST

/* The fields are found 64 bytes at a time, so move each across those borders. */
START_TEST(finds_swf_fields_at_any_offset)
{
    char text[8192];

    for (int indent = 0; indent < 140; indent++) {
        snprintf(text, sizeof text,
                 "%*s12 345\t0 6789 1 -1 -1 1 42 -1 1 1 1 -1 -1 -1 -1 -1 %04000d", indent, "", 0);
        expect_example(
            &(struct example){text, "swf: 12=6789@345~42", {.arrivals = true, .estimates = true}});
    }
}
END_TEST

static const struct {
    const char *text;
    struct input_options options;
    uint64_t parallel_jobs;
    double share_left_out;
    const char *unit;
} summaries[] = {
    {"; a log\n1 0 0 5 7\n2 0 0 5 1\n3 0 0 -1 8\n", {0}, 1, 0.75, "s"},
    {"; a log\n1 0 0 5 7\n2 0 0 5 1\n", {.times_processors = true}, 1, 0, "s"},
    {"; a log\n1 0 0 5 7\n2 0 0 5 1\n", {.skip = 1}, 0, 0, "s"},
    {"JobID|ElapsedRaw|NCPUS\n1|5|2\n", {0}, 1, 0.5, "s"},
    {"JobID|CPUTimeRAW|NCPUS\n1|10|2\n", {.size_column = "CPUTimeRAW"}, 1, 0, "s"},
    {"size,cores\n1,3\n1,\n", {0}, 1, 0.5, NULL},
    {"duration\n0:01:00\n", {0}, 0, 0, "s"},
    {"runtime_ms\n5\n", {0}, 0, 0, "ms"},
};

START_TEST(tells_the_unit_and_the_work_left_out)
{
    struct input_error error;
    struct input_job job;

    feed(summaries[_i].text, strlen(summaries[_i].text));
    struct input_jobs *jobs = input_jobs_open("-", &summaries[_i].options, &error);
    ck_assert_ptr_nonnull(jobs);
    while (input_jobs_next(jobs, &job, &error) == INPUT_OK)
        continue;
    ck_assert_uint_eq(input_jobs_summary(jobs)->parallel_jobs, summaries[_i].parallel_jobs);
    ck_assert_double_eq(input_jobs_summary(jobs)->share_left_out, summaries[_i].share_left_out);
    ck_assert_pstr_eq(input_jobs_summary(jobs)->unit, summaries[_i].unit);
    input_jobs_close(jobs);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("logs");

    ADD_LOOP(tests, reads_the_standard_workload_format, swf_logs);
    ADD_LOOP(tests, counts_a_preempted_job_once, preempted_logs);
    ADD_LOOP(tests, reads_sacct, sacct_logs);
    ADD_LOOP(tests, puts_a_bar_back_into_its_field, bars);
    ADD_LOOP(tests, reads_sacct_without_a_header, headerless_logs);
    tcase_add_test(tests, finds_swf_fields_at_any_offset);
    ADD_LOOP(tests, tells_the_unit_and_the_work_left_out, summaries);
    return run_tests("logs", tests);
}
