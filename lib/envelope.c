#include "envelope.h"

#include "array.h"

#include <stdlib.h>

/* No line below a node ends earlier, or is faster, than this. */
struct pp_envelope_span {
    double end;
    double speed;
};

/* The size at which the two halves cross, and the lines that meet there. */
struct pp_envelope_crossing {
    double size;
    double slow_end;
    double slow_slope;
    uint32_t slow;
    uint32_t fast;
};

/*
 * Which lines a crossing records can depend on the order of past updates where three meet in a
 * point. Searching just beside such a point gives one answer, and applies the tie rule too.
 */
#define NUDGE 0x1p-44

static bool is_leaf(const struct pp_envelope *envelope, size_t node)
{
    return node >= envelope->leaves;
}

static double end_of(const struct pp_envelope *envelope, size_t line)
{
    return envelope->spans[envelope->leaves + line].end;
}

/* The fastest lines of the tree are padding; this passes over nodes whose fast half is all that. */
static size_t skip_padding(const struct pp_envelope *envelope, size_t node)
{
    while (!is_leaf(envelope, node) && envelope->crossings[node].fast >= envelope->count)
        node *= 2;
    return node;
}

static double height_above(const struct pp_envelope_crossing *crossing, double end, double slope)
{
    return (end - crossing->slow_end) + (slope - crossing->slow_slope) * crossing->size;
}

/*
 * Narrows both halves until one of them is a single line. Tilted by a slope between theirs, the
 * slow envelope rises and the fast one falls, so two known points always rule out one quarter.
 */
static void narrow(const struct pp_envelope *envelope, size_t *slow, size_t *fast, double tilt)
{
    size_t a = *slow;
    size_t b = *fast;
    while (!is_leaf(envelope, a) && !is_leaf(envelope, b)) {
        const struct pp_envelope_crossing *p = &envelope->crossings[a];
        const struct pp_envelope_crossing *q = &envelope->crossings[b];
        bool before = p->size <= q->size;
        bool lower = (p->slow_end - q->slow_end) + (p->slow_slope - tilt) * p->size <=
                     (q->slow_slope - tilt) * q->size;
        if (before == lower)
            a = 2 * a + lower;
        else
            b = skip_padding(envelope, 2 * b + lower);
    }
    *slow = a;
    *fast = b;
}

/* The line below `node` that meets line `other` on the envelope. */
static size_t meet(const struct pp_envelope *envelope, size_t node, size_t other, bool is_slower)
{
    double end = end_of(envelope, other);
    double slope = envelope->slopes[other];
    while (!is_leaf(envelope, node)) {
        bool above = height_above(&envelope->crossings[node], end, slope) > 0;
        node = skip_padding(envelope, 2 * node + (above != is_slower));
    }
    return node - envelope->leaves;
}

/* `middle` is the first line of the node's fast half. */
static void find_crossing(struct pp_envelope *envelope, size_t node, size_t middle)
{
    struct pp_envelope_crossing *crossing = &envelope->crossings[node];
    if (middle >= envelope->count) {
        *crossing = (struct pp_envelope_crossing){INFINITY, 0, 0, UINT32_MAX, UINT32_MAX};
        return;
    }
    size_t slow = 2 * node;
    size_t fast = skip_padding(envelope, 2 * node + 1);
    narrow(envelope, &slow, &fast, envelope->slopes[middle]);
    if (is_leaf(envelope, slow)) {
        slow -= envelope->leaves;
        fast = meet(envelope, fast, slow, true);
    } else {
        fast -= envelope->leaves;
        slow = meet(envelope, slow, fast, false);
    }
    crossing->slow = (uint32_t)slow;
    crossing->fast = (uint32_t)fast;
    crossing->slow_end = end_of(envelope, slow);
    crossing->slow_slope = envelope->slopes[slow];
    crossing->size = (end_of(envelope, fast) - crossing->slow_end) /
                     (crossing->slow_slope - envelope->slopes[fast]);
}

bool pp_envelope_build(struct pp_envelope *envelope, const struct pp_speed_view *lines)
{
    size_t leaves = 1;
    while (leaves < lines->count)
        leaves *= 2;
    if (!pp_array_resize(&envelope->spans, 2 * leaves, sizeof *envelope->spans) ||
        !pp_array_resize(&envelope->crossings, leaves, sizeof *envelope->crossings) ||
        !pp_array_resize(&envelope->slopes, lines->count, sizeof *envelope->slopes))
        return false;
    envelope->leaves = leaves;
    envelope->count = lines->count;
    struct pp_envelope_span *spans = envelope->spans;
    for (size_t i = 0; i < lines->count; i++) {
        spans[leaves + i] = (struct pp_envelope_span){lines->ends[i], lines->speeds[i]};
        envelope->slopes[i] = 1 / lines->speeds[i];
    }
    for (size_t i = lines->count; i < leaves; i++)
        spans[leaves + i] = (struct pp_envelope_span){INFINITY, PP_MIN_SPEED};
    for (size_t half = 1, first = leaves / 2; first > 0; half *= 2, first /= 2) {
        for (size_t node = first; node < 2 * first; node++) {
            spans[node].end = pp_min(spans[2 * node].end, spans[2 * node + 1].end);
            spans[node].speed = pp_max(spans[2 * node].speed, spans[2 * node + 1].speed);
            find_crossing(envelope, node, (2 * node + 1) * half - leaves);
        }
    }
    return true;
}

void pp_envelope_release(struct pp_envelope *envelope)
{
    free(envelope->spans);
    free(envelope->crossings);
    free(envelope->slopes);
}

void pp_envelope_set_end(struct pp_envelope *envelope, size_t line, double end)
{
    struct pp_envelope_span *spans = envelope->spans;
    size_t node = envelope->leaves + line;
    bool lowered = end < spans[node].end;
    double least = spans[node].end = end;
    for (size_t half = 1; node > 1; half *= 2) {
        least = pp_min(least, spans[node ^ 1].end);
        node /= 2;
        spans[node].end = least;
        /* Most crossings neither rest on this line nor are cut by it. */
        const struct pp_envelope_crossing *crossing = &envelope->crossings[node];
        if (crossing->slow == line || crossing->fast == line ||
            (lowered && height_above(crossing, end, envelope->slopes[line]) < 0))
            find_crossing(envelope, node, (2 * node + 1) * half - envelope->leaves);
    }
}

static size_t lowest_leaf(const struct pp_envelope *envelope, size_t node, double size)
{
    while (!is_leaf(envelope, node))
        node = 2 * node + (size > envelope->crossings[node].size);
    return node;
}

/* Exact for a leaf, and a lower bound for the lines below any other node. */
static double finish_at(const struct pp_envelope *envelope, size_t node, double now, double size)
{
    return pp_load_of(envelope->spans[node].end, now) + size / envelope->spans[node].speed;
}

static size_t fastest_idle_leaf(const struct pp_envelope *envelope, double now)
{
    size_t node = 1;
    while (!is_leaf(envelope, node))
        node = 2 * node + (envelope->spans[2 * node + 1].end < now);
    return node;
}

size_t pp_envelope_earliest(const struct pp_envelope *envelope, double now, double size,
                            bool ties_to_faster)
{
    double nudged = ties_to_faster ? size * (1 + NUDGE) + DBL_TRUE_MIN : size * (1 - NUDGE);
    if (envelope->spans[1].end >= now)
        return lowest_leaf(envelope, 1, nudged) - envelope->leaves;
    /* An idle line lies too low, since no job starts in the past. It beats all slower ones. */
    size_t best = fastest_idle_leaf(envelope, now);
    double least = finish_at(envelope, best, now, nudged);
    for (size_t node = best; node > 1; node /= 2) {
        if (node % 2 == 1 || finish_at(envelope, node + 1, now, nudged) >= least)
            continue;
        size_t leaf = lowest_leaf(envelope, node + 1, nudged);
        double finish = finish_at(envelope, leaf, now, nudged);
        if (finish < least) {
            least = finish;
            best = leaf;
        }
    }
    return best - envelope->leaves;
}

static bool may_fit(const struct pp_envelope_span *span, double now, double horizon, double size)
{
    return size <= pp_room_of(span->speed, pp_load_of(span->end, now), horizon);
}

size_t pp_envelope_first_fit(const struct pp_envelope *envelope, double now, double horizon,
                             double size)
{
    /* A span overstates its room only by the spread of its speeds, so dead ends are short. */
    for (size_t node = 1;;) {
        if (may_fit(&envelope->spans[node], now, horizon, size)) {
            if (is_leaf(envelope, node))
                return node - envelope->leaves;
            node *= 2;
            node += !may_fit(&envelope->spans[node], now, horizon, size);
            continue;
        }
        while (node % 2 == 1)
            node /= 2;
        if (node == 0)
            return envelope->count;
        node++;
    }
}
