/* SPDX-License-Identifier: MIT */
/* The yardsticks against brute-force optima, worked examples and bad input. */
#include "yardstick/yardstick.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>

#include "tests/lib/optimum.h"
#include "tests/lib/support/dice.h"
#include "tests/support/runner.h"

enum {
    MAX_MACHINES = 4,
    MAX_JOBS = 9,
    TRIALS = 3000
};

struct instance {
    struct problem input;
    double speeds[MAX_MACHINES];
    double sizes[MAX_JOBS];
    double times[MAX_JOBS * MAX_MACHINES]; /* Filled in every model, for the checks. */
    size_t allowed_start[MAX_JOBS + 1];
    size_t allowed[MAX_JOBS * MAX_MACHINES];
};

static double identical_lpt_bound(double machines)
{
    return 4.0 / 3 - 1 / (3 * machines);
}

static double related_lpt_bound(double machines)
{
    return 2 * machines / (machines + 1);
}

static double slow_fit_bound(double machines)
{
    (void)machines;
    return 8;
}

static double flex_fit_bound(double machines)
{
    (void)machines;
    return 12.04;
}

static double exponential_bound(double machines)
{
    return 2 * log(4 * machines) / log(1.5);
}

static const struct claim {
    const char *name;
    pp_model model;
    double (*bound)(double machines);
} claims[] = {
    {"flex-fit", PP_MODEL_IDENTICAL, flex_fit_bound},
    {"flex-fit", PP_MODEL_RELATED, flex_fit_bound},
    {"slow-fit", PP_MODEL_IDENTICAL, slow_fit_bound},
    {"slow-fit", PP_MODEL_RELATED, slow_fit_bound},
    {"exponential", PP_MODEL_RESTRICTED, exponential_bound},
    {"exponential", PP_MODEL_UNRELATED, exponential_bound},
    {"lpt", PP_MODEL_IDENTICAL, identical_lpt_bound},
    {"lpt", PP_MODEL_RELATED, related_lpt_bound},
};

/* Small whole numbers make ties, and the wide range makes phases. */
static double draw_time(struct dice *dice, bool wide)
{
    return wide ? exp2(12 * draw_fraction(dice) - 6) : (double)draw_below(dice, 7);
}

static void draw_job(struct instance *instance, size_t job, struct dice *dice, bool wide)
{
    const struct problem *input = &instance->input;
    bool may_forbid = input->model == PP_MODEL_RESTRICTED || input->model == PP_MODEL_UNRELATED;
    size_t always_allowed = draw_below(dice, input->machines);
    size_t end = instance->allowed_start[job];

    instance->sizes[job] = draw_time(dice, wide);
    for (size_t i = 0; i < input->machines; i++) {
        double *time = &instance->times[job * input->machines + i];

        *time = input->model == PP_MODEL_UNRELATED ? draw_time(dice, wide)
                                                   : instance->sizes[job] / instance->speeds[i];
        if (may_forbid && i != always_allowed && draw_below(dice, 3) == 0)
            *time = INFINITY;
        else
            instance->allowed[end++] = i;
    }
    bool allows_all = end - instance->allowed_start[job] == input->machines;
    instance->allowed_start[job + 1] = allows_all ? instance->allowed_start[job] : end;
}

static void draw_instance(struct instance *instance, pp_model model, struct dice *dice)
{
    bool wide = draw_below(dice, 2);
    size_t machines = 1 + draw_below(dice, MAX_MACHINES);
    size_t jobs = 1 + draw_below(dice, MAX_JOBS);

    *instance = (struct instance){.input = {.model = model,
                                            .machines = machines,
                                            .speeds = instance->speeds,
                                            .jobs = jobs,
                                            .sizes = instance->sizes,
                                            .times = instance->times,
                                            .allowed_start = instance->allowed_start,
                                            .allowed = instance->allowed}};
    for (size_t i = 0; i < machines; i++)
        instance->speeds[i] = model == PP_MODEL_IDENTICAL ? 1 : 0.1 + draw_time(dice, wide);
    for (size_t job = 0; job < jobs; job++)
        draw_job(instance, job, dice, wide);
}

static double small_makespan(const struct problem *input, const size_t *machine_of)
{
    double loads[MAX_MACHINES] = {0};
    double makespan = 0;

    for (size_t job = 0; job < input->jobs; job++) {
        loads[machine_of[job]] += input->times[job * input->machines + machine_of[job]];
        makespan = fmax(makespan, loads[machine_of[job]]);
    }
    return makespan;
}

static pp_status place(const char *name, const struct problem *input, size_t *machine_of)
{
    return yardstick_place(yardstick_find(name), input,
                           &(struct assignment){.machine_of = machine_of});
}

START_TEST(keeps_its_bound_against_the_true_optimum)
{
    const struct claim *claim = &claims[_i];
    struct dice dice = dice_of(1, WHOLE);

    for (int trial = 0; trial < TRIALS; trial++) {
        struct instance instance;
        size_t machine_of[MAX_JOBS];

        draw_instance(&instance, claim->model, &dice);
        ck_assert_int_eq(place(claim->name, &instance.input, machine_of), PP_OK);

        double best = least_makespan(&(struct assignment_problem){
            instance.input.jobs, instance.input.machines, instance.times, NULL});
        double bound = claim->bound((double)instance.input.machines);
        ck_assert_double_le(small_makespan(&instance.input, machine_of),
                            bound * best * (1 + 1e-12));
    }
}
END_TEST

START_TEST(only_lpt_looks_at_later_jobs)
{
    const struct claim *claim = &claims[_i];
    struct dice dice = dice_of(2, WHOLE);
    size_t changed = 0;

    for (int trial = 0; trial < TRIALS; trial++) {
        struct instance instance;
        size_t whole[MAX_JOBS];
        size_t part[MAX_JOBS];

        draw_instance(&instance, claim->model, &dice);
        ck_assert_int_eq(place(claim->name, &instance.input, whole), PP_OK);
        instance.input.jobs /= 2;
        ck_assert_int_eq(place(claim->name, &instance.input, part), PP_OK);
        for (size_t job = 0; job < instance.input.jobs; job++)
            changed += whole[job] != part[job];
    }
    ck_assert_int_eq(changed > 0, yardstick_find(claim->name)->knowledge == SEES_ALL_JOBS);
}
END_TEST

/* A central queue claims no bound: it gives a long job to any free machine, however slow. */
START_TEST(every_model_served_has_a_tested_bound)
{
    size_t served = 0;

    for (size_t i = 0; yardstick_at(i); i++)
        for (pp_model model = -1; model <= PP_MODEL_UNRELATED + 1; model++)
            served += yardstick_fits(yardstick_at(i), model, false) &&
                      yardstick_at(i)->knowledge != SEES_THE_QUEUE;
    ck_assert_uint_eq(served, sizeof claims / sizeof *claims);
    ck_assert_ptr_null(yardstick_find("greedy"));
}
END_TEST

/* Four machines cannot tell a logarithm from a constant, or either from m. */
START_TEST(keeps_its_bound_on_a_large_planted_optimum)
{
    enum {
        MACHINES = 300,
        JOBS = 6 * MACHINES
    };
    static double speeds[MACHINES], sizes[JOBS], times[JOBS * MACHINES];
    static size_t machine_of[JOBS];
    const struct claim *claim = &claims[_i];
    const struct problem input = {.model = claim->model,
                                  .machines = MACHINES,
                                  .speeds = speeds,
                                  .jobs = JOBS,
                                  .sizes = sizes,
                                  .times = times};
    double loads[MACHINES] = {0};

    for (size_t i = 0; i < MACHINES; i++)
        speeds[i] = claim->model == PP_MODEL_IDENTICAL ? 1 : 1 + (double)i / MACHINES;
    /* Six jobs fill each machine to 6, which is optimal for all but unrelated machines. */
    for (size_t job = 0; job < JOBS; job++) {
        sizes[job] = speeds[job % MACHINES] * (job < JOBS / 2 ? 0.25 : 1.75);
        for (size_t i = 0; i < MACHINES; i++)
            times[job * MACHINES + i] = sizes[job] / speeds[i];
    }
    ck_assert_int_eq(place(claim->name, &input, machine_of), PP_OK);
    for (size_t job = 0; job < JOBS; job++)
        loads[machine_of[job]] += times[job * MACHINES + machine_of[job]];
    for (size_t i = 0; i < MACHINES; i++)
        ck_assert_double_le(loads[i], 6 * claim->bound(MACHINES));
}
END_TEST

static const struct example {
    const char *name;
    pp_model model;
    double speeds[3];
    double sizes[7];
    size_t machine_of[7];
} examples[] = {
    /* The estimate is 1, and doubles at the fifth job and twice at the last. */
    {"slow-fit", PP_MODEL_RELATED, {2, 1, 1}, {2, 1, 1, 3, 4, 2, 20}, {1, 2, 2, 0, 1, 2, 0}},
    /* The first job and the two that open phases go to the fastest machine, and count nowhere. */
    {"flex-fit", PP_MODEL_RELATED, {2, 1, 1}, {2, 1, 1, 3, 4, 4.01, 20}, {0, 1, 2, 0, 0, 1, 0}},
    /* Graham's worst case: 11 against an optimum of 9. */
    {"lpt", PP_MODEL_IDENTICAL, {1, 1, 1}, {3, 3, 3, 4, 4, 5, 5}, {0, 1, 0, 2, 2, 0, 1}},
    /* Doubling keeps the loads, so equal machines are used in turn. */
    {"exponential", PP_MODEL_RESTRICTED, {1, 1, 1}, {1, 2, 3, 8, 8, 8, 1}, {0, 1, 2, 0, 1, 2, 0}},
};

START_TEST(follows_a_worked_example)
{
    const struct example *example = &examples[_i];
    const struct problem input = {.model = example->model,
                                  .machines = 3,
                                  .speeds = example->speeds,
                                  .jobs = 7,
                                  .sizes = example->sizes};
    size_t machine_of[7];

    ck_assert_int_eq(place(example->name, &input, machine_of), PP_OK);
    for (size_t job = 0; job < input.jobs; job++)
        ck_assert_msg(machine_of[job] == example->machine_of[job], "%s put job %zu on %zu",
                      example->name, job, machine_of[job]);
}
END_TEST

START_TEST(starts_afresh_only_when_all_machines_are_idle)
{
    const struct example *example = &examples[_i];
    double sizes[14];
    double arrivals[14];
    size_t machine_of[14];
    size_t at_once[14];
    struct problem input = {.model = example->model,
                            .machines = 3,
                            .speeds = example->speeds,
                            .jobs = 14,
                            .sizes = sizes};

    for (size_t job = 0; job < 14; job++) {
        sizes[job] = example->sizes[job % 7];
        arrivals[job] = job < 7 ? 1000 : 2000;
    }
    ck_assert_int_eq(place(example->name, &input, at_once), PP_OK);
    input.arrivals = arrivals;
    if (yardstick_find(example->name)->knowledge == SEES_ALL_JOBS) {
        ck_assert_int_eq(place(example->name, &input, machine_of), PP_ERR_MODEL);
        return;
    }
    ck_assert_int_eq(place(example->name, &input, machine_of), PP_OK);
    ck_assert_mem_eq(&machine_of[7], example->machine_of, sizeof example->machine_of);

    for (size_t job = 7; job < 14; job++)
        arrivals[job] = 1001;
    ck_assert_int_eq(place(example->name, &input, machine_of), PP_OK);
    ck_assert_mem_eq(machine_of, at_once, sizeof at_once);
}
END_TEST

static const struct edge {
    double speeds[2];
    double sizes[2];
    pp_status status;
} edges[] = {
    {{1, 2}, {0, 0}, PP_OK},
    {{1, 2}, {5e-324, 1e300}, PP_OK},
    {{1e-300, 1e300}, {1e-300, 1e308}, PP_OK},
    {{1, 2}, {1, 1e308}, PP_ERR_OVERFLOW},
    {{1e-300, 1e-300}, {1, 1e300}, PP_ERR_OVERFLOW},
    {{1, 2}, {1, -1}, PP_ERR_SIZE},
    {{1, 2}, {1, NAN}, PP_ERR_SIZE},
    {{1, 2}, {1, INFINITY}, PP_ERR_SIZE},
    {{1, 0}, {1, 1}, PP_ERR_SPEED},
    {{1, NAN}, {1, 1}, PP_ERR_SPEED},
    {{1, INFINITY}, {1, 1}, PP_ERR_SPEED},
};

START_TEST(ends_on_extreme_and_bad_numbers)
{
    struct problem input = {
        .machines = 2, .speeds = edges[_i].speeds, .jobs = 2, .sizes = edges[_i].sizes};
    size_t machine_of[2];

    for (size_t i = 0; yardstick_at(i); i++) {
        if (yardstick_at(i)->knowledge == SEES_NO_SIZES || yardstick_at(i)->holds_jobs)
            continue;

        bool related = yardstick_fits(yardstick_at(i), PP_MODEL_RELATED, false);

        input.model = related ? PP_MODEL_RELATED : PP_MODEL_RESTRICTED;
        ck_assert_int_eq(yardstick_place(yardstick_at(i), &input,
                                         &(struct assignment){.machine_of = machine_of}),
                         edges[_i].status);
    }
}
END_TEST

START_TEST(exponential_rule_uses_machines_slower_than_its_estimate)
{
    const struct problem input = {.model = PP_MODEL_UNRELATED,
                                  .machines = 2,
                                  .jobs = 2,
                                  .times = (const double[]){1, 1.125, 1, 1.125}};
    size_t machine_of[2];

    ck_assert_int_eq(place("exponential", &input, machine_of), PP_OK);
    ck_assert_uint_eq(machine_of[0], 0);
    ck_assert_uint_eq(machine_of[1], 1);
}
END_TEST

START_TEST(refuses_jobs_that_fit_nowhere)
{
    struct problem input = {.model = PP_MODEL_UNRELATED,
                            .machines = 2,
                            .jobs = 2,
                            .sizes = (const double[]){1, 1},
                            .times = (const double[]){1, 1, INFINITY, INFINITY},
                            .allowed_start = (const size_t[]){0, 0, 1},
                            .allowed = (const size_t[]){2}};
    size_t machine_of[2];

    ck_assert_int_eq(place("exponential", &input, machine_of), PP_ERR_NO_MACHINE);
    ck_assert_int_eq(place("lpt", &input, machine_of), PP_ERR_MODEL);
    input.model = PP_MODEL_RESTRICTED;
    ck_assert_int_eq(place("exponential", &input, machine_of), PP_ERR_MACHINE);
    input.arrivals = (const double[]){2, 1};
    ck_assert_int_eq(place("exponential", &input, machine_of), PP_ERR_CLOCK);
    input.machines = 0;
    ck_assert_int_eq(place("exponential", &input, machine_of), PP_ERR_MACHINE_COUNT);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");
    int claim_count = sizeof claims / sizeof *claims;
    int example_count = sizeof examples / sizeof *examples;

    tcase_add_loop_test(tests, keeps_its_bound_against_the_true_optimum, 0, claim_count);
    tcase_add_loop_test(tests, keeps_its_bound_on_a_large_planted_optimum, 0, claim_count);
    tcase_add_loop_test(tests, only_lpt_looks_at_later_jobs, 0, claim_count);
    tcase_add_test(tests, every_model_served_has_a_tested_bound);
    tcase_add_loop_test(tests, follows_a_worked_example, 0, example_count);
    tcase_add_loop_test(tests, starts_afresh_only_when_all_machines_are_idle, 0, example_count);
    tcase_add_loop_test(tests, ends_on_extreme_and_bad_numbers, 0, sizeof edges / sizeof *edges);
    tcase_add_test(tests, exponential_rule_uses_machines_slower_than_its_estimate);
    tcase_add_test(tests, refuses_jobs_that_fit_nowhere);
    return run_tests("yardsticks", tests);
}
