/* SPDX-License-Identifier: MIT */
/* The files in samples/, and what must come of each. */
#include "support.h"

static const char *path_of(const char *file)
{
    static char path[4096];
    const char *top = getenv("PP_SRCDIR");

    snprintf(path, sizeof path, "%s/tests/input/samples/%s", top ? top : ".", file);
    return path;
}

static const struct example job_files[] = {
    {"ambiguous.csv", "error:1: ...'cpu', 'wall'...--size-column...", {0}},
    {"average-row.csv", "csv: a=90 b=20 -total_row:1", {0}},
    {"cut-short.txt", "sacct: 11=60 12=754 note:3: ...may be cut short at '12:34'...", {0}},
    {"delimiter.txt", "sacct: 11=60", {0}},
    {"epoch-ms.csv",
     "csv: a=1000@1710406800000 b=1000@1710406860000 note:1: ...Unix times in seconds...",
     {.arrivals = true}},
    {"float-ids.csv", "sacct: 4711.0=60 4712.0=60", {0}},
    {"hhmm.csv", "sacct: a=90 b=165 note:2: the size '01:30' is ambiguous...HH:MM:SS", {0}},
    {"matrix-index.csv", "csv: 0=[90,40] 1=[20,30]", {.matrix = true}},
    {"matrix-units.csv", "csv: a=[90,40] b=[20,30]", {.matrix = true}},
    {"multiline.txt", "sacct: 11=60 12=60", {0}},
    {"overlapping-dumps.txt", "sacct: 11=7200 12=60 -repeated_job:1", {0}},
    {"parallel-joblog.tsv", "csv: 1.5", {.size_column = "JobRuntime"}},
    {"pbs-ids.csv", "sacct: 4711.pbs01=3600 4712.pbs01=3600", {0}},
    {"pipe-constraints.txt", "sacct: 11=60", {0}},
    {"pipe-constraints.txt", "sacct: 11=240", {.times_processors = true}},
    {"pipe-false-ambiguity.txt", "sacct: 11=120", {.times_processors = true}},
    {"psql.txt", "csv: a=60", {0}},
    {"quoted.csv", "csv: load[a,b]=3 say \"hi\"=2 =1+1=2 <b>x</b>=1", {0}},
    {"ragged.swf", "swf: 1=30 3=5000000000 -no_size:1", {0}},
    {"sacct-pipe.txt",
     "sacct: sort|uniq=10 fit=86405 short=65.5 -no_size:1 -zero_run_time:1 -job_step:1",
     {0}},
    {"sge-tasks.csv", "sacct: 4711=60 4712.1=60 4712.2=60", {0}},
    {"sge.txt", "error:1: this is a Grid Engine (SGE) accounting file...awk...", {0}},
    {"size-is-cores.csv",
     "csv: 1=64 2=8 note:1: the column 'size' ...'walltime' may hold times...",
     {0}},
    {"spreadsheet.csv", "csv: link=1.5 test=2.5 docs=4", {0}},
    {"start-end.csv", "csv: a=600 b=600", {0}},
    {"steps-cputime.csv", "csv: a=600 -job_step:2", {.size_column = "CPUTimeRAW"}},
    {"steps-job_id.csv", "csv: a=600 -job_step:2", {0}},
    {"time-format.txt", "sacct: 11=60@1710406800", {.arrivals = true}},
    {"unit-durations.tsv", "csv: a=1284 b=4.5 c=0.3", {0}},
};

START_TEST(reads_the_jobs)
{
    expect_jobs(path_of(job_files[_i].text), &job_files[_i].options, job_files[_i].expected);
}
END_TEST

START_TEST(reads_the_fleets)
{
    expect_fleet(path_of("fleet-hostlist.csv"),
                 "n01=1 n02=1 n03=1 n04=1 n05=1 n06=1 n07=1 n08=1 n09=1 n10=1 n11=1 n12=1 n13=1 "
                 "n14=1 n15=1 n16=1 gpu1=4 gpu2=4 gpu3=4 gpu4=4");
    expect_fleet(path_of("fleet-rate.csv"),
                 "small-1=0.096 ... note:1: the column 'rate' ...may be a price...");
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("samples");

    ADD_LOOP(tests, reads_the_jobs, job_files);
    tcase_add_test(tests, reads_the_fleets);
    return run_tests("samples", tests);
}
