/* SPDX-License-Identifier: MIT */
/* Lists and CSV files of jobs. */
#include "support.h"

static const struct example lists[] = {
    {"1\n2.5\n0\n1e3", "list: 1 2.5 0 1000", {0}},
    {"# sizes\n\n  1 \r\n\t\n+2\r.5\n", "list: 1 2 0.5", {0}},
    {"1,5\n2,5\n4\n", "list: 1.5 2.5 4", {0}},
    {"1,5\n2,5\n", "error:1: ...--size-column...--format list...", {0}},
    {"1,5\n2,5\n", "list: 1.5 2.5", {.format = INPUT_LIST}},
    {"1,5\n2,5\n", "csv: 5 5", {.size_column = "2"}},
    {"size\n1,5\n2,5\n", "csv: 1.5 2.5", {0}},
    {"cpu\n1\n", "csv: 1 note:1: the column 'cpu' is taken as the size...", {0}},
    {"0:01:05\n1 day, 0:00:01\n2 days 00:00:00.5\n", "list: 65 86401 172800.5", {0}},
    {"NA\n3\n#N/A\n", "list: 3 -no_size:2", {0}},
    {"1\n2\n3\n4\n", "list: 2 3", {.skip = 1, .limit = 2}},
    {"1\nNA\n2\n3\n", "list: 3 -no_size:1", {.skip = 2}},
    {"1\n2\n", "error: all 2 usable jobs were passed over...", {.skip = 2}},
};

START_TEST(reads_one_size_a_line)
{
    expect_example(&lists[_i]);
}
END_TEST

static const struct example layouts[] = {
    {"name,size\na,1.5\nb,2\n", "csv: a=1.5 b=2", {0}},
    {"\ufeffSIZE , Name \n 1.5 , a\n2,\xc2\xa0"
     "b\n",
     "csv: a=1.5 b=2",
     {0}},
    {"name\tsize\na\t1,5\nb\t2\n", "csv: a=1.5 b=2", {0}},
    {"name;size\na;1,5\nb;2\n", "csv: a=1.5 b=2", {0}},
    {"name size\na   1.5\nb\t2\n", "csv: a=1.5 b=2", {0}},
    {"```\n| name | size |\n|---|--:|\n| a | 1.5 |\n| b | 2 |\n```\n", "csv: a=1.5 b=2", {0}},
    {"\"name\",\"size\"\n\"a\",\"1,5\"\n\"b\", \"2\"\n", "csv: a=1.5 b=2", {0}},
    {"sep=;\nname;size;\na;1.5;\n;;\nb;2;\n", "csv: a=1.5 b=2", {0}},
    {"Builds, week 12\nBy Ann, for Bo\nname;size\na;1,5\nb;2,0\n", "csv: a=1.5 b=2", {0}},
    {"Runtime,\nDetails,Values\nname,size\n,(s)\na,1.5\nb,2\n", "csv: a=1.5 b=2", {0}},
    {"# name,size\na,1.5\n# a comment, in passing\nb,2\n", "csv: a=1.5 b=2", {0}},
    {"name,size\na,1.5\n\ufeffname,size\nb,2\n", "csv: a=1.5 b=2", {0}},
    {"name,size,remark\na,1.5\nb,2,fine,,\n", "csv: a=1.5 b=2", {0}},
    {"id,Task Name,Run Time (s)\n1,a,1.5\n2,b,2\n", "csv: a=1.5 b=2", {0}},
    {"job,durationMs\na,1.5\nb,2\n", "csv: a=1.5 b=2", {0}},
    {"task,elapsed_in_minutes\na,1.5\nb,2\n", "csv: a=1.5 b=2", {0}},
    {"Duration,120\nname,size\na,1.5\nb,2\n",
     "csv: a=1.5 b=2 note:1: this row is passed over...",
     {0}},
    {"a;1\nb,2\nc,3\n", "csv: b=2 c=3 note:1: this row is passed over...", {0}},
    {"a,1.5\nb,2\n", "csv: a=1.5 b=2 note:1: the column 2 is taken as the size...", {0}},
    {"Title\nname,cpu,wall\na,9,1.5\nb,9,2\n", "csv: a=1.5 b=2", {.size_column = "WALL"}},
    {"name,size,wall\na,9,1.5\nb,9,2\n", "csv: a=1.5 b=2", {.size_column = "3"}},
    {"name,size\na,1.5\nb,2\nTotal,3.5\n", "csv: a=1.5 b=2 -total_row:1", {0}},
    {"name,size\na,1.5\nb,2\nsum,9\n",
     "csv: a=1.5 b=2 sum=9 note:4: the row is named like a total...",
     {0}},
    {"name,size\na,1.5\nc,\nd,n/a\nb,2\n", "csv: a=1.5 b=2 -no_size:2", {0}},
    {"name,size\n\"x\r\ny\",1\n5\" disk,2\n#3,3\nsize,4\n",
     "csv: x\ny=1 5\" disk=2 #3=3 size=4",
     {0}},
    {"size,cores\n2,3\n5,\n", "csv: 6 -no_processors:1", {.times_processors = true}},
    {"size,estimate\n2,3\n5,\n", "csv: 2~3 5", {.estimates = true}},
    {"size (min),estimate (h)\n2,3\n0:30:00,0:01:00\n", "csv: 2~180 30~1", {.estimates = true}},
};

START_TEST(reads_tables_as_spreadsheets_save_them)
{
    expect_example(&layouts[_i]);
}
END_TEST

static const struct example numerals[] = {
    {"name,size\na,1.234\n", "csv: a=1.234", {0}},
    {"name;size\na;1,234\n", "csv: a=1.234", {0}},
    {"size\n\"4,000\"\n\"1,234.5\"\n", "csv: 4000 1234.5", {0}},
    {"name;size\na;4.000\nb;1.234,5\n", "csv: a=4000 b=1234.5", {0}},
    {"name;size\na;4.000\nb;0.125\n", "csv: a=4 b=0.125", {0}},
    {"name;size\na;1\u202f234,5\nb;1'000\n", "csv: a=1234.5 b=1000", {0}},
    {"name,size\na,\"1,234\"\n", "error:2: the size '1,234' in column 'size' is ambiguous...", {0}},
    {"name;size\na;1.234\n", "error:2: the size '1.234' in column 'size' is ambiguous...", {0}},
    {"name;size\na;1.5\nb;2,5\nc;1,000\n", "error:4: ...is ambiguous...", {0}},
    {"size\n1,23,4\n2\n3\n", "error:2: the size '1,23,4' is not a number...", {0}},
};

START_TEST(settles_the_decimal_mark_from_the_whole_column)
{
    expect_example(&numerals[_i]);
}
END_TEST

static const struct example arrivals[] = {
    {"size,arrival\n1,5\n2,0.5\n3,\n", "csv: 1@5 2@0.5 -no_arrival:1", {.arrivals = true}},
    {"size,arrival\n1,10:00:00\n", "csv: 1@36000", {.arrivals = true}},
    {"size,arrival_ms\n1,1500\n", "csv: 1@1.5", {.arrivals = true}},
    {"hours,submitted\n1,1970-01-02\n", "csv: 1@24", {.arrivals = true}},
    {"size,arrival\n1,1/2/1970\n2,13/1/1970\n", "csv: 1@2678400 2@1036800", {.arrivals = true}},
    {"size,arrival\n1,1/2/1970\n2,1/13/1970\n", "csv: 1@86400 2@1036800", {.arrivals = true}},
    {"size,arrival\n1,1/2/1970\n", "error:2: ...is ambiguous...YYYY-MM-DD", {.arrivals = true}},
    {"size,arrival\n1,1/2/1970\n", "csv: 1", {0}},
    {"size,arrival\n1,2023-02-29\n",
     "error:2: ...is neither a number nor a date...",
     {.arrivals = true}},
    {"size,arrival\n1,2024-01-01\n2,5\n",
     "error:3: ...mixes dates and numbers...",
     {.arrivals = true}},
    {"size,arrival\n1,45352.5\n", "error:1: ...serial dates...", {.arrivals = true}},
    {"size,arrival (days)\n1,45352.5\n", "csv: 1@3918456000", {.arrivals = true}},
    {"size,arrival\n1,1700000000000\n",
     "csv: 1@1700000000000 note:1: ...'arrival (ms)'",
     {.arrivals = true}},
    {"size,date\n1,1970-01-02\n",
     "csv: 1@86400 note:1: the column 'date' is taken as the arrival...",
     {.arrivals = true}},
    {"size,arrival,Arrival time\n1,2,3\n",
     "error:1: the columns 'arrival' and 'Arrival time' ...",
     {.arrivals = true}},
    {"1\n", "error:1: no column is named 'arrival'; give --arrival-column...", {.arrivals = true}},
};

START_TEST(reads_arrivals)
{
    expect_example(&arrivals[_i]);
}
END_TEST

static const struct example faults[] = {
    {"", "error: the file has no rows...", {0}},
    {"name,size\n", "error: the file has no jobs...", {0}},
    {"name,size\na,\n",
     "error: no usable jobs, and 1 skipped (chiefly: no size or run time)...",
     {0}},
    {"1\n\n-2\n", "error:3: the size '-2' is negative...", {0}},
    {"nan\n1\n", "error:1: the size 'nan' is not a number...", {0}},
    {"1\ninf\n", "error:2: the size 'inf' is not finite...", {0}},
    {"1e999\n", "error:1: the size '1e999' is too large...", {0}},
    {"1O\n2\n", "error:1: the size '1O' is not a number...", {0}},
    {"1\n0x10\n", "error:2: the size '0x10' is not a number...", {0}},
    {"1\n2\nsize\n3\n", "error:3: the size 'size' is not a number...", {0}},
    {"size\n1:30\n", "error:2: the size '1:30' is ambiguous...HH:MM:SS", {0}},
    {"size\n1\n\033[2Jx\n", "error:3: the size '?[2Jx' is not a number...", {0}},
    {"name,size\n#a,oops\nb,1\n", "error:2: the size 'oops' ...", {0}},
    {"name,size\na,1,5\n", "error:2: the row has 3 fields but the header has 2...", {0}},
    {"name,size\na,1\nb\n", "error:3: the row has 1 of the 2 fields...", {0}},
    {"name,size\n\"x\ny\",1\nb,z\n",
     "error:4: the size 'z' in column 'size' is not a number...",
     {0}},
    {"name,size\n\"a,1\nb,2\n", "error:2: a quote opens here and is not closed...", {0}},
    {"name,size\n\"a,1\n\"b\",2\n", "error:2: a quote is out of place...", {0}},
    {"size,duration\n1,2\n", "error:1: the columns 'size' and 'duration' ...--size-column", {0}},
    {"name,owner\na,b\n", "error:1: none of the columns 'name', 'owner' holds sizes...", {0}},
    {"name,size\na,1\n",
     "error:1: there is no column 'x'...one of 'name', 'size'",
     {.size_column = "x"}},
    {"name,size\na,1\n",
     "error:1: there is no column '0'...one of 'name', 'size'",
     {.size_column = "0"}},
    {"name,size\na,1\n",
     "error:1: there is no column '3'...one of 'name', 'size'",
     {.size_column = "3"}},
    {"x,x\n1,2\n", "error:1: the columns 1 and 2 are both named 'x'...", {.size_column = "x"}},
    {"size\n1\n", "error:1: there is no column 'estimate'...", {.estimates = true}},
    {"size\n1\n", "error:1: there is no column 'processors'...", {.times_processors = true}},
    {"size,cpus\n1e300,1e300\n", "error:2: a time is too large...", {.times_processors = true}},
    {"{\"jobs\": [1, 2]}\n", "error:1: this is JSON...", {0}},
    {"<!DOCTYPE html>\n", "error:1: this is a web page...", {0}},
};

START_TEST(names_the_line_and_cause_of_a_fault)
{
    expect_example(&faults[_i]);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("csv");

    ADD_LOOP(tests, reads_one_size_a_line, lists);
    ADD_LOOP(tests, reads_tables_as_spreadsheets_save_them, layouts);
    ADD_LOOP(tests, settles_the_decimal_mark_from_the_whole_column, numerals);
    ADD_LOOP(tests, reads_arrivals, arrivals);
    ADD_LOOP(tests, names_the_line_and_cause_of_a_fault, faults);
    return run_tests("csv", tests);
}
