/* SPDX-License-Identifier: MIT */
/*
 * Picks the job that a free slot starts. It changes nothing, so asking in vain leaves no trace.
 *
 * Pools are asked from fast to slow. Each starts its own first job, unless a tenant that waits
 * in another is owed the slot. If the first job has no room, it is *blocked*: a machine is kept for
 * it, and other jobs start there only if they are expected to leave in time. This is backfilling. A
 * pool with nothing else to start takes the job that gains most by leaving another.
 *
 * The kept machine and its time are worked out anew at each pick. Jobs that overrun could push that
 * time back for ever, so the job also gets a *promise*: a machine that is kept for it from a time
 * that can only come nearer while the job stays first.
 */
#include "terms/pools/internal.h"

/* Backfilling tries this many jobs of this many lines in order, and then the shortest of all. */
#define TRIED_JOBS 32
#define TRIED_LINES 8
/* A promise is for this many times the expected wait. A strict one would end all backfilling at the
 * first overrun, and leave slots idle. */
#define PROMISE_FACTOR 4
/* Keeps rounding from hiding a gain from the quick test for one. */
#define ROUNDING_MARGIN 0x1p-20

/* From `from` on, all but `spare` slots of a machine are for the blocked job. */
struct kept {
    size_t machine;
    double from;
    uint32_t spare;
};

/* A search for a job that a pool can start, on the machine `only` unless that is PP_NO_MACHINE. */
struct search {
    const struct pp_pools *pools;
    const struct pp_pool *pool;
    size_t only;
    uint32_t blocked;
    /* The promise comes first. */
    struct kept kept[2];
    size_t kept_count;
};

/* A job, where it would start, and what it is worth. */
struct find {
    uint32_t entry;
    size_t machine;
    double gain;
};

/* Finding a machine for a job. */

/* Puts a machine in `best` if the job may start there, and it comes before the best so far. */
static void try_machine(const struct search *search, size_t machine, uint32_t width, double work,
                        size_t *best)
{
    const struct pp_member *member = &search->pools->members[machine];
    if (member->free < width || (search->only != PP_NO_MACHINE && machine != search->only))
        return;
    for (size_t i = 0; i < search->kept_count; i++)
        if (machine == search->kept[i].machine && width > search->kept[i].spare &&
            search->pools->fleet->now + work / member->speed > search->kept[i].from)
            return;
    if (*best == PP_NO_MACHINE || pp_member_precedes(member, &search->pools->members[*best]))
        *best = machine;
}

/* Tries the machines under a node of the pool's tree, as far as any of them can be the best. */
static void try_subtree(const struct search *search, uint32_t node, uint32_t width, double work,
                        size_t *best)
{
    const struct pp_member *members = search->pools->members;
    for (; node != PP_NONE && members[node].most_free >= width; node = members[node].node.right) {
        uint32_t next = members[node].next;
        try_machine(search, next, width, work, best);
        if (*best != PP_NO_MACHINE && !pp_member_precedes(&members[next], &members[*best]))
            return;
        try_machine(search, node, width, work, best);
        try_subtree(search, members[node].node.left, width, work, best);
    }
}

/* The machine on which a job may start now, or PP_NO_MACHINE. */
static size_t find_machine(const struct search *search, const struct pp_fit *fit, double work)
{
    const struct pp_pools *pools = search->pools;
    size_t best = PP_NO_MACHINE;
    if ((fit->labels & ~search->pool->labels) ||
        fit->width > pools->members[search->pool->members].most_free)
        return best;
    for (struct pp_list_walk list = fit->list; list.left > 0;) {
        size_t machine = pp_list_next(&list);
        if (pp_member_is_in(pools, machine, search->pool))
            try_machine(search, machine, fit->width, work, &best);
    }
    if (fit->list.left == 0 && search->only != PP_NO_MACHINE)
        try_machine(search, search->only, fit->width, work, &best);
    else if (fit->list.left == 0)
        try_subtree(search, search->pool->members, fit->width, work, &best);
    return best;
}

/* The same for a waiting job. pp_machine_next_job() never moves one that has a list. */
static inline size_t machine_for(const struct search *search, uint32_t entry)
{
    const struct pp_pooled_job *job = pp_job_at(search->pools, entry);
    if (job->entry.requirement == PP_NONE && search->kept_count == 0)
        return search->only != PP_NO_MACHINE ? search->only
                                             : search->pools->members[search->pool->members].next;
    struct pp_fit fit = pp_fit_of(search->pools, job->entry.requirement);
    if (fit.list.left > 0 && search->only != PP_NO_MACHINE && search->only != job->entry.machine)
        return PP_NO_MACHINE;
    return find_machine(search, &fit, job->work);
}

/* Keeping a machine for a blocked job. */

static void keep(struct search *search, size_t machine, double from, uint32_t width)
{
    const struct pp_pools *pools = search->pools;
    const struct pp_member *member = &pools->members[machine];
    uint32_t taken = width + member->used;
    struct pp_trees trees = pp_job_trees(pools);
    for (uint32_t entry = pp_tree_first(trees, member->running);
         entry != PP_NONE && pp_job_at(pools, entry)->end <= from;
         entry = pp_tree_next(trees, entry))
        taken -= pp_job_at(pools, entry)->width;
    search->kept[search->kept_count++] =
        (struct kept){machine, from, taken < member->slots ? member->slots - taken : 0};
}

static void keep_machines(struct search *search, uint32_t blocked)
{
    const struct pp_pools *pools = search->pools;
    const struct pp_pool *pool = search->pool;
    struct pp_fit fit = pp_fit_of(pools, pp_job_at(pools, blocked)->entry.requirement);
    double from = 0;
    size_t machine = pp_pool_first_room(pools, pool, &fit, true, &from);
    if (machine == PP_NO_MACHINE)
        return;
    search->blocked = blocked;
    double arrival = pp_job_at(pools, blocked)->arrival;
    double promise = pp_min(arrival + PROMISE_FACTOR * (from - arrival), PP_MAX_STORED_TIME);
    if (pool->blocked == blocked && pool->kept_from < promise &&
        pools->members[pool->kept_machine].is_healthy)
        keep(search, pool->kept_machine, pool->kept_from, fit.width);
    else
        keep(search, machine, pp_max(promise, from), fit.width);
    keep(search, machine, from, fit.width);
}

/* Moves between pools. */

/* What the jobs that wait in a pool can expect there. */
struct source {
    const struct pp_pool *pool;
    struct pp_rivals rivals;
    /* Its first job can start now, so its line is about to change. */
    bool is_moving;
};

static inline struct source source_of(const struct pp_pools *pools, uint32_t line)
{
    const struct pp_pool *pool = pp_pool_at(pools, pp_line_at(pools, line)->pool);
    struct source source = {pool, pp_line_rivals(pools, line), false};
    if (pools->members[pool->members].most_free > 0) {
        struct search search = {pools, pool, PP_NO_MACHINE, .blocked = PP_NO_ENTRY};
        source.is_moving = machine_for(&search, pp_pool_first_job(pools, pool)) != PP_NO_MACHINE;
    }
    return source;
}

/* How much sooner a job with this area ahead of it would end here, times its weight. */
static struct find move_of(const struct search *search, const struct source *source, uint32_t entry,
                           double ahead)
{
    const struct pp_pools *pools = search->pools;
    const struct pp_pooled_job *job = pp_job_at(pools, entry);
    struct find find = {entry, machine_for(search, entry), 0};
    if (find.machine == PP_NO_MACHINE)
        return find;
    double time = job->work / pools->members[find.machine].speed;
    struct pp_fit fit = pp_fit_of(pools, job->entry.requirement);
    /* The caller is not told when a hold ends, so no job waits for that while a machine idles. */
    if (pools->queues->held > 0 && !pp_pool_can_run(pools, source->pool, &fit, true)) {
        find.gain = time <= PP_MAX_TIME ? DBL_MAX : 0;
        return find;
    }
    size_t home = 0;
    double soonest = pp_pool_wait_for_room(pools, source->pool, &fit, &home);
    soonest += job->work / pools->members[home].speed;
    double queued = (ahead + pp_rivals_area(&source->rivals, ahead)) * source->pool->pace;
    if (time <= pp_max(soonest, job->deadline - pools->fleet->now) && time <= PP_MAX_TIME)
        find.gain = job->weight * (soonest + (source->is_moving ? 0 : queued) - time);
    return find;
}

static void keep_better(struct find *best, struct find other)
{
    if (other.gain > best->gain)
        *best = other;
}

/* The longest wait for a slot at which no job that try_line() tries gains by moving, if each unit
 * of work takes `loss` longer there, and each unit of area ahead `pace`. */
static double safe_wait(const struct pp_pools *pools, const struct pp_line *line, double loss,
                        double pace)
{
    struct pp_trees trees = pp_job_trees(pools);
    double work = pp_job_at(pools, pp_tree_last(trees, line->groups[line->group_count - 1]))->work;
    double least = pp_bounded(work * loss - line->area * pace);
    for (size_t i = 0; i < line->group_count; i++) {
        work = pp_job_at(pools, pp_tree_first(trees, line->groups[i]))->work;
        least = pp_min(least, pp_bounded(work * loss - line->aheads[i] * pace));
    }
    return least;
}

/* False only if try_line() would find nothing. It is quick while no job requires anything. */
static inline bool may_gain(const struct search *search, uint32_t number)
{
    const struct pp_pools *pools = search->pools;
    if (pools->waiting_with_needs > 0 || pools->queues->held > 0 || search->only != PP_NO_MACHINE)
        return true;
    const struct pp_line *line = pp_line_at(pools, number);
    const struct pp_pool *pool = pp_pool_at(pools, line->pool);
    const struct pp_member *home = &pools->members[pools->members[pool->members].next];
    struct pp_rivals rivals = pp_line_rivals(pools, number);
    double speed = pools->members[pools->members[search->pool->members].next].speed;
    double loss = (1 - ROUNDING_MARGIN) / speed - 1 / home->speed;
    double pace = pool->pace * (1 + rivals.ratio);
    double wait = pp_load_of(home->ready, pools->fleet->now) + rivals.lead * pool->pace;
    return !(wait < safe_wait(pools, line, loss, pace));
}

/* Tries to move the first job of each group of a line, and the line's last. */
static void try_line(const struct search *search, uint32_t number, struct find *best)
{
    const struct pp_pools *pools = search->pools;
    const struct pp_line *line = pp_line_at(pools, number);
    struct source source = source_of(pools, number);
    uint32_t last = pp_tree_last(pp_job_trees(pools), line->groups[line->group_count - 1]);
    for (size_t i = 0; i < line->group_count; i++)
        keep_better(best,
                    move_of(search, &source, pp_tree_first(pp_job_trees(pools), line->groups[i]),
                            line->aheads[i]));
    keep_better(best, move_of(search, &source, last, pp_line_area_ahead(pools, last)));
}

/* A job of another pool whose tenant is owed the slot before this line's, and that gains by it. A
 * tenant that also waits here has no such claim, or it would pass its own jobs unpaid. */
static struct find find_better_claim(const struct search *search, uint32_t own)
{
    const struct pp_pools *pools = search->pools;
    const struct pp_line *line = pp_line_at(pools, own);
    struct find best = {.entry = PP_NO_ENTRY};
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next) {
        const struct pp_pool *pool = pp_pool_at(pools, i);
        if (pool == search->pool || pool->lines == PP_NONE ||
            pool->partition != search->pool->partition)
            continue;
        uint32_t first = pp_tree_first(pp_line_trees(pools), pool->lines);
        if (pp_line_at(pools, first)->key < line->key &&
            pp_line_find(pools, pp_line_at(pools, first)->account, line->pool) == PP_NONE &&
            may_gain(search, first))
            try_line(search, first, &best);
    }
    return best;
}

/* Searching past the first job. */

/* Walks the requirements of open jobs and then the lack of any, and gives each one's shortest
 * waiting job. Start with `requirement` PP_NONE, and stop when it is that again. */
static uint32_t next_shortest(const struct pp_pools *pools, uint32_t *requirement)
{
    const struct pp_requirements *requirements = &pools->queues->requirements;
    *requirement = pp_table_next(&requirements->table, *requirement);
    return pp_tree_first(pp_work_trees(pools),
                         *requirement == PP_NONE
                             ? pools->plain_jobs
                             : pp_requirement(requirements, *requirement)->mark);
}

/* Whether any waiting job is narrow enough for a machine of the pool, and has its labels. */
static bool may_fit_any(const struct search *search)
{
    const struct pp_pools *pools = search->pools;
    if (pools->waiting > pools->waiting_with_needs)
        return true;
    const struct pp_requirements *requirements = &pools->queues->requirements;
    for (uint32_t i = PP_NONE; (i = pp_table_next(&requirements->table, i)) != PP_NONE;) {
        struct pp_fit fit = pp_fit_of(pools, i);
        if (pp_requirement(requirements, i)->mark != PP_NONE &&
            find_machine(search, &fit, 0) != PP_NO_MACHINE)
            return true;
    }
    return false;
}

/* The first job that can start among the first few of the pool's first few lines. */
static struct find backfill_in_order(const struct search *search)
{
    const struct pp_pools *pools = search->pools;
    uint32_t line = pp_tree_first(pp_line_trees(pools), search->pool->lines);
    for (size_t lines = 0; line != PP_NONE && lines < TRIED_LINES; lines++) {
        uint32_t entry = pp_line_first_job(pools, line);
        for (size_t jobs = 0; entry != PP_NO_ENTRY && jobs < TRIED_JOBS; jobs++) {
            size_t machine = machine_for(search, entry);
            if (machine != PP_NO_MACHINE)
                return (struct find){entry, machine, 0};
            entry = pp_line_next_job(pools, entry);
        }
        line = pp_tree_next(pp_line_trees(pools), line);
    }
    return (struct find){.entry = PP_NO_ENTRY};
}

/* Tries each requirement's shortest job. One of the pool's own is worth more the less area it has
 * for its weight, and goes into `own`. Any other goes into `moved`. */
static void try_shortest(const struct search *search, struct find *own, struct find *moved)
{
    const struct pp_pools *pools = search->pools;
    uint32_t requirement = PP_NONE;
    do {
        uint32_t entry = next_shortest(pools, &requirement);
        size_t machine = entry == PP_NONE ? PP_NO_MACHINE : machine_for(search, entry);
        if (machine == PP_NO_MACHINE)
            continue;
        const struct pp_pooled_job *job = pp_job_at(pools, entry);
        if (pp_pool_at(pools, pp_line_at(pools, job->line)->pool) == search->pool) {
            keep_better(own, (struct find){entry, machine,
                                           job->weight / pp_min(pp_job_area(job), PP_MAX_TIME)});
        } else {
            struct source source = source_of(pools, job->line);
            keep_better(moved, move_of(search, &source, entry, pp_line_area_ahead(pools, entry)));
        }
    } while (requirement != PP_NONE);
}

/* Any job with a list that chose this very machine, which no other may start for it. */
static struct find find_listed(const struct search *search)
{
    const struct pp_pools *pools = search->pools;
    for (uint32_t entry = 0; entry < pools->queues->entry_count; entry++) {
        const struct pp_entry *job = &pp_job_at(pools, entry)->entry;
        if (pp_entry_is_shared(job) && job->is_in_line && !job->can_move &&
            job->machine == search->only && machine_for(search, entry) != PP_NO_MACHINE)
            return (struct find){entry, search->only, 0};
    }
    return (struct find){.entry = PP_NO_ENTRY};
}

static struct find pick_in_pool(struct search *search)
{
    const struct pp_pools *pools = search->pools;
    const struct pp_pool *pool = search->pool;
    uint32_t first = pp_pool_first_job(pools, pool);
    struct find own = {.entry = PP_NO_ENTRY};
    struct find moved = {.entry = PP_NO_ENTRY};
    size_t machine = first == PP_NO_ENTRY ? PP_NO_MACHINE : machine_for(search, first);
    if (machine != PP_NO_MACHINE) {
        /* With more slots free, or a machine kept, nothing needs to go ahead of it. */
        if (pool->blocked == PP_NO_ENTRY &&
            pp_partition_at(pools, pool->partition)->waiting_accounts > 1 &&
            pool->free_slots == pp_job_at(pools, first)->width)
            moved = find_better_claim(search, pp_job_at(pools, first)->line);
        return moved.entry != PP_NO_ENTRY ? moved : (struct find){first, machine, 0};
    }
    if (!may_fit_any(search))
        return own;
    if (first != PP_NO_ENTRY) {
        keep_machines(search, first);
        own = backfill_in_order(search);
    }
    if (own.entry == PP_NO_ENTRY && pools->waiting_with_needs > 0)
        try_shortest(search, &own, &moved);
    if (own.entry == PP_NO_ENTRY && first != PP_NO_ENTRY && search->only != PP_NO_MACHINE)
        own = find_listed(search);
    if (own.entry != PP_NO_ENTRY)
        return own;
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next) {
        const struct pp_pool *other = pp_pool_at(pools, i);
        if (other != pool && other->lines != PP_NONE &&
            may_gain(search, pp_pool_first_line(pools, other)))
            try_line(search, pp_pool_first_line(pools, other), &moved);
    }
    return moved;
}

/* Held machines. */

/* No job moves to a machine on which its time would overflow, so such a one does not count. */
static bool has_healthy_machine(const struct pp_pools *pools, const struct pp_fit *fit, double work)
{
    for (uint32_t i = pools->first_pool; i != PP_NONE; i = pp_pool_at(pools, i)->next)
        if (pp_pool_can_run(pools, pp_pool_at(pools, i), fit, true) &&
            work / pools->members[pp_pool_at(pools, i)->members].slowest <= PP_MAX_TIME)
            return true;
    return false;
}

/* A pool's first job starts on the machine whose hold ends first, if only held ones can run it. */
static struct find pick_despite_holds(const struct pp_pools *pools, const struct pp_pool *pool,
                                      size_t only)
{
    struct find find = {pp_pool_first_job(pools, pool), PP_NO_MACHINE, 0};
    if (find.entry == PP_NO_ENTRY)
        return find;
    const struct pp_entry *job = &pp_job_at(pools, find.entry)->entry;
    struct pp_fit fit = pp_fit_of(pools, job->requirement);
    /* A caller that asks machine by machine may ask no other, so a list keeps the job here. */
    bool is_tied = only != PP_NO_MACHINE && !job->can_move;
    double work = pp_job_at(pools, find.entry)->work;
    bool is_last_resort = is_tied ? job->machine == only : !has_healthy_machine(pools, &fit, work);
    uint32_t machine = PP_NONE;
    while (is_last_resort &&
           (machine = pp_pool_next_machine(pools, pool, &fit, machine)) != PP_NONE) {
        const struct pp_member *member = &pools->members[machine];
        if ((only == PP_NO_MACHINE || only == machine) &&
            member->used + fit.width <= member->slots &&
            pp_queues_work_end(pools->queues, pools->fleet, machine) <= pools->fleet->now &&
            (find.machine == PP_NO_MACHINE ||
             pp_member_precedes(member, &pools->members[find.machine])))
            find.machine = machine;
    }
    return find.machine == PP_NO_MACHINE ? (struct find){.entry = PP_NO_ENTRY} : find;
}

bool pp_pools_pick(const struct pp_terms *terms, size_t machine, struct pp_start *start)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    if (pools->waiting == 0)
        return false;
    /* If no job requires anything, what one idle pool cannot improve, no slower one can. */
    bool skips_idle = false;
    struct search search = {pools, .only = machine};
    struct find find = {.entry = PP_NO_ENTRY};
    for (uint32_t i = pools->first_pool; i != PP_NONE && find.entry == PP_NO_ENTRY;
         i = search.pool->next) {
        search.pool = pp_pool_at(pools, i);
        if (search.pool->free_slots == 0 || (skips_idle && search.pool->lines == PP_NONE) ||
            (machine != PP_NO_MACHINE &&
             (pools->members[machine].pool != i || pools->members[machine].free == 0)))
            continue;
        search.blocked = PP_NO_ENTRY;
        search.kept_count = 0;
        find = pick_in_pool(&search);
        skips_idle = pools->waiting_with_needs == 0;
    }
    for (uint32_t i = pools->first_pool;
         pools->queues->held > 0 && i != PP_NONE && find.entry == PP_NO_ENTRY;
         i = pp_pool_at(pools, i)->next) {
        search.blocked = PP_NO_ENTRY;
        find = pick_despite_holds(pools, pp_pool_at(pools, i), machine);
    }
    *start = (struct pp_start){find.entry, find.machine, search.blocked,
                               (uint32_t)search.kept[0].machine, search.kept[0].from};
    return find.entry != PP_NO_ENTRY;
}

bool pp_pool_would_backfill(const struct pp_pools *pools, uint32_t pool, const struct pp_fit *fit,
                            double work)
{
    struct search search = {pools, pp_pool_at(pools, pool), PP_NO_MACHINE, .blocked = PP_NO_ENTRY};
    uint32_t first = pp_pool_first_job(pools, search.pool);
    if (first == PP_NO_ENTRY || find_machine(&search, fit, work) == PP_NO_MACHINE ||
        machine_for(&search, first) != PP_NO_MACHINE)
        return false;
    keep_machines(&search, first);
    return find_machine(&search, fit, work) != PP_NO_MACHINE;
}
