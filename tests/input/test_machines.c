/* SPDX-License-Identifier: MIT */
/* Fleets, allowed machines and time matrices. */
#include "support.h"

#include <string.h>

static const struct example specs[] = {
    {"3", "0=1 1=1 2=1", {0}},
    {"2x1,1x2.5", "0=1 1=1 2=2.5", {0}},
    {"1 X 1e-3, 0x9, 1×4", "0=0.001 1=4", {0}},
    {"0", "error: the fleet has no machines...", {0}},
    {"", "error: '' does not describe machines...", {0}},
    {"-3", "error: '-3' does not describe machines...", {0}},
    {"2.5", "error: '2.5' does not describe machines...", {0}},
    {"1,1,4", "0=1 1=1 2=4", {0}},
    {"0.5, 2.5,1e3", "0=0.5 1=2.5 2=1000", {0}},
    {"2x1,5", "0=1 1=1 2=5 note: '5' is read as one machine of that speed...", {0}},
    {"1,0", "error: the speed in '0' is not positive...", {0}},
    {"1,-2", "error: the speed in '-2' is not positive...", {0}},
    {"1,024", "error: '024' does not describe machines...", {0}},
    {"4,", "error: '' does not describe machines...", {0}},
    {"8x", "error: '8x' does not describe machines...", {0}},
    {"8x1,", "error: '' does not describe machines...", {0}},
    {"2xnan", "error: '2xnan' does not describe machines...", {0}},
    {"2x0", "error: the speed in '2x0' is not positive...", {0}},
    {"2x-1", "error: the speed in '2x-1' is not positive...", {0}},
    {"2x1e999", "error: the speed in '2x1e999' is not positive and finite...", {0}},
    {"999999999999x1", "error: the fleet has more than the limit of 16777216 machines...", {0}},
    {"16777216x1,1x1", "error: the fleet has more than the limit...", {0}},
    {"18446744073709551617", "error: the fleet has more than the limit...", {0}},
    {"no-such-fleet.csv", "error: cannot open...", {0}},
    {".", "error: cannot read...", {0}},
};

START_TEST(reads_counts_and_lists)
{
    expect_fleet(specs[_i].text, specs[_i].expected);
}
END_TEST

static const struct example fleets[] = {
    {"name,speed,count\npc,1,2\nold,9,0\nserver,4,1\n", "pc-1=1 pc-2=1 server=4", {0}},
    {"Our fleet\nQty;Speed (GHz);Host\r\n2;1,5;pc\r\n", "pc-1=1.5 pc-2=1.5", {0}},
    {"speed,count\n0.125,2\n", "0=0.125 1=0.125", {0}},
    {"1\n2.5\n", "0=1 1=2.5", {0}},
    {"pc,1.5,2\n", "pc-1=1.5 pc-2=1.5", {0}},
    {"name,speed,count\na,1,1\nb,2,1.0\nTotal,,2\n", "a=1 b=2", {0}},
    {"name,speed,units\na,1,8\n", "a=1 note:1: each row is one machine...'units'...", {0}},
    {"name,speed\nn[08-10],1\n", "n08=1 n09=1 n10=1", {0}},
    {"nodelist;speed\nn[1-2,9-10].x,gpu;2\n", "n1.x=2 n2.x=2 n9.x=2 n10.x=2 gpu=2", {0}},
    {"nodes,speed\nr[1:2]n{1..2},1\n", "r1n1=1 r1n2=1 r2n1=1 r2n2=1", {0}},
    {"n[1-2] 3\n", "n1=3 n2=3", {0}},
    {"name,speed,count\nn[1-2],1,2\ng[1-2],4,\n", "n[1-2]-1=1 n[1-2]-2=1 g1=4 g2=4", {0}},
    {"name,speed,count\nn[1-2],1,1\n", "n[1-2]=1 note:2: 'n[1-2]' lists 2 hosts...", {0}},
    {"name,speed\nXeon [2019-2021],1\ng[0],2\nn[2-1],3\nn[1-,4\n",
     "Xeon [2019-2021]=1 g[0]=2 n[2-1]=3 n[1-=4",
     {0}},
    {"name,speed\nn[1-99999]c[1-99999],1\n", "error:2: the fleet has more than the limit...", {0}},
    {"name,Rate ($/h),mips\na,0.1,7\n", "a=7", {0}},
    {"name,hourly rate\na,0.1\n", "error:1: no column is named 'speed'...", {0}},
    {"name,performance (ms)\na,7\n", "a=7 note:1: ...a price or a time...", {0}},
    {"name,speed,count\na,1,1\nb,2,1\nmean,7,1\n", "a=1 b=2 mean=7 note:4: ...", {0}},
    {"name,speed\na,1\nb,2\nAverage,1.5\n", "a=1 b=2 Average=1.5 note:4: ...an average...", {0}},
    {"name,speed\na,1\nb,1\nmean,1\n", "a=1 b=1 mean=1 note:4: ...an average...", {0}},
    {"name,speed\na,1\nmax,2\n",
     "a=1 max=2 note:3: the row is named like a total or an average...",
     {0}},
    {"name,speed\na,1\nTotal,7\n", "error:3: the row is named like a total...", {0}},
    {"1,8\n2,4\n", "error:1: it is not clear what the columns hold...", {0}},
    {"name,cores\na,8\n", "error:1: no column is named 'speed'; rename one of 'cores'...", {0}},
    {"name,speed\n", "error: the fleet has no machines...", {0}},
    {"name,speed\na,0\n", "error:2: the speed '0' in column 'speed' is not a positive...", {0}},
    {"name,speed\na,\n", "error:2: the speed '' in column 'speed' is not a positive...", {0}},
    {"name,speed\na,inf\n", "error:2: the speed 'inf' in column 'speed' is not finite...", {0}},
    {"speed,count\n1,2.5\n", "error:2: the count '2.5' in column 'count' is not a whole...", {0}},
    {"speed,count\n1,-1\n", "error:2: the count '-1' in column 'count' is not a whole...", {0}},
    {"speed,count\n1,\n", "error:2: the count '' in column 'count' is not a whole...", {0}},
    {"speed,count\n1,1e12\n", "error:2: the fleet has more than the limit...", {0}},
};

START_TEST(reads_fleet_files)
{
    feed(fleets[_i].text, strlen(fleets[_i].text));
    expect_fleet("-", fleets[_i].expected);
}
END_TEST

static const struct example allowed[] = {
    {"size,allowed\n1,\"\"\n", "csv: 1", {0}},
    {"size,allowed\n1,\"any\"\n", "csv: 1", {0}},
    {"size,allowed\n1,\"4 0 0 1-2\"\n", "csv: 1{0,1,2,4}", {0}},
    {"size,allowed\n1,\"pc\"\n", "csv: 1{0,1,2,5}", {0}},
    {"size,allowed\n1,\"pc-2;big iron\"\n", "csv: 1{1,3}", {0}},
    {"size,allowed\n1,\"['pc-3', 3]\"\n", "csv: 1{2,3}", {0}},
    {"size,allowed\n1,\"1\"\n", "csv: 1{4}", {0}},
    {"size,allowed\n1,\"[]\"\n", "error: no usable jobs...no machine that can run it...", {0}},
    {"size,allowed\n1,\"n[1-2]\"\n", "csv: 1{6,7}", {0}},
    {"size,allowed\n1,\"n[1-3]\"\n", "error:2: the fleet has no machine...", {0}},
    {"size,allowed\n1,\"8\"\n", "error:2: the fleet has no machine '8'...from 0 to 7", {0}},
    {"size,allowed\n1,\"pc-4\"\n", "error:2: the fleet has no machine 'pc-4'...", {0}},
    {"size,allowed\n1,\"0|p\"\n", "error:2: the fleet has no machine 'p'...", {0}},
    {"size,allowed\n1,\"3-2\"\n", "error:2: the fleet has no machine '3-2'...", {0}},
};

START_TEST(reads_allowed_machines)
{
    static const char machines[] =
        "name,speed,count\npc,1,3\nbig iron,9,1\n1,1,1\npc,2,1\nn[1-2],1,\n";
    struct example example = allowed[_i];
    struct input_error error;

    feed(machines, sizeof machines - 1);
    struct input_fleet *fleet = input_fleet_read("-", &error);
    ck_assert_ptr_nonnull(fleet);
    example.options.fleet = fleet;
    expect_example(&example);
    input_fleet_free(fleet);
}
END_TEST

static const struct example matrices[] = {
    {"m0,m1,m2\n3,inf,0.5\n,0,INF\n", "csv: [3,inf,0.5] [inf,0,inf]", {.matrix = true}},
    {"3,4,\n5,6,\n", "csv: [3,4] [5,6]", {.matrix = true}},
    {"Times\njob;a;b;\nx;1,5;2,5;\n", "csv: x=[1.5,2.5]", {.matrix = true}},
    {"m1;m2\n1,5;2,5\n", "csv: [1.5,2.5]", {.matrix = true}},
    {"m1\n1,5\n2,5\n", "csv: [1.5] [2.5]", {.matrix = true}},
    {"1,5\n2\n4\n", "csv: [1.5] [2] [4] note:1: ...one machine...", {.matrix = true}},
    {"5 2\n3  4\n", "csv: [5,2] [3,4]", {.matrix = true}},
    {",0,1\n0,5,6\n1,7,8\n", "csv: 0=[5,6] 1=[7,8]", {.matrix = true}},
    {"job,1,2\njob,5,6\n", "csv: job=[5,6]", {.matrix = true}},
    {"what,2xl,4xl\nx,5,6\n", "csv: x=[5,6]", {.matrix = true}},
    {"1,2\n5,6\n", "csv: [1,2] [5,6] note:1: the first row is read as a job...", {.matrix = true}},
    {"a,b,remark\n5,6,fine\n",
     "csv: [5,6] note:1: the column 'remark' holds text...",
     {.matrix = true}},
    {"name,a,b,Total\nx,1,2,3\nTotal,1,2,3\n", "csv: x=[1,2] -total_row:1", {.matrix = true}},
    {"#,a,b\n0,5,6\n", "csv: 0=[5,6]", {.matrix = true}},
    {"row,5,6\nno,7,8\n", "csv: row=[5,6] no=[7,8]", {.matrix = true}},
    {"#\na,b\n5,6\n", "csv: [5,6]", {.matrix = true}},
    {"Job No.;a;b\n17;5;6\n", "csv: 17=[5,6]", {.matrix = true}},
    {"Unnamed: 0,name,a,b\n0,x,5,6\n", "csv: x=[5,6]", {.matrix = true}},
    {"a,b,idx\n5,6,1\n", "csv: 1=[5,6]", {.matrix = true}},
    {"k,a\n0,5\n1,6\n2,7\n",
     "csv: 0=[5] 1=[6] 2=[7] note:1: ...taken as row numbers...",
     {.matrix = true}},
    {"k,a\n1,5\n2,6\n3,7\n",
     "csv: [1,5] [2,6] [3,7] note:1: ...but is taken as a machine...",
     {.matrix = true}},
    {"a,b\n1,5\n2,6\n", "csv: [1,5] [2,6]", {.matrix = true}},
    {"a,deadline\n5,6\n",
     "csv: [5,6] note:1: the column 'deadline' is taken as a machine...",
     {.matrix = true}},
    {"gpu_ms,cpu_s\n500,2\n", "csv: [0.5,2]", {.matrix = true}},
    {"a（s）,b（ms）\n1,2000\n", "csv: [1,2]", {.matrix = true}},
    {"a (s),b (ms)\n1 s,2000\n", "csv: [1,2]", {.matrix = true}},
    {"a [min],b [h]\n1,2\n", "csv: [60,7200]", {.matrix = true}},
    {"a (ms),b (ms)\n1,2\n", "csv: [1,2]", {.matrix = true}},
    {"name,a,b\n,s,ms\nx,1,2000\n", "csv: x=[1,2]", {.matrix = true}},
    {"a,b (ms)\n1,2\n", "csv: [1,2] note:1: ...different units...", {.matrix = true}},
    {"node-d,node-h\n1,2\n", "csv: [1,2] note:1: ...different units...", {.matrix = true}},
    {"job,a,b\nx,90s,2 min\n", "csv: x=[90,120]", {.matrix = true}},
    {"a,b\n90s,40\n",
     "csv: 90s=[40] note:1: the column 'a' is taken as the jobs' names...",
     {.matrix = true}},
    {"a,b\ninf,\n1,2\n", "csv: [1,2] -no_machine:1", {.matrix = true}},
    {"arrival,a,node-d\n7,1,2\n", "csv: [1,2]@7", {.matrix = true, .arrivals = true}},
    {"a,b\n1,2\n3\n", "error:3: the row has 1 of the 2 fields...", {.matrix = true}},
    {"a,b\n1\n3\n", "error:2: the row has 1 of the 2 fields...", {.matrix = true}},
    {"a,b\n1,2,3\n4,5,6\n",
     "error:2: the row has 3 fields but the header has 2...",
     {.matrix = true}},
    {"1,5\n2,5\n4\n", "error:3: the row has 1 of the 2 fields...", {.matrix = true}},
    {"a,b\n1,-2\n", "error:2: the time '-2' in column 'b' is negative...", {.matrix = true}},
    {"a,b\n1,#REF!\n",
     "error:2: the time '#REF!' in column 'b' is not a number...",
     {.matrix = true}},
    {"name,size\nx,1\n", "error:1: the column 'size' does not name a machine...", {.matrix = true}},
    {"a,b\n1,2\n", "error: ...leave out --format", {.matrix = true, .format = INPUT_SWF}},
};

START_TEST(reads_matrices)
{
    expect_example(&matrices[_i]);
}
END_TEST

START_TEST(names_the_machines_of_a_matrix)
{
    static const char text[] = "name,gpu,\"a,b\"\nx,5,2\n";
    char name[INPUT_NAME_SIZE];
    struct input_error error;
    struct input_job job;

    feed(text, sizeof text - 1);
    struct input_jobs *jobs = input_jobs_open("-", &(struct input_options){.matrix = true}, &error);
    ck_assert_ptr_nonnull(jobs);
    ck_assert_str_eq(input_fleet_name(input_jobs_machines(jobs), 0, name), "gpu");
    ck_assert_str_eq(input_fleet_name(input_jobs_machines(jobs), 1, name), "a,b");
    ck_assert_int_eq(input_jobs_next(jobs, &job, &error), INPUT_OK);
    ck_assert_double_eq(job.size, 2);
    input_jobs_close(jobs);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("machines");

    ADD_LOOP(tests, reads_counts_and_lists, specs);
    ADD_LOOP(tests, reads_fleet_files, fleets);
    ADD_LOOP(tests, reads_allowed_machines, allowed);
    ADD_LOOP(tests, reads_matrices, matrices);
    tcase_add_test(tests, names_the_machines_of_a_matrix);
    return run_tests("machines", tests);
}
