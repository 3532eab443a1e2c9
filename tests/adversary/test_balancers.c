/* SPDX-License-Identifier: MIT */
/* The load balancers and shortest-first, against worked examples and a plain search over all
 * machines. */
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

    ck_assert_int_eq(yardstick_place(yardstick_find(examples[_i].name), &problem,
                                     &(struct assignment){.machine_of = machine_of}),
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

static struct problem problem_of(const struct stream *stream, pp_model model)
{
    return (struct problem){.model = model,
                            .machines = MACHINES,
                            .speeds = stream->speeds,
                            .jobs = JOBS,
                            .sizes = stream->sizes,
                            .times = stream->times,
                            .allowed_start = stream->allowed_start,
                            .allowed = stream->allowed,
                            .arrivals = stream->arrivals};
}

START_TEST(takes_the_fastest_of_the_machines_ranked_first)
{
    static struct stream stream;
    int rule = _i % 3;
    const struct problem problem = problem_of(&stream, _i / 3);
    size_t machine_of[JOBS];

    draw_stream(&stream, problem.model);
    ck_assert_int_eq(yardstick_place(yardstick_find(examples[rule].name), &problem,
                                     &(struct assignment){.machine_of = machine_of}),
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

    ck_assert_int_eq(
        yardstick_place(balancer, &problem, &(struct assignment){.machine_of = &machine}),
        PP_ERR_MODEL);
    problem.arrivals = (const double[]){0};
    ck_assert_int_eq(
        yardstick_place(balancer, &problem, &(struct assignment){.machine_of = &machine}),
        PP_ERR_OVERFLOW);
}
END_TEST

START_TEST(shortest_first_follows_a_worked_example)
{
    struct problem problem = {.machines = 2,
                              .speeds = (const double[]){1, 3},
                              .jobs = 5,
                              .sizes = (const double[]){20, 6, 9, 3, 1},
                              .arrivals = (const double[]){0, 0, 1, 1.5, 30}};
    size_t machine_of[5], order[5];
    const struct assignment result = {.machine_of = machine_of, .start_order = order};

    ck_assert_int_eq(yardstick_place(yardstick_find("shortest-first"), &problem, &result), PP_OK);
    ck_assert_mem_eq(order, ((const size_t[]){1, 0, 3, 2, 4}), sizeof order);
    ck_assert_mem_eq(machine_of, ((const size_t[]){0, 1, 1, 1, 1}), sizeof machine_of);

    problem.declared_sizes = (const double[]){20, 6, 2, 3, 1};
    ck_assert_int_eq(yardstick_place(yardstick_find("shortest-first"), &problem, &result), PP_OK);
    ck_assert_mem_eq(order, ((const size_t[]){1, 0, 2, 3, 4}), sizeof order);

    problem.speeds = (const double[]){1e-305, 1e-305};
    ck_assert_int_eq(yardstick_place(yardstick_find("shortest-first"), &problem, &result),
                     PP_ERR_OVERFLOW);
}
END_TEST

/* As a job starts, no faster machine that it allows is free, and no shorter job waits there. */
START_TEST(shortest_first_keeps_its_rule_in_every_model)
{
    static struct stream stream;
    struct problem problem = problem_of(&stream, _i);
    size_t machine_of[JOBS], order[JOBS], passed = 0;
    double free_at[MACHINES] = {0};
    bool has_started[JOBS] = {false};

    draw_stream(&stream, problem.model);
    for (size_t job = 0; job < JOBS; job++)
        stream.arrivals[job] /= 4;
    problem.declared_sizes = stream.sizes;
    ck_assert_int_eq(
        yardstick_place(yardstick_find("shortest-first"), &problem,
                        &(struct assignment){.machine_of = machine_of, .start_order = order}),
        PP_OK);
    for (size_t turn = 0; turn < JOBS; turn++) {
        size_t job = order[turn], chosen = machine_of[job];
        double start = fmax(free_at[chosen], stream.arrivals[job]);
        double time = problem_time(&problem, job, chosen);
        bool right = !has_started[job] && isfinite(stream.times[job * MACHINES + chosen]);

        /* A machine that falls free at this very instant may have run a job that takes no time. */
        for (size_t i = 0; i < MACHINES; i++)
            if (isfinite(stream.times[job * MACHINES + i]) && free_at[i] < start)
                right &= start == stream.arrivals[job] && time <= problem_time(&problem, job, i);
        for (size_t other = 0; other < JOBS; other++) {
            if (has_started[other] || stream.arrivals[other] >= start ||
                !isfinite(stream.times[other * MACHINES + chosen]))
                continue;
            right &= stream.sizes[job] <= stream.sizes[other];
            passed += other < job;
        }
        ck_assert_msg(right, "job %zu on machine %zu", job, chosen);
        has_started[job] = true;
        free_at[chosen] = start + time;
    }
    ck_assert_uint_gt(passed, 0);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");

    tcase_add_loop_test(tests, follows_a_worked_example, 0, 3);
    tcase_add_loop_test(tests, takes_the_fastest_of_the_machines_ranked_first, 0, 3 * 4);
    tcase_add_loop_test(tests, refuses_a_batch_and_an_endless_job, 0, 3);
    tcase_add_test(tests, shortest_first_follows_a_worked_example);
    tcase_add_loop_test(tests, shortest_first_keeps_its_rule_in_every_model, 0, 4);
    return run_tests("balancers", tests);
}
