/* SPDX-License-Identifier: MIT */
/* The load balancers against worked examples and a plain search over all machines. */
#include "tests/lib/support/dice.h"
#include "tests/support/runner.h"
#include "yardstick/yardstick.h"

#include <math.h>

enum {
    MACHINES = 13,
    JOBS = 400
};

static const struct example {
    const char *name;
    size_t machines[5];
} examples[] = {
    {"round-robin", {1, 1, 0, 1, 1}},
    {"least-connections", {1, 0, 0, 1, 0}},
    {"central-queue", {1, 0, 0, 0, 1}},
};

START_TEST(follows_a_worked_example)
{
    const struct problem problem = {.machines = 2,
                                    .speeds = (const double[]){1, 3},
                                    .jobs = 5,
                                    .sizes = (const double[]){30, 1, 1, 20, 1},
                                    .arrivals = (const double[]){100, 100, 101, 101, 105}};
    size_t machine_of[5];

    ck_assert_int_eq(yardstick_place(yardstick_find(examples[_i].name), &problem, machine_of),
                     PP_OK);
    ck_assert_mem_eq(machine_of, examples[_i].machines, sizeof machine_of);
}
END_TEST

/* Works a machine's rank out from the earlier placements alone, in the order of `examples`. */
static double rank(int rule, const struct problem *problem, const size_t *machine_of, size_t job,
                   size_t machine)
{
    double turns = 0, unfinished = 0, end = 0, speed = problem_speed(problem, machine);

    for (size_t earlier = 0; earlier < job; earlier++) {
        if (machine_of[earlier] != machine)
            continue;
        end = fmax(end, problem->arrivals[earlier]) + problem_time(problem, earlier, machine);
        turns++;
        unfinished += end > problem->arrivals[job];
    }
    return (const double[]){(turns + 0.5) / speed, unfinished / speed,
                            fmax(end, problem->arrivals[job])}[rule];
}

struct stream {
    double speeds[MACHINES], sizes[JOBS], arrivals[JOBS], times[JOBS * MACHINES];
    size_t allowed_start[JOBS + 1], allowed[JOBS * MACHINES];
};

/* In every model, a machine that a job cannot use has an infinite entry in `times`. */
static void draw_stream(struct stream *stream, pp_model model)
{
    struct dice dice = dice_of(7, WHOLE);
    size_t listed = 0;

    for (size_t i = 0; i < MACHINES; i++)
        stream->speeds[i] = model == PP_MODEL_IDENTICAL ? 2 : exp2((double)draw_below(&dice, 3));
    for (size_t job = 0; job < JOBS; job++) {
        stream->sizes[job] = (double)draw_below(&dice, 24);
        stream->arrivals[job] = job ? stream->arrivals[job - 1] + (double)draw_below(&dice, 2) : 0;
        for (size_t i = 0; i < MACHINES; i++) {
            bool barred =
                model >= PP_MODEL_RESTRICTED && i != job % MACHINES && draw_below(&dice, 2);

            stream->times[job * MACHINES + i] = barred ? INFINITY : (double)draw_below(&dice, 12);
            if (!barred)
                stream->allowed[listed++] = i;
        }
        stream->allowed_start[job + 1] = listed;
    }
}

START_TEST(takes_the_fastest_of_the_machines_ranked_first)
{
    static struct stream stream;
    int rule = _i % 3;
    const struct problem problem = {
        _i / 3,         MACHINES,     stream.speeds,        JOBS,
        stream.sizes,   stream.times, stream.allowed_start, stream.allowed,
        stream.arrivals};
    size_t machine_of[JOBS];

    draw_stream(&stream, problem.model);
    ck_assert_int_eq(yardstick_place(yardstick_find(examples[rule].name), &problem, machine_of),
                     PP_OK);
    for (size_t job = 0; job < JOBS; job++) {
        size_t chosen = machine_of[job];
        double own = rank(rule, &problem, machine_of, job, chosen);
        bool best = isfinite(stream.times[job * MACHINES + chosen]);

        for (size_t i = 0; i < MACHINES; i++) {
            double other = rank(rule, &problem, machine_of, job, i);

            if (isfinite(stream.times[job * MACHINES + i]))
                best &= own < other || (own == other && problem_speed(&problem, chosen) >=
                                                            problem_speed(&problem, i));
        }
        ck_assert_msg(best, "job %zu on machine %zu", job, chosen);
    }
}
END_TEST

START_TEST(refuses_a_batch_and_an_endless_job)
{
    const struct yardstick *balancer = yardstick_find(examples[_i].name);
    struct problem problem = {.machines = 1,
                              .speeds = (const double[]){1e-10},
                              .jobs = 1,
                              .sizes = (const double[]){1e300}};
    size_t machine;

    ck_assert_int_eq(yardstick_place(balancer, &problem, &machine), PP_ERR_MODEL);
    problem.arrivals = (const double[]){0};
    ck_assert_int_eq(yardstick_place(balancer, &problem, &machine), PP_ERR_OVERFLOW);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");

    tcase_add_loop_test(tests, follows_a_worked_example, 0, 3);
    tcase_add_loop_test(tests, takes_the_fastest_of_the_machines_ranked_first, 0, 3 * 4);
    tcase_add_loop_test(tests, refuses_a_batch_and_an_endless_job, 0, 3);
    return run_tests("balancers", tests);
}
