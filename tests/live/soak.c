/* SPDX-License-Identifier: MIT */
/*
 * Runs each scheme through replacements, failures, learning, clock jumps and crashes: soak [JOBS]
 *
 * The host keeps its own list of tickets, which the scheduler must honour to the last. Each scheme
 * runs with jobs sent to their machines at once, and with the host holding the queues. "pooled"
 * runs a third time, as a shared cluster.
 */
#include "tests/live/soak.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    SHORT_RUN = 12000,
    JOBS_A_JOURNAL = 1000,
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
    host->mode->set_up_machine(host, machine);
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
    if (host->mode->disturb)
        host->mode->disturb(host);
}

static size_t next_to_end(const struct host *host)
{
    size_t next = 0;
    for (size_t i = 1; i < host->tickets; i++)
        next = host->open[i].end < host->open[next].end ? i : next;
    return next;
}

void pass_time(struct host *host, double until)
{
    host->now = fmax(host->now, until);
    advance(&host->rig, host->now + host->offset);
}

struct open_job *job_with(struct host *host, uint64_t ticket)
{
    size_t i = 0;
    while (i < host->tickets && host->open[i].ticket != ticket)
        i++;
    expect(i < host->tickets);
    return &host->open[i];
}

void end_job(struct host *host, struct open_job *job, pp_status (*report)(pp_scheduler *, uint64_t))
{
    expect_ok(report(host->rig.scheduler, job->ticket));
    expect_status(pp_ticket_finish(host->rig.scheduler, job->ticket), PP_ERR_TICKET);
    *job = host->open[--host->tickets];
}

/* Reports the jobs that end by `until`, and more if there is no room for another. */
static void report_jobs(struct host *host, double until)
{
    while (host->tickets > 0) {
        struct open_job *job = &host->open[next_to_end(host)];
        if (job->end > until && host->tickets < MAX_TICKETS)
            return;
        if (isinf(job->end)) {
            expect_that(host->mode->end_stall != NULL, "jobs wait, and none runs");
            host->mode->end_stall(host);
            continue;
        }
        pass_time(host, job->end);
        bool is_cancelled = one_in(&host->dice, 50);
        end_job(host, job,
                is_cancelled ? pp_ticket_cancel
                : job->fails ? pp_ticket_fail
                             : pp_ticket_finish);
        host->mode->start_jobs(host);
    }
}

/* Gives the most memory that the scheduler held. */
static size_t run_jobs(struct host *host, unsigned long jobs, bool may_crash)
{
    size_t most = 0;
    for (unsigned long i = 0; i < jobs; i++) {
        double arrival = host->now + draw_fraction(&host->dice) / 2;
        report_jobs(host, arrival);
        pass_time(host, arrival);
        host->mode->place_job(host);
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

static void soak(struct setup setup, const struct mode *mode, unsigned long jobs)
{
    setup.learns_speeds = true;
    struct host host = {.setup = setup, .mode = mode, .dice = dice_of(jobs, ROUGH)};
    double guesses[MACHINES];
    for (size_t i = 0; i < MACHINES; i++) {
        host.workers[i].speed = draw_speed(&host.dice);
        guesses[i] = 100;
    }
    note_case("%s, %s", setup.scheme, mode->name);
    host.rig = metered_rig(setup, guesses, MACHINES, &host.meter);
    hold_all_tickets_once(&host);
    for (size_t i = 0; i < MACHINES; i++)
        mode->set_up_machine(&host, i);
    start_journal(&host);
    /* A crash would hide a leak, so the middle half has none. */
    size_t peaks[4];
    for (size_t quarter = 0; quarter < LENGTH_OF(peaks); quarter++)
        peaks[quarter] = run_jobs(&host, jobs / 4, quarter % 3 == 0);
    report_jobs(&host, INFINITY);
    expect_equal(count_of(&host.rig, PP_COUNT_TICKETS), 0);
    expect_equal(count_of(&host.rig, PP_COUNT_JOBS), MAX_TICKETS + host.jobs);
    printf("%-16s %-8s %9lu %8lu %8lu %8zu %8zu %8zu %8zu\n", setup.scheme, mode->name, host.jobs,
           host.crashes, host.moves, peaks[0], peaks[1], peaks[2], peaks[3]);
    if (mode->sum_up)
        mode->sum_up(&host);
    fflush(stdout);
    expect_equal(host.moves > 0, mode != &sent_at_once);
    size_t early = peaks[0] > peaks[1] ? peaks[0] : peaks[1];
    size_t late = peaks[2] > peaks[3] ? peaks[2] : peaks[3];
    expect(host.crashes > 0 && (double)late <= mode->max_growth * (double)early);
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
    printf("%-16s %-8s %9s %8s %8s %35s\n", "scheme", "host", "jobs", "crashes", "moves",
           "most bytes held, by quarter");
    for (size_t i = 0; i < pairing_count(); i++) {
        if (pairing(i).model == PP_MODEL_RELATED) {
            soak(pairing(i), &sent_at_once, jobs);
            soak(pairing(i), &held_queues, jobs);
        }
    }
    soak((struct setup){.scheme = "pooled"}, &shared_cluster, jobs);
    return EXIT_SUCCESS;
}
