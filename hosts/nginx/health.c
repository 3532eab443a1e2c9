/* SPDX-License-Identifier: MIT */
/*
 * A server that answers every request with an error at once looks idle, and would draw all traffic.
 * But most errors come from the request, and even a sound server gives them in runs, since a queue
 * sorts requests by size. The scheduler's holds are too long for that, and cannot be taken back.
 *
 * So a server is paused for half the time that it has been giving nothing but errors. A run of
 * quick errors costs milliseconds, while a broken server's pause grows with each request that tries
 * it. Every pause ends by itself, and applies only while another server's is far shorter. So one
 * server is always open, and an error that all of them give pauses none for long.
 */
#include "health.h"

/* A server is failing after this many errors in a row. */
#define MIN_ERRORS 5
#define MAX_PAUSE_SECONDS 10.0

/* Servers often fail for a shared cause. If the rest stayed paused, one would get all traffic. */
static void end_pauses(struct upstream *upstream)
{
    for (size_t i = 0; i < upstream->server_count; i++)
        upstream->ledger->backends[i].health.paused_until = 0;
}

void health_record(struct upstream *upstream, size_t server, enum outcome outcome, double now)
{
    struct health *health = &upstream->ledger->backends[server].health;
    if (outcome == OUTCOME_ERROR) {
        if (health->errors_in_a_row++ == 0)
            health->first_error_at = now;
        if (health->errors_in_a_row >= MIN_ERRORS)
            health->paused_until =
                now + ngx_min((now - health->first_error_at) / 2, MAX_PAUSE_SECONDS);
    } else if (outcome == OUTCOME_SERVED || outcome == OUTCOME_SKIPPED) {
        if (health->errors_in_a_row >= MIN_ERRORS)
            end_pauses(upstream);
        health->errors_in_a_row = 0;
    }
}

bool health_is_paused(const struct upstream *upstream, size_t server, double now)
{
    const struct backend *backends = upstream->ledger->backends;
    double left = backends[server].health.paused_until - now;
    if (left <= 0)
        return false;
    /* A pause moves no requests between the primaries and the backups. */
    size_t primaries = upstream->groups[0].number;
    for (size_t i = 0; i < upstream->server_count; i++)
        if ((i < primaries) == (server < primaries) && !peer_is_out(upstream->servers[i].peer) &&
            backends[i].health.paused_until - now < left / 2)
            return true;
    return false;
}
