/* SPDX-License-Identifier: MIT */
/*
 * The queue of postprice_queue.
 *
 * The scheduler keeps the order: each waiting request has a ticket, and pp_scheduler_dispatch()
 * names those that start. This file maps tickets to the workers that hold the requests, and keeps
 * the scheduler to the slots that can really be used.
 *
 * An entry in use is on exactly one list:
 * - unplaced: it has no ticket, because no slot that it may use is open;
 * - placed: it has a ticket. A retry's is restricted to the servers that it has not tried;
 * - its worker's decided list: it has been granted a slot or refused, and awaits collection.
 *
 * A slot is granted only with its claim, so no two requests share it, whatever their configuration.
 * A slot that something unknown to this scheduler occupies is blocked: drained, and with no
 * tickets.
 */
#include "queue.h"

#include "health.h"
#include "tenants.h"

#include <stdlib.h>

/* How long a superseded configuration's wish for a slot lasts. Every poll renews it. */
#define WISH_SECONDS 0.2
/*
 * The share of a tenant that floods the queue, and for how long after it was last refused. At an
 * equal share it would keep half of the slots even during the others' bursts. A flood is told by
 * what a tenant asks for, which a lower share does not raise, so no tenant stays lowered by it.
 */
#define LOWERED_SHARE 0.125
#define LOWERED_SECONDS 1.0

struct queue_entry {
    ngx_queue_t link;
    /* Among its tenant's requests, while it waits. */
    ngx_queue_t tenant_link;
    struct queue_entry *next_in_bucket;
    /* Only its own worker writes these six, so they outlast the death of any other. */
    bool is_used;
    bool is_retry;
    size_t worker;
    ngx_pid_t pid;
    void *holder;
    uint64_t arrival;
    enum admission admission;
    struct booking booking;
};

enum slot_state {
    SLOT_IDLE,
    SLOT_RUNNING,
    SLOT_BLOCKED
};

/* In the order in which a request turns to them. */
enum server_state {
    SERVER_OPEN,
    /* See health.c. Only retries that have tried all open servers may use it. */
    SERVER_PAUSED,
    /* A backup while a primary is open. Only retries that have tried all of those may use it. */
    SERVER_STANDBY,
    SERVER_OUT
};

struct queue {
    ngx_queue_t unused;
    ngx_queue_t unplaced;
    ngx_queue_t placed;
    /* A list for each worker. */
    ngx_queue_t *decided;
    struct queue_entry *entries;
    /* Entries from this number on have never been used, and their memory never touched. */
    size_t entries_touched;
    /* For each entry, a flag for each server. Valid for retries only. */
    bool *tried;
    /* A hash table of the entries that have tickets. It has a bucket for each entry. */
    struct queue_entry **buckets;
    enum slot_state *slot_states;
    enum server_state *server_states;
    /* Without postprice_tenant, all requests have the same tenant. */
    struct tenants tenants;
    size_t waiting;
    size_t blocked_slots;
    uint64_t arrivals;
};

/* Layout */

/* The most entries in use. */
static size_t queue_capacity(const struct upstream *upstream)
{
    /* A request that is refused after a wait keeps its entry until its worker has collected it. */
    size_t refused = upstream->tenant || upstream->deadline ? upstream->queue_limit : 0;
    /* A request that is being retried keeps its right to a place, and one more may be arriving. */
    return upstream->queue_limit + refused + upstream->slot_count + 1;
}

static size_t count_tenant_records(const struct upstream *upstream)
{
    return tenants_capacity(upstream->tenant ? upstream->queue_limit + upstream->slot_count + 1
                                             : 0);
}

struct layout {
    size_t decided, entries, tried, buckets, slot_states, server_states, tenants, by_count, size;
};

static struct layout lay_out(const struct upstream *upstream)
{
    size_t capacity = queue_capacity(upstream);
    struct layout layout = {0};
    size_t *used = &layout.size;
    arena_reserve(used, 1, sizeof(struct queue));
    layout.decided = arena_reserve(used, upstream->workers, sizeof(ngx_queue_t));
    layout.slot_states = arena_reserve(used, upstream->slot_count, sizeof(enum slot_state));
    layout.server_states = arena_reserve(used, upstream->server_count, sizeof(enum server_state));
    layout.buckets = arena_reserve(used, capacity, sizeof(void *));
    layout.entries = arena_reserve(used, capacity, sizeof(struct queue_entry));
    layout.tried = arena_reserve(used, capacity * upstream->server_count, sizeof(bool));
    layout.tenants = arena_reserve(used, count_tenant_records(upstream), sizeof(struct tenant));
    layout.by_count = arena_reserve(used, capacity + 1, sizeof(ngx_queue_t));
    return layout;
}

size_t queue_size(const struct upstream *upstream)
{
    return lay_out(upstream).size;
}

struct queue *queue_create(const struct upstream *upstream, char *memory)
{
    struct layout layout = lay_out(upstream);
    struct queue *queue = (struct queue *)memory;
    queue->decided = (ngx_queue_t *)(memory + layout.decided);
    queue->slot_states = (enum slot_state *)(memory + layout.slot_states);
    queue->server_states = (enum server_state *)(memory + layout.server_states);
    queue->buckets = (struct queue_entry **)(memory + layout.buckets);
    queue->entries = (struct queue_entry *)(memory + layout.entries);
    queue->tried = (bool *)(memory + layout.tried);
    queue->tenants = (struct tenants){.all = (struct tenant *)(memory + layout.tenants),
                                      .capacity = count_tenant_records(upstream),
                                      .by_count = (ngx_queue_t *)(memory + layout.by_count)};
    return queue;
}

size_t queue_count_waiting(const struct queue *queue)
{
    return queue->waiting;
}

/* Entries */

static struct queue_entry *entry_at(ngx_queue_t *link)
{
    return ngx_queue_data(link, struct queue_entry, link);
}

static void append(ngx_queue_t *list, struct queue_entry *entry)
{
    ngx_queue_insert_tail(list, &entry->link);
}

static void move_to(ngx_queue_t *list, struct queue_entry *entry)
{
    ngx_queue_remove(&entry->link);
    append(list, entry);
}

static bool *tried_by(const struct upstream *upstream, const struct queue_entry *entry)
{
    const struct queue *queue = upstream->ledger->queue;
    return &queue->tried[(size_t)(entry - queue->entries) * upstream->server_count];
}

/* Gives the pointer that leads to the ticket's entry, or to NULL if there is none. */
static struct queue_entry **find_ticket(const struct upstream *upstream, uint64_t ticket)
{
    uint64_t hash = ticket * UINT64_C(0x9E3779B97F4A7C15) >> 32;
    struct queue_entry **found =
        &upstream->ledger->queue->buckets[hash * queue_capacity(upstream) >> 32];
    while (*found && (*found)->booking.ticket != ticket)
        found = &(*found)->next_in_bucket;
    return found;
}

static void unindex(const struct upstream *upstream, const struct queue_entry *entry)
{
    *find_ticket(upstream, entry->booking.ticket) = entry->next_in_bucket;
}

static void begin_waiting(struct queue *queue, struct queue_entry *entry)
{
    const struct demand *demand = &entry->booking.demand;
    entry->booking.tenant =
        tenants_add_request(&queue->tenants, demand->tenant,
                            demand->estimate.size * kinds_cost(demand->kind), &entry->tenant_link);
    queue->waiting++;
}

static void end_waiting(struct upstream *upstream, struct queue_entry *entry)
{
    struct queue *queue = upstream->ledger->queue;
    struct tenant *tenant = &queue->tenants.all[entry->booking.tenant];
    tenants_remove_request(&queue->tenants, entry->booking.tenant, &entry->tenant_link);
    queue->waiting--;
    if (tenant->lowered_until > 0 &&
        (tenant->count == 0 || booking_now() > tenant->lowered_until) &&
        pp_tenant_set_share(upstream->ledger->scheduler, entry->booking.tenant, 1) == PP_OK)
        tenant->lowered_until = 0;
}

/* Gives an unplaced entry for the calling worker, or NULL if all are in use. */
static struct queue_entry *new_entry(struct upstream *upstream, const struct demand *demand,
                                     const bool *tried)
{
    struct queue *queue = upstream->ledger->queue;
    if (ngx_queue_empty(&queue->unused)) {
        if (queue->entries_touched == queue_capacity(upstream))
            return NULL;
        append(&queue->unused, &queue->entries[queue->entries_touched++]);
    }
    struct queue_entry *entry = entry_at(ngx_queue_last(&queue->unused));
    *entry = (struct queue_entry){.link = entry->link,
                                  .is_retry = tried != NULL,
                                  .worker = ngx_worker,
                                  .pid = ngx_pid,
                                  .arrival = queue->arrivals++,
                                  .booking.demand = *demand};
    if (tried)
        ngx_memcpy(tried_by(upstream, entry), tried, upstream->server_count * sizeof *tried);
    /* If the worker is killed here, the entry must not count as used before it is whole. */
    ngx_memory_barrier();
    entry->is_used = true;
    move_to(&queue->unplaced, entry);
    begin_waiting(queue, entry);
    return entry;
}

static void free_entry(struct queue *queue, struct queue_entry *entry)
{
    entry->is_used = false;
    move_to(&queue->unused, entry);
}

/* Cancels a waiting entry's ticket, if it has one. */
static void unplace(struct upstream *upstream, struct queue_entry *entry)
{
    if (!entry->booking.ticket)
        return;
    unindex(upstream, entry);
    pp_ticket_cancel(upstream->ledger->scheduler, entry->booking.ticket);
    entry->booking.ticket = 0;
    move_to(&upstream->ledger->queue->unplaced, entry);
}

/* Ends an entry's wait. One without a holder is still in queue_join(), and needs no waking. */
static void decide(struct upstream *upstream, struct queue_entry *entry, enum admission admission)
{
    struct queue *queue = upstream->ledger->queue;
    ngx_queue_t *decided = &queue->decided[entry->worker];
    /* A worker that has been woken collects until its list is empty, so once is enough. */
    bool is_woken = entry->worker != ngx_worker && !ngx_queue_empty(decided);
    entry->admission = admission;
    end_waiting(upstream, entry);
    move_to(decided, entry);
    if (entry->holder && !is_woken)
        wakeup_request(entry->worker);
}

static void refuse(struct upstream *upstream, struct queue_entry *entry, enum admission admission)
{
    unplace(upstream, entry);
    decide(upstream, entry, admission);
}

/* Which slots can be used */

static bool is_open(const struct upstream *upstream, size_t slot)
{
    const struct queue *queue = upstream->ledger->queue;
    return queue->slot_states[slot] != SLOT_BLOCKED &&
           queue->server_states[upstream->server_of_slot[slot]] == SERVER_OPEN;
}

/* Under pooled a first attempt waits for any open slot, and not for the one that it named. */
static void unplace_from_closed_slots(struct upstream *upstream)
{
    bool keeps_first_attempts = false;
    for (size_t i = 0; upstream->is_pooled && i < upstream->slot_count; i++)
        keeps_first_attempts = keeps_first_attempts || is_open(upstream, i);
    ngx_queue_t *list = &upstream->ledger->queue->placed;
    for (ngx_queue_t *link = ngx_queue_head(list); link != list;) {
        struct queue_entry *entry = entry_at(link);
        link = ngx_queue_next(link);
        if (!is_open(upstream, entry->booking.slot) && (entry->is_retry || !keeps_first_attempts))
            unplace(upstream, entry);
    }
}

static void update_drain(struct upstream *upstream, size_t slot)
{
    booking_set_drained(upstream->ledger, slot, !is_open(upstream, slot));
}

static void set_blocked(struct upstream *upstream, size_t slot, bool is_blocked)
{
    struct queue *queue = upstream->ledger->queue;
    queue->slot_states[slot] = is_blocked ? SLOT_BLOCKED : SLOT_IDLE;
    queue->blocked_slots = is_blocked ? queue->blocked_slots + 1 : queue->blocked_slots - 1;
    update_drain(upstream, slot);
    if (is_blocked)
        unplace_from_closed_slots(upstream);
}

/* The requests of a superseded configuration came first, so the current one gives way to them. */
static bool must_yield(const struct upstream *upstream, size_t slot, double now)
{
    return !upstream->ledger->is_superseded && claim_is_leased(claim_of(upstream, slot), now);
}

static void unblock_free_slots(struct upstream *upstream, double now)
{
    const struct queue *queue = upstream->ledger->queue;
    for (size_t i = 0; queue->blocked_slots > 0 && i < upstream->slot_count; i++)
        if (queue->slot_states[i] == SLOT_BLOCKED && !claim_of(upstream, i)->owner &&
            !must_yield(upstream, i, now))
            set_blocked(upstream, i, false);
}

/* Servers that nginx takes out, or that are paused, lose the requests that waited for them. */
static void update_servers(struct upstream *upstream, double now)
{
    struct queue *queue = upstream->ledger->queue;
    bool has_primary = false;
    for (size_t i = 0; i < upstream->server_count; i++) {
        const struct server *server = &upstream->servers[i];
        bool is_primary = i < upstream->groups[0].number;
        enum server_state state = SERVER_OUT;
        if (!peer_is_out(server->peer))
            state = is_primary || !has_primary ? SERVER_OPEN : SERVER_STANDBY;
        has_primary = has_primary || (is_primary && state == SERVER_OPEN);
        if (state == SERVER_OPEN && health_is_paused(upstream, i, now))
            state = SERVER_PAUSED;
        if (state == queue->server_states[i])
            continue;
        queue->server_states[i] = state;
        for (size_t rank = 0; rank < server->slot_count; rank++) {
            update_drain(upstream, server->slots[rank]);
            /* A label gives it a pool of its own, so it can be opened for one retry alone. */
            if (upstream->is_pooled)
                pp_machine_set_labels(upstream->ledger->scheduler, server->slots[rank],
                                      state != SERVER_OPEN);
        }
        if (state != SERVER_OPEN)
            unplace_from_closed_slots(upstream);
    }
}

/* Marks the untried servers in one state as eligible. Says whether there is any. */
static bool mark_eligible_in(struct upstream *upstream, const struct queue_entry *entry,
                             enum server_state state)
{
    bool has_any = false;
    for (size_t i = 0; i < upstream->server_count; i++) {
        upstream->servers[i].is_eligible = upstream->ledger->queue->server_states[i] == state &&
                                           !(entry->is_retry && tried_by(upstream, entry)[i]);
        has_any = has_any || upstream->servers[i].is_eligible;
    }
    return has_any;
}

/* Marks the servers that an entry may use now, and gives their state. SERVER_OUT for none. */
static enum server_state mark_eligible(struct upstream *upstream, const struct queue_entry *entry)
{
    enum server_state state = SERVER_OPEN;
    while (state != SERVER_OUT && !mark_eligible_in(upstream, entry, state))
        state++;
    return state;
}

static bool is_eligible(const struct upstream *upstream, size_t slot)
{
    return upstream->servers[upstream->server_of_slot[slot]].is_eligible;
}

/* Lists the eligible servers' slots in `upstream->allowed`, and gives their number. */
static size_t allow_slots(struct upstream *upstream, bool only_idle)
{
    size_t count = 0;
    for (size_t i = 0; i < upstream->slot_count; i++)
        if (is_eligible(upstream, i) &&
            (!only_idle || upstream->ledger->queue->slot_states[i] == SLOT_IDLE))
            upstream->allowed[count++] = i;
    return count;
}

/* Placing and starting requests */

/*
 * Gets an unplaced entry a ticket on one of `count` allowed slots, or with 0 on any, or refuses it.
 * It stays unplaced if none of those slots is open.
 */
static void commit(struct upstream *upstream, struct queue_entry *entry, size_t count)
{
    struct queue *queue = upstream->ledger->queue;
    pp_status status = booking_commit(upstream, &entry->booking, count);
    if (status == PP_OK) {
        entry->next_in_bucket = NULL;
        *find_ticket(upstream, entry->booking.ticket) = entry;
        move_to(&queue->placed, entry);
    } else if (status == PP_ERR_DEADLINE) {
        decide(upstream, entry, ADMISSION_TOO_LATE);
    } else if (status != PP_ERR_NO_MACHINE) {
        booking_warn(upstream, status, ngx_cycle->log);
        decide(upstream, entry, ADMISSION_QUEUE_FULL);
    }
}

static void grant(struct upstream *upstream, struct queue_entry *entry, double now)
{
    struct queue *queue = upstream->ledger->queue;
    size_t slot = entry->booking.slot;
    queue->slot_states[slot] = SLOT_RUNNING;
    unindex(upstream, entry);
    booking_start(upstream, &entry->booking, now);
    decide(upstream, entry, ADMISSION_GRANTED);
    ngx_http_upstream_rr_peer_t *peer = upstream->servers[upstream->server_of_slot[slot]].peer;
    peer_note_attempt(peer);
    if (peer_is_out(peer))
        update_servers(upstream, now);
}

/* Acts on the next request that the scheduler would start. Gives false if there is none. */
static bool start_next(struct upstream *upstream, double now)
{
    uint64_t ticket = 0;
    size_t slot = 0;
    if (upstream->ledger->queue->waiting == 0 ||
        pp_scheduler_dispatch(upstream->ledger->scheduler, &ticket, &slot) != PP_OK || !ticket)
        return false;
    struct queue_entry *entry = *find_ticket(upstream, ticket);
    entry->booking.slot = slot;
    if (now >= entry->booking.demand.due) {
        refuse(upstream, entry, ADMISSION_TOO_LATE);
    } else if (must_yield(upstream, slot, now) ||
               !claim_take(claim_of(upstream, slot), entry->pid)) {
        unplace(upstream, entry);
        set_blocked(upstream, slot, true);
    } else {
        grant(upstream, entry, now);
    }
    return true;
}

/*
 * Starts an unplaced entry in an idle slot that it may use, if there is one. A paused server, or a
 * backup on standby, opens for this entry alone.
 */
static void start_in_idle_slot(struct upstream *upstream, struct queue_entry *entry, double now)
{
    size_t count = mark_eligible(upstream, entry) == SERVER_OUT ? 0 : allow_slots(upstream, true);
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++)
        booking_set_drained(upstream->ledger, upstream->allowed[i], false);
    commit(upstream, entry, count);
    size_t chosen = entry->booking.slot;
    for (size_t i = 0; i < count; i++)
        if (upstream->allowed[i] != chosen)
            update_drain(upstream, upstream->allowed[i]);
    while (entry->admission == ADMISSION_WAITING && entry->booking.ticket &&
           start_next(upstream, now))
        ;
    if (entry->admission == ADMISSION_WAITING)
        unplace(upstream, entry);
    update_drain(upstream, chosen);
}

/* Places, starts or refuses an unplaced entry. Gives false if it has to stay as it is. */
static bool place(struct upstream *upstream, struct queue_entry *entry, double now)
{
    enum server_state state = mark_eligible(upstream, entry);
    if (state == SERVER_OUT)
        refuse(upstream, entry, ADMISSION_NO_SERVER);
    else if (state != SERVER_OPEN)
        start_in_idle_slot(upstream, entry, now);
    else
        commit(upstream, entry, entry->is_retry ? allow_slots(upstream, false) : 0);
    if (entry->admission != ADMISSION_WAITING || entry->booking.ticket)
        return true;
    for (size_t i = 0; upstream->ledger->is_superseded && i < upstream->slot_count; i++)
        if (is_eligible(upstream, i))
            claim_extend_lease(claim_of(upstream, i), now + WISH_SECONDS);
    return false;
}

/* Tries each entry that is unplaced now once. Those that stay so keep their order. */
static void place_unplaced(struct upstream *upstream, double now)
{
    ngx_queue_t *unplaced = &upstream->ledger->queue->unplaced;
    if (ngx_queue_empty(unplaced))
        return;
    /* All first attempts may use the same slots: if one finds none, so would the rest. */
    bool has_open_slot = true;
    const struct queue_entry *last = entry_at(ngx_queue_last(unplaced));
    for (bool is_last = false; !is_last;) {
        struct queue_entry *entry = entry_at(ngx_queue_head(unplaced));
        is_last = entry == last;
        move_to(unplaced, entry);
        if (entry->is_retry)
            place(upstream, entry, now);
        else if (has_open_slot)
            has_open_slot = place(upstream, entry, now);
    }
}

/* Starts every request that can start. Each step may unplace others. */
static void dispatch(struct upstream *upstream, double now)
{
    do
        place_unplaced(upstream, now);
    while (start_next(upstream, now));
}

/* Brings the clock, the servers and the slots up to the present, which it returns. */
static double catch_up(struct upstream *upstream)
{
    double now = booking_advance(upstream);
    update_servers(upstream, now);
    unblock_free_slots(upstream, now);
    return now;
}

/* What workers ask */

static void lower_share_if_flooding(struct upstream *upstream, size_t number, double now)
{
    struct tenants *tenants = &upstream->ledger->queue->tenants;
    struct tenant *tenant = &tenants->all[number];
    if (upstream->tenant && tenant->count > 0 && tenants_is_flooding(tenants, number) &&
        pp_tenant_set_share(upstream->ledger->scheduler, number, LOWERED_SHARE) == PP_OK)
        tenant->lowered_until = now + LOWERED_SECONDS;
}

/* With the queue full, a request starts at once, or the tenant with the most waiting loses one. */
static void join_full_queue(struct upstream *upstream, struct queue_entry *added, double now)
{
    struct tenants *tenants = &upstream->ledger->queue->tenants;
    for (size_t blocked = SIZE_MAX; added->admission == ADMISSION_WAITING &&
                                    blocked != upstream->ledger->queue->blocked_slots;) {
        blocked = upstream->ledger->queue->blocked_slots;
        start_in_idle_slot(upstream, added, now);
    }
    if (added->admission != ADMISSION_WAITING)
        return;
    struct queue_entry *excess = ngx_queue_data(tenants_find_excess(tenants, added->booking.tenant),
                                                struct queue_entry, tenant_link);
    /* A newcomer that is refused for its deadline takes nobody's place. */
    if (excess != added)
        place(upstream, added, now);
    if (added->admission != ADMISSION_WAITING || excess->admission != ADMISSION_WAITING)
        return;
    refuse(upstream, excess, ADMISSION_QUEUE_FULL);
    lower_share_if_flooding(upstream, excess->booking.tenant, now);
}

enum admission queue_join(struct upstream *upstream, struct booking *booking, const bool *tried,
                          void *holder, struct queue_entry **entry)
{
    struct queue *queue = upstream->ledger->queue;
    if (!upstream->ledger->scheduler)
        return ADMISSION_QUEUE_FULL;
    double now = catch_up(upstream);
    if (!ngx_queue_empty(&queue->unplaced))
        dispatch(upstream, now);
    struct queue_entry *added = new_entry(upstream, &booking->demand, tried);
    if (!added)
        return ADMISSION_QUEUE_FULL;
    if (tried || queue->waiting <= upstream->queue_limit)
        place(upstream, added, now);
    else
        join_full_queue(upstream, added, now);
    dispatch(upstream, now);

    if (added->admission == ADMISSION_WAITING) {
        added->holder = holder;
        *entry = added;
    } else {
        *booking = added->booking;
        free_entry(queue, added);
    }
    return added->admission;
}

bool queue_has_decided(const struct queue *queue)
{
    return !ngx_queue_empty(&queue->decided[ngx_worker]);
}

void *queue_collect(struct upstream *upstream, enum admission *admission, struct booking *booking)
{
    struct queue *queue = upstream->ledger->queue;
    if (!queue_has_decided(queue))
        return NULL;
    struct queue_entry *entry = entry_at(ngx_queue_head(&queue->decided[ngx_worker]));
    *admission = entry->admission;
    *booking = entry->booking;
    free_entry(queue, entry);
    return entry->holder;
}

void queue_release(struct upstream *upstream, const struct booking *booking)
{
    struct queue *queue = upstream->ledger->queue;
    struct claim *claim = claim_of(upstream, booking->slot);
    /* The claim goes straight to the next request, so that no other configuration steps in. */
    if (booking->epoch == upstream->ledger->epoch)
        queue->slot_states[booking->slot] = SLOT_IDLE;
    else
        claim_release(claim, ngx_pid);
    if (queue->waiting > 0)
        dispatch(upstream, catch_up(upstream));
    if (queue->slot_states[booking->slot] != SLOT_RUNNING)
        claim_release(claim, ngx_pid);
}

void queue_leave(struct upstream *upstream, struct queue_entry *entry)
{
    struct queue *queue = upstream->ledger->queue;
    struct booking booking = entry->booking;
    enum admission admission = entry->admission;
    booking_advance(upstream);
    if (admission == ADMISSION_WAITING) {
        unplace(upstream, entry);
        end_waiting(upstream, entry);
    }
    free_entry(queue, entry);
    if (admission == ADMISSION_GRANTED) {
        pp_ticket_cancel(upstream->ledger->scheduler, booking.ticket);
        queue_release(upstream, &booking);
    }
}

void queue_poll(struct upstream *upstream)
{
    const struct queue *queue = upstream->ledger->queue;
    for (size_t i = 0; queue->blocked_slots > 0 && i < upstream->slot_count; i++)
        if (queue->slot_states[i] == SLOT_BLOCKED)
            claim_release_if_orphaned(claim_of(upstream, i));
    dispatch(upstream, catch_up(upstream));
}

/* Recovery */

bool queue_forget_worker(struct upstream *upstream, size_t worker)
{
    struct queue *queue = upstream->ledger->queue;
    bool had_any = false;
    for (size_t i = 0; i < queue->entries_touched; i++) {
        struct queue_entry *entry = &queue->entries[i];
        if (entry->is_used && entry->worker == worker) {
            entry->is_used = false;
            had_any = true;
        }
    }
    return had_any;
}

static int compare_arrivals(const void *left, const void *right)
{
    uint64_t a = (*(struct queue_entry *const *)left)->arrival;
    uint64_t b = (*(struct queue_entry *const *)right)->arrival;
    return (a > b) - (a < b);
}

/* Every entry waits again, in the order of arrival. A grant not yet collected started nothing. */
static void relist_entries(struct upstream *upstream)
{
    struct queue *queue = upstream->ledger->queue;
    ngx_queue_t *lists[] = {&queue->unused, &queue->unplaced, &queue->placed};
    for (size_t i = 0; i < sizeof lists / sizeof(void *); i++) {
        ngx_queue_init(lists[i]);
    }
    for (size_t i = 0; i < upstream->workers; i++) {
        ngx_queue_init(&queue->decided[i]);
    }
    /* The hash table has to be emptied anyway, and first lends its room for sorting. */
    struct queue_entry **sorted = queue->buckets;
    size_t count = 0;
    for (size_t i = 0; i < queue->entries_touched; i++) {
        if (queue->entries[i].is_used)
            sorted[count++] = &queue->entries[i];
        else
            append(&queue->unused, &queue->entries[i]);
    }
    qsort(sorted, count, sizeof(void *), compare_arrivals);
    queue->waiting = 0;
    tenants_clear(&queue->tenants);
    for (size_t i = 0; i < count; i++) {
        sorted[i]->admission = ADMISSION_WAITING;
        sorted[i]->booking.ticket = 0;
        append(&queue->unplaced, sorted[i]);
        begin_waiting(queue, sorted[i]);
    }
    ngx_memzero(queue->buckets, queue_capacity(upstream) * sizeof(void *));
}

void queue_rebuild(struct upstream *upstream)
{
    const struct ledger *ledger = upstream->ledger;
    struct queue *queue = ledger->queue;
    relist_entries(upstream);
    queue->blocked_slots = 0;
    for (size_t i = 0; i < upstream->server_count; i++)
        queue->server_states[i] = SERVER_OPEN;
    for (size_t slot = 0; slot < upstream->slot_count; slot++) {
        struct claim *claim = claim_of(upstream, slot);
        for (size_t worker = 0; worker < upstream->workers; worker++)
            if (shares_of(upstream, worker)[slot].active == 0)
                claim_release(claim, ledger->pids[worker]);
        queue->slot_states[slot] = SLOT_IDLE;
        if (claim->owner)
            set_blocked(upstream, slot, true);
    }
}
