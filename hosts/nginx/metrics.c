/* SPDX-License-Identifier: MIT */
/* Writes the status in Prometheus's text format, which keeps each metric's samples together. */
#include "module.h"
#include "status.h"

#define HELD "queue_held_seconds"

enum scope {
    OF_UPSTREAM,
    OF_QUEUE,
    OF_DEADLINE,
    OF_BACKEND,
    OF_KIND
};

struct metric {
    /* A counter's ends in _total, and any other is a gauge's. */
    const char *name;
    const char *help;
    /* Where its value is in the status of an upstream, backend or kind: a double or a uint64_t. */
    size_t offset;
    enum scope scope;
    bool is_double;
};

#define UPSTREAM(field) .offset = offsetof(struct upstream_status, field), .scope = OF_UPSTREAM
#define QUEUE(field) .offset = offsetof(struct upstream_status, field), .scope = OF_QUEUE
#define DEADLINE(field) .offset = offsetof(struct upstream_status, field), .scope = OF_DEADLINE
#define KIND(field) .offset = offsetof(struct kind_status, field), .scope = OF_KIND
#define BACKEND(field) .offset = offsetof(struct backend_status, field), .scope = OF_BACKEND

static const struct metric metrics[] = {
    {"tickets", "Open bookings, both running and held.", UPSTREAM(tickets)},
    {"requests_total", "All requests.", UPSTREAM(counts.requests)},
    {"unsized_total", "Requests without a usable size.", UPSTREAM(counts.unsized)},
    {"round_robin_total", "Attempts placed by round robin.", UPSTREAM(counts.round_robin)},
    {"recoveries_total", "Repairs after a worker's death.", UPSTREAM(counts.recoveries)},
    {"queue_limit", "The most requests that may be held.", QUEUE(limit)},
    {"queue_waiting", "Requests held now.", QUEUE(waiting)},
    {"queue_held_total", "Attempts that had to wait.", QUEUE(counts.held)},
    {"queue_rejected_total", "Attempts that found the queue full.", QUEUE(counts.rejected)},
    {"queue_timed_out_total", "Attempts that timed out in the queue.", QUEUE(counts.timed_out)},
    {"queue_abandoned_total", "Attempts left in the queue by their clients.", QUEUE(counts.left)},
    {"queue_too_late_total", "Attempts refused at once for a deadline.", DEADLINE(counts.too_late)},
    {"queue_expired_total", "Attempts held until their deadline.", DEADLINE(counts.expired)},
    {"backend_up", "1 unless the server is down or has failed.", BACKEND(is_up)},
    {"backend_paused", "1 while the server is paused for its errors.", BACKEND(is_paused)},
    {"backend_slots", "Requests that the server runs at once.", BACKEND(slots)},
    {"backend_active", "Attempts in a slot now.", BACKEND(active)},
    {"backend_load_seconds", "Work queued for a slot.", BACKEND(load), .is_double = true},
    {"backend_speed", "Size that a slot serves in a second.", BACKEND(speed), .is_double = true},
    {"backend_requests_total", "All attempts.", BACKEND(counts.requests)},
    {"backend_failed_total", "Attempts that failed.", BACKEND(counts.failed)},
    {"backend_abandoned_total", "Attempts left by their clients.", BACKEND(counts.abandoned)},
    {"kind_requests_total", "Requests of one of the busiest kinds.", KIND(requests)},
    {"kind_time_seconds", "The time that a kind lately takes.", KIND(seconds), .is_double = true},
};

#define METRIC_COUNT (sizeof metrics / sizeof *metrics)

/* Gives the length of the character of UTF-8 that starts at `start`, or 0 if it is not one. */
static size_t character_length(u_char *start, size_t room)
{
    if (*start < 0x80)
        return 1;
    u_char *end = start;
    uint32_t code = *start < 0xf8 ? ngx_utf8_decode(&end, room) : UINT32_MAX;
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    return code > 0x10ffff || is_surrogate ? 0 : (size_t)(end - start);
}

/* One byte that is not UTF-8 would fail the whole scrape, so it is written as in a URL. */
static u_char *put_label(u_char *text, const char *name, const ngx_str_t *value)
{
    text = ngx_sprintf(text, "%s=\"", name);
    for (size_t i = 0; i < value->len;) {
        u_char byte = value->data[i];
        size_t length = character_length(&value->data[i], value->len - i);
        if (length == 0)
            text = ngx_sprintf(text, "%%%02Xd", byte);
        else if (byte == '"' || byte == '\\' || byte == '\n')
            text = ngx_sprintf(text, "\\%c", byte == '\n' ? 'n' : byte);
        else
            text = ngx_cpymem(text, &value->data[i], length);
        i += ngx_max(length, 1);
    }
    return ngx_sprintf(text, "\"");
}

static u_char *put_heading(u_char *text, const char *name, const char *help, const char *type)
{
    return ngx_sprintf(text, "# HELP postprice_%s %s\n# TYPE postprice_%s %s\n", name, help, name,
                       type);
}

/* Leaves the list of labels open. */
static u_char *begin_sample(u_char *text, const char *name, const struct upstream *upstream)
{
    return put_label(ngx_sprintf(text, "postprice_%s{", name), "upstream", &upstream->conf->host);
}

static u_char *end_sample(u_char *text, const struct metric *metric, const void *status)
{
    const void *value = (const char *)status + metric->offset;
    if (!metric->is_double)
        return ngx_sprintf(text, "} %uL\n", *(const uint64_t *)value);
    return ngx_sprintf(put_number(ngx_sprintf(text, "} "), *(const double *)value), "\n");
}

static u_char *put_samples(u_char *text, const struct metric *metric,
                           const struct upstream_status *status)
{
    const struct upstream *upstream = status->upstream;
    if (!status->backends || (metric->scope == OF_QUEUE && !status->limit) ||
        (metric->scope == OF_DEADLINE && !upstream->deadline))
        return text;
    if (metric->scope == OF_KIND) {
        for (size_t i = 0; i < status->kind_count; i++) {
            text = put_label(begin_sample(text, metric->name, upstream), ",kind",
                             &status->kinds[i].name);
            text = end_sample(text, metric, &status->kinds[i]);
        }
        return text;
    }
    if (metric->scope != OF_BACKEND)
        return end_sample(begin_sample(text, metric->name, upstream), metric, status);
    for (size_t i = 0; i < upstream->server_count; i++) {
        const struct server *server = &upstream->servers[i];
        text =
            put_label(begin_sample(text, metric->name, upstream), ",server", &server->peer->name);
        if (server->repeat > 0)
            text = ngx_sprintf(text, ",repeat=\"%uz\"", server->repeat);
        text = end_sample(text, metric, &status->backends[i]);
    }
    return text;
}

static u_char *put_histogram(u_char *text, const struct upstream_status *status)
{
    const struct wait_counts *waits = &status->counts.waits;
    uint64_t count = 0;
    for (size_t i = 0; i < WAIT_BUCKETS; i++) {
        count += waits->in_bucket[i];
        text = ngx_sprintf(begin_sample(text, HELD "_bucket", status->upstream), ",le=\"");
        text = i + 1 < WAIT_BUCKETS ? put_number(text, (double)wait_bounds[i] / 1000)
                                    : ngx_sprintf(text, "+Inf");
        text = ngx_sprintf(text, "\"} %uL\n", count);
    }
    text = ngx_sprintf(begin_sample(text, HELD "_sum", status->upstream), "} %uL.%03uL\n",
                       waits->milliseconds / 1000, waits->milliseconds % 1000);
    return ngx_sprintf(begin_sample(text, HELD "_count", status->upstream), "} %uL\n", count);
}

static u_char *put_metrics(u_char *text, const struct upstream_status *all, size_t count)
{
    for (const struct metric *metric = metrics; metric < metrics + METRIC_COUNT; metric++) {
        text = put_heading(text, metric->name, metric->help,
                           strstr(metric->name, "_total") ? "counter" : "gauge");
        for (size_t i = 0; i < count; i++)
            text = put_samples(text, metric, &all[i]);
    }
    text = put_heading(text, HELD, "The time for which attempts were held.", "histogram");
    for (size_t i = 0; i < count; i++)
        if (all[i].limit)
            text = put_histogram(text, &all[i]);
    return text;
}

ngx_int_t metrics_send(ngx_http_request_t *request)
{
    static const struct status_format prometheus = {
        .content_type = ngx_string("text/plain; version=0.0.4; charset=utf-8"),
        .lines = METRIC_COUNT + WAIT_BUCKETS + 2,
        /* A metric's two lines of heading count as one. */
        .line_size = 192,
        .put = put_metrics};
    return status_send(request, &prometheus);
}
