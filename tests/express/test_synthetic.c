/* SPDX-License-Identifier: MIT */
/* express on seeded Poisson streams, calm and disturbed, and on work that needs its guard. */
#include "bench/quality/data.h"
#include "bench/quality/workloads.h"
#include "tests/support/runner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BUSY 0.95

enum {
    JOBS = 12000,
    /* Five blocks of sizes to follow a change, and some jobs to clear its queues. */
    RECOVERY = 1000,
    MACHINES = 8
};

enum sizes {
    CONSTANT,
    EXPONENTIAL,
    LOGNORMAL,
    PARETO
};

static double draw_of_kind(uint64_t *seed, enum sizes sizes)
{
    if (sizes == LOGNORMAL)
        return draw_lognormal(seed, 1.5);
    if (sizes == PARETO)
        return pow(draw_uniform(seed), -1 / 1.5);
    return sizes == EXPONENTIAL ? -log(draw_uniform(seed)) : 1;
}

static struct instance poisson(const char *fleet, enum sizes sizes, double load)
{
    uint64_t seed = 1;
    struct instance stream = read_fleet(fleet, JOBS);
    double now = 0;
    for (size_t j = 0; j < JOBS; j++) {
        now -= log(draw_uniform(&seed));
        stream.arrivals[j] = now;
        stream.sizes[j] = draw_of_kind(&seed, sizes);
    }
    instance_set_load(&stream, load);
    return stream;
}

/* The flows under express, as shares of the baseline's. Ends are reported only where the declared
 * sizes are not the true ones. Frees the stream. */
static struct flows shares_of(struct instance stream, const char *baseline)
{
    bool is_exact = !stream.declared;
    struct flows flows =
        flow_shares((struct scenario){.scheme = "express", .reports_nothing = is_exact},
                    (struct scenario){.scheme = baseline, .reports_nothing = is_exact}, &stream);
    instance_free(&stream);
    return flows;
}

START_TEST(no_kind_of_sizes_does_much_worse_than_without_prices)
{
    static const char *const fleets[] = {"1,4", "1,1,2,8", "8x1,4x2,2x4", "4", "16", "128"};
    for (size_t i = 0; i < LENGTH_OF(fleets); i++)
        for (enum sizes sizes = CONSTANT; sizes <= PARETO; sizes++)
            for (int tenths = 3; tenths <= 9; tenths += 3) {
                double mean = shares_of(poisson(fleets[i], sizes, tenths / 10.0), "greedy").mean;
                ck_assert_msg(mean <= 1.05, "%.3f on %s, sizes %d, load 0.%d", mean, fleets[i],
                              (int)sizes, tenths);
            }
}
END_TEST

START_TEST(small_fleets_beat_least_connections)
{
    for (int i = 0; i < 4; i++) {
        struct instance stream = poisson(i % 2 ? "4" : "1,1,2,8", LOGNORMAL, i < 2 ? 0.7 : 0.85);
        struct flows flows = shares_of(stream, LEAST_CONNECTIONS);
        ck_assert_double_le(flows.mean, 0.75);
        ck_assert_double_le(flows.p99, 1);
    }
}
END_TEST

/* Busy enough that lanes gain a good deal, with figures from the jobs well after `event`. */
static struct instance busy_stream(size_t event)
{
    struct instance stream = poisson("8", LOGNORMAL, BUSY);
    stream.first_measured = event + RECOVERY;
    return stream;
}

/* The share of the undisturbed stream's gain over greedy that is left. Frees the stream. */
static double gain_kept(struct instance stream, size_t event)
{
    double calm = shares_of(busy_stream(event), "greedy").mean;
    ck_assert_double_le(calm, 0.8);
    return (1 - shares_of(stream, "greedy").mean) / (1 - calm);
}

START_TEST(a_wild_request_is_soon_forgotten)
{
    static const double wild[] = {0, 1e-200, 1e9, 1e200};
    for (size_t i = 0; i < 2 * LENGTH_OF(wild); i++) {
        size_t event = i % 2 * JOBS / 2;
        struct instance stream = busy_stream(event);
        stream.declared = allocate_zeroed(JOBS, sizeof(double));
        memcpy(stream.declared, stream.sizes, JOBS * sizeof(double));
        stream.declared[event] = wild[i / 2];
        ck_assert_double_ge(gain_kept(stream, event), 0.9);
    }
}
END_TEST

/* As the first job, it takes the idle machine of the shortest lane and keeps it. */
START_TEST(a_very_long_job_leaves_most_of_the_gain)
{
    for (size_t event = 0; event < JOBS; event += JOBS / 2) {
        struct instance stream = busy_stream(event);
        instance_set_load(&stream, BUSY * (MACHINES - 1) / MACHINES);
        stream.sizes[event] = 1e9;
        ck_assert_double_ge(gain_kept(stream, event), 0.6);
    }
}
END_TEST

START_TEST(a_change_of_scale_is_followed)
{
    for (int i = 0; i < 2; i++) {
        /* The first half runs at another scale, at the same load, and a pause clears its queues. */
        double scale = i ? 1e6 : 1e-6;
        struct instance stream = busy_stream(JOBS / 2);
        double *arrivals = stream.arrivals;
        for (size_t j = 0; j < JOBS; j++) {
            stream.sizes[j] *= j < JOBS / 2 ? scale : 1;
            arrivals[j] = j < JOBS / 2 ? arrivals[j] * scale : arrivals[j] + JOBS * scale;
        }
        ck_assert_double_ge(gain_kept(stream, JOBS / 2), 0.9);
    }
}
END_TEST

START_TEST(equal_jobs_that_turn_uneven_get_lanes)
{
    struct instance stream = busy_stream(JOBS / 2);
    for (size_t j = 0; j < JOBS / 2; j++)
        stream.sizes[j] = 3;
    ck_assert_double_ge(gain_kept(stream, JOBS / 2), 0.9);
}
END_TEST

/* Each machine in turn is away for half of 400 jobs. */
static void rotate_machines(struct simulator *sim, size_t job)
{
    if (job % 200 == 0)
        expect_ok(pp_machine_set_state(sim->rig.scheduler, job / 400 % MACHINES,
                                       job % 400 ? PP_MACHINE_ACTIVE : PP_MACHINE_DRAINED));
}

START_TEST(machines_may_come_and_go)
{
    struct instance stream = busy_stream(0);
    instance_set_load(&stream, BUSY * (MACHINES - 0.5) / MACHINES);
    stream.disturb = rotate_machines;
    ck_assert_double_ge(gain_kept(stream, 0), 0.6);
}
END_TEST

START_TEST(the_guard_steps_in_on_greedys_bad_instance)
{
    struct instance trap = greedy_trap(7, 1e-6);
    struct outcome outcome = play("express", &trap);
    ck_assert_double_ge(play("greedy", &trap).makespan, 7.9);
    ck_assert_uint_ge(outcome.max_phase, 1);
    ck_assert_double_le(outcome.makespan, 5);
    instance_free(&trap);
}
END_TEST

static pp_scheduler *copy_of(const pp_scheduler *scheduler)
{
    static unsigned char bytes[1 << 22];
    size_t size = 0;
    pp_scheduler *copy = NULL;
    expect_ok(pp_scheduler_save(scheduler, bytes, sizeof bytes, &size));
    expect_ok(pp_scheduler_restore(&copy, bytes, size, NULL));
    return copy;
}

/* Places jobs one by one until the guard holds, and gives how many that took. */
static size_t place_until_guarded(pp_scheduler *scheduler, const struct instance *instance)
{
    size_t placed = 0;
    for (double estimate = 0; estimate == 0 && placed < instance->jobs; placed++) {
        expect_ok(pp_scheduler_place(scheduler, &instance->sizes[placed], 1, NULL, NULL, NULL));
        expect_ok(pp_scheduler_get_time(scheduler, PP_TIME_ESTIMATE, &estimate));
    }
    return placed;
}

START_TEST(the_guard_survives_a_snapshot_on_many_speeds)
{
    static size_t choices[2][44000];
    struct instance trap = greedy_trap(8, 1e-6);
    for (size_t i = 0; i < trap.machines; i += 200)
        trap.speeds[i] *= 1 + 1e-12 * (double)i;
    pp_scheduler *both[2] = {NULL};
    expect_ok(pp_scheduler_new(&both[0], "express", trap.speeds, trap.machines, NULL));
    size_t placed = place_until_guarded(both[0], &trap);
    ck_assert_uint_lt(placed, trap.jobs);
    both[1] = copy_of(both[0]);
    for (size_t i = 0; i < 2; i++) {
        expect_ok(pp_scheduler_place(both[i], trap.sizes + placed, trap.jobs - placed, choices[i],
                                     NULL, NULL));
        pp_scheduler_free(both[i]);
    }
    ck_assert_mem_eq(choices[0], choices[1], sizeof choices[0]);
    instance_free(&trap);
}
END_TEST

/* Jobs that ignore the prices crowd a slow machine, each past the target that the last one set. */
START_TEST(each_miss_doubles_the_guards_headroom)
{
    struct setup setup = {.scheme = "express", .accepts_any_choice = true};
    struct rig rig = rig_open(setup, (const double[]){1, 1024}, 2);
    for (int misses = 0; misses < 4; misses++) {
        post(&rig);
        set_size(&rig, misses == 0 ? 64 : 1);
        expect_ok(commit(&rig, 0));
        expect_equal(count_of(&rig, PP_COUNT_PHASE), (uint64_t)misses + 1);
        expect_exactly(time_of(&rig, PP_TIME_ESTIMATE), ldexp(64.0 / 1024, misses));
    }
    rig_close(&rig);
}
END_TEST

/*
 * Each period brings 16 equal machines a batch of 100 giants, and then 1,500 jobs that are 1,000
 * times smaller. A restricted giant may use only a random half of the machines.
 */
static struct flows flows_with_batches(const char *scheme, pp_model model, double load)
{
    enum {
        FLEET = 16,
        GIANTS = 100,
        SHORT_JOBS = 1500,
        PERIODS = 15
    };
    double speeds[FLEET];
    for (size_t i = 0; i < FLEET; i++)
        speeds[i] = 1;
    struct rig rig = rig_open((struct setup){.scheme = scheme, .model = model}, speeds, FLEET);
    double gap = (1000.0 * GIANTS + SHORT_JOBS) / FLEET / load / SHORT_JOBS;
    uint64_t seed = 1;
    struct flows flows = {.finished = (size_t)PERIODS * (GIANTS + SHORT_JOBS)};
    for (size_t job = 0; job < flows.finished; job++) {
        bool is_giant = job % (GIANTS + SHORT_JOBS) < GIANTS;
        size_t allowed[FLEET / 2];
        for (size_t i = 0; i < LENGTH_OF(allowed); i++)
            allowed[i] = 2 * i + (draw_uniform(&seed) < 0.5);
        advance(&rig, time_of(&rig, PP_TIME_CLOCK) + (is_giant ? 0 : gap));
        post(&rig);
        set_size(&rig, is_giant ? 1000 : draw_of_kind(&seed, EXPONENTIAL));
        if (is_giant && model == PP_MODEL_RESTRICTED)
            expect_ok(pp_job_set_restricted(rig.job, 1000, allowed, LENGTH_OF(allowed)));
        size_t machine = choose(&rig);
        expect_ok(commit(&rig, machine));
        flows.mean += load_of(&rig, machine) / (double)flows.finished;
        flows.longest = fmax(flows.longest, load_of(&rig, machine));
    }
    rig_close(&rig);
    return flows;
}

START_TEST(batches_of_giants_do_not_starve)
{
    for (int i = 0; i < 4; i++) {
        pp_model model = i % 2 ? PP_MODEL_RESTRICTED : PP_MODEL_RELATED;
        double load = i < 2 ? 0.7 : 0.9;
        struct flows ours = flows_with_batches("express", model, load);
        struct flows greedy = flows_with_batches("greedy", model, load);
        ck_assert_double_le(ours.longest / greedy.longest, 2.5);
        ck_assert_double_le(ours.mean / greedy.mean, 0.75);
    }
}
END_TEST

START_TEST(the_guard_stays_out_of_ordinary_streams)
{
    for (enum sizes sizes = CONSTANT; sizes <= PARETO; sizes++) {
        struct instance stream = poisson("8x1,4x2,2x4", sizes, 0.7);
        ck_assert_uint_eq(play("express", &stream).max_phase, 0);
        instance_free(&stream);
    }
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");
    tcase_add_test(tests, no_kind_of_sizes_does_much_worse_than_without_prices);
    tcase_add_test(tests, small_fleets_beat_least_connections);
    tcase_add_test(tests, a_wild_request_is_soon_forgotten);
    tcase_add_test(tests, a_very_long_job_leaves_most_of_the_gain);
    tcase_add_test(tests, a_change_of_scale_is_followed);
    tcase_add_test(tests, equal_jobs_that_turn_uneven_get_lanes);
    tcase_add_test(tests, machines_may_come_and_go);
    tcase_add_test(tests, the_guard_steps_in_on_greedys_bad_instance);
    tcase_add_test(tests, the_guard_survives_a_snapshot_on_many_speeds);
    tcase_add_test(tests, each_miss_doubles_the_guards_headroom);
    tcase_add_test(tests, batches_of_giants_do_not_starve);
    tcase_add_test(tests, the_guard_stays_out_of_ordinary_streams);
    return run_tests("express on synthetic work", tests);
}
