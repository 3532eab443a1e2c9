/* SPDX-License-Identifier: MIT */
/* A guess is acted on only where the rest of the file bears it out. Otherwise it is named. */
#include "support.h"

static const struct example steps[] = {
    {"Job ID;runtime\n7;60\n7.0;50\n8.0;5\n", "csv: 7=60 -job_step:2", {0}},
    {"name,id,seconds\na,7,60\nb,7.batch,60\nc,7.0,60\n", "csv: a=60 -job_step:2", {0}},
    {"JobID|Elapsed\n7.0|00:00:50\n7|00:01:00\n", "sacct: 7=60 -job_step:1", {0}},
    {"JobID|Elapsed\n7.batch|00:00:50\n8|00:01:00\n", "sacct: 8=60 -job_step:1", {0}},
    {"JobID|Elapsed\n7.pbs|00:01:00\n8[1].pbs|00:01:00\n", "sacct: 7.pbs=60 8[1].pbs=60", {0}},
    {"JobID|Elapsed\n7|00:01:00\n8.1|00:01:00\n",
     "sacct: 7=60 8.1=60 note:3: '8.1' is read as a job...",
     {0}},
    {"id,size\n1,5\n1.1,6\n", "csv: 1=5 1.1=6", {0}},
};

START_TEST(skips_a_step_only_where_the_file_shows_steps)
{
    expect_example(&steps[_i]);
}
END_TEST

static const struct example repeats[] = {
    {"JobID|Elapsed\n7_1|00:01:00\n7_2|00:01:00\n7_1|00:01:00\n",
     "sacct: 7_1=60 7_2=60 -repeated_job:1",
     {0}},
    {"JobID|Elapsed\n7|00:01:00\nJobID|Elapsed\n7|00:02:00\n",
     "sacct: 7=60 7=120 note:4: the job '7' is listed twice...",
     {0}},
    {"job_id,submit,runtime\nx,1,5\njob_id,submit,runtime\nx,1,5\n",
     "csv: x=5 -repeated_job:1",
     {0}},
    {"job_id,runtime\n1,5\njob_id,runtime\n1,5\n", "csv: 1=5 1=5 note:4: ...listed twice...", {0}},
    {"job_id,task,runtime\n1,a,5\n1,b,5\n", "csv: a=5 b=5", {0}},
    {"name,size\na,5\nname,size\na,5\n", "csv: a=5 a=5", {0}},
    {"name,duration\na,5s\nname,duration\nb,6s\n", "csv: a=5 b=6", {0}},
    {"start,end\n2024-01-01,2024-01-02\nstart,end\n2024-01-01,2024-01-03\n",
     "csv: 86400 172800",
     {0}},
};

START_TEST(counts_a_job_of_overlapping_exports_once)
{
    expect_example(&repeats[_i]);
}
END_TEST

static const struct example sizes[] = {
    {"Size;Time used\n64;1:00:00\n", "csv: 64 note:1: ...'Time used' may hold times...", {0}},
    {"size,start,end\n64,0,5\n", "csv: 64 note:1: ...'end' may hold times...", {0}},
    {"size,walltime\n64,3600\n", "csv: 64", {.size_column = "size"}},
    {"size,memory,estimate\n64,3600,70\n", "csv: 64", {0}},
    {"runtime,walltime\n64,3600\n", "csv: 64", {0}},
    {"duration,walltime\n64,3600\n", "csv: 64 note:1: ...'walltime' may hold times...", {0}},
    {"size,upstream\n900,0.25\n", "csv: 900 note:1: ...'upstream' may hold times...", {0}},
    {"size,rt\n900,250\n", "csv: 900 note:1: ...'rt' may hold times...", {0}},
    {"date,time,duration\n2025-03-14,09:00:00,60\n", "csv: 60", {0}},
    {"start,end\n5,4\n5,7\n", "csv: 2 -ends_before_start:1", {0}},
    {"start,end\n5,4\n", "error: no usable jobs...an end before its start...", {0}},
    {"finished_at;id;started_at\n14.03.2024 09:10;1;14.03.2024 09:00\n", "csv: 1=600", {0}},
    {"start_time,end_time,exit\n5,7.5,0\n",
     "csv: 2.5 note:1: the size is taken as 'end_time' less 'start_time'...",
     {0}},
    {"start,end,cpu_time\n2024-01-01,2024-01-02,5\n",
     "csv: 5 note:1: the column 'cpu_time' is taken...",
     {0}},
    {"start,end,fare\nOslo,Bern,5\n", "csv: 5 note:1: the column 'fare' is taken...", {0}},
    {"start,end,effort\n2024-01-01,2024-01-09,5\n",
     "csv: 5 note:1: the column 'effort' is taken...",
     {0}},
    {"start time,end date,end time\n9:00:00,2024-01-09,9:00:05\n",
     "csv: 5 note:1: ...without 'end date'...--start-column 2+1",
     {0}},
    {"start,completed\n5,no\n", "csv: 5 note:1: the column 'start' is taken...", {0}},
    {"Job start and end\nwall x\n5 a\n", "csv: 5 note:2: the column 'wall' is taken...", {0}},
    {"start,end\n5s,2024-01-01\n", "error:2: ...not both dates...", {0}},
    {"start,end,duration\n0,9,5\n", "csv: 5", {0}},
    {"submit,start,end\n1710406700,1710406800,1710406860\n",
     "csv: 60@1710406700",
     {.arrivals = true}},
    {"JobID|Start|End\n7|2024-01-01T00:00:00|2024-01-01T00:01:00\n8|None|Unknown\n",
     "sacct: 7=60 -no_size:1",
     {0}},
    {"start,end\n23:50:00,00:10:00\n",
     "error:2: the end '00:10:00' ...is before the start...",
     {0}},
    {"start,end\n5,\n,2024-01-01\n5,6\n", "error:4: ...mixes dates and numbers...", {0}},
    {"start,end\n45352.25,45352.5\n", "error:1: ...serial dates...", {0}},
    {"name,end\na,5\n", "csv: a=5 note:1: the column 'end' is taken as the size...", {0}},
    {"name,from,to\na,2024-03-14 09:00:00,2024-03-14 09:10:00\n",
     "error:1: none of the columns...",
     {0}},
};

START_TEST(finds_the_size_or_names_the_doubt)
{
    expect_example(&sizes[_i]);
}
END_TEST

static const struct example times[] = {
    {"5 min\n3 h\n", "list: 300 10800", {0}},
    {"PT1M\nPT2S\n", "list: 60 2", {0}},
    {"name,took\na,90s\nb,5\n", "csv: a=90 b=5 note:1: the column 'took' is taken...", {0}},
    {"name;duration (min)\na;1,5 h\nb;30s\n", "csv: a=90 b=0.5", {0}},
    {"name;duration\na;1.234 s\n", "error:2: ...is ambiguous...", {0}},
    {"2d,5\n3d,6\n", "csv: 2d=5 3d=6 note:1: the column 2 is taken...", {0}},
    {"JobID,Elapsed\n7,01:30\n", "sacct: 7=90 note:2: ...is ambiguous...", {0}},
    {"| name | elapsed |\n| a | 01:30 |\n", "sacct: a=90 ...note:2: ...is ambiguous...", {0}},
    {"runtime_s,submit\n1,1710406800000\n",
     "csv: 1@1710406800 note:1: ...Unix times in ms...",
     {.arrivals = true}},
    {"minutes,submit\n1,1710406800\n",
     "csv: 1@28506780 note:1: ...Unix times in seconds...",
     {.arrivals = true}},
    {"duration_ms,submit\n1,1710406800000\n", "csv: 1@1710406800000", {.arrivals = true}},
    {"duration_ms,submit\n1,0\n1,1710406800\n", "csv: 1@0 1@1710406800", {.arrivals = true}},
    {"JobID|Submit|Elapsed\n7|Ystday 09:00|00:01:00\n",
     "error:2: ...SLURM_TIME_FORMAT=standard",
     {.arrivals = true}},
};

START_TEST(reads_times_in_the_unit_that_the_file_shows)
{
    expect_example(&times[_i]);
}
END_TEST

static const struct example totals[] = {
    {"name,size\na,1\nb,3\nTotal time,4\nMean:,2\n", "csv: a=1 b=3 -total_row:2", {0}},
    {"size,name\n1,a\n3,b\n2,AVG\n", "csv: a=1 b=3 -total_row:1", {0}},
    {"name,size\na,1m\nb,3m\nAverage,2m\n", "csv: a=60 b=180 -total_row:1", {0}},
    {"name,size\na,1\nb,3\naverage,9\n", "csv: a=1 b=3 average=9 note:4: ...average...", {0}},
    {"name,size\na,1\nb,3\nMax,3\n", "csv: a=1 b=3 Max=3 note:4: ...", {0}},
    {"name,size\na,1\nb,3\n,4\n", "csv: a=1 b=3 4 note:4: ...", {0}},
    {"name,size\na,1\nmax flow,1\nmeaning,1\n", "csv: a=1 max flow=1 meaning=1", {0}},
};

START_TEST(skips_a_summary_only_where_it_adds_up)
{
    expect_example(&totals[_i]);
}
END_TEST

static const struct example breaks[] = {
    {"JobID|Comment|Elapsed\n7|a\n\nb, 1\nc|00:01:00\n8||00:00:05\n", "sacct: 7=60 8=5", {0}},
    {"JobID|Elapsed|SubmitLine|\n7|00:01:00|a\nb|\n8|00:00:05|c|\n", "sacct: 7=60 8=5", {0}},
    {"JobID|Elapsed|SubmitLine\n7|00:01:00|a\nls | sort | wc\n12\n8|00:00:05|c\n",
     "sacct: 7=60 8=5 note:4: the line is read as more of the text above...",
     {0}},
    {"JobID|JobName|Elapsed\n7|a\n8|b|00:00:05\n", "error:2: the row has 2 of 3 fields...", {0}},
    {"JobID|Elapsed|JobName\n7|00:01:00|a\n8|00:0",
     "error:3: the row has 2 of 3 fields; if it is cut short...",
     {0}},
    {"JobID|Elapsed|JobName\n7|00:01:00|a\n8",
     "error:3: the row has 1 of 3 fields; if it is cut short...",
     {0}},
    {"JobID|Elapsed|JobName\n7|00:01:00|a\n8|oops|b\n", "error:3: the size 'oops'...", {0}},
    {"JobID|ElapsedRaw\n7|3600\n8|36", "sacct: 7=3600 8=36 note:3: ...cut short...", {0}},
    {"JobID|Elapsed\n7|00:01:00\n8|12:34\n", "sacct: 7=60 8=754 note:3: ...or cut short...", {0}},
    {"JobID|Elapsed\n7|00:01:00", "sacct: 7=60", {0}},
    {"name,duration\na,00:01:00\nb,00:01:3", "csv: a=60 b=63 note:3: ...cut short...", {0}},
    {"name,duration\na,60\nb,6", "csv: a=60 b=6", {0}},
    {"Comment|NCPUS|State|JobName|Elapsed|JobID\nx|4|2|y|z|00:01:00|7\n", "sacct: y|z=60", {0}},
    {"Comment|NCPUS|State|JobName|Elapsed|JobID\nx|4|2|y|z|00:01:00|7\n",
     "error:2: ...not clear which holds a '|'...",
     {.times_processors = true}},
};

START_TEST(mends_broken_rows_and_doubts_cut_ones)
{
    expect_example(&breaks[_i]);
}
END_TEST

static const struct example dialects[] = {
    {"JobID@@JobName@@Elapsed\n7@@a|b@@00:01:00\n7.0@@c@@00:01:00\n",
     "sacct: a|b=60 -job_step:1",
     {0}},
    {"JobID^|Elapsed^|\n7^|00:01:00^|\n7.0^|00:01:00^|\n", "sacct: 7=60 -job_step:1", {0}},
    {"name:size\na:5\n", "csv: a=5", {0}},
    {"size§name\n5§a\n", "csv: a=5", {0}},
    {"name,size\n\"a\" b,5\n", "csv: \"a\" b=5", {0}},
    {"name,size,remark\n\"a,5\" b,6\n", "error:2: a quote is out of place...", {0}},
    {"+------+------+\n| name | size |\n+------+------+\n| a    |    5 |\n+------+------+\n1 row "
     "in set (0.00 sec)\n",
     "csv: a=5",
     {0}},
    {" size\n------\n    5\n    6\n(2 Zeilen) \n", "csv: 5 6", {0}},
    {"name,size\n(2 rows),5\n", "csv: (2 rows)=5", {0}},
};

START_TEST(reads_what_other_programs_print)
{
    expect_example(&dialects[_i]);
}
END_TEST

static const struct example foreign[] = {
    {"03/14/2024 09:00:00;Q;7.pbs;queue=batch\n", "error:1: this is a PBS ...sed...", {0}},
    {"03/14/2024 09:00:00;L;license;floating license hour:0\n", "error:1: this is a PBS ...", {0}},
    {"Job Id: 7.pbs\n    Job_Name = a\n", "error:1: ...qstat -f...", {0}},
    {"# Version: 8.1.9\n#\nq:h:g:u:a:7:sge:0:1:2:3:0:0:1:0.5\n",
     "error:3: this is a Grid Engine...",
     {0}},
    {"======\nqname   all.q\n", "error:1: ...qacct -j...", {0}},
    {"\"JOB_FINISH\" \"10.1\" 1710406870 7 1000 0 1 1710406800 0 0 1710406810\n",
     "error:1: this is an LSF ...awk...",
     {0}},
    {"\nAccounting information about jobs that are:\n", "error:2: ...bacct...", {0}},
    {"[ { \"size\": 1 } ]\n", "error:1: this is JSON...jq...", {0}},
    {"{ \"size\": 1 }\n{ \"size\": 2 }\n", "error:1: this is JSON...", {0}},
    {"[ 1, 2 ]\n", "error:1: this is JSON...", {0}},
    {"[builds]\nname,size\na,1\n", "csv: a=1", {0}},
};

START_TEST(names_formats_that_it_does_not_read)
{
    expect_example(&foreign[_i]);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("guesses");

    ADD_LOOP(tests, skips_a_step_only_where_the_file_shows_steps, steps);
    ADD_LOOP(tests, counts_a_job_of_overlapping_exports_once, repeats);
    ADD_LOOP(tests, finds_the_size_or_names_the_doubt, sizes);
    ADD_LOOP(tests, reads_times_in_the_unit_that_the_file_shows, times);
    ADD_LOOP(tests, skips_a_summary_only_where_it_adds_up, totals);
    ADD_LOOP(tests, mends_broken_rows_and_doubts_cut_ones, breaks);
    ADD_LOOP(tests, reads_what_other_programs_print, dialects);
    ADD_LOOP(tests, names_formats_that_it_does_not_read, foreign);
    return run_tests("guesses", tests);
}
