/* SPDX-License-Identifier: MIT */
/* The soak's hosts with a queue for each machine, and jobs that have only a size. */
#include "tests/live/soak.h"

static void send_job(struct host *host, struct open_job *job, size_t machine)
{
    struct worker *worker = &host->workers[machine];
    double time = job->size * (0.8 + 0.4 * draw_fraction(&host->dice)) / worker->speed;
    job->end = worker->busy_until = fmax(worker->busy_until, host->now) + time;
    host->moves += job->machine != machine;
    job->machine = machine;
}

static void start_held_jobs(struct host *host)
{
    for (size_t machine = 0; host->mode == &held_queues && machine < MACHINES; machine++) {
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
    *job = (struct open_job){.ticket = ticket, .size = size, .machine = machine, .end = INFINITY};
    if (host->mode == &held_queues)
        start_held_jobs(host);
    else
        send_job(host, job, machine);
}

/* No machine will ever be told to start the jobs that waited on the one that was replaced. */
static void cancel_waiting_jobs(struct host *host, size_t machine)
{
    for (size_t i = host->tickets; i-- > 0;)
        if (host->open[i].machine == machine && isinf(host->open[i].end))
            end_job(host, &host->open[i], pp_ticket_cancel);
}

const struct mode sent_at_once = {.name = "sends",
                                  .max_growth = 1.25,
                                  .place_job = place_job,
                                  .start_jobs = start_held_jobs,
                                  .set_up_machine = cancel_waiting_jobs};
const struct mode held_queues = {.name = "holds",
                                 .max_growth = 1.25,
                                 .place_job = place_job,
                                 .start_jobs = start_held_jobs,
                                 .set_up_machine = cancel_waiting_jobs};
