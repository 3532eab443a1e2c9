/* SPDX-License-Identifier: MIT */
/*
 * Runs each scheme through replacements, failures, learning, clock jumps and crashes: soak [JOBS]
 *
 * The host keeps its own list of tickets, which the scheduler must honour to the last. Each scheme
 * runs twice: with jobs sent to their machines at once, and with the host holding the queues.
 */
#include "tests/live/meter.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MACHINES = 24,
    MAX_TICKETS = 128,
    SHORT_RUN = 12000,
    JOBS_A_JOURNAL = 1000,
};

struct worker {
    double speed;
    double busy_until;
    /* The number of the job with which it works again. */
    unsigned long broken_until;
};

struct open_job {
    uint64_t ticket;
    double size;
    size_t machine;
    /* INFINITY while the host holds it. */
    double end;
};

struct host {
    struct setup setup;
    struct rig rig;
    struct meter meter;
    struct dice dice;
    struct bytes journal;
    bool holds_queues;
    bool loses_power;
    /* True time, and how far ahead of it the host's clock is. */
    double now;
    double offset;
    unsigned long jobs;
    unsigned long crashes;
    unsigned long moves;
    struct worker workers[MACHINES];
    struct open_job open[MAX_TICKETS];
    size_t tickets;
};

static int write_record(void *context, const void *bytes, size_t size)
{
    struct host *host = context;
    bytes_append(&host->journal, bytes, host->loses_power ? draw_below(&host->dice, size) : size);
    return host->loses_power;
}

static void start_journal(struct host *host)
{
    host->journal.size = 0;
    expect_ok(pp_scheduler_set_journal(host->rig.scheduler, write_record, host));
}

static void jump_clock(struct host *host, double reading, double elapsed)
{
    host->now += elapsed;
    host->offset = reading - host->now;
    expect_ok(pp_scheduler_rebase(host->rig.scheduler, host->now + host->offset, elapsed));
}

/* The power fails in the middle of a record, and the machine boots again. */
static void crash(struct host *host)
{
    host->loses_power = true;
    expect_status(pp_scheduler_place(host->rig.scheduler, &(double){1}, 1, NULL, NULL, NULL),
                  PP_ERR_JOURNAL);
    host->loses_power = false;
    struct bytes before = snapshot_of(host->rig.scheduler);
    rig_close(&host->rig);
    expect_equal(host->meter.bytes, 0);
    pp_options *options = metered_options(&host->setup, MACHINES, &host->meter);
    pp_scheduler *scheduler = NULL;
    expect_ok(pp_scheduler_replay(&scheduler, host->journal.data, host->journal.size, options, NULL,
                                  &(size_t){0}));
    pp_options_free(options);
    expect_state(scheduler, before);
    host->rig = rig_around(scheduler);
    start_journal(host);
    expect_ok(pp_scheduler_set_epoch(scheduler, ++host->crashes));
    double downtime = draw_size(&host->dice);
    jump_clock(host, 30 * draw_fraction(&host->dice), downtime);
}

static void replace_machine(struct host *host)
{
    size_t machine = draw_below(&host->dice, MACHINES);
    host->workers[machine] = (struct worker){.speed = draw_speed(&host->dice)};
    expect_ok(pp_machine_set_state(host->rig.scheduler, machine, PP_MACHINE_REMOVED));
    expect_ok(pp_machine_replace(host->rig.scheduler, machine, 100, 0));
    /* No machine will ever be told to start the jobs that waited there. */
    for (size_t i = host->tickets; i-- > 0;) {
        if (host->open[i].machine == machine && isinf(host->open[i].end)) {
            expect_ok(pp_ticket_cancel(host->rig.scheduler, host->open[i].ticket));
            host->open[i] = host->open[--host->tickets];
        }
    }
}

static void make_trouble(struct host *host, bool may_crash)
{
    struct dice *dice = &host->dice;
    if (one_in(dice, 200))
        replace_machine(host);
    if (one_in(dice, 500)) {
        unsigned long mended = host->jobs + draw_below(dice, 2000);
        host->workers[draw_below(dice, MACHINES)].broken_until = mended;
    }
    if (one_in(dice, 1000)) {
        double elapsed = draw_fraction(dice);
        jump_clock(host, 1.8e9 * draw_fraction(dice), elapsed);
    }
    if (one_in(dice, 1000)) {
        advance(&host->rig, 1000 * (host->now + host->offset));
        jump_clock(host, host->now + host->offset, 0);
    }
    if (one_in(dice, 700) && may_crash)
        crash(host);
}

static size_t next_to_end(const struct host *host)
{
    size_t next = 0;
    for (size_t i = 1; i < host->tickets; i++)
        next = host->open[i].end < host->open[next].end ? i : next;
    return next;
}

static void pass_time(struct host *host, double until)
{
    host->now = fmax(host->now, until);
    advance(&host->rig, host->now + host->offset);
}

static void send_job(struct host *host, struct open_job *job, size_t machine)
{
    struct worker *worker = &host->workers[machine];
    double time = job->size * (0.8 + 0.4 * draw_fraction(&host->dice)) / worker->speed;
    job->end = worker->busy_until = fmax(worker->busy_until, host->now) + time;
    host->moves += job->machine != machine;
    job->machine = machine;
}

static struct open_job *job_with(struct host *host, uint64_t ticket)
{
    size_t i = 0;
    while (i < host->tickets && host->open[i].ticket != ticket)
        i++;
    expect(i < host->tickets);
    return &host->open[i];
}

static void start_held_jobs(struct host *host)
{
    for (size_t machine = 0; host->holds_queues && machine < MACHINES; machine++) {
        uint64_t ticket = 0;
        if (host->workers[machine].busy_until <= host->now)
            expect_ok(pp_machine_next_job(host->rig.scheduler, machine, &ticket));
        if (!ticket)
            continue;
        struct open_job *job = job_with(host, ticket);
        /* A job that has ended is named until it is reported, and must not have moved. */
        if (isinf(job->end))
            send_job(host, job, machine);
        expect_equal(job->machine, machine);
    }
}

/* Reports the jobs that end by `until`, and more if there is no room for another. */
static void report_jobs(struct host *host, double until)
{
    while (host->tickets > 0) {
        struct open_job *job = &host->open[next_to_end(host)];
        if (job->end > until && host->tickets < MAX_TICKETS)
            return;
        pass_time(host, job->end);
        bool is_cancelled = one_in(&host->dice, 50);
        expect_ok(
            (is_cancelled ? pp_ticket_cancel : pp_ticket_finish)(host->rig.scheduler, job->ticket));
        expect_status(pp_ticket_finish(host->rig.scheduler, job->ticket), PP_ERR_TICKET);
        *job = host->open[--host->tickets];
        start_held_jobs(host);
    }
}

static void place_job(struct host *host)
{
    double size = draw_size(&host->dice);
    size_t machine = 0;
    uint64_t ticket = 0;
    expect_ok(pp_scheduler_place(host->rig.scheduler, &size, 1, &machine, &ticket, NULL));
    if (host->jobs++ < host->workers[machine].broken_until) {
        expect_ok(pp_ticket_fail(host->rig.scheduler, ticket));
        return;
    }
    struct open_job *job = &host->open[host->tickets++];
    *job = (struct open_job){ticket, size, machine, INFINITY};
    if (host->holds_queues)
        start_held_jobs(host);
    else
        send_job(host, job, machine);
}

/* Gives the most memory that the scheduler held. */
static size_t run_jobs(struct host *host, unsigned long jobs, bool may_crash)
{
    size_t most = 0;
    for (unsigned long i = 0; i < jobs; i++) {
        double arrival = host->now + draw_fraction(&host->dice) / 2;
        report_jobs(host, arrival);
        pass_time(host, arrival);
        place_job(host);
        make_trouble(host, may_crash);
        if (host->jobs % JOBS_A_JOURNAL == 0)
            start_journal(host);
        expect_equal(count_of(&host->rig, PP_COUNT_TICKETS), host->tickets);
        most = host->meter.bytes > most ? host->meter.bytes : most;
    }
    return most;
}

/* Memory follows the most tickets held at once, so a late rush of jobs would look like a leak. */
static void hold_all_tickets_once(struct host *host)
{
    static const double sizes[MAX_TICKETS] = {0};
    uint64_t tickets[MAX_TICKETS];
    expect_ok(pp_scheduler_place(host->rig.scheduler, sizes, MAX_TICKETS, NULL, tickets, NULL));
    for (size_t i = 0; i < MAX_TICKETS; i++)
        expect_ok(pp_ticket_cancel(host->rig.scheduler, tickets[i]));
}

static void soak(struct setup setup, bool holds_queues, unsigned long jobs)
{
    setup.learns_speeds = true;
    struct host host = {.setup = setup, .holds_queues = holds_queues, .dice = dice_of(jobs, ROUGH)};
    double guesses[MACHINES];
    for (size_t i = 0; i < MACHINES; i++) {
        host.workers[i].speed = draw_speed(&host.dice);
        guesses[i] = 100;
    }
    note_case("%s%s", setup.scheme, holds_queues ? ", queues held" : "");
    host.rig = metered_rig(setup, guesses, MACHINES, &host.meter);
    hold_all_tickets_once(&host);
    start_journal(&host);
    /* A crash would hide a leak, so the middle half has none. */
    size_t peaks[4];
    for (size_t quarter = 0; quarter < LENGTH_OF(peaks); quarter++)
        peaks[quarter] = run_jobs(&host, jobs / 4, quarter % 3 == 0);
    report_jobs(&host, INFINITY);
    expect_equal(count_of(&host.rig, PP_COUNT_TICKETS), 0);
    expect_equal(count_of(&host.rig, PP_COUNT_JOBS), MAX_TICKETS + host.jobs);
    printf("%-16s %9lu %8lu %8lu %8zu %8zu %8zu %8zu\n", setup.scheme, host.jobs, host.crashes,
           host.moves, peaks[0], peaks[1], peaks[2], peaks[3]);
    fflush(stdout);
    expect_equal(host.moves > 0, holds_queues);
    size_t early = peaks[0] > peaks[1] ? peaks[0] : peaks[1];
    expect(host.crashes > 0 && peaks[2] <= early + early / 4 && peaks[3] <= early + early / 4);
    rig_close(&host.rig);
    bytes_free(&host.journal);
    expect_equal(host.meter.bytes, 0);
}

int main(int argc, char **argv)
{
    char *rest = NULL;
    unsigned long jobs = argc > 1 ? strtoul(argv[1], &rest, 10) : SHORT_RUN;
    if (argc > 2 || (rest && *rest) || jobs < SHORT_RUN) {
        fprintf(stderr, "usage: soak [JOBS], with at least %d jobs\n", SHORT_RUN);
        return 2;
    }
    printf("%-16s %9s %8s %8s %35s\n", "scheme", "jobs", "crashes", "moves",
           "most bytes held, by quarter");
    for (size_t i = 0; i < pairing_count(); i++) {
        if (pairing(i).model == PP_MODEL_RELATED) {
            soak(pairing(i), false, jobs);
            soak(pairing(i), true, jobs);
        }
    }
    return EXIT_SUCCESS;
}
