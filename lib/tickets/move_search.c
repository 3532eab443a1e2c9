/* SPDX-License-Identifier: MIT */
/* Branch and bound over the machines, for the job that gains most by a move. */
#include "tickets/move_search.h"

#define FAN_BITS 2
#define FAN ((size_t)1 << FAN_BITS)
/* A node's numbers come in blocks of this many, which the compiler can work on together. */
#define BLOCK 4
/* Every number of a node under which no job waits: no start is earlier, and no expiry later. */
#define NONE (-PP_MAX_STORED_TIME)
/* Keeps rounding from making a bound too low, as a share of the latest end. */
#define BOUND_MARGIN 0x1p-48
/* Far more than that margin, so that a bound seldom ranks above the gain that it is tight for. */
#define DROPPED_BITS ((UINT64_C(1) << 12) - 1)
/* Choosing the paces takes a pass over the fleet, which this many visits a machine pay for. */
#define VISITS_PER_MACHINE 64
/* Beyond the last pace the bounds are loose, so a visit counts as this many. */
#define LOOSE_VISIT 32

/*
 * A node is an array of numbers, each the highest among its children's. First comes the time after
 * which the node is stale, negated. Then comes a latest start for each pace.
 */
enum {
    NEGATED_EXPIRY,
    LATEST_END,
    FIRST_SPEED
};

static double *node_at(const struct pp_move_search *search, size_t level, size_t index)
{
    return search->levels[level] + index * search->stride;
}

static bool is_stale(const double *node, double now)
{
    return node[NEGATED_EXPIRY] > -now;
}

static inline void clear(double *node, size_t numbers)
{
    for (const double *end = node + numbers; node < end; node += BLOCK)
        for (size_t i = 0; i < BLOCK; i++)
            node[i] = NONE;
}

void pp_move_search_note(struct pp_move_search *search, const struct pp_queues *queues,
                         const struct pp_fleet *fleet, size_t machine)
{
    if (machine >= search->count ||
        (pp_queues_first_waiting(queues, fleet, machine) == PP_NO_ENTRY &&
         node_at(search, 0, machine)[LATEST_END] == NONE))
        return;
    for (size_t level = 0; level <= search->height; level++, machine /= FAN) {
        double *node = node_at(search, level, machine);
        if (node[NEGATED_EXPIRY] == INFINITY)
            return;
        node[NEGATED_EXPIRY] = INFINITY;
    }
}

/* Puts a pace among the sorted ones before `end`, and gives their new end. */
static size_t insert_pace(double *paces, size_t end, double pace)
{
    size_t position = end;
    while (paces[position - 1] > pace)
        position--;
    if (paces[position - 1] == pace)
        return end;
    memmove(paces + position + 1, paces + position, (end - position) * sizeof *paces);
    paces[position] = pace;
    return end + 1;
}

/*
 * Takes the paces of the active machines or, if they are too many, spreads some over their range.
 * None is slower than was asked for, since a slower pace takes a longer walk through each queue.
 */
static void choose_paces(struct pp_move_search *search, const struct pp_queues *queues,
                         const struct pp_fleet *fleet)
{
    double paces[PP_MOVE_MAX_NUMBERS + 1] = {0};
    size_t end = FIRST_SPEED;
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < search->count; i++) {
        if (fleet->machines[i].state != PP_MACHINE_ACTIVE)
            continue;
        double pace = pp_min(1 / fleet->machines[i].speed, search->slowest_asked);
        least = pp_min(least, pace);
        most = pp_max(most, pace);
        if (end <= search->stride)
            end = insert_pace(paces, end, pace);
    }
    if (end > search->stride) {
        end = search->stride;
        double step = (pp_log2(most) - pp_log2(least)) / (double)(end - 1 - FIRST_SPEED);
        for (size_t i = FIRST_SPEED; i < end; i++)
            paces[i] =
                pp_max(paces[i - 1], pp_exp2(pp_log2(least) + step * (double)(i - FIRST_SPEED)));
    }
    /* Never fewer than before, so that a number that comes into use is still NONE in every node. */
    for (; end % BLOCK != 0 || end < search->numbers; end++)
        paces[end] = paces[end - 1];
    search->visits_left = VISITS_PER_MACHINE * (int64_t)search->count;
    search->slowest_asked = 0;
    search->numbers = end;
    memcpy(search->paces, paces, sizeof search->paces);
    for (size_t machine = 0; machine < search->count; machine++)
        pp_move_search_note(search, queues, fleet, machine);
}

/* Puts a larger tree, which knows no machine, in the place of the old one. */
static bool grow(struct pp_move_search *search, const struct pp_fleet *fleet)
{
    size_t capacity = fleet->capacity;
    /* The more machines, the closer their gains, and the tighter the bounds must be. */
    size_t stride = BLOCK;
    while (stride < PP_MOVE_MAX_NUMBERS && 4 * stride * stride * stride < capacity)
        stride *= 2;
    size_t starts[PP_MOVE_MAX_LEVELS] = {0};
    size_t height = 0;
    for (size_t count = capacity; count > 1; height++) {
        count = (count + FAN - 1) / FAN;
        starts[height + 1] = starts[height] + count * FAN * stride;
    }
    double *nodes = pp_allocate_aligned(fleet->allocator, starts[height] + stride, sizeof *nodes);
    if (!nodes)
        return false;
    clear(nodes, starts[height] + stride);
    pp_free(search->levels[0]);
    *search = (struct pp_move_search){.height = height, .stride = stride, .capacity = capacity};
    for (size_t level = 0; level <= height; level++)
        search->levels[level] = nodes + starts[level];
    return true;
}

bool pp_move_search_fit(struct pp_move_search *search, const struct pp_queues *queues,
                        const struct pp_fleet *fleet)
{
    if (fleet->count > search->capacity && !grow(search, fleet))
        return false;
    while (search->count < fleet->count)
        pp_move_search_note(search, queues, fleet, search->count++);
    return true;
}

void pp_move_search_release(struct pp_move_search *search)
{
    pp_free(search->levels[0]);
    *search = (struct pp_move_search){0};
}

/* When a machine's work ends as a move sees it, and until what time that holds. */
struct outlook {
    double end;
    double expiry;
};

/*
 * The machine must have a head, and any hold on it is ignored. Its load gives a late head an eighth
 * of its time at least. A move must not, or a report that is barely late would send a job to a far
 * slower machine. Here such a head needs from half to twice its lateness again. That guess changes
 * only when the lateness doubles, so the tree can keep it.
 */
static inline struct outlook outlook_of(const struct pp_queues *queues,
                                        const struct pp_fleet *fleet, size_t machine)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    double time = pp_entry(queues, queue->head)->time;
    double due = queue->head_start + time;
    double step = time * PP_MIN_EXTENSION;
    if (fleet->now <= due || fleet->now > due + step || pp_follows(fleet->rules, PP_OLD_MOVES))
        return (struct outlook){queue->head_end + pp_queue_behind_head(queue), INFINITY};
    while (fleet->now <= due + step / 2)
        step /= 2;
    return (struct outlook){due + 1.5 * step + pp_queue_behind_head(queue), due + step};
}

double pp_move_search_end(const struct pp_queues *queues, const struct pp_fleet *fleet,
                          size_t machine)
{
    return outlook_of(queues, fleet, machine).end;
}

static inline void include_job(double *restrict node, const double *restrict paces, size_t numbers,
                               double end, double size)
{
    for (const double *last = node + numbers; node < last; node += BLOCK, paces += BLOCK)
        for (size_t i = 0; i < BLOCK; i++)
            node[i] = pp_max(node[i], end - size * paces[i]);
}

/* Walks a queue from the back for as long as its jobs end late enough to matter at some pace. */
static void refresh_leaf(const struct pp_move_search *search, const struct pp_queues *queues,
                         const struct pp_fleet *fleet, size_t machine, double *restrict node)
{
    size_t numbers = search->numbers;
    clear(node, numbers);
    if (pp_queues_first_waiting(queues, fleet, machine) == PP_NO_ENTRY)
        return;
    const struct pp_queue *queue = &queues->of_machine[machine];
    struct outlook outlook = outlook_of(queues, fleet, machine);
    double end = outlook.end;
    double smallest = INFINITY;
    for (uint32_t entry = queue->tail; entry != queue->head && end > node[numbers - 1];) {
        const struct pp_entry *job = pp_entry(queues, entry);
        end -= job->after * queue->scale;
        if (job->can_move && job->size < smallest) {
            smallest = job->size;
            include_job(node, search->paces, numbers, end, smallest);
        }
        end -= job->time * queue->scale;
        entry = job->previous;
    }
    node[NEGATED_EXPIRY] = -outlook.expiry;
}

static inline void combine(double *restrict node, const double *restrict children, size_t stride,
                           size_t numbers)
{
    for (const double *end = node + numbers; node < end; node += BLOCK, children += BLOCK)
        for (size_t i = 0; i < BLOCK; i++)
            node[i] = pp_max(pp_max(children[i], children[stride + i]),
                             pp_max(children[2 * stride + i], children[3 * stride + i]));
}

/* FAN if none is. */
static inline size_t first_stale(const double *children, size_t stride, double now)
{
    return is_stale(children, now)                ? 0
           : is_stale(children + stride, now)     ? 1
           : is_stale(children + 2 * stride, now) ? 2
           : is_stale(children + 3 * stride, now) ? 3
                                                  : FAN;
}

/* Mends every stale node, children first. The root must be one. */
static void refresh(const struct pp_move_search *search, const struct pp_queues *queues,
                    const struct pp_fleet *fleet)
{
    size_t stride = search->stride;
    double now = fleet->now;
    for (size_t level = search->height, index = 0; level <= search->height;) {
        if (level == 0) {
            refresh_leaf(search, queues, fleet, index, node_at(search, 0, index));
        } else {
            const double *children = node_at(search, level - 1, FAN * index);
            size_t child = first_stale(children, stride, now);
            if (child < FAN) {
                level--;
                index = FAN * index + child;
                continue;
            }
            combine(node_at(search, level, index), children, stride, search->numbers);
        }
        level++;
        index /= FAN;
    }
}

/* One search, and the best job that it has found. */
struct query {
    struct pp_move_search *search;
    const struct pp_queues *queues;
    const struct pp_fleet *fleet;
    double speed;
    /* The free machine's pace is a weighted mean of pace `low` and the next, or above both. */
    size_t low;
    double weights[2];
    int64_t visit_cost;
    uint32_t entry;
    size_t machine;
    double rank;
};

static void find_chord(struct query *query)
{
    const double *paces = query->search->paces;
    double pace = 1 / query->speed;
    size_t low = LATEST_END;
    while (low + 2 < query->search->numbers && pace > paces[low + 1])
        low++;
    query->low = low;
    query->weights[1] = 1;
    query->visit_cost = pace > paces[low + 1] ? LOOSE_VISIT : 1;
    if (pace >= paces[low + 1])
        return;
    double width = paces[low + 1] - paces[low];
    double weight = (pace - paces[low]) / width;
    query->weights[0] = (paces[low + 1] - pace) / width;
    /* Below that, its rounding error would be beyond the margin. A lower pace is always safe. */
    query->weights[1] = weight >= DBL_MIN ? weight : 0;
}

/*
 * What the gains of different machines are compared by: the latest start, rounded. Without the
 * rounding no bound could show a tie, and a search would visit every one of many equal queues.
 */
static inline double rank_of(const struct pp_fleet *fleet, double gain)
{
    if (pp_follows(fleet->rules, PP_OLD_MOVES))
        return gain;
    uint64_t bits = (pp_bits_of(fleet->now + gain) + DROPPED_BITS / 2) & ~DROPPED_BITS;
    memcpy(&gain, &bits, sizeof bits);
    return gain;
}

/* No job below the node gains more than this. */
static inline double bound_of(const struct query *query, const double *node)
{
    return query->weights[0] * node[query->low] + query->weights[1] * node[query->low + 1] -
           query->fleet->now + (BOUND_MARGIN * node[LATEST_END] + DBL_MIN);
}

static inline bool beats_best(const struct query *query, double gain, size_t machine)
{
    double rank = rank_of(query->fleet, gain);
    return gain > 0 && (rank > query->rank || (rank == query->rank && machine < query->machine));
}

/* Walks a queue from the back for as long as its jobs wait longer than one behind them gains. */
static void search_queue(struct query *query, size_t machine)
{
    const struct pp_queues *queues = query->queues;
    const struct pp_queue *queue = &queues->of_machine[machine];
    double end = outlook_of(queues, query->fleet, machine).end;
    uint32_t best = PP_NO_ENTRY;
    double most = 0;
    for (uint32_t entry = queue->tail; entry != queue->head;) {
        const struct pp_entry *job = pp_entry(queues, entry);
        end -= job->after * queue->scale;
        double wait = end - query->fleet->now;
        if (wait <= most)
            break;
        double gain = wait - job->size / query->speed;
        if (job->can_move && gain > most) {
            best = entry;
            most = gain;
        }
        end -= job->time * queue->scale;
        entry = job->previous;
    }
    if (beats_best(query, most, machine)) {
        query->entry = best;
        query->machine = machine;
        query->rank = rank_of(query->fleet, most);
    }
}

/* Searches the children of a node in the order of their bounds. `machine` is its first. */
static void search_node(struct query *query, size_t level, size_t index, size_t machine)
{
    query->search->visits_left -= query->visit_cost;
    if (level-- == 0) {
        search_queue(query, machine);
        return;
    }
    double bounds[FAN];
    for (size_t i = 0; i < FAN; i++)
        bounds[i] = bound_of(query, node_at(query->search, level, FAN * index + i));
    for (;;) {
        size_t next = 0;
        for (size_t i = 1; i < FAN; i++)
            next = bounds[i] > bounds[next] ? i : next;
        /* Not even the first of these machines would win with that gain. */
        if (!beats_best(query, bounds[next], machine))
            return;
        size_t first = machine + (next << FAN_BITS * level);
        if (beats_best(query, bounds[next], first))
            search_node(query, level, FAN * index + next, first);
        bounds[next] = 0;
    }
}

uint32_t pp_move_search_best(struct pp_move_search *search, const struct pp_queues *queues,
                             const struct pp_fleet *fleet, double speed)
{
    const double *root = search->levels[search->height];
    search->slowest_asked = pp_max(search->slowest_asked, 1 / speed);
    if (PP_UNLIKELY(--search->visits_left <= 0))
        choose_paces(search, queues, fleet);
    if (is_stale(root, fleet->now))
        refresh(search, queues, fleet);
    if (root[LATEST_END] <= fleet->now)
        return PP_NO_ENTRY;
    /* With machine 0, a gain of 0 does not count even as a tie. */
    struct query query = {
        search, queues, fleet, speed, .entry = PP_NO_ENTRY, .rank = rank_of(fleet, 0)};
    find_chord(&query);
    if (beats_best(&query, bound_of(&query, root), 0))
        search_node(&query, search->height, 0, 0);
    return query.entry;
}
