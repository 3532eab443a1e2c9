/* SPDX-License-Identifier: MIT */
/*
 * Steps from one event to the next. A machine's work is brought up to date only when something
 * happens to it, and a tree finds the machine whose job ends next, so fleets may be large.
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

/* Sets a node of the tree from its children. Of jobs that end together, the oldest is first. */
static void update_node(struct simulator *sim, size_t node)
{
    const size_t *children = &sim->earliest[2 * node];
    const struct sim_machine *left = &sim->machines[children[0]];
    const struct sim_machine *right = &sim->machines[children[1]];
    bool right_wins = right->ends_at != left->ends_at ? right->ends_at < left->ends_at
                                                      : right->ending_job < left->ending_job;
    sim->earliest[node] = children[right_wins];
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
    size_t leaf = sim->machine_count + (size_t)(machine - sim->machines);
    for (size_t node = leaf / 2; node > 0; node /= 2)
        update_node(sim, node);
}

/* Takes the work that a machine has done since its last update off its running jobs. */
static void update_work(struct simulator *sim, struct sim_machine *machine)
{
    double done = (sim->now - machine->updated_at) * machine->speed;
    machine->updated_at = sim->now;
    if (shares_time(sim)) {
        for (size_t job = machine->first; job != NO_JOB; job = sim->jobs[job].next)
            sim->jobs[job].work -= done / (double)machine->length;
    } else if (machine->length > 0) {
        sim->jobs[machine->first].work -= done;
    }
}

static void append_job(struct simulator *sim, struct sim_machine *machine, size_t job)
{
    sim->jobs[job].next = NO_JOB;
    *(machine->length++ ? &sim->jobs[machine->last].next : &machine->first) = job;
    machine->last = job;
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
    machine->first_started_at =
        shares_time(sim) && machine->length > 0 ? sim->jobs[machine->first].arrived_at : sim->now;
    machine->updated_at = sim->now;
    plan_next_end(sim, machine);
}

static void enqueue(struct simulator *sim, struct sim_machine *machine, size_t job)
{
    if (shares_time(sim))
        update_work(sim, machine);
    append_job(sim, machine, job);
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

static bool holds_jobs(const struct simulator *sim)
{
    return sim->scenario.discipline == HELD_BY_HOST;
}

static int compare_ranks(const void *left, const void *right)
{
    const struct sim_rank *a = left;
    const struct sim_rank *b = right;
    if (a->speed != b->speed)
        return a->speed > b->speed ? -1 : 1;
    return (a->machine > b->machine) - (a->machine < b->machine);
}

static struct sim_rank *rank_by_speed(const double *speeds, size_t machines)
{
    struct sim_rank *ranks = allocate_zeroed(machines, sizeof *ranks);
    for (size_t i = 0; i < machines; i++)
        ranks[i] = (struct sim_rank){speeds[i], i};
    qsort(ranks, machines, sizeof *ranks, compare_ranks);
    return ranks;
}

struct simulator sim_open_fleet(struct scenario scenario, const double *speeds, size_t machines)
{
    expect(machines > 0);
    struct simulator sim = {.scenario = scenario,
                            .dice = dice_of(scenario.seed, ROUGH),
                            .machine_count = machines,
                            .machines = allocate_zeroed(machines, sizeof *sim.machines),
                            .earliest = allocate_zeroed(2 * machines, sizeof *sim.earliest)};
    double *stated = allocate_zeroed(machines, sizeof *stated);
    for (size_t i = 0; i < machines; i++) {
        sim.machines[i] =
            (struct sim_machine){.speed = speeds[i], .first = NO_JOB, .ends_at = INFINITY};
        sim.earliest[machines + i] = i;
        sim.arrival_rate += scenario.load * speeds[i] / (1 + scenario.overhead);
        stated[i] = scenario.guess > 0 ? scenario.guess : speeds[i];
    }
    for (size_t node = machines - 1; node > 0; node--)
        update_node(&sim, node);
    struct setup setup = {.scheme = scenario.scheme,
                          .model = scenario.model,
                          .ties = scenario.ties,
                          .seed = scenario.seed,
                          .learns_speeds = scenario.guess > 0};
    if (is_scheme(&setup, LEAST_CONNECTIONS))
        sim.scenario.reports_nothing = true;
    else
        sim.rig = rig_open(setup, stated, machines);
    if (holds_jobs(&sim)) {
        expect(!sim.scenario.reports_nothing);
        sim.fastest_first = rank_by_speed(stated, machines);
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
    free(sim->earliest);
    free(sim->jobs);
    free(sim->by_ticket);
    free(sim->fastest_first);
    rig_close(&sim->rig);
}

static void report_time(struct simulator *sim)
{
    double tick = sim->scenario.tick;
    double reading = sim->now + sim->clock_error;
    if (sim->rig.scheduler && tick < INFINITY)
        advance(&sim->rig, tick > 0 ? floor(reading / tick) * tick : reading);
}

static void report_end(struct simulator *sim, size_t job, bool has_failed)
{
    uint64_t ticket = sim->jobs[job].ticket;
    if (!has_failed)
        sim->jobs[job].finished_at = sim->now;
    if (sim->scenario.reports_nothing)
        return;
    sim->has_failures |= has_failed;
    report_time(sim);
    expect_ok((has_failed ? pp_ticket_fail : pp_ticket_finish)(sim->rig.scheduler, ticket));
}

static void give_to_machine(struct simulator *sim, size_t machine, size_t job)
{
    if (sim->machines[machine].is_broken)
        report_end(sim, job, true);
    else
        enqueue(sim, &sim->machines[machine], job);
}

/* Gives the entry that holds the number of the ticket's job, or else NO_JOB. */
static size_t *entry_for_ticket(const struct simulator *sim, uint64_t ticket)
{
    size_t size = 2 * sim->job_capacity;
    size_t i = (size_t)((ticket * UINT64_C(0x9e3779b97f4a7c15) >> 32) % size);
    while (sim->by_ticket[i] != NO_JOB && sim->jobs[sim->by_ticket[i]].ticket != ticket)
        i = (i + 1) % size;
    return &sim->by_ticket[i];
}

/* Asks which job a machine should be running, and starts it. A running job must keep its place. */
static void ask_for_job(struct simulator *sim, size_t number)
{
    const struct sim_machine *machine = &sim->machines[number];
    for (;;) {
        uint64_t ticket = 0;
        expect_ok(pp_machine_next_job(sim->rig.scheduler, number, &ticket));
        if (ticket == 0)
            return;
        size_t job = *entry_for_ticket(sim, ticket);
        if (machine->length > 0) {
            expect_equal(job, machine->first);
            return;
        }
        expect(job != NO_JOB && sim->jobs[job].next == job);
        sim->held--;
        sim->moved += sim->jobs[job].machine != number;
        sim->jobs[job].machine = number;
        sim->jobs[job].next = NO_JOB;
        give_to_machine(sim, number, job);
    }
}

static void ask_for_idle_machines(struct simulator *sim)
{
    bool speeds_change = sim->scenario.guess > 0 || sim->scenario.nudge > 0;
    for (size_t i = 0; i < sim->machine_count && sim->held > 0; i++) {
        size_t number = sim->fastest_first[i].machine;
        if (sim->machines[number].length > 0)
            continue;
        ask_for_job(sim, number);
        /* No job gains by a slower machine either, unless this one was held or is not faster. */
        if (!speeds_change && !sim->has_failures && sim->machines[number].length == 0 &&
            state_of(&sim->rig, number) == PP_MACHINE_ACTIVE)
            return;
    }
}

static void end_jobs_due(struct simulator *sim, double until)
{
    for (;;) {
        struct sim_machine *machine = &sim->machines[sim->earliest[1]];
        if (machine->ends_at > until || machine->ends_at == INFINITY)
            return;
        size_t job = machine->ending_job;
        sim->now = machine->ends_at;
        update_work(sim, machine);
        unlink_job(sim, machine, job);
        report_end(sim, job, sim->now >= deadline_of_first(sim, machine));
        start_next_job(sim, machine);
        if (sim->held > 0) {
            ask_for_job(sim, (size_t)(machine - sim->machines));
            ask_for_idle_machines(sim);
        }
    }
}

void sim_advance(struct simulator *sim, double until)
{
    expect(until >= sim->now);
    end_jobs_due(sim, until);
    sim->now = until;
    if (sim->held > 0) {
        report_time(sim);
        ask_for_idle_machines(sim);
    }
}

void sim_drain(struct simulator *sim)
{
    end_jobs_due(sim, INFINITY);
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
    report_time(sim);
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

static void grow_records(struct simulator *sim)
{
    sim->job_capacity = 2 * sim->job_capacity + 64;
    struct sim_job *jobs = realloc(sim->jobs, sim->job_capacity * sizeof *jobs);
    expect(jobs != NULL);
    sim->jobs = jobs;
    if (!holds_jobs(sim))
        return;
    free(sim->by_ticket);
    sim->by_ticket = allocate_zeroed(2 * sim->job_capacity, sizeof *sim->by_ticket);
    for (size_t i = 0; i < 2 * sim->job_capacity; i++)
        sim->by_ticket[i] = NO_JOB;
    for (size_t job = 0; job < sim->job_count; job++)
        *entry_for_ticket(sim, jobs[job].ticket) = job;
}

size_t sim_submit(struct simulator *sim, struct arrival arrival)
{
    uint64_t ticket = 0;
    size_t chosen = sim->rig.scheduler ? run_round(sim, arrival, &ticket) : least_connected(sim);
    if (sim->job_count == sim->job_capacity)
        grow_records(sim);
    size_t job = sim->job_count++;
    sim->jobs[job] = (struct sim_job){.ticket = ticket,
                                      .machine = chosen,
                                      .arrived_at = sim->now,
                                      .finished_at = NAN,
                                      .work = arrival.times ? arrival.times[chosen] : arrival.size,
                                      .next = job};
    sim->machines[chosen].drawn++;
    if (holds_jobs(sim)) {
        *entry_for_ticket(sim, ticket) = job;
        sim->held++;
        ask_for_job(sim, chosen);
        ask_for_idle_machines(sim);
    } else {
        give_to_machine(sim, chosen, job);
    }
    return chosen;
}

bool sim_cancel(struct simulator *sim, size_t job)
{
    if (!holds_jobs(sim) || sim->jobs[job].next != job)
        return false;
    report_time(sim);
    expect_ok(pp_ticket_cancel(sim->rig.scheduler, sim->jobs[job].ticket));
    sim->jobs[job].next = NO_JOB;
    sim->held--;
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
    report_time(sim);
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
        sim_advance(sim, sim->now + draw_exponential(&sim->dice) / sim->arrival_rate);
        submit_random_job(sim);
    }
}

void sim_burst(struct simulator *sim, size_t jobs)
{
    reset_drawn_counts(sim);
    for (size_t i = 0; i < jobs; i++)
        submit_random_job(sim);
}
