/* SPDX-License-Identifier: MIT */
/*
 * An access log in the log_format of doc/nginx.md. nginx stamps the end of a request, and its
 * response time includes the wait inside the backend. So each backend's queue is reconstructed:
 * requests take its slots in the order in which they were sent, each starting when it is sent or
 * when a slot comes free, whichever is later. A size is the rest of the time, times the speed.
 *
 * nginx's clocks can misorder requests that are sent within milliseconds. One that is put behind
 * two later ones gets a size of 0, and its time counts for the next. Their sum stays right.
 */
#include "input/readers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum field {
    SLOTS = 1,
    SPEED,
    MSEC,
    REQUEST_TIME,
    ADDRESS,
    HEADER_TIME,
    RESPONSE_TIME,
    FIELDS
};

enum {
    CLOCK_ERROR = 10 /* milliseconds by which two of nginx's workers may disagree */
};

/* Times are in whole milliseconds, so that differences are exact. */
struct logged_request {
    uint64_t line;
    uint32_t backend; /* the hash of its address, or 0 if no backend answered */
    uint32_t tenant;  /* its number in the log's `tenants`, or 0 if they are not read */
    uint64_t kind;
    double slots, speed;
    double arrival, sent, start, end;
    double run_time;
};

bool in_nginx_recognize(struct lines *lines)
{
    struct slice line;

    in_lines_rewind(lines);
    return in_lines_next(lines, &line) == INPUT_OK && in_take_word(&line.start, "postprice|slots=");
}

/* What follows the "=" of a field, or else its last word, which belongs to the last attempt. */
static const char *value_of(const struct row *row, enum field field)
{
    const char *mark = strrchr(cell(row, field), field <= SPEED ? '=' : ' ');

    return mark ? mark + 1 : cell(row, field);
}

/* The number in a field, or NAN if it has none, as with nginx's "-". */
static double number_of(const struct row *row, enum field field)
{
    double value;

    return in_decimal(in_slice(value_of(row, field)), '.', &value) && value >= 0 && value < 1e12
               ? value
               : NAN;
}

/* A hash of a path, less its query and its ids: numbers, and 8 or more bytes that hold a digit. */
static uint64_t hash_path(const char *p)
{
    uint64_t hash = 0;

    do {
        size_t length = strcspn(p, "/?");
        bool is_id = strcspn(p, "0123456789/?") < length &&
                     (length >= 8 || strspn(p, "0123456789") == length);
        hash = in_hash64(hash, is_id ? in_slice("0") : (struct slice){p, p + length});
        p += length;
    } while (*p++ == '/');
    return hash;
}

/* Leaves a line's path in the cell after its times. Gives its tenant, or NULL if it has none. */
static const char *split_off_tenant(struct row *row)
{
    for (size_t i = FIELDS + 1; i < row->count; i++) /* both may hold a "|" */
        row->text[row->offsets[i] - 1] = '|';
    char *mark = strstr(cell(row, FIELDS), "|tenant=");
    if (mark)
        *mark = '\0';
    return mark ? mark + strlen("|tenant=") : NULL;
}

static bool add_request(struct nginx_log *log, struct row *row, struct diagnostics *diagnostics)
{
    const char *address = value_of(row, ADDRESS);
    const char *tenant = split_off_tenant(row);
    struct logged_request request = {.line = row->line,
                                     .slots = number_of(row, SLOTS),
                                     .speed = number_of(row, SPEED),
                                     .end = round(1000 * number_of(row, MSEC)),
                                     .run_time = NAN};

    request.arrival = request.end - round(1000 * number_of(row, REQUEST_TIME));
    request.sent = request.end - round(1000 * number_of(row, RESPONSE_TIME));
    if (!isnan(request.sent + number_of(row, HEADER_TIME)))
        request.backend = in_hash(address, strlen(address));
    if ((row->count != FIELDS && !tenant) || isnan(request.arrival) ||
        (request.backend && !(request.slots >= 1 && request.speed > 0)))
        return FAIL(diagnostics, row->line,
                    "the line is not in the log_format of doc/nginx.md, with slots and speed above "
                    "0; correct it, or remove it");
    if (!tenant && (log->options->kinds || log->options->tenants))
        return FAIL(diagnostics, row->line, "the line has no path or tenant; see doc/formats.md");
    request.kind = log->options->kinds ? hash_path(cell(row, FIELDS)) : 0;
    if (log->options->tenants && !(request.tenant = (uint32_t)in_number(&log->tenants, tenant, 0)))
        return FAIL_MEMORY(diagnostics, FOR_LOG);
    if (!RESERVE(diagnostics, log->requests, log->capacity, log->count + 1, FOR_LOG))
        return false;
    log->requests[log->count++] = request;
    return true;
}

/* Of requests sent in the same millisecond, the one that was logged first ran first. */
static int by_backend_and_sending(const void *left, const void *right)
{
    const struct logged_request *a = *(struct logged_request *const *)left;
    const struct logged_request *b = *(struct logged_request *const *)right;

    if (a->backend != b->backend)
        return a->backend < b->backend ? -1 : 1;
    return a->sent != b->sent ? (a->sent > b->sent) - (a->sent < b->sent) : (a > b) - (a < b);
}

/*
 * Runs a request in the slot whose last request is `*last`. Gives whether it ended clearly before
 * that one. It then ran first or at the same time, and its run time is taken from the other's.
 */
static bool take_slot(struct logged_request **last, struct logged_request *request)
{
    struct logged_request *other = *last;
    bool overtakes = other && request->end < other->end;

    request->start = fmax(request->sent, !other ? 0 : overtakes ? other->start : other->end);
    request->run_time = fmax(0, request->end - request->start);
    if (!overtakes) {
        *last = request;
        return false;
    }
    other->run_time -= request->run_time;
    other->start = fmax(other->start, request->end);
    return fmin(request->sent - other->sent, other->end - request->end) > CLOCK_ERROR;
}

/* Sets the run time of each request that a backend answered. */
static bool remove_waits(struct nginx_log *log, struct diagnostics *diagnostics)
{
    const size_t size = sizeof(struct logged_request *);
    struct logged_request **order = calloc(2 * log->count + 1, size);
    size_t answered = 0;
    size_t overtakers = 0;

    if (!order)
        return FAIL_MEMORY(diagnostics, FOR_LOG);
    for (size_t i = 0; i < log->count; i++)
        if (log->requests[i].backend)
            order[answered++] = &log->requests[i];
    qsort(order, answered, size, by_backend_and_sending);

    struct logged_request **slots = order + answered; /* the last request in each that is in use */
    for (size_t i = 0, used = 0; i < answered; i++) {
        struct logged_request *request = order[i];
        size_t slot = 0; /* a free one, or else the first to come free */
        if (used > 0 && slots[0]->backend != request->backend)
            used = 0;
        for (size_t other = 1; other < used && slots[slot]->end > request->sent; other++)
            slot = slots[other]->end < slots[slot]->end ? other : slot;
        if (used == 0 || (slots[slot]->end > request->sent && (double)used < request->slots))
            slots[slot = used++] = NULL;
        overtakers += take_slot(&slots[slot], request);
    }
    free(order);
    if (overtakers > answered / 100)
        WARN(diagnostics, 0,
             "%zu of %zu requests ended before a slot was free for them, so their sizes are "
             "unreliable; if the backends run more at once, raise 'slots=' in the log",
             overtakers, answered);
    return true;
}

bool in_nginx_open(struct nginx_log *log, struct lines *lines, const struct input_options *options,
                   struct input_summary *summary)
{
    struct row row = {0};
    enum input_result result;

    if (options->size_column || options->arrival_column || options->start_column ||
        options->end_column || options->estimates || options->times_processors ||
        options->kind_column || options->tenant_column || options->widths ||
        options->weight_column || options->where)
        return FAIL(lines->diagnostics, 0,
                    "nginx's log gives sizes and arrivals in one way only; leave out the options "
                    "for columns, widths, --where, --estimates and --times-processors");
    in_summary_add(summary, "size", "$upstream_response_time less the wait", 0);
    if (options->arrivals)
        in_summary_add(summary, "arrival", "$msec less $request_time", 0);
    summary->unit = "s";
    log->options = options;
    in_lines_rewind(lines);
    lines->sampling = false;
    do
        result = in_row_read(&row, lines, (struct dialect){.separator = '|'});
    while (result == INPUT_OK && add_request(log, &row, lines->diagnostics));
    in_row_free(&row);
    return result == INPUT_END && remove_waits(log, lines->diagnostics);
}

enum input_result in_nginx_next(struct nginx_log *log, struct input_job *job)
{
    if (log->next == log->count)
        return INPUT_END;
    const struct logged_request *request = &log->requests[log->next++];
    job->name = "";
    job->line = request->line;
    job->size = request->run_time * request->speed / 1000;
    job->arrival = log->options->arrivals ? request->arrival / 1000 : 0;
    job->kind = request->kind;
    job->tenant_name = request->tenant ? log->tenants.names[request->tenant - 1] : NULL;
    return INPUT_OK;
}
