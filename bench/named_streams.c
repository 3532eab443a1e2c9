/* SPDX-License-Identifier: MIT */
/*
 * Measures pooled and its simple peers on the named streams, and prints Markdown tables.
 * bench/data/README.md defines the cases. Usage: named_streams FLEETS JOBS LOG...
 * FLEETS is the folder of fleets, and JOBS how many jobs to take from each log.
 */
#include "common/arguments.h"
#include "common/message.h"
#include "simulate/peers.h"
#include "simulate/tally.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_MACHINES = 64,
    FLOODS = 10,
    FLOOD_JOBS = 300,
    PEERS = 2
};

static const double flood_job_share = 1.0 / 9000; /* of a log's work */

enum variant {
    PLAIN,
    FLOOD,
    LABELS,
    URGENT,
    WIDE
};

/* What jobs declare, and whether sizes are learnt from it. */
enum knowledge {
    ONLY_KINDS,
    TRUE_SIZES,
    REQUESTS_AND_KINDS,
    REQUESTS
};

struct peer {
    const char *name;
    struct queue_order order;
};

/* The baseline is one first-come queue, which backfills where there are slots. */
static const struct peer baseline = {"first come", {ONE_LINE, false}};

static const struct study {
    const char *name;
    enum variant variant;
    enum knowledge knowledge;
    struct peer peers[PEERS];
} studies[] = {
    {"plain", PLAIN, ONLY_KINDS, {{"shortest first", {ONE_LINE, true}}}},
    {"plain, true sizes", PLAIN, TRUE_SIZES, {{"shortest first", {ONE_LINE, true}}}},
    {"flood",
     FLOOD,
     ONLY_KINDS,
     {{"fair shares, then shortest first", {LINE_FOR_EACH_TENANT, true}},
      {"fair shares", {LINE_FOR_EACH_TENANT, false}}}},
    {"labels", LABELS, ONLY_KINDS, {{"shortest first", {ONE_LINE, true}}}},
    {"urgent",
     URGENT,
     ONLY_KINDS,
     {{"priority, then shortest first", {URGENT_LINE_FIRST, true}},
      {"priority", {URGENT_LINE_FIRST, false}}}},
    {"wide, requests and kinds",
     WIDE,
     REQUESTS_AND_KINDS,
     {{"shortest-first backfilling", {ONE_LINE, true}},
      {"EASY with learnt sizes", {ONE_LINE, false}}}},
    {"wide, requests trusted", WIDE, REQUESTS, {{"shortest-first backfilling", {ONE_LINE, true}}}},
    {"wide, true sizes", WIDE, TRUE_SIZES, {{"shortest-first backfilling", {ONE_LINE, true}}}},
};

struct fleet {
    const char *spec; /* a file in FLEETS, or a number of equal machines */
    size_t slots;     /* 0 but in the wide case */
    int side;         /* of the slash in a cell */
};

static const struct fleet fleets[] = {{"office.csv", 0, 0}, {"azure-coremark.csv", 0, 0},
                                      {"4", 0, 1},          {"16", 0, 1},
                                      {"64", 0, 1},         {"8", 8, 0},
                                      {"1", 64, 1}};

/* One case. It points into itself, so it must not move. */
struct stream {
    struct request request;
    struct workload workload;
    double speeds[MAX_MACHINES];
    size_t slots[MAX_MACHINES];
    uint64_t labels[MAX_MACHINES];
    size_t machines_with[2][MAX_MACHINES]; /* for each of the two labels */
    struct placement *placements;
};

enum measure {
    MEAN,
    P99,
    LONGEST,
    MEASURES
};

/* Sums over the cases of one side. */
struct shares {
    double cases, logs[MEASURES], worst_mean;
};

struct quotes {
    double cases, log_ratio, error;                   /* sums over cases */
    double at_once, at_once_kept, waits, waits_close; /* counts of jobs */
};

struct results {
    struct shares shares[1 + PEERS][2]; /* pooled comes first */
    struct quotes quotes[2];
};

static void require(pp_status status)
{
    if (check_status(status, "named streams") != EXIT_DONE)
        exit(EXIT_FAILED);
}

/* Making a case */

static int slowest_first(const void *first, const void *second)
{
    const double *one = first, *other = second;

    return (*one > *other) - (*one < *other);
}

static void set_fleet(struct stream *stream, const struct fleet *fleet, const char *folder)
{
    char path[4096];
    struct input_error error;

    snprintf(path, sizeof path, "%s/%s", folder, fleet->spec);

    struct input_fleet *read = input_fleet_read(*fleet->spec > '9' ? path : fleet->spec, &error);
    if (!read || input_fleet_size(read) > MAX_MACHINES)
        exit(fail("%s", read ? "a fleet has too many machines" : error.message));
    stream->workload.machines = input_fleet_size(read);
    for (size_t i = 0; i < stream->workload.machines; i++) {
        stream->speeds[i] = input_fleet_speeds(read)[i];
        stream->slots[i] = fleet->slots;
        stream->labels[i] = i % 4;
    }
    input_fleet_free(read);
    qsort(stream->speeds, stream->workload.machines, sizeof(double), slowest_first);
    stream->workload.speeds = stream->speeds;
    stream->workload.slots = fleet->slots ? stream->slots : NULL;
}

static double total_work(const struct job_list *list)
{
    double work = 0;

    for (size_t i = 0; i < list->count; i++)
        work += job_work(&list->jobs[i]);
    return work;
}

static void set_load(struct stream *stream, double load)
{
    struct workload *workload = &stream->workload;
    double speed = 0, span = workload->list.jobs[workload->list.count - 1].arrival;

    workload->total_speed = total_work(&workload->list) / span / load;
    for (size_t i = 0; i < workload->machines; i++)
        speed += stream->speeds[i] * (double)machine_slots(workload, i);
    for (size_t i = 0; i < workload->machines; i++)
        stream->speeds[i] *= workload->total_speed / speed;
}

/* The flood's jobs are those of line 0. The list has room for them. */
static void add_flood(struct job_list *list)
{
    size_t old = list->count, added = (size_t)FLOODS * FLOOD_JOBS;
    double span = list->jobs[old - 1].arrival;
    struct input_job job = {.size = total_work(list) * flood_job_share,
                            .estimate = NAN,
                            .kind = old + 1,
                            .tenant = old + 1};

    list->count += added;
    while (added > 0) {
        size_t flood = (added - 1) / FLOOD_JOBS, last = old + added - 1;

        job.arrival = span * ((double)flood + 0.5) / FLOODS;
        if (old > 0 && list->jobs[old - 1].arrival >= job.arrival) {
            list->jobs[last] = list->jobs[--old];
        } else {
            list->jobs[last] = job;
            added--;
        }
    }
}

static void copy_jobs(struct stream *stream, const struct study *study, const struct job_list *log)
{
    struct job_list *list = &stream->workload.list;
    double widest = 0;

    list->count = log->count;
    list->jobs = allocate(log->count + (size_t)FLOODS * FLOOD_JOBS, sizeof *list->jobs);
    for (size_t i = 0; i < log->count; i++)
        widest = fmax(widest, (double)log->jobs[i].width);
    for (size_t i = 0; i < log->count; i++) {
        struct input_job *job = &list->jobs[i];

        *job = log->jobs[i];
        job->width = (size_t)ceil((double)(job->width * stream->slots[0]) / widest);
        job->weight = study->variant == URGENT && i % 10 == 0 ? 10 : 1;
        job->tenant = study->variant == FLOOD ? job->tenant : 0;
        job->kind = stream->request.input.kinds ? job->kind : 0;
        job->estimate = stream->request.input.estimates ? job->estimate : NAN;
    }
}

/* Yardsticks know no labels, so each job lists the machines that have what it needs. */
static void list_machines(struct stream *stream)
{
    struct workload *workload = &stream->workload;
    size_t counts[2] = {0};

    for (size_t i = 0; i < workload->machines; i++)
        for (size_t bit = 0; bit < 2; bit++)
            if (stream->labels[i] >> bit & 1)
                stream->machines_with[bit][counts[bit]++] = i;
    for (size_t i = 0; i < workload->list.count; i++) {
        if (workload->needs[i] != 0) {
            workload->list.jobs[i].allowed = stream->machines_with[workload->needs[i] - 1];
            workload->list.jobs[i].allowed_count = counts[workload->needs[i] - 1];
        }
    }
    workload->model = PP_MODEL_RESTRICTED;
}

/* Running it */

static void run_pooled(struct stream *stream)
{
    const struct job_list *list = &stream->workload.list;
    struct host host;

    require(host_open(&host, &stream->workload,
                      &(struct host_setup){.scheme = "pooled", .holds_queues = true}));
    for (size_t i = 0; i < list->count; i++) {
        struct placement placement;

        require(host_offer(&host, &list->jobs[i], &placement));
        require(host_read_terms(&host, &placement));
        require(host_commit(&host, &list->jobs[i], &placement));
    }
    require(host_finish(&host));
    for (size_t i = 0; i < list->count; i++)
        stream->placements[i] = host.held[i];
    host_close(&host);
}

static void run_peer(struct stream *stream, const struct peer *peer)
{
    const struct yardstick yardstick = {
        .models = ~0U, .knowledge = SEES_THE_QUEUE, .order = peer->order};

    require(place_by_yardstick(&stream->workload, &yardstick, stream->placements,
                               (struct job_watcher){0}));
}

static void measure(const struct stream *stream, double measures[MEASURES])
{
    const struct job_list *list = &stream->workload.list;
    struct tally tally = {.workload = &stream->workload};

    for (size_t i = 0; i < list->count; i++)
        if (list->jobs[i].line > 0)
            tally_add(&tally, &list->jobs[i], &stream->placements[i]);
    tally_finish(&tally);
    measures[MEAN] = tally.outcome.weighted_flow / tally.outcome.total_weight;
    measures[P99] = tally.outcome.p99_flow;
    measures[LONGEST] = tally.outcome.max_flow;
    tally_clear(&tally);
}

static void add_quotes(struct quotes *quotes, const struct stream *stream)
{
    double all_quoted = 0, all_real = 0, error = 0;

    for (size_t i = 0; i < stream->workload.list.count; i++) {
        double quoted = stream->placements[i].terms.load;
        double real = stream->placements[i].start - stream->workload.list.jobs[i].arrival;

        all_quoted += quoted;
        all_real += real;
        error += fabs(quoted - real);
        quotes->at_once += quoted == 0;
        quotes->at_once_kept += quoted == 0 && real == 0;
        quotes->waits += quoted > 0;
        quotes->waits_close += quoted > 0 && real <= 2 * quoted && quoted <= 2 * real;
    }
    quotes->cases++;
    quotes->log_ratio += log(all_quoted / all_real);
    quotes->error += error / all_real;
}

static void run_case(struct stream *stream, const struct study *study, int side,
                     struct results *results)
{
    double measures[1 + PEERS][MEASURES], base[MEASURES];
    size_t count = 1;

    run_pooled(stream);
    measure(stream, measures[0]);
    add_quotes(&results->quotes[side], stream);
    if (study->variant == LABELS)
        list_machines(stream);
    for (; count <= PEERS && study->peers[count - 1].name; count++) {
        run_peer(stream, &study->peers[count - 1]);
        measure(stream, measures[count]);
    }
    stream->request.input.kinds = false;
    run_peer(stream, &baseline);
    measure(stream, base);
    for (size_t i = 0; i < count; i++) {
        struct shares *shares = &results->shares[i][side];

        shares->cases++;
        shares->worst_mean = fmax(shares->worst_mean, measures[i][MEAN] / base[MEAN]);
        for (enum measure which = 0; which < MEASURES; which++)
            shares->logs[which] += log(measures[i][which] / base[which]);
    }
}

static void study_case(const struct study *study, const struct job_list *log,
                       const struct fleet *fleet, const char *folder, double load,
                       struct results *results)
{
    enum knowledge known = study->knowledge;
    struct stream stream = {
        .request.input = {.arrivals = true,
                          .kinds = known == ONLY_KINDS || known == REQUESTS_AND_KINDS,
                          .estimates = known == REQUESTS || known == REQUESTS_AND_KINDS,
                          .tenants = study->variant == FLOOD},
        .workload = {.request = &stream.request, .model = PP_MODEL_RELATED}};
    uint64_t *needs = allocate(log->count, sizeof *needs);

    set_fleet(&stream, fleet, folder);
    copy_jobs(&stream, study, log);
    set_load(&stream, load);
    if (study->variant == FLOOD)
        add_flood(&stream.workload.list);
    if (study->variant == LABELS) {
        for (size_t i = 0; i < log->count; i++)
            needs[i] = log->jobs[i].tenant % 6 == 0 ? 1 : log->jobs[i].tenant % 6 == 3 ? 2 : 0;
        stream.workload.needs = needs;
        stream.workload.labels = stream.labels;
    }
    stream.placements = allocate(stream.workload.list.count, sizeof *stream.placements);
    run_case(&stream, study, fleet->side, results);
    free(stream.placements);
    free(stream.workload.list.jobs);
    free(needs);
}

static void study_log(const char *path, uint64_t jobs, const char *folder, struct results *results)
{
    const struct request request = {.jobs = path,
                                    .fleet = "1",
                                    .slots = MAX_SLOTS,
                                    .input = {.limit = jobs,
                                              .arrivals = true,
                                              .estimates = true,
                                              .kinds = true,
                                              .tenants = true,
                                              .widths = true}};
    struct workload log;

    if (workload_open(&log, &request) != EXIT_DONE || workload_load(&log) != EXIT_DONE)
        exit(EXIT_FAILED);
    for (size_t i = 0; i < COUNT_OF(studies); i++) {
        bool is_wide = studies[i].variant == WIDE;

        for (const struct fleet *fleet = fleets; fleet < fleets + COUNT_OF(fleets); fleet++) {
            if (is_wide != (fleet->slots > 0))
                continue;
            study_case(&studies[i], &log.list, fleet, folder, is_wide ? 0.5 : 0.6, &results[i]);
            if (studies[i].variant != FLOOD)
                study_case(&studies[i], &log.list, fleet, folder, is_wide ? 0.7 : 0.9, &results[i]);
        }
    }
    workload_close(&log);
}

/* The tables */

static void print_shares(const char *study, const char *rule, const struct shares sides[2])
{
    printf("| %s | %s |", study, rule);
    for (enum measure which = 0; which < MEASURES; which++)
        printf(" %.3f / %.3f |", exp(sides[0].logs[which] / sides[0].cases),
               exp(sides[1].logs[which] / sides[1].cases));
    printf(" %.2f / %.2f |\n", sides[0].worst_mean, sides[1].worst_mean);
}

static void print_quotes(const char *study, const struct quotes *one, const struct quotes *other)
{
    printf("| %s | %.2f / %.2f | %.2f / %.2f | %.0f%% / %.0f%% | %.0f%% / %.0f%% |\n", study,
           exp(one->log_ratio / one->cases), exp(other->log_ratio / other->cases),
           one->error / one->cases, other->error / other->cases,
           100 * one->at_once_kept / one->at_once, 100 * other->at_once_kept / other->at_once,
           100 * one->waits_close / one->waits, 100 * other->waits_close / other->waits);
}

static void print_tables(const struct results *results)
{
    puts("Flow time as a share of one first-come queue's, or in the wide cases of EASY "
         "backfilling's, which\n"
         "learns no sizes. Each cell is mixed fleets / equal machines, or 8 x 8 / 1 x 64 slots.\n\n"
         "| case | rule | mean | 99th percentile | longest | worst case's mean "
         "|\n|---|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(studies); i++) {
        print_shares(studies[i].name, "`pooled`", results[i].shares[0]);
        for (size_t peer = 0; peer < PEERS && studies[i].peers[peer].name; peer++)
            print_shares(studies[i].name, studies[i].peers[peer].name, results[i].shares[1 + peer]);
    }
    puts("\nThe waits that pp_agent_quote gave, against the real ones.\n\n"
         "| case | quoted / real, in sum | mean error / mean wait | quotes of no wait that held | "
         "other quotes within a factor of 2 |\n|---|---|---|---|---|");
    for (size_t i = 0; i < COUNT_OF(studies); i++)
        if (studies[i].variant == WIDE)
            print_quotes(studies[i].name, &results[i].quotes[0], &results[i].quotes[1]);
}

int main(int argc, char **argv)
{
    struct results results[COUNT_OF(studies)] = {0};
    uint64_t jobs = 0;

    if (argc < 4 || parse_count("JOBS", argv[2], 100, INT64_MAX, &jobs) != EXIT_DONE)
        return fail("usage: named_streams FLEETS JOBS LOG...");
    for (int i = 3; i < argc; i++)
        study_log(argv[i], jobs, argv[1], results);
    print_tables(results);
    return EXIT_DONE;
}
