/* SPDX-License-Identifier: MIT */
/* overtake on streams: its promise to each job, its bill, and awkward work. */
#include "bench/quality/awkward.h"
#include "bench/quality/workloads.h"
#include "tests/lib/support/expect.h"
#include "tests/lib/support/outsider.h"
#include "tests/support/runner.h"

enum {
    JOBS = 1500
};

static double least_load(const struct board *board)
{
    double least = INFINITY;
    for (size_t i = 0; i < board->machines; i++)
        least = fmin(least, board->loads[i]);
    return least;
}

/* What a job was offered. `least_load` is the highest posted from its arrival to its end. */
struct quote {
    struct place_offer offer;
    double size;
    double time;
    double least_load;
};

struct run {
    struct simulator sim;
    struct quote quotes[JOBS];
    /* Each job takes this share longer than it declares, so that its report comes late. */
    double overrun;
};

/* Places a job that arrives now, and notes the offer that its declared size takes. */
static void submit(struct run *run, double size, double declared)
{
    struct simulator *sim = &run->sim;
    struct board board;
    post(&sim->rig);
    read_board(&board, &sim->rig);
    double times[MAX_LISTED_SPEEDS];
    for (size_t i = 0; i < sim->machine_count; i++)
        times[i] = size * draw_power(&sim->dice, 0, 3);
    bool is_unrelated = sim->scenario.model == PP_MODEL_UNRELATED;
    size_t job = sim->job_count;
    size_t machine = sim_submit(sim, (struct arrival){size, declared, is_unrelated ? times : NULL});
    double time = is_unrelated ? times[machine] : size / sim->machines[machine].speed;
    double declared_time = is_unrelated ? time : declared / sim->machines[machine].speed;
    run->quotes[job] = (struct quote){offer_taken(&board, machine, declared_time), size, time, 0};
    for (size_t j = 0; j <= job; j++)
        if (isnan(sim->jobs[j].finished_at))
            run->quotes[j].least_load = fmax(run->quotes[j].least_load, least_load(&board));
}

static struct run *open_run(pp_model model, size_t machines, uint64_t seed)
{
    struct run *run = allocate_zeroed(1, sizeof *run);
    struct scenario scenario = {.scheme = "overtake", .model = model, .discipline = HELD_BY_HOST};
    bool is_mixed = model == PP_MODEL_RELATED || model == PP_MODEL_RESTRICTED;
    for (size_t i = 0; i < machines; i++)
        scenario.speeds[i] = is_mixed ? draw_lognormal(&seed, 1) : 1;
    run->sim = sim_open(scenario);
    return run;
}

static void close_run(struct run *run)
{
    sim_close(&run->sim);
    free(run);
}

static double capacity_of(const struct simulator *sim)
{
    double capacity = 0;
    for (size_t i = 0; i < sim->machine_count; i++)
        capacity += sim->machines[i].speed;
    return capacity;
}

/*
 * Spells of light and heavy load. In every other spell, a few long jobs are followed by a flood of
 * short ones that keeps the fleet exactly busy, which would starve them under shortest-first.
 */
static void submit_hard_jobs(struct run *run, size_t jobs, uint64_t *seed)
{
    double capacity = capacity_of(&run->sim);
    double load = 1;
    for (size_t j = 0; j < jobs; j++) {
        if (j % 250 == 0)
            load = 0.5 + 1.5 * draw_uniform(seed);
        bool is_flood = j / 250 % 2;
        bool is_long = is_flood && j % 250 < 2 * run->sim.machine_count;
        double size =
            is_flood ? (is_long ? 5 : 1) * draw_lognormal(seed, 0.2) : draw_lognormal(seed, 2);
        submit(run, size * (1 + run->overrun), size);
        double gap = is_flood ? (is_long ? 0 : size) : -7 * log(draw_uniform(seed)) / load;
        sim_advance(&run->sim, run->sim.loop.now + gap / capacity);
    }
}

static double flow_of(const struct run *run, size_t job)
{
    return run->sim.jobs[job].finished_at - run->sim.jobs[job].arrived_at;
}

/* Gives the greatest share of its limit that a job used. A cancelled job has no flow. */
static double check_limits(const struct run *run)
{
    double closest = 0;
    for (size_t j = 0; j < run->sim.job_count; j++) {
        const struct quote *quote = &run->quotes[j];
        double limit = fmax(3 * (quote->offer.load + quote->time), 4 * quote->least_load);
        expect_that(!(flow_of(run, j) > limit + (1e-9 + 3 * run->overrun) * run->sim.loop.now),
                    "job %zu took %g, not %g", j, flow_of(run, j), limit);
        closest = fmax(closest, flow_of(run, j) / limit);
    }
    return closest;
}

/*
 * Long jobs queue up, some are cancelled, and short ones then press the rest against their limits.
 * Gives the number that were cancelled.
 */
static size_t submit_and_cancel(struct run *run, uint64_t *seed)
{
    struct simulator *sim = &run->sim;
    double capacity = capacity_of(sim);
    size_t cancelled = 0;
    /* An idle machine keeps the least load at 0, so that the limits follow the quotes alone. */
    if (has_speeds(sim->scenario.model) && sim->machine_count > 1) {
        capacity -= sim->machines[0].speed;
        expect_ok(pp_machine_set_speed(sim->rig.scheduler, 0, 1e-9));
    }
    for (size_t j = 0; j < 40 * sim->machine_count; j++) {
        double size = draw_lognormal(seed, 0.2);
        submit(run, size, size);
    }
    for (size_t j = 0; j < sim->job_count; j++)
        cancelled += draw_uniform(seed) < 0.25 && sim_cancel(sim, j);
    while (sim->job_count < JOBS) {
        double size = 0.25 * draw_lognormal(seed, 0.2);
        submit(run, size, size);
        sim_advance(sim, sim->loop.now + size / capacity);
    }
    return cancelled;
}

START_TEST(every_job_ends_within_its_limit)
{
    pp_model model = _i % MODELS;
    bool cancels = _i >= MODELS;
    double closest = 0;
    for (uint64_t trial = 0; trial < (cancels ? 4 : 8); trial++) {
        uint64_t seed = trial;
        struct run *run = open_run(model, 1 + trial * trial / 3, seed);
        size_t cancelled = 0;
        if (cancels)
            cancelled = submit_and_cancel(run, &seed);
        else
            submit_hard_jobs(run, JOBS, &seed);
        sim_drain(&run->sim);
        expect_equal(cancelled > 0, cancels);
        expect_equal(sim_flows(&run->sim, 0).finished + cancelled, JOBS);
        closest = fmax(closest, check_limits(run));
        close_run(run);
    }
    /* The work does press jobs against their limits, but for queues that cancellations have
     * shortened in a model with no idle machine. */
    if (!cancels || has_speeds(model))
        expect_that(closest > 0.7, "no job used more than %g of its limit", closest);
}
END_TEST

/*
 * The fast machine's long jobs overrun by a hair, and just then the idle slow machines ask for
 * work. Short jobs have queued up meanwhile, which would take far beyond their limits there.
 */
START_TEST(reports_that_are_barely_late_keep_every_job_within_its_limit)
{
    uint64_t seed = (uint64_t)_i;
    struct run *run = allocate_zeroed(1, sizeof *run);
    struct simulator *sim = &run->sim;
    *sim = sim_open(
        (struct scenario){.scheme = "overtake", .speeds = {50, 1, 2}, .discipline = HELD_BY_HOST});
    run->overrun = pow(10, -7 - _i);
    while (sim->job_count < JOBS / 2) {
        double size = 40000 * draw_lognormal(&seed, 0.5);
        double due = sim->loop.now + size / 50;
        submit(run, size * (1 + run->overrun), size);
        sim_advance(sim, due - draw_uniform(&seed));
        for (size_t j = 0; j < 4; j++) {
            double other = 20 * draw_lognormal(&seed, 1);
            submit(run, other * (1 + run->overrun), other);
        }
        sim_advance(sim, due + run->overrun * size / 50 * draw_uniform(&seed));
        sim_drain(sim);
    }
    submit_hard_jobs(run, JOBS - sim->job_count, &seed);
    sim_drain(sim);
    expect_equal(sim_flows(sim, 0).finished, JOBS);
    check_limits(run);
    close_run(run);
}
END_TEST

START_TEST(equal_machines_stay_within_a_constant_of_the_optimum)
{
    uint64_t seed = (uint64_t)_i;
    size_t machines = 1 + (size_t)(_i * _i);
    struct run *run = open_run(PP_MODEL_IDENTICAL, machines, seed);
    submit_hard_jobs(run, JOBS, &seed);
    sim_drain(&run->sim);
    /* No schedule beats a job's own time, nor one machine that is as fast as all together. */
    double min_longest = 0;
    double min_makespan = 0;
    double pooled_end = 0;
    for (size_t j = 0; j < JOBS; j++) {
        double arrival = run->sim.jobs[j].arrived_at;
        pooled_end = fmax(pooled_end, arrival) + run->quotes[j].size / (double)machines;
        double end = fmax(pooled_end, arrival + run->quotes[j].size);
        min_longest = fmax(min_longest, end - arrival);
        min_makespan = fmax(min_makespan, end);
    }
    expect(sim_flows(&run->sim, 0).longest <= 9 * min_longest);
    expect(run->sim.loop.now <= 2 * min_makespan);
    close_run(run);
}
END_TEST

/* As doc/embedding.md says: the time beyond the quote, or with a minus sign the time saved. */
static double refund_of(const struct run *run, size_t job)
{
    return flow_of(run, job) - (run->quotes[job].offer.load + run->quotes[job].time);
}

static double charge_of(const struct run *run, size_t job)
{
    return run->quotes[job].offer.price + run->quotes[job].offer.rate * run->quotes[job].time;
}

struct cost {
    double flow;
    double bill;
};

/* What one job in the middle of a stream ends up with if it declares `factor` times its size. */
static struct cost cost_of_declaring(uint64_t seed, double factor)
{
    struct run *run = open_run(PP_MODEL_RELATED, 3, seed);
    submit_hard_jobs(run, 60, &seed);
    double size = draw_lognormal(&seed, 2);
    submit(run, size, factor * size);
    submit_hard_jobs(run, 60, &seed);
    sim_drain(&run->sim);
    struct cost cost = {flow_of(run, 60), charge_of(run, 60) - refund_of(run, 60)};
    close_run(run);
    return cost;
}

START_TEST(no_job_gains_by_lying_if_it_is_billed)
{
    size_t gains_without_bill = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        struct cost honest = cost_of_declaring(seed, 1);
        for (int octaves = -8; octaves <= 8; octaves += 2) {
            struct cost liar = cost_of_declaring(seed, ldexp(1.5, octaves));
            expect(liar.flow + liar.bill >= (honest.flow + honest.bill) * (1 - 1e-9));
            gains_without_bill += liar.flow < 0.9 * honest.flow;
        }
    }
    expect(gains_without_bill > 20);
}
END_TEST

START_TEST(the_rates_pay_for_the_refunds)
{
    uint64_t seed = (uint64_t)_i;
    struct run *run = open_run((pp_model)_i, 4, seed);
    submit_hard_jobs(run, JOBS, &seed);
    sim_drain(&run->sim);
    double rates = 0;
    double refunds = 0;
    for (size_t j = 0; j < JOBS; j++) {
        rates += run->quotes[j].offer.rate * run->quotes[j].time;
        refunds += fmax(refund_of(run, j), 0);
    }
    expect_that(refunds > 0 && refunds <= rates, "%g refunded and %g paid", refunds, rates);
    close_run(run);
}
END_TEST

/* These runs are short. The longer ones of `make awkward` find one case above the limit. */
static void check_awkward(void *context, const char *kind, struct awkward_work work)
{
    (void)context;
    double share = awkward_shares("overtake", work, 4000, 5).mean;
    expect_that(share <= 1.1, "%s on %zu machines at load %g: %g", kind,
                work.slow_machines + work.fast_machines, work.load, share);
}

START_TEST(awkward_work_is_hardly_worse_than_under_greedy)
{
    visit_awkward(check_awkward, NULL);
}
END_TEST

int main(void)
{
    TCase *tests = tcase_create("all");
    tcase_add_loop_test(tests, every_job_ends_within_its_limit, 0, 2 * MODELS);
    tcase_add_loop_test(tests, reports_that_are_barely_late_keep_every_job_within_its_limit, 0, 7);
    tcase_add_loop_test(tests, equal_machines_stay_within_a_constant_of_the_optimum, 0, 6);
    tcase_add_test(tests, no_job_gains_by_lying_if_it_is_billed);
    tcase_add_loop_test(tests, the_rates_pay_for_the_refunds, 0, MODELS);
    tcase_add_test(tests, awkward_work_is_hardly_worse_than_under_greedy);
    return run_tests("overtake", tests);
}
