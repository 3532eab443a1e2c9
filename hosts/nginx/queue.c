/* SPDX-License-Identifier: MIT */
/*
 * The queue of postprice_queue.
 *
 * The scheduler keeps the order: each waiting request has a ticket on some slot, and a free slot
 * runs the ticket that pp_machine_next_job() names. This file maps tickets to the workers that
 * hold the requests, and keeps the scheduler to the slots that can really be used.
 *
 * An entry in use is on exactly one list:
 * - unplaced: it has no ticket, because every slot that it may use is blocked;
 * - placed, or retries: it has a ticket. A retry is restricted to the servers that it has not
 *   tried, so the scheduler never moves it, and move_retry() does;
 * - its worker's decided list: it has been granted a slot or refused, and awaits collection.
 *
 * A slot is granted only with its claim, so no two requests share it, whatever their configuration.
 * A slot that something unknown to this scheduler occupies is blocked: drained, and with no
 * tickets.
 */
#include "queue.h"

#include "health.h"

#include <stdlib.h>

/* How long a superseded configuration's wish for a slot lasts. Every poll renews it. */
#define WISH_SECONDS 0.2
/* Stands for every slot. */
#define ANY_SLOT SIZE_MAX

struct queue_entry {
    ngx_queue_t link;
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
    ngx_queue_t retries;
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
    size_t waiting;
    size_t blocked_slots;
    uint64_t arrivals;
};

/* Layout */

size_t queue_capacity(const struct upstream *upstream)
{
    /* A request that is being retried keeps its right to a place, and one more may be arriving. */
    return upstream->queue_limit + upstream->slot_count + 1;
}

struct layout {
    size_t decided, entries, tried, buckets, slot_states, server_states, size;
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

/* Gives an unplaced entry for the calling worker, or NULL if all are in use. */
static struct queue_entry *new_entry(struct upstream *upstream, struct size_estimate estimate,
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
                                  .booking.estimate = estimate};
    if (tried)
        ngx_memcpy(tried_by(upstream, entry), tried, upstream->server_count * sizeof *tried);
    /* If the worker is killed here, the entry must not count as used before it is whole. */
    ngx_memory_barrier();
    entry->is_used = true;
    move_to(&queue->unplaced, entry);
    queue->waiting++;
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
static void decide(struct queue *queue, struct queue_entry *entry, enum admission admission)
{
    ngx_queue_t *decided = &queue->decided[entry->worker];
    /* A worker that has been woken collects until its list is empty, so once is enough. */
    bool is_woken = entry->worker != ngx_worker && !ngx_queue_empty(decided);
    entry->admission = admission;
    queue->waiting--;
    move_to(decided, entry);
    if (entry->holder && !is_woken)
        wakeup_request(entry->worker);
}

/* Which slots can be used */

static bool is_unusable(const struct upstream *upstream, size_t slot)
{
    const struct queue *queue = upstream->ledger->queue;
    enum server_state state = queue->server_states[upstream->server_of_slot[slot]];
    return queue->slot_states[slot] == SLOT_BLOCKED || state == SERVER_OUT ||
           state == SERVER_PAUSED;
}

static void unplace_from_unusable_slots(struct upstream *upstream)
{
    struct queue *queue = upstream->ledger->queue;
    ngx_queue_t *lists[] = {&queue->retries, &queue->placed};
    for (size_t i = 0; i < 2; i++) {
        for (ngx_queue_t *link = ngx_queue_head(lists[i]); link != lists[i];) {
            struct queue_entry *entry = entry_at(link);
            link = ngx_queue_next(link);
            if (is_unusable(upstream, entry->booking.slot))
                unplace(upstream, entry);
        }
    }
}

static void update_drain(struct upstream *upstream, size_t slot)
{
    const struct queue *queue = upstream->ledger->queue;
    booking_set_drained(upstream->ledger, slot,
                        queue->slot_states[slot] == SLOT_BLOCKED ||
                            queue->server_states[upstream->server_of_slot[slot]] != SERVER_OPEN);
}

static void set_blocked(struct upstream *upstream, size_t slot, bool is_blocked)
{
    struct queue *queue = upstream->ledger->queue;
    queue->slot_states[slot] = is_blocked ? SLOT_BLOCKED : SLOT_IDLE;
    queue->blocked_slots = is_blocked ? queue->blocked_slots + 1 : queue->blocked_slots - 1;
    update_drain(upstream, slot);
    if (is_blocked)
        unplace_from_unusable_slots(upstream);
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
        for (size_t rank = 0; rank < server->slot_count; rank++)
            update_drain(upstream, server->slots[rank]);
        if (state == SERVER_OUT || state == SERVER_PAUSED)
            unplace_from_unusable_slots(upstream);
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

static bool mark_eligible(struct upstream *upstream, const struct queue_entry *entry)
{
    return mark_eligible_in(upstream, entry, SERVER_OPEN) ||
           mark_eligible_in(upstream, entry, SERVER_PAUSED) ||
           mark_eligible_in(upstream, entry, SERVER_STANDBY);
}

static bool is_eligible(const struct upstream *upstream, size_t slot)
{
    return upstream->servers[upstream->server_of_slot[slot]].is_eligible;
}

/* Lists the eligible servers' slots that are in `state` in `upstream->allowed`, after `count`. */
static size_t allow_slots(struct upstream *upstream, enum slot_state state, size_t count)
{
    for (size_t i = 0; i < upstream->slot_count; i++)
        if (upstream->ledger->queue->slot_states[i] == state && is_eligible(upstream, i))
            upstream->allowed[count++] = i;
    return count;
}

/* Placing and starting requests */

/* Gets an unplaced entry a ticket on one of `count` allowed slots, or with 0 on any open one. */
static pp_status commit(struct upstream *upstream, struct queue_entry *entry, size_t count)
{
    struct queue *queue = upstream->ledger->queue;
    /* A paused server, or a backup on standby, opens for this round only. */
    for (size_t i = 0; i < count; i++)
        booking_set_drained(upstream->ledger, upstream->allowed[i], false);
    pp_status status = booking_commit(upstream, &entry->booking, count);
    for (size_t i = 0; i < count; i++)
        update_drain(upstream, upstream->allowed[i]);
    if (status == PP_OK) {
        entry->next_in_bucket = NULL;
        *find_ticket(upstream, entry->booking.ticket) = entry;
        move_to(entry->is_retry ? &queue->retries : &queue->placed, entry);
    } else if (status != PP_ERR_NO_MACHINE) {
        booking_warn(upstream, status, ngx_cycle->log);
        decide(queue, entry, ADMISSION_QUEUE_FULL);
    }
    return status;
}

/* Places or refuses an unplaced entry. Gives false if all the slots that it may use are blocked. */
static bool place(struct upstream *upstream, struct queue_entry *entry, double now)
{
    if (!mark_eligible(upstream, entry)) {
        decide(upstream->ledger->queue, entry, ADMISSION_NO_SERVER);
        return true;
    }
    size_t count = 0;
    if (entry->is_retry)
        count = allow_slots(upstream, SLOT_RUNNING, allow_slots(upstream, SLOT_IDLE, 0));
    if ((count > 0 || !entry->is_retry) && commit(upstream, entry, count) != PP_ERR_NO_MACHINE)
        return true;
    for (size_t i = 0; upstream->ledger->is_superseded && i < upstream->slot_count; i++)
        if (is_eligible(upstream, i))
            claim_extend_lease(claim_of(upstream, i), now + WISH_SECONDS);
    return false;
}

static void place_unplaced(struct upstream *upstream, double now)
{
    ngx_queue_t *list = &upstream->ledger->queue->unplaced;
    /* All first attempts may use the same slots: if one finds none, so would the rest. */
    bool has_open_slot = true;
    for (ngx_queue_t *link = ngx_queue_head(list); link != list;) {
        struct queue_entry *entry = entry_at(link);
        link = ngx_queue_next(link);
        if (entry->is_retry)
            place(upstream, entry, now);
        else if (has_open_slot)
            has_open_slot = place(upstream, entry, now);
    }
}

/* Gives an idle slot its next request, if any. Gives true if that has unplaced other entries. */
static bool start_next(struct upstream *upstream, size_t slot, double now)
{
    struct queue *queue = upstream->ledger->queue;
    uint64_t ticket = 0;
    if (queue->waiting == 0 || queue->slot_states[slot] != SLOT_IDLE ||
        pp_machine_next_job(upstream->ledger->scheduler, slot, &ticket) != PP_OK || !ticket)
        return false;
    struct queue_entry *entry = *find_ticket(upstream, ticket);
    entry->booking.slot = slot;
    if (must_yield(upstream, slot, now) || !claim_take(claim_of(upstream, slot), entry->pid)) {
        set_blocked(upstream, slot, true);
        return true;
    }
    queue->slot_states[slot] = SLOT_RUNNING;
    unindex(upstream, entry);
    booking_start(upstream, &entry->booking, now);
    decide(queue, entry, ADMISSION_GRANTED);

    ngx_http_upstream_rr_peer_t *peer = upstream->servers[upstream->server_of_slot[slot]].peer;
    peer_note_attempt(peer);
    if (!peer_is_out(peer))
        return false;
    update_servers(upstream, now);
    return true;
}

/* Starts a waiting entry in an idle slot that it may use. Gives false if there is none. */
static bool start_in_idle_slot(struct upstream *upstream, struct queue_entry *entry, double now)
{
    size_t count = mark_eligible(upstream, entry) ? allow_slots(upstream, SLOT_IDLE, 0) : 0;
    if (count == 0)
        return false;
    unplace(upstream, entry);
    pp_status status = commit(upstream, entry, count);
    if (status == PP_OK)
        start_next(upstream, entry->booking.slot, now);
    return status == PP_OK && (entry->admission != ADMISSION_WAITING || !entry->booking.ticket);
}

/* Moves one waiting retry to an idle slot. Says whether it did. */
static bool move_retry(struct upstream *upstream, double now)
{
    ngx_queue_t *list = &upstream->ledger->queue->retries;
    for (ngx_queue_t *link = ngx_queue_head(list); link != list; link = ngx_queue_next(link)) {
        struct queue_entry *entry = entry_at(link);
        if (mark_eligible(upstream, entry) && allow_slots(upstream, SLOT_IDLE, 0) > 0)
            return start_in_idle_slot(upstream, entry, now);
    }
    return false;
}

/*
 * Starts every request that can start, trying the slot `first` before the others. Each repeat of
 * the loop follows a grant or the blocking of a slot, so there are fewer repeats than slots.
 */
static void dispatch(struct upstream *upstream, size_t first, double now)
{
    const struct queue *queue = upstream->ledger->queue;
    for (bool repeats = true; repeats && queue->waiting > 0;) {
        place_unplaced(upstream, now);
        repeats = first != ANY_SLOT && start_next(upstream, first, now);
        for (size_t i = 0; !repeats && queue->waiting > 0 && i < upstream->slot_count; i++)
            repeats = start_next(upstream, i, now);
        repeats = repeats || move_retry(upstream, now);
    }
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

enum admission queue_join(struct upstream *upstream, struct booking *booking, const bool *tried,
                          void *holder, struct queue_entry **entry)
{
    struct queue *queue = upstream->ledger->queue;
    if (!upstream->ledger->scheduler)
        return ADMISSION_QUEUE_FULL;
    double now = catch_up(upstream);
    if (!ngx_queue_empty(&queue->unplaced))
        dispatch(upstream, ANY_SLOT, now);
    struct queue_entry *added = new_entry(upstream, booking->estimate, tried);
    if (!added)
        return ADMISSION_QUEUE_FULL;

    if (tried || queue->waiting <= upstream->queue_limit) {
        place(upstream, added, now);
    } else {
        /* The queue is full, so the request starts at once or not at all. */
        while (added->admission == ADMISSION_WAITING && start_in_idle_slot(upstream, added, now))
            ;
        if (added->admission == ADMISSION_WAITING) {
            unplace(upstream, added);
            decide(queue, added, ADMISSION_QUEUE_FULL);
        }
    }
    dispatch(upstream, added->booking.ticket ? added->booking.slot : ANY_SLOT, now);

    if (added->admission == ADMISSION_WAITING) {
        added->holder = holder;
        *entry = added;
    } else {
        *booking = added->booking;
        free_entry(queue, added);
    }
    return added->admission;
}

void *queue_collect(struct upstream *upstream, enum admission *admission, struct booking *booking)
{
    struct queue *queue = upstream->ledger->queue;
    if (ngx_queue_empty(&queue->decided[ngx_worker]))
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
        dispatch(upstream, booking->slot, catch_up(upstream));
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
        queue->waiting--;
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
    dispatch(upstream, ANY_SLOT, catch_up(upstream));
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
    ngx_queue_t *lists[] = {&queue->unused, &queue->unplaced, &queue->placed, &queue->retries};
    for (size_t i = 0; i < sizeof lists / sizeof(void *); i++) {
        ngx_queue_init(lists[i]);
    }
    for (size_t i = 0; i < upstream->workers; i++) {
        ngx_queue_init(&queue->decided[i]);
    }
    /* The hash table has to be emptied anyway, and first lends its room for sorting. */
    struct queue_entry **sorted = queue->buckets;
    queue->waiting = 0;
    for (size_t i = 0; i < queue->entries_touched; i++) {
        if (queue->entries[i].is_used)
            sorted[queue->waiting++] = &queue->entries[i];
        else
            append(&queue->unused, &queue->entries[i]);
    }
    qsort(sorted, queue->waiting, sizeof(void *), compare_arrivals);
    for (size_t i = 0; i < queue->waiting; i++) {
        sorted[i]->admission = ADMISSION_WAITING;
        sorted[i]->booking.ticket = 0;
        append(&queue->unplaced, sorted[i]);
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
