/* SPDX-License-Identifier: MIT */
/* Keeps the crossings of the tree of cost lines, and searches it. */
#include "fleet/envelope.h"

#include "base/memory.h"

#define NO_LINE UINT32_MAX
/* For prefetching: the nodes at the top of the tree, which are used so often that they stay in the
 * cache, and the lines around a changed one that a repair is likely to read. */
#define CACHED_NODES 1024
#define NEARBY_LINES 32

/* Where the envelopes of a node's halves cross: the size, and the slow half's line there. */
struct pp_envelope_crossing {
    double size;
    double slow_end;
    double slow_slope;
    /* The next node for smaller and for larger sizes, past crossings that this one hides. */
    uint32_t next[2];
};

/* A run of lines that have changed. */
struct changed_lines {
    size_t first;
    size_t count;
    bool may_be_lower;
};

/* Where three lines meet in a point, the order of past updates decides which two a crossing
 * records. So a search looks this share to one side of the size. That always gives the same answer,
 * and the side applies the tie rule. */
#define TIE_OFFSET 0x1p-44

static bool is_leaf(const struct pp_envelope *envelope, size_t node)
{
    return node >= envelope->leaves;
}

static double end_of(const struct pp_envelope *envelope, size_t line)
{
    return envelope->nodes[envelope->leaves + line].end;
}

static double slope_of(const struct pp_envelope *envelope, size_t line)
{
    return envelope->nodes[envelope->leaves + line].slope;
}

/* How far a line passes above a crossing, or below it if negative. */
static double height_above(const struct pp_envelope_crossing *crossing, double end, double slope)
{
    return (end - crossing->slow_end) + (slope - crossing->slow_slope) * crossing->size;
}

/*
 * Descends the slow and the fast half towards their crossing, until one is down to a single line.
 *
 * `middle_slope` lies between the slopes of the two halves. With it subtracted, the slow envelope
 * rises and the fast one falls. Comparing one known point of each then rules out a side of one of
 * them.
 */
static void narrow(const struct pp_envelope *envelope, size_t *slow, size_t *fast,
                   double middle_slope)
{
    size_t a = *slow;
    size_t b = *fast;
    while (!is_leaf(envelope, a) && !is_leaf(envelope, b)) {
        const struct pp_envelope_crossing *p = &envelope->crossings[a];
        const struct pp_envelope_crossing *q = &envelope->crossings[b];
        bool before = p->size <= q->size;
        bool lower = (p->slow_end - q->slow_end) + (p->slow_slope - middle_slope) * p->size <=
                     (q->slow_slope - middle_slope) * q->size;
        /* A mask in place of a branch that would be mispredicted every other time. */
        size_t moves_b = -(size_t)(before != lower);
        a ^= (a ^ p->next[lower]) & ~moves_b;
        b ^= (b ^ q->next[lower]) & moves_b;
    }
    *slow = a;
    *fast = b;
}

/* Gives the line at which the envelope of `node` meets line `other`. */
static size_t find_meeting_line(const struct pp_envelope *envelope, size_t node, size_t other,
                                bool is_slower)
{
    double end = end_of(envelope, other);
    double slope = slope_of(envelope, other);
    while (!is_leaf(envelope, node)) {
        const struct pp_envelope_crossing *crossing = &envelope->crossings[node];
        node = crossing->next[(height_above(crossing, end, slope) > 0) != is_slower];
    }
    return node - envelope->leaves;
}

/* Gives the slowest line below a node that spans `width` leaves, not all of them gaps. */
static size_t first_line(const struct pp_envelope *envelope, size_t node, size_t width)
{
    if (slope_of(envelope, node * width - envelope->leaves) > 0)
        return node * width - envelope->leaves;
    while (!is_leaf(envelope, node))
        node = 2 * node + (envelope->nodes[2 * node].end == INFINITY);
    return node - envelope->leaves;
}

/* Finds and stores the crossing of a node's halves, which have `half` leaves each. */
static void find_crossing(struct pp_envelope *envelope, size_t node, size_t half)
{
    size_t slow = envelope->nodes[2 * node].entry;
    size_t fast = envelope->nodes[2 * node + 1].entry;
    narrow(envelope, &slow, &fast, slope_of(envelope, first_line(envelope, 2 * node + 1, half)));
    if (is_leaf(envelope, slow)) {
        slow -= envelope->leaves;
        fast = find_meeting_line(envelope, fast, slow, true);
    } else {
        fast -= envelope->leaves;
        slow = find_meeting_line(envelope, slow, fast, false);
    }
    PP_ASSERT(slow < fast && slope_of(envelope, slow) > slope_of(envelope, fast));
    envelope->nodes[node].slow = (uint32_t)slow;
    envelope->nodes[node].fast = (uint32_t)fast;
    struct pp_envelope_crossing *crossing = &envelope->crossings[node];
    crossing->slow_end = end_of(envelope, slow);
    crossing->slow_slope = slope_of(envelope, slow);
    /* This uses the speeds, as a difference of rounded slopes could be off by more than
     * TIE_OFFSET. */
    double slow_speed = envelope->nodes[envelope->leaves + slow].speed;
    double fast_speed = envelope->nodes[envelope->leaves + fast].speed;
    crossing->size = (end_of(envelope, fast) - crossing->slow_end) * slow_speed *
                     (fast_speed / (fast_speed - slow_speed));
}

/* Sets where a search goes on in one half. It skips that half's crossings on the far side of the
 * node's own, since no search can need them. */
static void link_half(struct pp_envelope *envelope, size_t node, bool is_fast)
{
    struct pp_envelope_crossing *crossings = envelope->crossings;
    uint32_t next = envelope->nodes[2 * node + is_fast].entry;
    while (!is_leaf(envelope, next) && (crossings[next].size < crossings[node].size) == is_fast)
        next = crossings[next].next[is_fast];
    crossings[node].next[is_fast] = next;
}

/* Updates a node from its halves. False if their envelopes cross at no size above 0. */
static bool merge_halves(struct pp_envelope *envelope, size_t node)
{
    struct pp_envelope_node *own = &envelope->nodes[node];
    const struct pp_envelope_node *halves = &envelope->nodes[2 * node];
    bool fast_always_wins = halves[1].end <= halves[0].end;
    own->end = halves[fast_always_wins].end;
    if (fast_always_wins || halves[1].end == INFINITY) {
        own->entry = halves[fast_always_wins].entry;
        own->slow = own->fast = NO_LINE;
        return false;
    }
    own->entry = (uint32_t)node;
    return true;
}

/* Works out all of a crossing anew. `half` is the number of leaves in each of the node's halves. */
static void join_halves(struct pp_envelope *envelope, size_t node, size_t half)
{
    find_crossing(envelope, node, half);
    link_half(envelope, node, false);
    link_half(envelope, node, true);
}

/* The nodes and the crossings are one aligned block, so that sibling nodes share a cache line. */
#define BYTES_PER_LEAF (2 * sizeof(struct pp_envelope_node) + sizeof(struct pp_envelope_crossing))

static void lay_out(struct pp_envelope *envelope, void *block, size_t leaves)
{
    envelope->nodes = block;
    envelope->crossings = (void *)(envelope->nodes + 2 * leaves);
    envelope->leaves = leaves;
}

bool pp_envelope_reserve(const struct pp_allocator *allocator, struct pp_envelope *envelope,
                         size_t leaves)
{
    if (leaves <= envelope->capacity)
        return true;
    void *block = pp_allocate_aligned(allocator, leaves, BYTES_PER_LEAF);
    if (!block)
        return false;
    if (envelope->nodes)
        memcpy(block, envelope->nodes, envelope->leaves * BYTES_PER_LEAF);
    pp_free(envelope->nodes);
    lay_out(envelope, block, envelope->leaves);
    envelope->capacity = leaves;
    return true;
}

static bool contains(const struct changed_lines *changed, size_t line)
{
    return line - changed->first < changed->count;
}

static inline bool passes_below_crossing(const struct pp_envelope *envelope,
                                         const struct changed_lines *changed, size_t node)
{
    bool is_below = false;
    for (size_t line = changed->first; line < changed->first + changed->count; line++)
        is_below |= height_above(&envelope->crossings[node], end_of(envelope, line),
                                 slope_of(envelope, line)) < 0;
    return is_below;
}

/* Whether any of the changed lines lies below `node`. */
static bool is_ancestor(const struct pp_envelope *envelope, uint32_t node,
                        const struct changed_lines *changed)
{
    uint32_t first = (uint32_t)(envelope->leaves + changed->first);
    int levels = __builtin_clz(node) - __builtin_clz(first);
    return first >> levels <= node && node <= (first + changed->count - 1) >> levels;
}

/* Whether a crossing has to be found again: it lies on a changed line, or one now passes below
 * it. */
static inline bool crossing_moves(const struct pp_envelope *envelope,
                                  const struct changed_lines *changed, size_t node)
{
    const struct pp_envelope_node *own = &envelope->nodes[node];
    return contains(changed, own->slow) || contains(changed, own->fast) ||
           (changed->may_be_lower && passes_below_crossing(envelope, changed, node));
}

/* Repairs the parent of `child`. Gives whether the change is visible from there, which means that a
 * search starting at the parent could reach something that has changed. */
static inline bool repair_parent(struct pp_envelope *envelope, const struct changed_lines *changed,
                                 size_t child, size_t half)
{
    size_t node = child / 2;
    bool is_fast = child % 2;
    struct pp_envelope_node *own = &envelope->nodes[node];
    struct pp_envelope_node old = *own;
    if (!merge_halves(envelope, node))
        return own->entry != old.entry || own->entry == envelope->nodes[child].entry;
    if (own->slow == NO_LINE || crossing_moves(envelope, changed, node)) {
        join_halves(envelope, node, half);
        return true;
    }
    uint32_t old_link = envelope->crossings[node].next[is_fast];
    link_half(envelope, node, is_fast);
    uint32_t link = envelope->crossings[node].next[is_fast];
    return link != old_link || own->end != old.end || is_ancestor(envelope, link, changed);
}

/* Repairs the nodes above `node`, which spans `half` leaves. A few levels up, a changed line is
 * usually hidden behind lower ones. From there on a node needs work only if its crossing lies on
 * that line, as when three lines meet in a point. */
static inline void repair_ancestors(struct pp_envelope *envelope,
                                    const struct changed_lines *changed, size_t node, size_t half)
{
    for (bool is_visible = true; node > 1; node /= 2, half *= 2)
        if (is_visible || (envelope->nodes[node / 2].slow != NO_LINE &&
                           crossing_moves(envelope, changed, node / 2)))
            is_visible = repair_parent(envelope, changed, node, half);
}

static void set_leaf(struct pp_envelope *envelope, const struct pp_speed_view *lines, size_t line)
{
    bool is_gap = line >= lines->count || lines->ends[line] == INFINITY;
    envelope->nodes[envelope->leaves + line] =
        (struct pp_envelope_node){.end = is_gap ? INFINITY : lines->ends[line],
                                  .speed = is_gap ? PP_MIN_SPEED : lines->speeds[line],
                                  .entry = (uint32_t)(envelope->leaves + line),
                                  .slope = is_gap ? 0 : 1 / lines->speeds[line]};
}

/* Sets a node's speed from its halves, and gives whether that changed it. */
static bool update_speed(struct pp_envelope_node *nodes, size_t node)
{
    double old = nodes[node].speed;
    nodes[node].speed = pp_max(nodes[2 * node].speed, nodes[2 * node + 1].speed);
    return nodes[node].speed != old;
}

/* Repairs the ends above `node`, which is all that a tree without crossings needs. */
static void repair_ends(struct pp_envelope_node *nodes, size_t node)
{
    for (; node > 1; node /= 2) {
        double end = pp_min(nodes[node].end, nodes[node ^ 1].end);
        if (end == nodes[node / 2].end)
            return;
        nodes[node / 2].end = end;
    }
}

void pp_envelope_repair(struct pp_envelope *envelope, const struct pp_speed_view *lines,
                        size_t first, size_t end)
{
    struct pp_envelope_node *nodes = envelope->nodes;
    PP_ASSERT(envelope->leaves == pp_leaves_for(lines->count) && end <= envelope->leaves);
    envelope->count = lines->count;
    for (size_t line = first; line < end; line++)
        set_leaf(envelope, lines, line);
    size_t low = envelope->leaves + first;
    size_t half = 1;
    for (size_t high = envelope->leaves + end - 1; low < high; half *= 2) {
        low /= 2;
        high /= 2;
        for (size_t node = low; node <= high; node++) {
            nodes[node].speed = pp_max(nodes[2 * node].speed, nodes[2 * node + 1].speed);
            if (merge_halves(envelope, node) && envelope->has_crossings)
                join_halves(envelope, node, half);
        }
    }
    for (size_t node = low / 2; node > 0 && update_speed(nodes, node);)
        node /= 2;
    if (envelope->has_crossings)
        repair_ancestors(envelope, &(struct changed_lines){first, end - first, true}, low, half);
    else
        repair_ends(nodes, low);
}

void pp_envelope_build(struct pp_envelope *envelope, const struct pp_speed_view *lines)
{
    lay_out(envelope, envelope->nodes, pp_leaves_for(lines->count));
    pp_envelope_repair(envelope, lines, 0, envelope->leaves);
}

void pp_envelope_release(struct pp_envelope *envelope)
{
    pp_free(envelope->nodes);
}

/* A repair may read any node near the line, and further up only those on its path. */
void pp_envelope_prefetch(const struct pp_envelope *envelope, size_t line)
{
    size_t node = envelope->leaves + line;
    size_t width = envelope->has_crossings ? NEARBY_LINES : 1;
    for (; node >= CACHED_NODES; node /= 2, width = (width + 1) / 2) {
        size_t first = node & ~(width - 1);
        for (size_t i = 0; i < width; i += 2)
            __builtin_prefetch(&envelope->nodes[first + i]);
        for (size_t i = 0; envelope->has_crossings && i < width; i += 4)
            __builtin_prefetch(&envelope->crossings[(first + i) / 2]);
    }
}

void pp_envelope_set_end(struct pp_envelope *envelope, size_t line, double end)
{
    size_t leaf = envelope->leaves + line;
    if (end == envelope->nodes[leaf].end)
        return;
    struct changed_lines changed = {line, 1, end < envelope->nodes[leaf].end};
    envelope->nodes[leaf].end = end;
    if (envelope->has_crossings)
        repair_ancestors(envelope, &changed, leaf, 1);
    else
        repair_ends(envelope->nodes, leaf);
}

/* Gives the leaf whose line is lowest at this size, of those below `node`. */
static size_t lowest_leaf(const struct pp_envelope *envelope, size_t node, double size)
{
    node = envelope->nodes[node].entry;
    while (!is_leaf(envelope, node))
        node = envelope->crossings[node].next[size > envelope->crossings[node].size];
    return node;
}

/* The time from now until a job would end: exact for a leaf, and a lower bound for any other
 * node. */
static double finish_at(const struct pp_envelope *envelope, size_t node, double now, double size)
{
    return pp_load_of(envelope->nodes[node].end, now) + size / envelope->nodes[node].speed;
}

static size_t fastest_idle_leaf(const struct pp_envelope *envelope, double now)
{
    size_t node = 1;
    while (!is_leaf(envelope, node))
        node = 2 * node + (envelope->nodes[2 * node + 1].end < now);
    return node;
}

size_t pp_envelope_earliest(const struct pp_envelope *envelope, double now, double size,
                            bool ties_to_faster)
{
    PP_ASSERT(envelope->has_crossings);
    /* At size 0 the crossings give a tie to the faster line, and an offset cannot get below 0. */
    if (size == 0 && !ties_to_faster)
        return pp_envelope_first_fit(envelope, 0, now, pp_load_of(envelope->nodes[1].end, now), 0);
    double offset_size = size * (ties_to_faster ? 1 + TIE_OFFSET : 1 - TIE_OFFSET);
    if (envelope->nodes[1].end >= now)
        return lowest_leaf(envelope, 1, offset_size) - envelope->leaves;
    /* The line of an idle speed is too low, since no job can start in the past. The fastest idle
     * speed beats all slower ones, so it is compared only with the subtrees above it in speed. */
    size_t best = fastest_idle_leaf(envelope, now);
    double least = finish_at(envelope, best, now, size);
    for (size_t node = best; node > 1; node /= 2) {
        if (node % 2 == 1 || envelope->nodes[node + 1].end == INFINITY ||
            finish_at(envelope, node + 1, now, size) > least)
            continue;
        size_t leaf = lowest_leaf(envelope, node + 1, offset_size);
        double finish = finish_at(envelope, leaf, now, size);
        if (finish < least || (finish == least && ties_to_faster)) {
            least = finish;
            best = leaf;
        }
    }
    return best - envelope->leaves;
}

/* Whether a job could end within the horizon on some line below a node. Exact for a leaf. */
static bool may_fit(const struct pp_envelope_node *own, double now, double horizon, double size)
{
    return size <= pp_room_of(own->speed, pp_load_of(own->end, now), horizon);
}

/* Follows the slower half wherever it may fit, and ends at a leaf or at a node that cannot. */
static size_t descend_to_fit(const struct pp_envelope *envelope, size_t node, double now,
                             double horizon, double size)
{
    while (!is_leaf(envelope, node)) {
        const struct pp_envelope_node *halves = &envelope->nodes[2 * node];
        if (!is_leaf(envelope, 2 * node)) {
            __builtin_prefetch(&envelope->nodes[4 * node]);
            __builtin_prefetch(&envelope->nodes[4 * node + 2]);
        }
        bool slow_may_fit = may_fit(&halves[0], now, horizon, size);
        node = 2 * node + !slow_may_fit;
        if (!(slow_may_fit | may_fit(&halves[1], now, horizon, size)))
            break;
    }
    return node;
}

/* Whether even the node's lowest line ends the job after `limit`, by far more than rounding. */
static bool clearly_misses(const struct pp_envelope *envelope, size_t node, double limit,
                           double size)
{
    const struct pp_envelope_node *line = &envelope->nodes[lowest_leaf(envelope, node, size)];
    return line->end + size * line->slope > limit * (1 + 0x1p-32);
}

size_t pp_envelope_first_fit(const struct pp_envelope *envelope, size_t first, double now,
                             double horizon, double size)
{
    /* may_fit() pairs a node's earliest end with its highest speed, so it can promise room that no
     * line has. After the first such dead end, subtrees are also checked against their
     * envelopes. */
    bool checks_envelopes = false;
    for (size_t node = first ? envelope->leaves + first : 1;; node++) {
        if (may_fit(&envelope->nodes[node], now, horizon, size) &&
            !(checks_envelopes && clearly_misses(envelope, node, now + horizon, size))) {
            node = descend_to_fit(envelope, node, now, horizon, size);
            if (may_fit(&envelope->nodes[node], now, horizon, size))
                return node - envelope->leaves;
            if (envelope->prunes && !checks_envelopes &&
                clearly_misses(envelope, 1, now + horizon, size))
                return envelope->count;
            checks_envelopes = envelope->prunes;
        }
        while (node % 2 == 1)
            node /= 2;
        if (node == 0)
            return envelope->count;
    }
}
