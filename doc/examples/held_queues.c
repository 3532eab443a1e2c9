/* SPDX-License-Identifier: MIT */
/*
 * A host that holds its jobs until pp_scheduler_dispatch() names them. It gives no sizes: the
 * scheduler learns each kind's time, and then lets short jobs go ahead. The machine is simulated.
 *
 * cc held_queues.c $(pkg-config --cflags --libs postprice)
 */
#include <postprice.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    REPORT = 1,
    SEARCH = 2,
    JOBS = 5
};

/* The last search will go ahead of the last report. */
static struct job {
    const char *name;
    uint64_t kind;
    int arrival;
    int seconds;
    uint64_t ticket;
    int ends_at;
} jobs[JOBS] = {{"report 1", REPORT, .arrival = 0, .seconds = 10},
                {"search 1", SEARCH, .arrival = 1, .seconds = 1},
                {"report 2", REPORT, .arrival = 12, .seconds = 10},
                {"report 3", REPORT, .arrival = 13, .seconds = 10},
                {"search 2", SEARCH, .arrival = 14, .seconds = 1}};

static void require(pp_status status)
{
    if (status != PP_OK) {
        fprintf(stderr, "%s\n", pp_status_message(status));
        exit(EXIT_FAILURE);
    }
}

static void start_jobs(pp_scheduler *scheduler, int now)
{
    for (;;) {
        uint64_t ticket;
        size_t machine;
        require(pp_scheduler_dispatch(scheduler, &ticket, &machine));
        if (ticket == 0)
            return;
        /* A real host would keep a hash table from tickets to jobs. */
        struct job *job = jobs;
        while (job->ticket != ticket)
            job++;
        job->ends_at = now + job->seconds;
        printf("at %d, machine %zu starts %s\n", now, machine, job->name);
    }
}

int main(void)
{
    pp_scheduler *scheduler;
    pp_posting *posting;
    pp_job *description;
    require(pp_scheduler_new(&scheduler, "pooled", (const double[]){1}, 1, NULL));
    require(pp_posting_new(&posting));
    require(pp_job_new(&description));

    for (int now = 0, finished = 0; finished < JOBS; now++) {
        require(pp_scheduler_advance(scheduler, now));
        for (struct job *job = jobs; job < jobs + JOBS; job++) {
            if (job->arrival == now) {
                size_t machine;
                require(pp_post_prices(scheduler, posting));
                require(pp_job_set_size(description, 1));
                require(pp_job_set_kind(description, job->kind));
                require(pp_agent_choose(posting, description, &machine));
                require(pp_commit(scheduler, posting, description, machine, &job->ticket));
            } else if (job->ends_at > 0 && job->ends_at == now) {
                require(pp_ticket_finish(scheduler, job->ticket));
                finished++;
            }
        }
        start_jobs(scheduler, now);
    }
    pp_job_free(description);
    pp_posting_free(posting);
    pp_scheduler_free(scheduler);
    return EXIT_SUCCESS;
}
