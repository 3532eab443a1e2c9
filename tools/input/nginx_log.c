/* SPDX-License-Identifier: MIT */
/*
 * An access log in the log_format of doc/nginx.md. nginx stamps the end of a request, and its
 * response time includes the wait inside the backend. So each backend's queue is reconstructed:
 * requests take its slots in the order in which they were sent, each starting when it is sent or
 * when a slot comes free, whichever is later. A size is the rest of the time, times the speed.
 */
#include "input/formats.h"
#include "input/text/row.h"
#include "input/text/value.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_FIELDS "postprice|slots="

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
    double slots, speed;
    double arrival, sent, start, end;
    double run_time;
};

bool in_nginx_recognize(struct lines *lines)
{
    struct slice line;

    in_lines_rewind(lines);
    return in_lines_next(lines, &line) == INPUT_OK && in_take_word(&line.start, FIRST_FIELDS);
}

/* The last word of a field, which after retries is the last attempt's, or what follows its "=". */
static const char *value_of(const struct row *row, enum field field)
{
    const char *mark = strrchr(cell(row, field), field <= SPEED ? '=' : ' ');

    return mark ? mark + 1 : cell(row, field);
}

/* Gives NAN for anything but a number that is not negative, such as nginx's "-". */
static double number_of(const struct row *row, enum field field)
{
    double value;

    return in_decimal(in_slice(value_of(row, field)), '.', &value) && value >= 0 && value < 1e12
               ? value
               : NAN;
}

static bool add_request(struct nginx_log *log, const struct row *row,
                        struct diagnostics *diagnostics)
{
    const char *address = value_of(row, ADDRESS);
    struct logged_request request = {.line = row->line,
                                     .slots = number_of(row, SLOTS),
                                     .speed = number_of(row, SPEED),
                                     .end = round(1000 * number_of(row, MSEC)),
                                     .run_time = NAN};

    request.arrival = request.end - round(1000 * number_of(row, REQUEST_TIME));
    request.sent = request.end - round(1000 * number_of(row, RESPONSE_TIME));
    if (!isnan(request.sent + number_of(row, HEADER_TIME)))
        request.backend = in_hash(address, strlen(address));
    if (row->count != FIELDS || isnan(request.arrival) ||
        (request.backend && !(request.slots >= 1 && request.speed > 0)))
        return FAIL(diagnostics, row->line,
                    "the line is not in the log_format of doc/nginx.md, with slots and speed above "
                    "0; correct it, or remove it");
    if (!RESERVE(diagnostics, log->requests, log->capacity, log->count + 1, FOR_LOG))
        return false;
    log->requests[log->count++] = request;
    return true;
}

static int by_backend_and_sending(const void *left, const void *right)
{
    const struct logged_request *a = left;
    const struct logged_request *b = right;

    if (a->backend != b->backend)
        return a->backend < b->backend ? -1 : 1;
    if (a->backend && a->sent != b->sent)
        return a->sent < b->sent ? -1 : 1;
    return a->line < b->line ? -1 : a->line > b->line;
}

static int by_line(const void *left, const void *right)
{
    const struct logged_request *a = left;
    const struct logged_request *b = right;

    return a->line < b->line ? -1 : a->line > b->line;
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
    struct logged_request **slots = calloc(log->count + 1, sizeof(struct logged_request *));
    size_t used = 0; /* of this backend's slots */
    size_t overtakers = 0;

    if (!slots)
        return FAIL_MEMORY(diagnostics, FOR_LOG);
    qsort(log->requests, log->count, sizeof *log->requests, by_backend_and_sending);
    for (struct logged_request *r = log->requests; r < log->requests + log->count; r++) {
        size_t slot = 0; /* a free one, or else the first to come free */
        if (!r->backend)
            continue;
        if (used > 0 && slots[0]->backend != r->backend)
            used = 0;
        for (size_t i = 1; i < used && slots[slot]->end > r->sent; i++)
            slot = slots[i]->end < slots[slot]->end ? i : slot;
        if (used == 0 || (slots[slot]->end > r->sent && (double)used < r->slots))
            slots[slot = used++] = NULL;
        overtakers += take_slot(&slots[slot], r);
    }
    qsort(log->requests, log->count, sizeof *log->requests, by_line);
    free(slots);
    if (overtakers > log->count / 100)
        WARN(diagnostics, 0,
             "%zu of %zu requests ended before a slot was free for them, so their sizes are "
             "unreliable; if the backends run more at once, raise 'slots=' in the log",
             overtakers, log->count);
    return true;
}

bool in_nginx_open(struct nginx_log *log, struct lines *lines, const struct input_options *options,
                   struct input_summary *summary)
{
    struct row row = {0};
    enum input_result result;

    if (options->size_column || options->arrival_column || options->start_column ||
        options->end_column || options->estimates || options->times_processors)
        return FAIL(lines->diagnostics, 0,
                    "nginx's log gives sizes and arrivals in one way only; leave out the options "
                    "for columns, --estimates and --times-processors");
    list_column(summary, "size", "$upstream_response_time less the wait", 0);
    if (options->arrivals)
        list_column(summary, "arrival", "$msec less $request_time", 0);
    summary->unit = "s";
    log->has_arrivals = options->arrivals;
    in_lines_rewind(lines);
    lines->sampling = false;
    do
        result = in_row_read(&row, lines, (struct dialect){.separator = '|'});
    while (result == INPUT_OK && add_request(log, &row, lines->diagnostics));
    in_row_free(&row);
    return result == INPUT_END && (log->count == 0 || remove_waits(log, lines->diagnostics));
}

enum input_result in_nginx_next(struct nginx_log *log, struct input_job *job)
{
    if (log->next == log->count)
        return INPUT_END;
    const struct logged_request *request = &log->requests[log->next++];
    job->name = "";
    job->line = request->line;
    job->size = request->run_time * request->speed / 1000;
    job->arrival = log->has_arrivals ? request->arrival / 1000 : 0;
    return INPUT_OK;
}
