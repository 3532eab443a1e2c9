/* SPDX-License-Identifier: MIT */
/*
 * A machine's work is brought up to date only when something happens to it, so fleets may be large.
 * An event is the planned end of a job on the machine that is its value. A new plan outdates it.
 */
#include "tests/support/simulator.h"

#include <stdlib.h>

#define NO_JOB SIZE_MAX

void *allocate_zeroed(size_t count, size_t size)
{
    void *block = calloc(count ? count : 1, size);
    expect(block != NULL);
    return block;
}

int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

/* The machines */

static bool shares_time(const struct simulator *sim)
{
    return sim->scenario.discipline == TIME_SHARING;
}

static size_t shortest_job(const struct simulator *sim, const struct sim_machine *machine)
{
    size_t shortest = machine->first;
    for (size_t job = shortest; job != NO_JOB; job = sim->jobs[job].next)
        if (sim->jobs[job].work < sim->jobs[shortest].work)
            shortest = job;
    return shortest;
}

static double deadline_of_first(const struct simulator *sim, const struct sim_machine *machine)
{
    return sim->scenario.timeout > 0 ? machine->first_started_at + sim->scenario.timeout : INFINITY;
}

/* Works out which of a machine's jobs ends next, after a change to its running jobs or speed. */
static void plan_next_end(struct simulator *sim, struct sim_machine *machine)
{
    machine->ending_job = shares_time(sim) ? shortest_job(sim, machine) : machine->first;
    machine->ends_at = INFINITY;
    if (machine->length > 0 && machine->speed > 0) {
        double running = shares_time(sim) ? (double)machine->length : 1;
        double work = fmax(sim->jobs[machine->ending_job].work, 0);
        machine->ends_at = machine->updated_at + work * running / machine->speed;
    }
    if (machine->length > 0 && deadline_of_first(sim, machine) <= machine->ends_at) {
        machine->ending_job = machine->first;
        machine->ends_at = deadline_of_first(sim, machine);
    }
    if (machine->ends_at < INFINITY)
        heap_add(&sim->loop.events, (struct heap_entry){machine->ends_at, machine->ending_job,
                                                        (uint64_t)(machine - sim->machines)});
}

/* Takes the work that a machine has done since its last update off its running jobs. */
static void update_work(struct simulator *sim, struct sim_machine *machine)
{
    double done = (sim->loop.now - machine->updated_at) * machine->speed;
    machine->updated_at = sim->loop.now;
    if (shares_time(sim)) {
        for (size_t job = machine->first; job != NO_JOB; job = sim->jobs[job].next)
            sim->jobs[job].work -= done / (double)machine->length;
    } else if (machine->length > 0) {
        sim->jobs[machine->first].work -= done;
    }
}

static void unlink_job(struct simulator *sim, struct sim_machine *machine, size_t job)
{
    size_t before = NO_JOB;
    size_t *link = &machine->first;
    for (; *link != job; link = &sim->jobs[before].next)
        before = *link;
    *link = sim->jobs[job].next;
    if (machine->last == job)
        machine->last = before;
    machine->length--;
}

/* Decides which waiting job a machine that has no running one starts, and starts it. */
static void start_next_job(struct simulator *sim, struct sim_machine *machine)
{
    if (sim->scenario.discipline == SHORTEST_FIRST && machine->length > 1) {
        size_t job = shortest_job(sim, machine);
        unlink_job(sim, machine, job);
        sim->jobs[job].next = machine->first;
        machine->first = job;
        machine->length++;
    }
    /* A job that shares time has run since it arrived. */
    machine->first_started_at = shares_time(sim) && machine->length > 0
                                    ? sim->jobs[machine->first].arrived_at
                                    : sim->loop.now;
    machine->updated_at = sim->loop.now;
    plan_next_end(sim, machine);
}

static void enqueue(struct simulator *sim, struct sim_machine *machine, size_t job)
{
    if (shares_time(sim))
        update_work(sim, machine);
    *(machine->length++ ? &sim->jobs[machine->last].next : &machine->first) = job;
    machine->last = job;
    if (machine->length == 1 || shares_time(sim))
        start_next_job(sim, machine);
}

void sim_set_speed(struct simulator *sim, size_t machine, double speed)
{
    update_work(sim, &sim->machines[machine]);
    sim->machines[machine].speed = speed;
    plan_next_end(sim, &sim->machines[machine]);
}

/* The host */

static pp_status report_end(struct simulator *sim, size_t job, bool has_failed)
{
    if (!has_failed)
        sim->jobs[job].finished_at = sim->loop.now;
    if (sim->scenario.reports_nothing)
        return PP_OK;
    /* A machine that has failed a job takes none for a while, however fast it is. */
    sim->loop.asks_every_machine |= has_failed;
    return loop_end_job(&sim->loop, sim->jobs[job].ticket,
                        has_failed ? pp_ticket_fail : pp_ticket_finish);
}

static pp_status give_to_machine(struct event_loop *loop, size_t job, uint64_t ticket,
                                 size_t machine)
{
    struct simulator *sim = (struct simulator *)loop;
    expect_equal(ticket, sim->jobs[job].ticket);
    sim->moved += sim->jobs[job].machine != machine;
    sim->jobs[job].machine = machine;
    sim->jobs[job].next = NO_JOB;
    if (sim->machines[machine].is_broken)
        return report_end(sim, job, true);
    enqueue(sim, &sim->machines[machine], job);
    return PP_OK;
}

static pp_status end_job(struct event_loop *loop, const struct heap_entry *event)
{
    struct simulator *sim = (struct simulator *)loop;
    struct sim_machine *machine = &sim->machines[event->value];
    size_t job = machine->ending_job;
    if (event->key != machine->ends_at || event->index != job)
        return PP_OK;
    loop->now = event->key;
    bool has_timed_out = loop->now >= deadline_of_first(sim, machine);
    update_work(sim, machine);
    unlink_job(sim, machine, job);
    start_next_job(sim, machine);
    return report_end(sim, job, has_timed_out);
}

struct simulator sim_open_fleet(struct scenario scenario, const double *speeds, size_t machines)
{
    expect(machines > 0);
    struct simulator sim = {
        .loop = {.start_job = give_to_machine,
                 .handle_event = end_job,
                 .tick = scenario.tick,
                 .is_eager = true,
                 .asks_every_machine = scenario.guess > 0 || scenario.nudge > 0},
        .scenario = scenario,
        .dice = dice_of(scenario.seed, ROUGH),
        .machine_count = machines,
        .machines = allocate_zeroed(machines, sizeof *sim.machines)};
    double *stated = allocate_zeroed(machines, sizeof *stated);
    for (size_t i = 0; i < machines; i++) {
        sim.machines[i] =
            (struct sim_machine){.speed = speeds[i], .first = NO_JOB, .ends_at = INFINITY};
        sim.arrival_rate += scenario.load * speeds[i] / (1 + scenario.overhead);
        stated[i] = scenario.guess > 0 ? scenario.guess : speeds[i];
    }
    struct setup setup = {.scheme = scenario.scheme,
                          .model = scenario.model,
                          .ties = scenario.ties,
                          .seed = scenario.seed,
                          .learns_speeds = scenario.guess > 0};
    if (is_scheme(&setup, LEAST_CONNECTIONS))
        sim.scenario.reports_nothing = true;
    else
        sim.rig = rig_open(setup, stated, machines);
    sim.loop.scheduler = sim.rig.scheduler;
    if (scenario.discipline == HELD_BY_HOST) {
        expect(!sim.scenario.reports_nothing);
        loop_hold_jobs_for(&sim.loop, stated, machines);
    }
    free(stated);
    return sim;
}

struct simulator sim_open(struct scenario scenario)
{
    size_t machines = 0;
    while (machines < MAX_LISTED_SPEEDS && scenario.speeds[machines] > 0)
        machines++;
    return sim_open_fleet(scenario, scenario.speeds, machines);
}

void sim_close(struct simulator *sim)
{
    free(sim->machines);
    free(sim->jobs);
    loop_close(&sim->loop);
    rig_close(&sim->rig);
}

void sim_advance(struct simulator *sim, double until)
{
    expect(until >= sim->loop.now);
    expect_ok(loop_run(&sim->loop, until));
}

void sim_drain(struct simulator *sim)
{
    sim_advance(sim, INFINITY);
}

/* Ties go to each machine in turn. */
static size_t least_connected(const struct simulator *sim)
{
    const struct sim_machine *machines = sim->machines;
    size_t best = sim->job_count % sim->machine_count;
    for (size_t step = 1; step < sim->machine_count; step++) {
        size_t i = (sim->job_count + step) % sim->machine_count;
        if ((double)machines[i].length / machines[i].speed <
            (double)machines[best].length / machines[best].speed)
            best = i;
    }
    return best;
}

/* Posts prices, lets the job choose and commits it. */
static size_t run_round(struct simulator *sim, struct arrival arrival, uint64_t *ticket)
{
    struct rig *rig = &sim->rig;
    expect_ok(loop_report_time(&sim->loop));
    post(rig);
    if (arrival.times)
        expect_ok(pp_job_set_times(rig->job, arrival.times, sim->machine_count));
    else
        set_size(rig, arrival.declared);
    size_t machine = choose(rig);
    expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, machine,
                        sim->scenario.reports_nothing ? NULL : ticket));
    return machine;
}

size_t sim_submit(struct simulator *sim, struct arrival arrival)
{
    uint64_t ticket = 0;
    size_t chosen = sim->rig.scheduler ? run_round(sim, arrival, &ticket) : least_connected(sim);
    size_t job = sim->job_count++;
    struct sim_job record = {.ticket = ticket,
                             .machine = chosen,
                             .arrived_at = sim->loop.now,
                             .finished_at = NAN,
                             .work = arrival.times ? arrival.times[chosen] : arrival.size,
                             .next = job};
    buffer_append(&sim->job_storage, &record, sizeof record);
    sim->jobs = sim->job_storage.data;
    sim->machines[chosen].drawn++;
    bool holds_jobs = sim->scenario.discipline == HELD_BY_HOST;
    expect_ok((holds_jobs ? loop_hold : give_to_machine)(&sim->loop, job, ticket, chosen));
    /* A running job must keep its place. */
    if (holds_jobs && sim->machines[chosen].length > 0) {
        expect_ok(pp_machine_next_job(sim->rig.scheduler, chosen, &ticket));
        expect_equal(ticket, sim->jobs[sim->machines[chosen].first].ticket);
    }
    return chosen;
}

bool sim_cancel(struct simulator *sim, size_t job)
{
    if (sim->jobs[job].next != job)
        return false;
    expect_ok(loop_end_job(&sim->loop, sim->jobs[job].ticket, pp_ticket_cancel));
    sim->jobs[job].next = NO_JOB;
    return true;
}

struct flows sim_flows(const struct simulator *sim, size_t first_job)
{
    double *flows = allocate_zeroed(sim->job_count, sizeof *flows);
    double total = 0;
    size_t count = 0;
    for (size_t job = first_job; job < sim->job_count; job++) {
        if (isnan(sim->jobs[job].finished_at))
            continue;
        flows[count] = sim->jobs[job].finished_at - sim->jobs[job].arrived_at;
        total += flows[count++];
    }
    expect(count > 0);
    qsort(flows, count, sizeof *flows, compare_doubles);
    struct flows summary = {.finished = count,
                            .mean = total / (double)count,
                            .p99 = flows[count - 1 - count / 100],
                            .longest = flows[count - 1]};
    free(flows);
    return summary;
}

/* Random jobs. Each takes as many draws, so scenarios with one seed get the same jobs. */

static double draw_exponential(struct dice *dice)
{
    return -log(1 - draw_fraction(dice));
}

static double draw_lognormal(struct dice *dice, double sigma)
{
    double radius = sqrt(2 * draw_exponential(dice));
    return exp(sigma * radius * cos(2 * acos(-1) * draw_fraction(dice)));
}

static double draw_declared_size(const struct scenario *scenario, struct dice *dice, double size)
{
    size *= draw_lognormal(dice, scenario->error);
    double lot = draw_fraction(dice);
    if (scenario->declares_one_size)
        return 1;
    if (lot < scenario->overstated + scenario->understated)
        return lot < scenario->overstated ? size * 1000 : size / 1000;
    return lot < 1 - scenario->empty ? size : 0;
}

static void nudge_a_speed(struct simulator *sim)
{
    size_t machine = draw_below(&sim->dice, sim->machine_count);
    double factor = 1 + sim->scenario.nudge * (2 * draw_fraction(&sim->dice) - 1);
    if (sim->scenario.nudge == 0 || sim->job_count % 10 != 0)
        return;
    expect_ok(loop_report_time(&sim->loop));
    expect_ok(
        pp_machine_set_speed(sim->rig.scheduler, machine, sim->machines[machine].speed * factor));
}

static void submit_random_job(struct simulator *sim)
{
    const struct scenario *scenario = &sim->scenario;
    double size = draw_lognormal(&sim->dice, scenario->spread) / exp(pow(scenario->spread, 2) / 2);
    double declared = draw_declared_size(scenario, &sim->dice, size);
    nudge_a_speed(sim);
    sim_submit(sim, (struct arrival){.size = size + scenario->overhead, .declared = declared});
}

static void reset_drawn_counts(struct simulator *sim)
{
    for (size_t i = 0; i < sim->machine_count; i++)
        sim->machines[i].drawn = 0;
}

void sim_run(struct simulator *sim, size_t jobs)
{
    reset_drawn_counts(sim);
    for (size_t i = 0; i < jobs; i++) {
        sim_advance(sim, sim->loop.now + draw_exponential(&sim->dice) / sim->arrival_rate);
        submit_random_job(sim);
    }
}

void sim_burst(struct simulator *sim, size_t jobs)
{
    reset_drawn_counts(sim);
    for (size_t i = 0; i < jobs; i++)
        submit_random_job(sim);
}
