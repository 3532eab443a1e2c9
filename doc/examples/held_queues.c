/* SPDX-License-Identifier: MIT */
/*
 * A host that holds its queues. It keeps every job until the scheduler names it for a free machine,
 * so a short job can go ahead, and an idle machine can take over a job that waits elsewhere.
 * The machines are simulated, a second at a time.
 *
 * cc held_queues.c $(pkg-config --cflags --libs postprice)
 */
#include <postprice.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MACHINES = 2,
    JOBS = 5
};

struct job {
    const char *name;
    int arrival;
    /* How long it really takes, and what it declares. */
    int seconds;
    double size;
    uint64_t ticket;
};

struct machine {
    /* NULL while it is idle. */
    const struct job *job;
    int ends_at;
};

/* The short job e will go ahead of c. Job a overruns, so d, which waits behind it, will move. */
static struct job jobs[JOBS] = {{"a", 0, 30, 15, 0},
                                {"b", 0, 12, 12, 0},
                                {"c", 1, 8, 8, 0},
                                {"d", 1, 9, 9, 0},
                                {"e", 2, 1, 1, 0}};

static void require(pp_status status)
{
    if (status != PP_OK) {
        fprintf(stderr, "%s\n", pp_status_message(status));
        exit(EXIT_FAILURE);
    }
}

/* Starts the job that an idle machine should run, if there is one. */
static void start_next(pp_scheduler *scheduler, size_t number, struct machine *machine, int now)
{
    uint64_t ticket = 0;
    require(pp_machine_next_job(scheduler, number, &ticket));
    /* A real host would keep a hash table from tickets to jobs. */
    for (const struct job *job = jobs; ticket != 0 && job < jobs + JOBS; job++) {
        if (job->ticket == ticket) {
            *machine = (struct machine){job, now + job->seconds};
            printf("at %2d, machine %zu starts %s\n", now, number, job->name);
        }
    }
}

int main(void)
{
    const double speeds[MACHINES] = {1, 1};
    struct machine machines[MACHINES] = {{NULL, 0}};
    pp_scheduler *scheduler;
    require(pp_scheduler_new(&scheduler, "overtake", speeds, MACHINES, NULL));

    for (int now = 0, finished = 0; finished < JOBS; now++) {
        require(pp_scheduler_advance(scheduler, now));
        for (size_t i = 0; i < MACHINES; i++) {
            if (machines[i].job && machines[i].ends_at == now) {
                require(pp_ticket_finish(scheduler, machines[i].job->ticket));
                machines[i].job = NULL;
                finished++;
            }
        }
        /* Which machine a job chose does not matter here: it may yet move. */
        for (struct job *job = jobs; job < jobs + JOBS; job++)
            if (job->arrival == now)
                require(pp_scheduler_place(scheduler, &job->size, 1, NULL, &job->ticket, NULL));
        for (size_t i = 0; i < MACHINES; i++)
            if (!machines[i].job)
                start_next(scheduler, i, &machines[i], now);
    }
    pp_scheduler_free(scheduler);
    return EXIT_SUCCESS;
}
