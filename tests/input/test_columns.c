/* SPDX-License-Identifier: MIT */
/* Columns that options name, and nginx's log, whose columns are fixed. */
#include "support.h"
#include "tests/lib/support/dice.h"

#include <string.h>

#define ARRIVAL(column) .arrivals = true, .arrival_column = (column)

static const struct example named[] = {
    {"Title\nwhen,size\n7,1\n", "csv: 1@7", {ARRIVAL("WHEN")}},
    {"arrival,Arrival time,size\n5,7,1\n", "csv: 1@7", {ARRIVAL("2")}},
    {"seconds,duration\n7,1\n", "csv: 1@7", {ARRIVAL("seconds")}},
    {"7,1\n", "csv: 1@7 note:1: the column 2 is taken as the size...", {ARRIVAL("1")}},
    {"1970-01-02;1\n", "csv: 1@86400", {ARRIVAL("1"), .size_column = "2"}},
    {"a+b,size\n7,1\n", "csv: 1@7", {ARRIVAL("a+b")}},
    {"when,size\n7,1\n",
     "error:1: there is no column 'x'; give --arrival-column one of 'when', 'size'",
     {ARRIVAL("x")}},
    {"when,cpu,gpu\n7,1,2\n", "csv: [1,2]@7", {ARRIVAL("when"), .matrix = true}},
    {"from,to,duration,x\n5,7,9,9\n", "csv: 2", {.start_column = "from", .end_column = "to"}},
    {"start,done,duration\n5,7,9\n", "csv: 2", {.end_column = "done"}},
    {"5\t7\n", "csv: 2@5", {.start_column = "1", .end_column = "2", .arrivals = true}},
    {"submit,from,to\n1,5,7\n",
     "csv: 2@1",
     {.start_column = "2", .end_column = "3", .arrivals = true}},
    {"timestamp,runtime\n7,2\n", "csv: 2@5", {.end_column = "timestamp", .arrivals = true}},
    {"submit,began,runtime\n1,7,2\n", "csv: 2@7", {.start_column = "began", .arrivals = true}},
    {"end,runtime_ms\n1970-01-01 00:00:01,200\n",
     "csv: 200@800 note:1: the column 'end' less the size...",
     {.arrivals = true}},
    {"done,runtime\n7,2\n", "csv: 2 note:1: --end-column has no effect...", {.end_column = "done"}},
    {"JobID|Start|Elapsed\n7|1970-01-02T00:00:00|00:00:02\n",
     "error:1: ...'Submit'...",
     {.arrivals = true}},
    {"7|1970-01-02T00:00:00|00:00:02\n", "sacct: 7=2@86400", {ARRIVAL("2"), .size_column = "3"}},
    {"; log\n1 5 7 2\n", "swf: 1=2@7", {ARRIVAL("3")}},
    {"; log\n1 5 7 2\n", "error: SWF has no start or end...", {.end_column = "3"}},
};

START_TEST(reads_the_columns_that_options_name)
{
    expect_example(&named[_i]);
}
END_TEST

static const struct example split[] = {
    {"day,at,size\n1970-01-02,1:00 AM,1\n1970-01-02,,2\n",
     "csv: 1@90000 -no_arrival:1",
     {ARRIVAL("day+at")}},
    {"day,at,size\n1970-01-02,noon,1\n",
     "error:2: the arrival '1970-01-02 noon' is not a date and a time...",
     {ARRIVAL("1+2")}},
    {"day,a,b\n1970-01-02,09:00,09:01\n",
     "csv: 60@118800",
     {.start_column = "1+2", .end_column = "1+3", .arrivals = true}},
    {"day,arrival,size\n1970-01-02,01:00:00,1\n",
     "csv: 1@3600 note:1: ...--arrival-column 1+2",
     {.arrivals = true}},
    {"arrival,host,at,size\n1970-01-02,a,1:00 AM,1\n",
     "csv: 1@86400 note:1: ...--arrival-column 1+3",
     {.arrivals = true}},
    {"arrival,at,size\n1970-01-02,1:00,1\n1970-01-02,2:00,1\nTotal,,2\n",
     "csv: ...-total_row:1 note:1: ...--arrival-column 1+2",
     {.arrivals = true}},
    {"start,end date,end time\n9:00:00,45730,9:00:05\n",
     "csv: 5 note:1: ...without 'end date'...",
     {0}},
    {"arrival,runtime\n1970-01-02,01:00:00\n", "csv: 3600@86400", {.arrivals = true}},
    {"arrival,size\n02/Jan/1970:01:00:00 +0100,1\n[02/Jan/1970:00:00:00.250],2\n",
     "csv: 1@86400 2@86400.25",
     {.arrivals = true}},
};

START_TEST(joins_a_date_and_a_time_or_names_the_doubt)
{
    expect_example(&split[_i]);
}
END_TEST

#define ONE_SLOT "postprice|slots=1|speed=1|"

static const struct example nginx_logs[] = {
    {ONE_SLOT "12.000|2.000|a:1|2.000|2.000\n" ONE_SLOT "12.500|1.500|a:1|1.500|1.500\n" ONE_SLOT
              "12.600|1.500|b:1|1.000|1.000\n",
     "nginx: 2@10 0.5@11 1@11.1",
     {.arrivals = true}},
    {"postprice|slots=1|speed=3|12.000|2.000|a:1|2.000|2.000\n", "nginx: 6", {0}},
    {ONE_SLOT "12.000|2.000|a:1, b:1 : c:1|-, 0.100 : 0.500|1.000, 0.100 : 0.500\n",
     "nginx: 0.5@10",
     {.arrivals = true}},
    {ONE_SLOT "9.000|0.000|-|-|-\n" ONE_SLOT "9.500|1.000|a:1|-|1.000\n" ONE_SLOT
              "10.000|1.000|a:1|1.000|1.000\n",
     "nginx: 1 -no_size:2",
     {0}},
    {ONE_SLOT "11.000|0.999|a:1|0.999|0.999\n" ONE_SLOT "13.000|3.000|a:1|3.000|3.000\n",
     "nginx: 0.999 2.001",
     {0}},
    {ONE_SLOT "12.000|1.000|a:1|1.000|1.000\n" ONE_SLOT "15.000|5.000|a:1|5.000|5.000\n",
     "nginx: 1 4 note: 1 of 2 requests ended before a slot was free...",
     {0}},
    {ONE_SLOT "12.000|1.000|a:1|1.000|1.000\n" ONE_SLOT "15.0",
     "error:2: the line is not in the log_format...",
     {0}},
    {"postprice|slots=0|speed=1|12.000|2.000|a:1|2.000|2.000\n", "error:1: ...above 0...", {0}},
    {ONE_SLOT "12.000|1.000|a:1|1.000|1.000\n", "error: ...leave out...", {.estimates = true}},
    {"", "error: the file has no jobs...", {.format = INPUT_NGINX}},
};

START_TEST(reads_the_log_of_nginx)
{
    expect_example(&nginx_logs[_i]);
}
END_TEST

enum {
    REQUESTS = 500,
    BACKENDS = 3,
    MAX_SLOTS = 5
};

/* In milliseconds. */
struct request {
    size_t backend;
    size_t sent, size, end;
};

static int by_end(const void *left, const void *right)
{
    const struct request *a = left;
    const struct request *b = right;

    return (a->end > b->end) - (a->end < b->end);
}

/* Simulates busy backends of `_i` slots each, and logs the requests in the order of their ends. */
START_TEST(recovers_the_sizes_from_queues_of_any_number_of_slots)
{
    static struct request requests[REQUESTS];
    static char log[REQUESTS * 80];
    struct dice dice = dice_of(1, WHOLE);
    size_t free_at[BACKENDS][MAX_SLOTS] = {{0}};
    size_t now = 0, used = 0, waited = 0;

    for (struct request *r = requests; r < requests + REQUESTS; r++) {
        r->sent = now += 1 + draw_below(&dice, 70);
        r->size = 1 + draw_below(&dice, 200 * (size_t)_i);
        r->backend = draw_below(&dice, BACKENDS);
        size_t *slot = free_at[r->backend];
        for (int i = 1; i < _i; i++)
            slot = free_at[r->backend][i] < *slot ? &free_at[r->backend][i] : slot;
        waited += *slot > now;
        r->end = *slot = (*slot > now ? *slot : now) + r->size;
    }
    ck_assert_uint_gt(waited, REQUESTS / 2);
    qsort(requests, REQUESTS, sizeof *requests, by_end);
    for (const struct request *r = requests; r < requests + REQUESTS; r++) {
        double time = (double)(r->end - r->sent) / 1000;
        used += (size_t)snprintf(log + used, sizeof log - used,
                                 "postprice|slots=%d|speed=1|%.3f|%.3f|b:%zu|%.3f|%.3f\n", _i,
                                 1.7e9 + (double)r->end / 1000, time, r->backend, time, time);
    }
    feed(log, used);

    struct input_error error;
    struct input_job job;
    struct input_jobs *jobs =
        input_jobs_open("-", &(struct input_options){.arrivals = true}, &error);
    ck_assert_ptr_nonnull(jobs);
    for (const struct request *r = requests; r < requests + REQUESTS; r++) {
        ck_assert_int_eq(input_jobs_next(jobs, &job, &error), INPUT_OK);
        ck_assert_double_eq_tol(job.size, (double)r->size / 1000, 1e-9);
        ck_assert_double_eq_tol(job.arrival, 1.7e9 + (double)r->sent / 1000, 1e-5);
    }
    ck_assert_str_eq(input_jobs_summary(jobs)->notes, "");
    input_jobs_close(jobs);
}
END_TEST

static const struct example listed[] = {
    {"Task,Run time,submit,cores,x\na,1,2,3,4\n",
     "name=Task;size=Run time;arrival=submit;processors=cores;",
     {.arrivals = true}},
    {"1970-01-02,09:00,09:01\n",
     "start=1+2;end=1+3;",
     {.start_column = "1+2", .end_column = "1+3"}},
    {"5\n", "size=1;", {0}},
    {"; log\n1 5 7 2\n", "size=4;estimate=9;processors=5;", {.estimates = true}},
};

START_TEST(lists_the_columns_in_use)
{
    struct input_error error;
    char list[200] = "";

    feed(listed[_i].text, strlen(listed[_i].text));
    struct input_jobs *jobs = input_jobs_open("-", &listed[_i].options, &error);
    ck_assert_ptr_nonnull(jobs);
    const struct input_summary *summary = input_jobs_summary(jobs);
    for (size_t i = 0; i < summary->column_count; i++)
        snprintf(strchr(list, '\0'), sizeof list - strlen(list), "%s=%.20s;",
                 summary->columns[i].use, summary->columns[i].name);
    ck_assert_str_eq(list, listed[_i].expected);
    input_jobs_close(jobs);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("columns");

    ADD_LOOP(tests, reads_the_columns_that_options_name, named);
    ADD_LOOP(tests, joins_a_date_and_a_time_or_names_the_doubt, split);
    ADD_LOOP(tests, reads_the_log_of_nginx, nginx_logs);
    tcase_add_loop_test(tests, recovers_the_sizes_from_queues_of_any_number_of_slots, 1,
                        MAX_SLOTS + 1);
    ADD_LOOP(tests, lists_the_columns_in_use, listed);
    return run_tests("columns", tests);
}
