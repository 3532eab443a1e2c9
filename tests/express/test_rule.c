/* SPDX-License-Identifier: MIT */
/* The offers and choices of express against a reference, on fleets that run and change. */
#include "bench/quality/workloads.h"
#include "tests/express/lane_reference.h"
#include "tests/support/runner.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* Covers the rounding of sums. */
#define ROUNDING (1 + 1e-9)

/* The first `alike` machines have one speed, and the others share `speeds` speeds. */
struct shape {
    size_t machines;
    size_t alike;
    size_t speeds;
};

/* Among them are cut classes, large classes, and more speeds than are scanned. */
static const struct shape shapes[] = {{1, 1, 1},     {2, 0, 2},      {5, 5, 1},     {14, 0, 3},
                                      {90, 90, 1},   {130, 0, 40},   {131, 0, 131}, {300, 300, 1},
                                      {260, 0, 260}, {500, 330, 170}};

struct trial {
    uint64_t seed;
    pp_model model;
    pp_scheduler *scheduler;
    pp_posting *posting;
    pp_job *job;
    size_t machines;
    double speeds[MAX_FLEET];
    struct line_up line;
    double now;
    size_t jobs;
    double sizes[MAX_JOBS];
    uint64_t tickets[MAX_JOBS];
};

/* By machine. Only offers have a rate. */
struct board {
    double loads[MAX_FLEET];
    double prices[MAX_FLEET];
    double rates[MAX_FLEET];
    size_t offers;
    size_t offered[MAX_FLEET];
};

static void open_trial(struct trial *trial, struct shape shape, pp_model model, pp_tie_rule ties,
                       double scale)
{
    *trial = (struct trial){.seed = shape.machines, .model = model, .machines = shape.machines};
    for (size_t i = 0; i < shape.machines; i++) {
        double step = (double)(i % shape.speeds) / (double)shape.speeds;
        trial->speeds[i] = scale * (i < shape.alike ? 1.2345 : 1 + 7 * step * step);
        line_up_join(&trial->line, i, trial->speeds[i]);
    }
    line_up_set_tolls(&trial->line);
    pp_options *options = NULL;
    expect_ok(pp_options_new(&options));
    expect_ok(pp_options_set_model(options, model));
    expect_ok(pp_options_set_tie_rule(options, ties));
    expect_ok(
        pp_scheduler_new(&trial->scheduler, "express", trial->speeds, shape.machines, options));
    pp_options_free(options);
    expect_ok(pp_posting_new(&trial->posting));
    expect_ok(pp_job_new(&trial->job));
}

static void close_trial(struct trial *trial)
{
    pp_job_free(trial->job);
    pp_posting_free(trial->posting);
    pp_scheduler_free(trial->scheduler);
}

static void read_board(const struct trial *trial, struct board *board)
{
    double loads[MAX_FLEET];
    double prices[MAX_FLEET];
    double rates[MAX_FLEET];
    expect_ok(pp_post_prices(trial->scheduler, trial->posting));
    expect_ok(pp_posting_read(trial->posting, board->loads, board->prices, trial->machines));
    expect_ok(pp_posting_read_offers(trial->posting, board->offered, loads, prices, rates,
                                     MAX_FLEET, &board->offers));
    for (size_t i = 0; i < trial->machines; i++)
        board->rates[i] = NAN;
    for (size_t i = 0; i < board->offers; i++) {
        size_t machine = board->offered[i];
        expect(loads[i] == board->loads[machine] && prices[i] == board->prices[machine]);
        expect(isfinite(prices[i]) && isfinite(rates[i]) && rates[i] >= 0);
        board->rates[machine] = rates[i];
    }
}

static double cost_on(const struct trial *trial, const struct board *board, size_t machine,
                      double size, double rate)
{
    return board->loads[machine] + board->prices[machine] +
           size / trial->speeds[machine] * (1 + rate);
}

/* Checks the posted terms, and gives the least cost on any machine, offered or not. */
static double check_board(const struct trial *trial, const struct board *board, double size)
{
    const struct line_up *line = &trial->line;
    double per_work = rate_per_work(trial->sizes, trial->jobs);
    double least_load = INFINITY;
    for (size_t i = 0; i < line->count; i++)
        least_load = fmin(least_load, board->loads[line->machines[i]]);
    double least = INFINITY;
    size_t speeds = 0;
    for (size_t i = 0; i < line->count; i++) {
        size_t machine = line->machines[i];
        double rate = per_work * line->tolls[i] * board->loads[machine] * line->speeds[i];
        expect(board->prices[machine] == board->loads[machine] - least_load);
        expect(isnan(board->rates[machine]) || fabs(board->rates[machine] - rate) <= 1e-9 * rate);
        least = fmin(least, cost_on(trial, board, machine, size, rate));
        speeds += i == 0 || line->speeds[i] != line->speeds[i - 1];
    }
    expect(trial->model == PP_MODEL_RESTRICTED ? board->offers == line->count
                                               : board->offers <= speeds + 7);
    return least;
}

/* Ties fall at random. */
static size_t tenants_choice(struct trial *trial, const struct board *board, double size)
{
    size_t best = board->offered[0];
    double least = INFINITY;
    for (size_t i = 0; i < board->offers; i++) {
        size_t machine = board->offered[i];
        double cost = cost_on(trial, board, machine, size, board->rates[machine]);
        if (cost < least || (cost == least && draw_index(&trial->seed, 2))) {
            least = cost;
            best = machine;
        }
    }
    return best;
}

static void set_job(struct trial *trial, const struct board *board, double size)
{
    if (trial->model == PP_MODEL_RESTRICTED && draw_index(&trial->seed, 2))
        expect_ok(pp_job_set_restricted(trial->job, size, board->offered, board->offers));
    else
        expect_ok(pp_job_set_size(trial->job, size));
}

static bool is_guarded(const struct trial *trial)
{
    double estimate = 0;
    expect_ok(pp_scheduler_get_time(trial->scheduler, PP_TIME_ESTIMATE, &estimate));
    return estimate > 0;
}

/* Gives whether the lanes were posted, and so checked. */
static bool check_round(struct trial *trial, double size)
{
    static struct board board;
    read_board(trial, &board);
    set_job(trial, &board, size);
    size_t machine = 0;
    expect_ok(pp_agent_choose(trial->posting, trial->job, &machine));
    expect(!isnan(board.rates[machine]));
    bool has_lanes = !is_guarded(trial);
    if (has_lanes)
        expect(cost_on(trial, &board, machine, size, board.rates[machine]) <=
               check_board(trial, &board, size) * ROUNDING);
    expect_ok(pp_commit(trial->scheduler, trial->posting, trial->job,
                        tenants_choice(trial, &board, size), &trial->tickets[trial->jobs]));
    trial->sizes[trial->jobs++] = size;
    return has_lanes;
}

static void drain_or_resume(struct trial *trial, size_t machine)
{
    pp_machine_state state = PP_MACHINE_ACTIVE;
    expect_ok(pp_machine_get(trial->scheduler, machine, NULL, &state));
    bool is_leaving = state == PP_MACHINE_ACTIVE;
    if (is_leaving && trial->line.count == 1)
        return;
    expect_ok(pp_machine_set_state(trial->scheduler, machine,
                                   is_leaving ? PP_MACHINE_DRAINED : PP_MACHINE_ACTIVE));
    if (is_leaving)
        line_up_leave(&trial->line, machine);
    else
        line_up_join(&trial->line, machine, trial->speeds[machine]);
    line_up_set_tolls(&trial->line);
}

/* A machine takes the speed of another, which may close a class or cut one anew. */
static void change_speed(struct trial *trial)
{
    size_t machine = trial->line.machines[draw_index(&trial->seed, trial->line.count)];
    double speed = trial->speeds[draw_index(&trial->seed, trial->machines)];
    speed *= draw_index(&trial->seed, 2) ? 1 : 1 + draw_uniform(&trial->seed) / 50;
    if (speed == trial->speeds[machine])
        return;
    expect_ok(pp_machine_set_speed(trial->scheduler, machine, speed));
    trial->speeds[machine] = speed;
    line_up_leave(&trial->line, machine);
    line_up_join(&trial->line, machine, speed);
    line_up_set_tolls(&trial->line);
}

static void restore_from_snapshot(struct trial *trial)
{
    static unsigned char bytes[1 << 18];
    size_t size = 0;
    expect_ok(pp_scheduler_save(trial->scheduler, bytes, sizeof bytes, &size));
    pp_scheduler_free(trial->scheduler);
    expect_ok(pp_scheduler_restore(&trial->scheduler, bytes, size, NULL));
}

static void stir(struct trial *trial)
{
    size_t event = draw_index(&trial->seed, 100);
    uint64_t *ticket = &trial->tickets[draw_index(&trial->seed, trial->jobs)];
    if (event < 20) {
        trial->now += 2 * draw_uniform(&trial->seed) / (double)trial->machines;
        expect_ok(pp_scheduler_advance(trial->scheduler, trial->now));
    } else if (event < 50 && *ticket) {
        expect_ok(pp_ticket_finish(trial->scheduler, *ticket));
        *ticket = 0;
    } else if (event == 50) {
        drain_or_resume(trial, draw_index(&trial->seed, trial->machines));
    } else if (event == 51) {
        change_speed(trial);
    } else if (event == 52) {
        restore_from_snapshot(trial);
    }
}

static void follow_reference(pp_model model)
{
    static struct trial trial;
    for (size_t i = 0; i < LENGTH_OF(shapes); i++) {
        open_trial(&trial, shapes[i], model, (pp_tie_rule)((i + (size_t)model) % TIE_RULES), 1);
        size_t checked = 0;
        while (trial.jobs < 1400) {
            double size = draw_index(&trial.seed, 50) ? draw_lognormal(&trial.seed, 1.5) : 0;
            checked += check_round(&trial, size);
            stir(&trial);
        }
        ck_assert_uint_ge(checked, 1300);
        close_trial(&trial);
    }
}

START_TEST(related_machines_follow_the_reference)
{
    follow_reference(PP_MODEL_RELATED);
}
END_TEST

START_TEST(restricted_machines_follow_the_reference)
{
    follow_reference(PP_MODEL_RESTRICTED);
}
END_TEST

/* Sizes are multiplied by `of_sizes`, and speeds by `of_speeds`. */
static void choose_scaled(struct shape shape, double of_sizes, double of_speeds, size_t *choices)
{
    static struct trial trial;
    open_trial(&trial, shape, PP_MODEL_RELATED, PP_TIE_DEFAULT, of_speeds);
    for (size_t j = 0; j < MAX_JOBS; j++) {
        double size = draw_lognormal(&trial.seed, 1.5) * of_sizes;
        trial.now += draw_uniform(&trial.seed) / (double)shape.machines;
        expect_ok(pp_scheduler_advance(trial.scheduler, trial.now * of_sizes / of_speeds));
        expect_ok(pp_scheduler_place(trial.scheduler, &size, 1, &choices[j], NULL, NULL));
    }
    close_trial(&trial);
}

START_TEST(scaling_by_a_power_of_two_changes_no_choice)
{
    static const double scales[][2] = {
        {0x1p600, 0x1p600}, {0x1p-600, 0x1p-600}, {0x1p-200, 0x1p300}};
    static size_t plain[MAX_JOBS];
    static size_t scaled[MAX_JOBS];
    for (size_t i = 0; i < LENGTH_OF(shapes); i++) {
        choose_scaled(shapes[i], 1, 1, plain);
        for (size_t k = 0; k < LENGTH_OF(scales); k++) {
            choose_scaled(shapes[i], scales[k][0], scales[k][1], scaled);
            ck_assert_mem_eq(plain, scaled, sizeof plain);
        }
    }
}
END_TEST

/* Long runs of the least sizes make the typical job tiny beside the loads. */
static double draw_extreme(struct trial *trial, size_t job, double speed)
{
    if (job / 700 % 2 == 0 && draw_index(&trial->seed, 400) > 0)
        return (double)draw_index(&trial->seed, 4) * 0x1p-1070;
    return fmin(ldexp(speed, (int)draw_index(&trial->seed, 980)), 1e308);
}

START_TEST(extreme_numbers_leave_all_offers_finite)
{
    static const double speeds[] = {1e-300, 1, 1e300};
    static struct trial trial;
    static struct board board;
    for (size_t i = 0; i < LENGTH_OF(shapes); i++) {
        double speed = speeds[i % LENGTH_OF(speeds)];
        open_trial(&trial, shapes[i], PP_MODEL_RELATED, PP_TIE_DEFAULT, speed);
        for (size_t j = 0; j < 1000; j++) {
            double size = draw_extreme(&trial, j, speed);
            read_board(&trial, &board);
            set_job(&trial, &board, size);
            expect_ok(pp_commit(trial.scheduler, trial.posting, trial.job,
                                tenants_choice(&trial, &board, size), NULL));
        }
        restore_from_snapshot(&trial);
        close_trial(&trial);
    }
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");
    tcase_add_test(tests, related_machines_follow_the_reference);
    tcase_add_test(tests, restricted_machines_follow_the_reference);
    tcase_add_test(tests, scaling_by_a_power_of_two_changes_no_choice);
    tcase_add_test(tests, extreme_numbers_leave_all_offers_finite);
    return run_tests("the rule of express", tests);
}
