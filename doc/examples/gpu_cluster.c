/* SPDX-License-Identifier: MIT */
/*
 * A scheduler for a small GPU cluster, with two kinds of node, tenants, priorities and jobs that
 * need several GPUs. It keeps its state in the working directory, and survives a crash.
 *
 * cc gpu_cluster.c $(pkg-config --cflags --libs postprice)
 * ./a.out 45    # crashes at minute 45
 * ./a.out       # goes on from there
 *
 * The users and the nodes are simulated. For a real cluster, call submit() from your API, start a
 * process in launch(), call finish() when it exits, and put the records in a database.
 */
#include <postprice.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define LENGTH_OF(array) (sizeof(array) / sizeof *(array))
#define JOURNAL_FILE "cluster.journal"
#define RECORDS_FILE "cluster.jobs"

/* Labels are bits. Tenants and kinds are any numbers, such as hashes of their names. */
enum {
    LARGE_MEMORY = 1
};
enum {
    RESEARCH = 1,
    PRODUCT
};
enum {
    TRAIN = 1,
    TUNE,
    EVALUATE
};

enum {
    MAX_GPUS = 8
};

static const struct node {
    const char *name;
    double speed;
    size_t gpus;
    uint64_t labels;
} nodes[] = {{"new-1", 2, 8, LARGE_MEMORY}, {"old-1", 1, 4, 0}, {"old-2", 1, 4, 0}};

/* Times are in minutes, and running times are those on a node of speed 1. */
static const struct request {
    const char *name;
    int arrival;
    uint64_t tenant;
    uint64_t kind;
    size_t gpus;
    uint64_t needs;
    double priority;
    /* What the user asks for, which the scheduler learns to correct, and what it really takes. */
    double asked;
    double takes;
} requests[] = {
    {"tune-a", 0, RESEARCH, TUNE, 4, 0, 1, 120, 60},
    {"tune-b", 1, RESEARCH, TUNE, 4, 0, 1, 120, 50},
    {"tune-c", 2, RESEARCH, TUNE, 2, 0, 1, 120, 70},
    {"train-a", 3, RESEARCH, TRAIN, 8, LARGE_MEMORY, 1, 200, 160},
    {"evaluate-a", 5, PRODUCT, EVALUATE, 1, 0, 1, 10, 8},
    {"train-b", 6, RESEARCH, TRAIN, 8, LARGE_MEMORY, 1, 200, 140},
    {"too-wide", 7, PRODUCT, TRAIN, 16, 0, 1, 100, 100},
    {"tune-d", 20, RESEARCH, TUNE, 4, 0, 1, 120, 60},
    {"tune-e", 21, RESEARCH, TUNE, 4, 0, 1, 120, 60},
    {"urgent", 40, RESEARCH, TRAIN, 8, LARGE_MEMORY, 10, 200, 120},
    {"tune-f", 41, PRODUCT, TUNE, 4, 0, 1, 120, 40},
    {"evaluate-b", 50, PRODUCT, EVALUATE, 2, LARGE_MEMORY, 1, 10, 12},
};

/* What the host knows of each request. The scheduler knows only tickets. */
static struct record {
    enum {
        UNSEEN,
        WAITING,
        RUNNING,
        DONE
    } state;
    uint64_t ticket;
    double ends_at;
} records[LENGTH_OF(requests)];

static pp_scheduler *scheduler;
static pp_posting *posting;
static pp_job *description;
static int now;

static void require(pp_status status)
{
    if (status != PP_OK) {
        fprintf(stderr, "%s\n", pp_status_message(status));
        exit(EXIT_FAILURE);
    }
}

static void require_io(int has_worked, const char *file)
{
    if (!has_worked) {
        fprintf(stderr, "cannot use %s\n", file);
        exit(EXIT_FAILURE);
    }
}

/* Storage. Each change goes first to the scheduler, which journals it, and then to the records. */

static int write_durably(void *file, const void *bytes, size_t size)
{
    return fwrite(bytes, 1, size, file) != size || fflush(file) != 0 || fsync(fileno(file)) != 0;
}

static int read_journal(void *file, void *bytes, size_t capacity, size_t *size)
{
    *size = fread(bytes, 1, capacity, file);
    return ferror(file);
}

static void save_records(void)
{
    FILE *file = fopen(RECORDS_FILE ".new", "wb");
    require_io(file && write_durably(file, records, sizeof records) == 0 && fclose(file) == 0 &&
                   rename(RECORDS_FILE ".new", RECORDS_FILE) == 0,
               RECORDS_FILE);
}

/* A journal opens with a snapshot, so it replaces the old one. Do this now and then to keep it
 * short. */
static FILE *start_journal(void)
{
    FILE *file = fopen(JOURNAL_FILE ".new", "wb");
    require_io(file != NULL, JOURNAL_FILE);
    require(pp_scheduler_set_journal(scheduler, write_durably, file));
    require_io(rename(JOURNAL_FILE ".new", JOURNAL_FILE) == 0, JOURNAL_FILE);
    return file;
}

/* Jobs. */

static void submit(size_t job)
{
    const struct request *request = &requests[job];
    require(pp_post_prices(scheduler, posting));
    require(pp_job_set_size(description, request->asked));
    require(pp_job_set_kind(description, request->kind));
    require(pp_job_set_tenant(description, request->tenant));
    require(pp_job_set_weight(description, request->priority));
    require(pp_job_set_labels(description, request->needs));
    require(pp_job_set_width(description, request->gpus));

    size_t node;
    double wait;
    pp_status status = pp_agent_choose(posting, description, &node);
    if (status == PP_OK) {
        require(pp_agent_quote(posting, description, &wait, NULL, NULL));
        require(pp_commit(scheduler, posting, description, node, &records[job].ticket));
        printf("%3d %s is queued, for about %.0f minutes\n", now, request->name, wait);
    } else {
        printf("%3d %s is refused: %s\n", now, request->name, pp_status_message(status));
    }
    records[job].state = status == PP_OK ? WAITING : DONE;
    save_records();
}

/* Starts the job with this ticket, unless it is running already. */
static void launch(uint64_t ticket, size_t node)
{
    size_t job = 0;
    while (job < LENGTH_OF(records) && records[job].ticket != ticket)
        job++;
    if (job == LENGTH_OF(records)) {
        /* A crash came between its commit and its record, so its user got no answer. */
        require(pp_ticket_cancel(scheduler, ticket));
    } else if (records[job].state == WAITING) {
        printf("%3d %s starts on %s\n", now, requests[job].name, nodes[node].name);
        records[job].state = RUNNING;
        records[job].ends_at = now + requests[job].takes / nodes[node].speed;
        save_records();
    }
}

/* For a job that failed call pp_ticket_fail(), and for one that
 * was withdrawn pp_ticket_cancel(). */
static void finish(size_t job)
{
    /* The ticket is spent already if a crash came between this call and its record. */
    pp_status status = pp_ticket_finish(scheduler, records[job].ticket);
    require(status == PP_ERR_TICKET ? PP_OK : status);
    printf("%3d %s ends\n", now, requests[job].name);
    records[job].state = DONE;
    save_records();
}

/* Call this after every change. */
static void dispatch(void)
{
    for (;;) {
        uint64_t ticket;
        size_t node;
        require(pp_scheduler_dispatch(scheduler, &ticket, &node));
        if (ticket == 0)
            return;
        launch(ticket, node);
    }
}

/* Starting and restarting. */

static void create_cluster(void)
{
    double speeds[LENGTH_OF(nodes)];
    for (size_t i = 0; i < LENGTH_OF(nodes); i++)
        speeds[i] = nodes[i].speed;
    require(pp_scheduler_new(&scheduler, "pooled", speeds, LENGTH_OF(nodes), NULL));
    for (size_t i = 0; i < LENGTH_OF(nodes); i++) {
        require(pp_machine_set_slots(scheduler, i, nodes[i].gpus));
        require(pp_machine_set_labels(scheduler, i, nodes[i].labels));
    }
    require(pp_tenant_set_share(scheduler, RESEARCH, 2));
    save_records();
}

/* The journal holds the nodes, shares, queues and learnt sizes. */
static void recover_cluster(FILE *journal)
{
    uint64_t used;
    double clock;
    require(pp_scheduler_replay_stream(&scheduler, read_journal, journal, NULL, NULL, &used));
    require(pp_scheduler_get_time(scheduler, PP_TIME_CLOCK, &clock));
    /* If your clock starts afresh with the process, call pp_scheduler_rebase() here. */
    now = (int)clock;
    FILE *file = fopen(RECORDS_FILE, "rb");
    require_io(file && fread(records, sizeof records, 1, file) == 1, RECORDS_FILE);
    fclose(file);
}

/* A crash may have come between a dispatch and its launch. */
static void launch_dispatched(void)
{
    for (size_t node = 0; node < LENGTH_OF(nodes); node++) {
        uint64_t tickets[MAX_GPUS];
        size_t count;
        require(pp_machine_list_jobs(scheduler, node, tickets, NULL, MAX_GPUS, &count));
        for (size_t i = 0; i < count; i++)
            launch(tickets[i], node);
    }
}

/* Simulates the users and the nodes for a minute, and gives the number of jobs that are left. */
static size_t run_minute(void)
{
    size_t left = 0;
    for (size_t job = 0; job < LENGTH_OF(requests); job++) {
        if (records[job].state == RUNNING && records[job].ends_at <= now)
            finish(job);
        if (records[job].state == UNSEEN && requests[job].arrival <= now)
            submit(job);
        left += records[job].state != DONE;
    }
    dispatch();
    return left;
}

int main(int argc, char **argv)
{
    long crash_at = argc > 1 ? strtol(argv[1], NULL, 10) : -1;
    setvbuf(stdout, NULL, _IOLBF, 0);
    require(pp_posting_new(&posting));
    require(pp_job_new(&description));

    if (access(JOURNAL_FILE, F_OK) == 0) {
        FILE *old = fopen(JOURNAL_FILE, "rb");
        require_io(old != NULL, JOURNAL_FILE);
        recover_cluster(old);
        fclose(old);
    } else {
        create_cluster();
    }
    FILE *journal = start_journal();
    launch_dispatched();

    while (run_minute() > 0) {
        require(pp_scheduler_advance(scheduler, ++now));
        if (now == crash_at)
            _Exit(EXIT_FAILURE);
    }
    pp_job_free(description);
    pp_posting_free(posting);
    pp_scheduler_free(scheduler);
    fclose(journal);
    return EXIT_SUCCESS;
}
