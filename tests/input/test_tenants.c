/* SPDX-License-Identifier: MIT */
/* Kinds, tenants, widths and weights of jobs, and slots of machines. */
#include "support.h"

#include <string.h>

#define NAMES .kinds = true, .tenants = true
#define SWF(job, time, processors, limit, user, program)                                           \
#job " 0 0 " #time " " #processors " -1 -1 3 " #limit " -1 1 " #user " 5 " #program            \
         " 2 -1 -1 -1\n"
#define NGINX(end, rest) "postprice|slots=1|speed=1|" #end "|1|a:1|1|1" rest "\n"

static const struct example tables[] = {
    {"who,what,wall,n,w\nann,a,1,2,0.5\nbob,b,2,1,\nann,a,3,1.5,3\n,,4,1,1\n",
     "csv: 1#1/1:annx2*0.5 2#2/2:bob 3#1/1:annx2*3 4#3/3:",
     {NAMES, .widths = true, .size_column = "wall", .kind_column = "what", .tenant_column = "1",
      .width_column = "n", .weight_column = "w"}},
    {"size,Kind,user,tenant,cores\n1,a,u,t,4\n", "csv: 1#1/1:tx4", {NAMES, .widths = true}},
    {"size,kind,tenant,cores,weight\n1,a,t,4,2\n", "csv: 1", {0}},
    {"name,size\na,1\nb,1\na,2\n",
     "csv: a=1#1/1:a b=1#2/2:b a=2#1/1:a",
     {NAMES, .kind_column = "name", .tenant_column = "name"}},
    /* A column that an option names is no candidate for the size, and no evidence of its form. */
    {"uid;size\n1.5;2,5\n", "csv: 2.5/1:1.5", {.tenants = true, .tenant_column = "uid"}},
    {"uid,wall\n7,2\n",
     "csv: 2/1:7 note:1: the column 'wall'...",
     {.tenants = true, .tenant_column = "uid"}},
    {"size,runtime\n4,60\n", "csv: 60x4", {.widths = true, .width_column = "size"}},
    /* Only the jobs that are delivered take numbers. */
    {"size,user\n1,a\n,b\n2,c\n3,a\n", "csv: 2/1:c 3/2:a -no_size:1", {.tenants = true, .skip = 1}},
    {"size,cores\n1,0\n2,\n3,1e30\n", "csv: 3x1000000000 -no_processors:2", {.widths = true}},
    {"size,cores\n1,many\n",
     "error:2: ...'many' in column 'cores' is not a number...",
     {.widths = true}},
    {"size,w\n1,1\n1,0\n", "error:3: the weight is not above 0...", {.weight_column = "w"}},
    {"size,w\n1,inf\n", "error:2: the weight 'inf'...", {.weight_column = "w"}},
    {"size\n1\n", "error:1: there is no column 'kind'...--kind-column", {.kinds = true}},
    {"size\n1\n", "error:1: there is no column 'tenant'...--tenant-column", {.tenants = true}},
    {"size\n1\n", "error:1: there is no column 'processors'...--width-column", {.widths = true}},
    {"size\n1\n",
     "error:1: there is no column 'n'; give --width-column one of 'size'",
     {.widths = true, .width_column = "n"}},
};

static const struct example swf_logs[] = {
    {SWF(1, 5, 2, 60, 17, 1) SWF(2, 6, 2, 60, 17, 1) SWF(3, 5, 2, 60, 4, 1) SWF(4, 5, 2, 60, 17, 2)
         SWF(5, 5, 4, 60, 17, 1) SWF(6, 5, 2, 90, 17, 1) SWF(7, 5, -1, 60, -1, -1),
     "swf: 1=5#1/1:17x2 2=6#1/1:17x2 3=5#2/2:4x2 4=5#3/1:17x2 5=5#4/1:17x4 6=5#5/1:17x2 "
     "7=5#6/3:-1x3",
     {NAMES, .widths = true}},
    {SWF(1, 5, 1, 60, 1, 12) SWF(2, 5, 1, 60, 21, 1) SWF(3, 5, 1, 60, 12, 1),
     "swf: 1=5#1 2=5#2 3=5#3",
     {.kinds = true}},
    {SWF(1, 5, 2, 60, 17, 1) SWF(2, 5, 4, 90, 4, 1),
     "swf: 1=5#1/1:5x3*2 2=5#1/1:5x3*2",
     {NAMES, .widths = true, .kind_column = "14", .tenant_column = "13", .width_column = "8",
      .weight_column = "15"}},
    {"; short\n1 0 0 5 1\n", "error:2: the row has 5 of the 14 fields...", {NAMES}},
    {SWF(1, 5, 2, 60, 17, 1),
     "error: SWF has no column 'user'; give --tenant-column a number...",
     {.tenants = true, .tenant_column = "user"}},
};

static const struct example sacct_logs[] = {
    {"JobID|Account|User|JobName|ReqCPUS|AllocCPUS|Timelimit|ElapsedRaw\n"
     "1|lab|ann|fit|1|2|UNLIMITED|5\n1.batch|lab||batch|1|2||5\n"
     "2|lab|ann|fit|1|2|UNLIMITED|6\n3|lab|bob|fit|1|2|UNLIMITED|5\n"
     "4|lab|ann|a|b|1|2|UNLIMITED|5\n5|lab|ann|fit|1|4|UNLIMITED|5\n"
     "6|lab|ann|fit|1|2|Partition_Limit|5\n7|lab|ann|fit|1|2|00:01:00|5\n",
     "sacct: fit=5#1/1:annx2 fit=6#1/1:annx2 fit=5#2/2:bobx2 a|b=5#3/1:annx2 fit=5#4/1:annx4 "
     "fit=5#5/1:annx2 fit=5~60#6/1:annx2 -job_step:1",
     {NAMES, .widths = true, .estimates = true}},
    {"JobID|Account|JobName|ReqCPUS|ElapsedRaw\n1|lab|a|8|5\n2|it|a|8|5\n",
     "sacct: a=5#1/1:labx8 a=5#2/2:itx8",
     {NAMES, .widths = true}},
    {"JobID|Account|User|JobName|ElapsedRaw\n1|lab|ann|a|5\n2|lab|bob|a|5\n",
     "sacct: a=5#1/1:lab a=5#1/1:lab",
     {NAMES, .kind_column = "JobName", .tenant_column = "Account"}},
    {"JobID|Elapsed|JobName|User|Comment\n1|00:00:05|a|b|ann|c\n",
     "error:2: ...not clear which holds a '|'...",
     {.tenants = true}},
    {"JobID|ElapsedRaw\n1|5\n", "error:1: there is no column 'User'...", {.tenants = true}},
    {"JobID|ElapsedRaw\n1|5\n", "error:1: there is no column 'JobName'...", {.kinds = true}},
};

static const struct example nginx_logs[] = {
    {NGINX(10, "|GET /v1/users/7|tenant=ann") NGINX(20, "|GET /v1/users/8?a=/b|tenant=id|7") NGINX(
         30, "|GET /v1/users/3fa85f64-5717|tenant=-") NGINX(40, "|PUT /v1/users/7|tenant=id|8")
         NGINX(50, "|GET /v2/users/7|tenant=ann") NGINX(60, "|GET /v1/users|tenant=ann")
             NGINX(70, "|GET /a|b|tenant=") NGINX(80, "|GET /a|c|tenant="),
     "nginx: 1#1/1:ann 1#1/2:id|7 1#1/3:- 1#2/4:id|8 1#3/1:ann 1#4/1:ann 1#5/5: 1#6/5:",
     {NAMES}},
    {NGINX(10, "|GET /|tenant=a") NGINX(20, "|GET /b|tenant=b"),
     "nginx: 1#1/1:b",
     {NAMES, .skip = 1}},
    {NGINX(10, "") NGINX(20, "|GET /|tenant=ann"), "nginx: 1@9 1@19", {.arrivals = true}},
    {NGINX(10, ""), "error:1: the line has no path or tenant...", {.kinds = true}},
    {NGINX(10, "|GET /"), "error:1: the line is not in the log_format...", {0}},
    {NGINX(10, ""), "error: nginx's log gives...", {.widths = true}},
};

START_TEST(reads_them_from_a_table)
{
    expect_example(&tables[_i]);
}
END_TEST

START_TEST(reads_them_from_swf)
{
    expect_example(&swf_logs[_i]);
}
END_TEST

START_TEST(reads_them_from_sacct)
{
    expect_example(&sacct_logs[_i]);
}
END_TEST

START_TEST(reads_them_from_nginx)
{
    expect_example(&nginx_logs[_i]);
}
END_TEST

/* The digits stand at the ends of 8-byte words, where a weak hash lets changes cancel out. */
static void write_name(char name[32], unsigned n)
{
    snprintf(name, 32, "account%c-lb%c-pr%c-%u", '0' + n % 64, '0' + n / 64 % 64,
             '0' + n / 4096 % 8, n / 32768);
}

START_TEST(keeps_many_tenants_apart)
{
    const struct input_options options = {NAMES, .kind_column = "user"};
    const unsigned users = 100000;
    struct input_error error;
    struct input_job job;
    char name[32];
    char *text;
    size_t size;
    unsigned right = 0;
    FILE *out = open_memstream(&text, &size);

    fputs("size,user\n", out);
    for (unsigned i = 0; i < 2 * users; i++) {
        write_name(name, i % users);
        fprintf(out, "1,%s\n", name);
    }
    fclose(out);
    feed(text, size);
    free(text);
    struct input_jobs *jobs = input_jobs_open("-", &options, &error);
    ck_assert_ptr_nonnull(jobs);
    const struct input_summary *summary = input_jobs_summary(jobs);
    for (unsigned i = 0; input_jobs_next(jobs, &job, &error) == INPUT_OK; i++) {
        write_name(name, i % users);
        right += job.tenant == i % users + 1 && job.kind == job.tenant &&
                 strcmp(summary->tenant_names[job.tenant - 1], name) == 0;
    }
    ck_assert_uint_eq(right, (uintmax_t)2 * users);
    ck_assert_uint_eq(summary->tenants, users);
    input_jobs_close(jobs);
}
END_TEST

START_TEST(leaves_no_processor_time_out_with_widths)
{
    const char text[] = "size,cores\n1,4\n";
    struct input_error error;
    struct input_job job;

    feed(text, strlen(text));
    struct input_jobs *jobs = input_jobs_open("-", &(struct input_options){.widths = true}, &error);
    ck_assert_int_eq(input_jobs_next(jobs, &job, &error), INPUT_OK);
    ck_assert_double_eq(input_jobs_summary(jobs)->share_left_out, 0);
    input_jobs_close(jobs);
}
END_TEST

static const struct example fleets[] = {
    {"name,speed,count,Slots\na,1,2,8\nb,2,1,\nc,1,0,3\nn[1-2],4,,16.0\n",
     "a-1=1x8 a-2=1x8 b=2 n1=4x16 n2=4x16",
     {0}},
    {"speed,slots\n1,4\n", "0=1x4", {0}},
    {"speed,slots\n1,0\n1,2.5\n1,PCIe\n1,1e10\n",
     "0=1 1=1 2=1 3=1 note:2: the slots '0' are ignored...",
     {0}},
};

START_TEST(reads_the_slots_of_a_fleet)
{
    feed(fleets[_i].text, strlen(fleets[_i].text));
    expect_fleet("-", fleets[_i].expected);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("tenants");

    ADD_LOOP(tests, reads_them_from_a_table, tables);
    ADD_LOOP(tests, reads_them_from_swf, swf_logs);
    ADD_LOOP(tests, reads_them_from_sacct, sacct_logs);
    ADD_LOOP(tests, reads_them_from_nginx, nginx_logs);
    tcase_add_test(tests, keeps_many_tenants_apart);
    tcase_add_test(tests, leaves_no_processor_time_out_with_widths);
    ADD_LOOP(tests, reads_the_slots_of_a_fleet, fleets);
    return run_tests("tenants", tests);
}
