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
#include "terms/pools/pools.h"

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
    double shares = pp_max(all->all_share - (line == PP_NONE ? 0 : share), PP_MIN_WEIGHT);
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
    pools->least_load = INFINITY;
    for (uint32_t i = pools->first_pool; i != PP_NONE && pools->least_load > 0;
         i = pp_pool_at(pools, i)->next) {
        const struct pp_pool *pool = pp_pool_at(pools, i);
        double load =
            pp_load_of(pools->members[pools->members[pool->members].next].ready, pools->fleet->now);
        if (pool->lines != PP_NONE)
            load += pp_line_at(pools, pool->lines)->all_area / pool->capacity;
        pools->least_load = pp_min(pp_min(load, PP_MAX_STORED_TIME), pools->least_load);
    }
}

/* Whether the slots that are free suffice for every job that waits, and for one more. */
static bool has_room_for_all(const struct pp_pools *pools, const struct view *view, uint32_t width)
{
    if (view->first_room > 0 || view->pool->line_count > (view->line != NULL))
        return false;
    uint64_t slots = width;
    for (size_t i = 0; view->line && i < view->line->group_count; i++)
        slots += pp_job_at(pools, view->line->groups[i])->all_slots;
    return slots <= pools->members[view->pool->members].all_free;
}

static inline struct view view_of(const struct pp_pools *pools, uint32_t number, uint32_t tenant,
                                  const struct pp_fit *fit)
{
    const struct pp_pool *pool = pp_pool_at(pools, number);
    struct view view = {.pool = pool};
    view.first_room = pp_pool_wait_for_room(pools, pool, fit, &view.machine);
    view.has_room = view.first_room == 0;
    if (pool->lines == PP_NONE)
        return view;
    uint32_t account = pp_account_find(pools, tenant, pool->partition);
    uint32_t line = pp_line_find(pools, account, number);
    view.line = line == PP_NONE ? NULL : pp_line_at(pools, line);
    view.all_area = pp_line_at(pools, pool->lines)->all_area;
    view.rivals = pp_rivals_of(pools, pool, tenant, account, line);
    view.has_room = has_room_for_all(pools, &view, fit->width);
    return view;
}

static inline double wait_behind(const struct view *view, double ahead)
{
    if (view->has_room || view->pool->lines == PP_NONE)
        return view->first_room;
    double area = pp_min(ahead + pp_rivals_area(&view->rivals, ahead), view->all_area);
    return pp_min(view->first_room + area / view->pool->capacity, PP_MAX_STORED_TIME);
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

/* The pool's clock when it is expected to have a slot free, and when its running jobs are done. */
struct readings {
    double first_free;
    double all_done;
};

static struct readings readings_of(const struct pp_pools *pools, const struct pp_pool *pool)
{
    double clock = pp_pool_clock(pools, pool);
    double ready = pools->members[pools->members[pool->members].next].ready;
    return (struct readings){clock + pp_load_of(ready, pools->fleet->now) * pool->capacity,
                             clock + pp_pool_area_left(pools, pool)};
}

/* The least slack in a group that has this area ahead of it. NaN counts as none. */
static inline double slack_of(const struct pp_pooled_job *group, struct readings readings,
                              const struct pp_rivals *rivals, double ahead)
{
    double start =
        group->has_deadline ? pp_max(readings.all_done, readings.first_free) : readings.first_free;
    start += ahead + pp_rivals_area(rivals, ahead + group->all_area);
    return pp_max(group->least_due - start, 0);
}

/* Prices the open places ahead of the groups of a line, from the back. Gives their number. */
static size_t list_places(const struct pp_pools *pools, const struct view *view, double weight,
                          struct place *places)
{
    if (!view->line || view->has_room)
        return 0;
    const struct pp_line *line = view->line;
    double aheads[PP_MAX_LINE_GROUPS + 1] = {0};
    for (size_t i = 0; i < line->group_count; i++)
        aheads[i + 1] = aheads[i] + pp_job_at(pools, line->groups[i])->all_area;
    struct readings readings = readings_of(pools, view->pool);
    double pace = 1 / view->pool->capacity;
    double speed = pools->members[view->machine].speed;
    struct pp_position back = back_of(pools, view).position;
    struct pp_position behind = back;
    double for_delays = 0;
    double slack = INFINITY;
    size_t count = 0;
    for (size_t i = line->group_count; i-- > 0;) {
        const struct pp_pooled_job *group = pp_job_at(pools, line->groups[i]);
        struct pp_position place = {.load = wait_behind(view, aheads[i]), .ahead_of = (uint32_t)i};
        place.charge.price = pp_pools_price(pools, place.load);
        /* The longest that a job of the group is expected to have waited by the time it starts. */
        double waited = pools->fleet->now - group->first_arrival + behind.load;
        double own_slack = slack_of(group, readings, &view->rivals, aheads[i]);
        if (!group->is_firm)
            own_slack = pp_max(
                (pools->rule->back_factor * back.load - waited) * view->pool->capacity, own_slack);
        /* Work ahead of a tenant's jobs delays them more while other tenants are served too. */
        bool is_shared = pp_rivals_area(&view->rivals, aheads[i]) < view->rivals.area;
        double stretch = is_shared ? 1 + view->rivals.ratio : 1;
        /* Their delay is priced as the newcomer's gain is, so that equal jobs keep their order. */
        double saved = behind.load - place.load;
        double worth = saved > 0 ? 1 + (behind.charge.price - place.charge.price) / saved : 1;
        double used = waited > 0 ? waited / (waited + own_slack * pace) : 0;
        for_delays +=
            group->all_weight * pools->rule->passing_factor(used) * worth * stretch * pace;
        slack = pp_min(slack, own_slack / stretch);
        /* A job with more area than the slack would lose by passing, even if it hid its size. */
        double gain = back.load - place.load + (back.charge.price - place.charge.price);
        place.charge.rate = speed * pp_max(weight * gain / slack, for_delays);
        if (!(slack > 0 && place.charge.rate <= PP_MAX_TIME))
            break;
        places[count++] = (struct place){place, aheads[i], slack};
        behind = place;
    }
    return count;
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

/* Whether a choice in one pool wins a tie with one in another. Labels are left to who needs them.
 */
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

static inline void try_place(const struct pp_pools *pools, const struct view *view,
                             const struct place *place, struct search *search)
{
    const struct pp_request *request = search->request;
    struct pp_choice *best = &search->best;
    double time = best->work / pools->members[view->machine].speed;
    double cost = request->weight * (place->position.load + place->position.charge.price + time);
    if (place->position.ahead_of != PP_NO_ENTRY)
        cost += place->position.charge.rate * time * search->fit.width;
    if (cost > best->cost || best->work * search->fit.width > place->slack)
        return;
    if (cost == best->cost && best->machine != PP_NO_MACHINE &&
        (best->machine == view->machine || !wins_tie(pools, view->machine, best->machine)))
        return;
    if (request->deadline < INFINITY &&
        !(longest_flow(pools, view, &search->fit, best->work, place->ahead) <= request->deadline))
        return;
    *best = (struct pp_choice){
        view->machine, place->position, best->work, time, cost, pools->multi_slot_machines > 0};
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

static inline void try_pool(const struct pp_pools *pools, uint32_t pool, size_t machine,
                            struct search *search)
{
    struct view view = view_of(pools, pool, search->tenant, &search->fit);
    if (machine != PP_NO_MACHINE && machine != view.machine) {
        view.first_room =
            pp_member_room_time(pools, machine, search->fit.width) - pools->fleet->now;
        view.has_room &= view.first_room == 0;
        view.machine = machine;
    }
    struct place places[PP_MAX_LINE_GROUPS] = {back_of(pools, &view)};
    try_place(pools, &view, &places[0], search);
    if (!view.line)
        return;
    double least = view.first_room + pp_pools_price(pools, view.first_room) +
                   search->best.work / pools->members[view.machine].speed;
    double weight = search->request->weight;
    size_t count =
        weight * least < search->best.cost ? list_places(pools, &view, weight, places) : 0;
    for (size_t i = 0; i < count; i++) {
        if (ends_in_its_like(pools, view.line->groups[places[i].position.ahead_of],
                             search->request))
            return;
        try_place(pools, &view, &places[i], search);
    }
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

pp_status pp_pools_choose(const struct pp_terms *terms, const struct pp_request *request,
                          size_t machine, struct pp_choice *choice)
{
    const struct pp_pools *pools = (const struct pp_pools *)terms;
    const struct pp_needs *needs = &request->needs;
    struct search search = {
        request,
        {needs->labels, needs->width, {.allowed = needs->allowed, .left = needs->count}},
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
    return choice->time > PP_MAX_TIME ? PP_ERR_OVERFLOW : PP_OK;
}

double pp_pools_wait_of(const struct pp_terms *terms, const struct pp_request *request,
                        const struct pp_choice *choice)
{
    const struct pp_pools *pools = (const struct pp_pools *)terms;
    const struct pp_needs *needs = &request->needs;
    struct pp_fit fit = {
        needs->labels, needs->width, {.allowed = needs->allowed, .left = needs->count}};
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
    struct view view = view_of(pools, number, tenant, &fit);
    double back = back_wait(&view);
    double ahead = 0;
    for (size_t i = 0; view.line && ahead_of != PP_NO_ENTRY && i < ahead_of; i++)
        ahead += pp_job_at(pools, view.line->groups[i])->all_area;
    double wait = ahead_of == PP_NO_ENTRY ? back : wait_behind(&view, ahead);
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
        struct view view = view_of(pools, pool, tenant, &search.fit);
        double load = back_wait(&view);
        try_place(pools, &view, &(struct place){{load, {0, 0}, PP_NO_ENTRY}, 0, INFINITY}, &search);
    }
    return search.best.machine;
}

/* What callers read: the terms for a job of tenant 0 that requires nothing. */

static struct view plain_view(const struct pp_pools *pools, size_t machine)
{
    struct view view = view_of(pools, pools->members[machine].pool,
                               pp_table_find(&pools->tenants, 0), &(struct pp_fit){.width = 1});
    view.machine = machine;
    view.first_room = pp_load_of(pools->members[machine].ready, pools->fleet->now);
    view.has_room &= view.first_room == 0;
    return view;
}

double pp_pools_load_of(const struct pp_terms *terms, size_t machine)
{
    const struct pp_pools *pools = (const struct pp_pools *)terms;
    if (pools->members[machine].pool == PP_NONE)
        return pp_member_room_time(pools, machine, pools->members[machine].slots) -
               pools->fleet->now;
    struct view view = plain_view(pools, machine);
    return back_wait(&view);
}

struct pp_charge pp_pools_charge_of(const struct pp_terms *terms, const struct pp_fleet *fleet,
                                    size_t machine)
{
    double price = pp_pools_price((const struct pp_pools *)terms, pp_pools_load_of(terms, machine));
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
    struct view view = plain_view(pools, machine);
    struct place places[PP_MAX_LINE_GROUPS + 1] = {back_of(pools, &view)};
    size_t count = 1 + list_places(pools, &view, 1, places + 1);
    for (size_t i = 0; i < count; i++)
        pp_offers_add(offers, machine, places[i].position.load, places[i].position.charge);
}

/* Each pool's places are offered on the machine that has room first, or with lists on every one. */
void pp_pools_read_offers(const struct pp_terms *terms, const struct pp_fleet *fleet,
                          bool has_lists, struct pp_offers *offers)
{
    const struct pp_pools *pools = (const struct pp_pools *)terms;
    for (size_t machine = 0; has_lists && machine < fleet->count; machine++)
        if (pools->members[machine].pool != PP_NONE)
            offer_machine(pools, machine, offers);
    for (uint32_t pool = pools->first_pool; !has_lists && pool != PP_NONE;
         pool = pp_pool_at(pools, pool)->next)
        offer_machine(pools, pools->members[pp_pool_at(pools, pool)->members].next, offers);
}
