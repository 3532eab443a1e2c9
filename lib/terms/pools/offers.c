/* SPDX-License-Identifier: MIT */
/*
 * The offers of the pools, a job's choice among them, and the limit that it gets.
 *
 * The wait at a place is the time until a machine has room, plus the area ahead over the pool's
 * capacity. The area ahead is that of the tenant's own line, and what others are served meanwhile.
 *
 * A job's *due* is the reading of the pool's clock by which it is to start. Its *slack* is the area
 * by which its expected start falls short of that, and no larger job may pass it. For a deadline
 * the expected start is not enough: that slack counts all that the running jobs have left, which
 * bounds the start. doc/proofs.md has the promises that follow.
 */
#include "terms/pools/internal.h"

/* One tenant's view of one pool, for jobs of one requirement. */
struct view {
    const struct pp_pool *pool;
    /* NULL if the tenant has none here. */
    const struct pp_line *line;
    struct pp_rivals rivals;
    /* The area of all lines, which rounding must not take a wait beyond. */
    double all_area;
    /* The machine that has room first, and the wait until then. */
    size_t machine;
    double first_room;
    /* Whether the job would start at once, as would all that wait. */
    bool has_room;
};

/* A place, with the own area ahead of it and the largest area that may take it. */
struct place {
    struct pp_position position;
    double ahead;
    double slack;
};

double pp_pools_unit(const struct pp_pools *pools)
{
    return pools->learning->is_on
               ? pp_exp2(pp_clamp(pools->learning->common.unit, -PP_MAX_UNIT, PP_MAX_UNIT))
               : 1;
}

struct pp_rivals pp_rivals_of(const struct pp_pools *pools, const struct pp_pool *pool,
                              uint32_t tenant, uint32_t account, uint32_t line)
{
    if (pool->line_count <= (line != PP_NONE))
        return (struct pp_rivals){0};
    const struct pp_line *all = pp_line_at(pools, pool->lines);
    double share = tenant == PP_NONE ? 1 : pp_tenant_at(pools, tenant)->share;
    double area = all->all_area - (line == PP_NONE ? 0 : pp_line_at(pools, line)->area);
    double shares = pp_max(all->all_share - (line == PP_NONE ? 0 : share), PP_MIN_JOB_WEIGHT);
    double own = pp_partition_at(pools, pool->partition)->level;
    if (account != PP_NONE) {
        const struct pp_account *record = pp_account_at(pools, account);
        own =
            pp_max(record->received, record->lines == PP_NONE ? own : 0) + record->charges / share;
    }
    uint32_t first = pp_tree_first(pp_line_trees(pools), pool->lines);
    first = first == line ? pp_tree_next(pp_line_trees(pools), first) : first;
    return (struct pp_rivals){.area = pp_max(area, 0),
                              .lead = shares * pp_max(own - pp_line_at(pools, first)->key, 0),
                              .ratio = shares / share};
}

void pp_pools_post(struct pp_pools *pools, bool has_lists)
{
    size_t machines = has_lists ? pools->fleet->count : pools->pools.count;
    pools->terms.extra_offers = PP_MAX_LINE_GROUPS * machines + pools->pools.count;
    pools->least_load = PP_MAX_STORED_TIME;
    for (uint32_t i = pools->first_pool; i != PP_NONE && pools->least_load > 0;
         i = pp_pool_at(pools, i)->next) {
        const struct pp_pool *pool = pp_pool_at(pools, i);
        double load =
            pp_load_of(pools->members[pools->members[pool->members].next].ready, pools->fleet->now);
        if (pool->lines != PP_NONE)
            load += pp_line_at(pools, pool->lines)->all_area * pool->pace;
        pools->least_load = pp_min(load, pools->least_load);
    }
}

/* Whether the slots that are free suffice for every job that waits, and for one more. */
static bool has_room_for_all(const struct pp_pools *pools, const struct view *view, uint32_t width)
{
    if (view->pool->line_count > (view->line != NULL))
        return false;
    uint64_t slots = width;
    for (size_t i = 0; view->line && i < view->line->group_count; i++)
        slots += pp_job_at(pools, view->line->groups[i])->all_slots;
    return slots <= view->pool->free_slots;
}

/* A view is filled in place, since copying one that has just been written stalls the processor. */
static inline void set_view(struct view *view, const struct pp_pools *pools, uint32_t number,
                            uint32_t tenant, uint32_t width, size_t machine, double first_room)
{
    const struct pp_pool *pool = pp_pool_at(pools, number);
    *view = (struct view){pool, .machine = machine, .first_room = first_room,
                          .has_room = first_room == 0};
    if (pool->lines == PP_NONE)
        return;
    uint32_t account = pp_account_find(pools, tenant, pool->partition);
    uint32_t line = pp_line_find(pools, account, number);
    view->line = line == PP_NONE ? NULL : pp_line_at(pools, line);
    view->all_area = pp_line_at(pools, pool->lines)->all_area;
    if (pool->line_count > (line != PP_NONE))
        view->rivals = pp_rivals_of(pools, pool, tenant, account, line);
    view->has_room = view->has_room && has_room_for_all(pools, view, width);
}

static inline void set_view_for(struct view *view, const struct pp_pools *pools, uint32_t number,
                                uint32_t tenant, const struct pp_fit *fit)
{
    size_t machine = 0;
    double wait = pp_pool_wait_for_room(pools, pp_pool_at(pools, number), fit, &machine);
    set_view(view, pools, number, tenant, fit->width, machine, wait);
}

static inline double wait_behind(const struct view *view, double ahead)
{
    if (view->has_room || view->pool->lines == PP_NONE)
        return view->first_room;
    double area = pp_min(ahead + pp_rivals_area(&view->rivals, ahead), view->all_area);
    return pp_min(view->first_room + area * view->pool->pace, PP_MAX_STORED_TIME);
}

static inline double back_wait(const struct view *view)
{
    return wait_behind(view, view->line ? view->line->area : 0);
}

static inline struct place back_of(const struct pp_pools *pools, const struct view *view)
{
    double load = back_wait(view);
    return (struct place){{load, {pp_pools_price(pools, load), 0}, PP_NO_ENTRY},
                          view->line ? view->line->area : 0,
                          INFINITY};
}

/* A walk over the open places of a line, from the back to the front. */
struct walk {
    /* The place reached. */
    struct place place;
    size_t group;
    struct pp_position back;
    /* The weight of the job that the places are for. */
    double weight;
    /* The reading of the pool's clock at which it is expected to have a slot free. */
    double first_free;
    /* The rate that pays for the delays of the groups passed so far, at speed 1. */
    double for_delays;
};

static inline struct walk start_walk(const struct pp_pools *pools, const struct view *view,
                                     double weight)
{
    struct place back = back_of(pools, view);
    struct walk walk = {
        back, view->line && !view->has_room ? view->line->group_count : 0, back.position, weight, 0,
        0};
    double ready = pools->members[pools->members[view->pool->members].next].ready;
    walk.first_free = pp_pool_clock(pools, view->pool) +
                      pp_load_of(ready, pools->fleet->now) * view->pool->capacity;
    return walk;
}

/* Prices the place ahead of the next group. False if there is none, or it is closed. */
__attribute__((always_inline)) static inline bool step(const struct pp_pools *pools,
                                                       const struct view *view, struct walk *walk)
{
    if (walk->group == 0)
        return false;
    const struct pp_pool *pool = view->pool;
    const struct pp_pooled_job *group = pp_job_at(pools, view->line->groups[--walk->group]);
    const struct pp_position *behind = &walk->place.position;
    double ahead = view->line->aheads[walk->group];
    double start = walk->first_free;
    if (PP_UNLIKELY(group->has_deadline))
        start = pp_max(pp_pool_clock(pools, pool) + pp_pool_area_left(pools, pool), start);
    start += ahead;
    double load = view->first_room + ahead * pool->pace;
    /* Work ahead of a tenant's jobs delays them more while other tenants are served too. */
    double stretch = 1;
    if (view->rivals.area > 0) {
        start += pp_rivals_area(&view->rivals, ahead + group->all_area);
        load = wait_behind(view, ahead);
        stretch +=
            pp_rivals_area(&view->rivals, ahead) < view->rivals.area ? view->rivals.ratio : 0;
    }
    load = pp_min(load, behind->load);
    double price = pp_pools_price(pools, load);
    /* The longest that a job of the group is expected to have waited by the time it starts. */
    double waited = pools->fleet->now - group->first_arrival + behind->load;
    double slack = group->least_due - start;
    if (!group->is_firm)
        slack =
            pp_max((pools->rule->back_factor * walk->back.load - waited) * pool->capacity, slack);
    if (!(slack > 0))
        return false;
    double used = waited > 0 ? waited / (waited + slack * pool->pace) : 0;
    /* Their delay is priced as the newcomer's gain is, so that equal jobs keep their order. */
    double worth = price > 0 ? 1 + pools->rule->price : 1;
    if (price == 0 && behind->charge.price > 0)
        worth += behind->charge.price / (behind->load - load);
    walk->for_delays += group->all_weight *
                        (1 + pools->rule->urgency * (used * used) * (used * used)) * worth *
                        stretch * pool->pace;
    slack = pp_min(walk->place.slack, view->rivals.area > 0 ? slack / stretch : slack);
    /* A job with more area than the slack would lose by passing, even if it hid its size. */
    double gain = walk->back.load - load + (walk->back.charge.price - price);
    double rate =
        pools->members[view->machine].speed * pp_max(walk->weight * gain / slack, walk->for_delays);
    walk->place = (struct place){{load, {price, rate}, (uint32_t)walk->group}, ahead, slack};
    return rate <= PP_MAX_TIME;
}

/* The longest that a job of true size can take from now to its end, if nothing passes it. */
static double longest_flow(const struct pp_pools *pools, const struct view *view,
                           const struct pp_fit *fit, double work, double ahead)
{
    const struct pp_pool *pool = view->pool;
    if (view->has_room && pool->lines == PP_NONE && fit->width == 1 && fit->list.left == 0)
        return work / pools->members[view->machine].speed;
    double slowest = pools->members[pool->members].slowest;
    if (view->has_room)
        return work / slowest;
    ahead += pp_rivals_area(&view->rivals, ahead + work * fit->width);
    /* The first slot that is free could work off all that is ahead, and so could all together. */
    double alone = view->first_room + ahead / slowest;
    double together =
        pp_max((pp_pool_area_left(pools, pool) + ahead) / pool->capacity, view->first_room);
    return (fit->list.left > 0 ? alone : pp_min(alone, together)) + work / slowest;
}

/* Whether a machine wins a tie with one of another pool. Fewer labels win, to keep others free. */
static bool wins_tie(const struct pp_pools *pools, size_t machine, size_t other)
{
    const struct pp_member *one = &pools->members[machine];
    const struct pp_member *rival = &pools->members[other];
    int surplus = __builtin_popcountll(one->labels) - __builtin_popcountll(rival->labels);
    if (surplus != 0)
        return surplus < 0;
    if (one->speed == rival->speed)
        return one->turn < rival->turn;
    return (one->speed > rival->speed) == pp_fleet_ties_to_faster(pools->fleet);
}

/* A job on its way through the pools. */
struct search {
    const struct pp_request *request;
    struct pp_fit fit;
    uint32_t tenant;
    struct pp_choice best;
};

/* Takes a place that costs no more than the best, if it wins any tie and meets the deadline. */
static inline void consider(const struct pp_pools *pools, const struct view *view,
                            const struct place *place, double time, double cost,
                            struct search *search)
{
    struct pp_choice *best = &search->best;
    double deadline = search->request->deadline;
    if (cost == best->cost && best->machine != PP_NO_MACHINE &&
        (best->machine == view->machine || !wins_tie(pools, view->machine, best->machine)))
        return;
    if (deadline < INFINITY &&
        !(longest_flow(pools, view, &search->fit, best->work, place->ahead) <= deadline))
        return;
    *best = (struct pp_choice){view->machine, place->position, best->work, time, cost, false};
}

static inline void try_back(const struct pp_pools *pools, const struct view *view, double time,
                            struct search *search)
{
    struct place back = back_of(pools, view);
    double cost =
        search->request->weight * (back.position.load + back.position.charge.price + time);
    if (cost <= search->best.cost)
        consider(pools, view, &back, time, cost, search);
}

/*
 * Whether a group ends in a job of the newcomer's kind that declared no more for its weight. Only
 * noise in the kind's factor could make the newcomer seem shorter, so it stays behind.
 */
static bool ends_in_its_like(const struct pp_pools *pools, uint32_t group,
                             const struct pp_request *request)
{
    if (request->kind == 0)
        return false;
    const struct pp_pooled_job *last = pp_job_at(pools, pp_tree_last(pp_job_trees(pools), group));
    return last->kind == request->kind && last->entry.size * last->width * request->weight <=
                                              request->size * request->needs.width * last->weight;
}

/* Tries the places of a pool. `least` is what the job would pay at its front without a rate. */
static inline void try_places(const struct pp_pools *pools, const struct view *view, double time,
                              double least, struct search *search)
{
    const struct pp_request *request = search->request;
    double area = search->best.work * search->fit.width;
    for (struct walk walk = start_walk(pools, view, request->weight); step(pools, view, &walk);) {
        const struct pp_position *position = &walk.place.position;
        double for_rate = position->charge.rate * time * search->fit.width;
        /* Rates only rise towards the front, and slack only falls. */
        if (least + for_rate > search->best.cost || area > walk.place.slack ||
            ends_in_its_like(pools, view->line->groups[walk.group], request))
            return;
        double cost = request->weight * (position->load + position->charge.price + time) + for_rate;
        if (cost <= search->best.cost) {
            struct place place = walk.place;
            consider(pools, view, &place, time, cost, search);
        }
    }
}

static inline void try_pool(const struct pp_pools *pools, uint32_t pool, size_t machine,
                            struct search *search)
{
    double wait = 0;
    if (machine == PP_NO_MACHINE)
        wait = pp_pool_wait_for_room(pools, pp_pool_at(pools, pool), &search->fit, &machine);
    else
        wait = pp_member_room_time(pools, machine, search->fit.width) - pools->fleet->now;
    double time = search->best.work / pools->members[machine].speed;
    double least = search->request->weight * (wait + pp_pools_price(pools, wait) + time);
    if (least > search->best.cost)
        return;
    struct view view;
    set_view(&view, pools, pool, search->tenant, search->fit.width, machine, wait);
    try_back(pools, &view, time, search);
    if (view.line && !view.has_room)
        try_places(pools, &view, time, least, search);
}

static double expected_work(const struct pp_pools *pools, const struct pp_request *request,
                            uint32_t tenant)
{
    if (request->kind == 0)
        return request->size;
    double factor = pp_sizes_factor(&pools->sizes, pp_sizes_find(&pools->sizes, request->kind),
                                    tenant == PP_NONE ? NULL : &pp_tenant_at(pools, tenant)->sizes);
    /* A learnt factor must not make a job overflow, or it could never be corrected. */
    double most = pp_min(PP_MAX_TIME * pp_min(pp_fleet_top_speed(pools->fleet), 1) / 1024, DBL_MAX);
    return pp_min(pp_min(request->size * factor, DBL_MAX) * pp_pools_unit(pools), most);
}

static inline struct pp_fit fit_for(const struct pp_needs *needs)
{
    return (struct pp_fit){
        needs->labels, needs->width, {.allowed = needs->allowed, .left = needs->count}};
}

pp_status pp_pools_choose(const struct pp_terms *terms, const struct pp_request *request,
                          size_t machine, struct pp_choice *choice)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    const struct pp_needs *needs = &request->needs;
    struct search search = {request,
                            fit_for(needs),
                            pp_table_find(&pools->tenants, request->tenant),
                            {PP_NO_MACHINE, .cost = INFINITY}};
    search.best.work = expected_work(pools, request, search.tenant);
    bool can_run = false;
    if (machine != PP_NO_MACHINE) {
        const struct pp_member *member = &pools->members[machine];
        if (member->pool == PP_NONE)
            return PP_ERR_CLOSED;
        if ((needs->labels & ~member->labels) || needs->width > member->slots)
            return PP_ERR_FORBIDDEN;
        can_run = true;
        try_pool(pools, member->pool, machine, &search);
    }
    for (uint32_t pool = pools->first_pool; machine == PP_NO_MACHINE && pool != PP_NONE;
         pool = pp_pool_at(pools, pool)->next) {
        if (!pp_pool_can_run(pools, pp_pool_at(pools, pool), &search.fit, false))
            continue;
        can_run = true;
        try_pool(pools, pool, PP_NO_MACHINE, &search);
    }
    if (search.best.machine == PP_NO_MACHINE)
        return can_run ? PP_ERR_DEADLINE : PP_ERR_NO_MACHINE;
    *choice = search.best;
    choice->has_slots = pools->multi_slot_machines > 0;
    return choice->time > PP_MAX_TIME ? PP_ERR_OVERFLOW : PP_OK;
}

void pp_pools_recall(const struct pp_terms *terms, const struct pp_request *request,
                     struct pp_choice *choice)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    uint32_t tenant = request->kind ? pp_table_find(&pools->tenants, request->tenant) : PP_NONE;
    choice->work = expected_work(pools, request, tenant);
    choice->time = choice->work / pools->members[choice->machine].speed;
    choice->has_slots = pools->multi_slot_machines > 0;
}

double pp_pools_wait_of(const struct pp_terms *terms, const struct pp_request *request,
                        const struct pp_choice *choice)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    struct pp_fit fit = fit_for(&request->needs);
    bool starts_now =
        pp_pool_would_backfill(pools, pools->members[choice->machine].pool, &fit, choice->work);
    return starts_now ? 0 : choice->position.load;
}

void pp_pools_queue(struct pp_pools *pools, uint32_t entry, uint32_t tenant, size_t machine,
                    uint32_t ahead_of)
{
    struct pp_pooled_job *job = pp_job_at(pools, entry);
    uint32_t number = pools->members[machine].pool;
    struct pp_pool *pool = pp_pool_at(pools, number);
    struct pp_fit fit = pp_fit_of(pools, job->entry.requirement);
    double now = pools->fleet->now;
    /* Starting the clock afresh keeps its readings small. */
    if (pool->lines == PP_NONE) {
        pool->clock = 0;
        pool->clock_time = now;
    }
    struct view view;
    set_view_for(&view, pools, number, tenant, &fit);
    double back = back_wait(&view);
    double wait = view.line && ahead_of != PP_NO_ENTRY
                      ? wait_behind(&view, view.line->aheads[ahead_of])
                      : back;
    double time = job->work / pools->members[machine].speed;
    double limit =
        pp_max(pools->rule->quote_factor * (wait + time), pools->rule->back_factor * back);
    double latest =
        pp_min(limit, job->deadline - now) - job->work / pools->members[pool->members].slowest;
    job->due = pp_bounded(pp_pool_clock(pools, pool) + latest * pool->capacity);
    job->entry.machine = (unsigned)machine;
    PP_ASSERT(pp_pool_suits(pools, number, job->entry.requirement));
    pp_lines_add(pools, entry, tenant, number, ahead_of);
}

size_t pp_pools_best_back(const struct pp_pools *pools, const struct pp_pooled_job *job,
                          uint32_t tenant)
{
    struct pp_request request = {.weight = 1, .deadline = INFINITY};
    struct search search = {&request,
                            pp_fit_of(pools, job->entry.requirement),
                            tenant,
                            {PP_NO_MACHINE, .work = job->work, .cost = INFINITY}};
    for (uint32_t pool = pools->first_pool; pool != PP_NONE; pool = pp_pool_at(pools, pool)->next) {
        if (!pp_pool_can_run(pools, pp_pool_at(pools, pool), &search.fit, false))
            continue;
        struct view view;
        set_view_for(&view, pools, pool, tenant, &search.fit);
        /* This is outside any round, so there is no price. */
        struct place back = {{back_wait(&view), {0, 0}, PP_NO_ENTRY}, 0, INFINITY};
        double time = job->work / pools->members[view.machine].speed;
        if (back.position.load + time <= search.best.cost)
            consider(pools, &view, &back, time, back.position.load + time, &search);
    }
    return search.best.machine;
}

/* What callers read: the terms for a job of tenant 0 that requires nothing. */

static void set_plain_view(struct view *view, const struct pp_pools *pools, size_t machine)
{
    const struct pp_member *member = &pools->members[machine];
    set_view(view, pools, member->pool, pp_table_find(&pools->tenants, 0), 1, machine,
             pp_load_of(member->ready, pools->fleet->now));
}

double pp_pools_load_of(const struct pp_terms *terms, size_t machine)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    if (pools->members[machine].pool == PP_NONE)
        return pp_member_room_time(pools, machine, pools->members[machine].slots) -
               pools->fleet->now;
    struct view view;
    set_plain_view(&view, pools, machine);
    return back_wait(&view);
}

struct pp_charge pp_pools_charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                    size_t machine)
{
    double price = pp_pools_price(pp_pools_of(terms), pp_pools_load_of(terms, machine));
    return (struct pp_charge){price + fleet->base_prices[machine], 0};
}

void pp_pools_read_prices(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          double *prices)
{
    for (size_t machine = 0; machine < fleet->count; machine++)
        prices[machine] = pp_pools_charge_of(terms, fleet, machine).price;
}

static void offer_machine(const struct pp_pools *pools, size_t machine, struct pp_offers *offers)
{
    struct view view;
    set_plain_view(&view, pools, machine);
    struct walk walk = start_walk(pools, &view, 1);
    do
        pp_offers_add(offers, machine, walk.place.position.load, walk.place.position.charge);
    while (step(pools, &view, &walk));
}

/* Each pool's places are offered on the machine that has room first, or with lists on every one. */
void pp_pools_read_offers(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          bool has_lists, struct pp_offers *offers)
{
    const struct pp_pools *pools = pp_pools_of(terms);
    for (size_t machine = 0; has_lists && machine < fleet->count; machine++)
        if (pools->members[machine].pool != PP_NONE)
            offer_machine(pools, machine, offers);
    for (uint32_t pool = pools->first_pool; !has_lists && pool != PP_NONE;
         pool = pp_pool_at(pools, pool)->next)
        offer_machine(pools, pools->members[pp_pool_at(pools, pool)->members].next, offers);
}
