/* SPDX-License-Identifier: MIT */
/* The table of entries and the queues' memory: how they grow, and how snapshots store them. */
#include "tickets/queues.h"

/* The fewest bytes that each takes in a snapshot. */
#define STORED_FREE_ENTRY 4
#define STORED_JOB 32
#define STORED_ORPHAN 9
#define STORED_SHARED_JOB 22
/* As `previous`, it marks an entry that the snapshot has not yet named. */
#define UNCLAIMED (PP_NO_ENTRY - 1)

static bool reserve_index(const struct pp_queues *queues)
{
    return !queues->listener.reserve || queues->listener.reserve(queues->index, queues);
}

bool pp_queues_reserve_machines(struct pp_queues *queues, size_t machines)
{
    if (machines <= queues->machine_capacity)
        return reserve_index(queues);
    size_t capacity = pp_array_grown(queues->machine_capacity, machines);
    if (!pp_array_resize(queues->allocator, &queues->of_machine, capacity,
                         sizeof *queues->of_machine) ||
        !pp_min_tree_resize(queues->allocator, &queues->alarms, capacity) ||
        (queues->changed &&
         !pp_array_resize(queues->allocator, &queues->changed, capacity, sizeof(uint32_t))))
        return false;
    queues->machine_capacity = capacity;
    return reserve_index(queues);
}

bool pp_queues_reserve_ticket(struct pp_queues *queues)
{
    if (queues->first_free != PP_NO_ENTRY)
        return true;
    return queues->entry_count < (queues->epoch ? PP_MAX_EPOCH_ENTRIES : PP_MAX_ENTRIES) &&
           pp_array_reserve(queues->allocator, &queues->entries, &queues->entry_capacity,
                            queues->entry_count + 1, queues->entry_size) &&
           reserve_index(queues);
}

void pp_queues_add_machine(struct pp_queues *queues)
{
    queues->of_machine[queues->alarms.count] =
        (struct pp_queue){.head = PP_NO_ENTRY, .tail = PP_NO_ENTRY, .scale = 1};
    pp_min_tree_push(&queues->alarms, INFINITY);
}

pp_status pp_queues_init(struct pp_queues *queues, const struct pp_fleet *fleet)
{
    queues->allocator = fleet->allocator;
    queues->first_free = PP_NO_ENTRY;
    queues->requirements = pp_requirements_new();
    if (!pp_queues_reserve_machines(queues, fleet->count))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < fleet->count; i++)
        pp_queues_add_machine(queues);
    return PP_OK;
}

void pp_queues_release(struct pp_queues *queues)
{
    pp_free(queues->of_machine);
    pp_free(queues->alarms.nodes);
    pp_free(queues->entries);
    pp_free(queues->changed);
    pp_requirements_release(&queues->requirements);
}

bool pp_queues_track_changes(struct pp_queues *queues)
{
    if (queues->changed)
        return true;
    if (!pp_array_resize(queues->allocator, &queues->changed, queues->machine_capacity,
                         sizeof(uint32_t)))
        return false;
    for (size_t machine = 0; machine < queues->alarms.count; machine++)
        pp_queues_list_changed(queues, machine);
    return true;
}

void pp_queues_start_heads(struct pp_queues *queues)
{
    for (size_t machine = 0; machine < queues->alarms.count; machine++) {
        if (queues->of_machine[machine].head != PP_NO_ENTRY)
            pp_entry(queues, queues->of_machine[machine].head)->is_started = true;
        pp_queues_list_changed(queues, machine);
    }
}

unsigned char *pp_queues_copy_entries(const struct pp_queues *queues, size_t entry_size)
{
    unsigned char *entries = NULL;
    if (!pp_array_resize(queues->allocator, &entries, queues->entry_capacity, entry_size))
        return NULL;
    memset(entries, 0, queues->entry_count * entry_size);
    for (size_t i = 0; i < queues->entry_count; i++)
        memcpy(entries + i * entry_size, pp_entry(queues, i), sizeof(struct pp_entry));
    return entries;
}

/* Entries keep their numbers in a snapshot, so that old and new tickets are the same. */
static void save_ticket(const struct pp_queues *queues, uint32_t entry, struct pp_writer *writer)
{
    pp_write_u32(writer, entry);
    pp_write_u32(writer, pp_entry(queues, entry)->serial);
    pp_write_u8(writer, pp_entry(queues, entry)->mark);
}

/* The bits of a job's flags. The key of its requirement follows them if it has one. */
enum {
    CAN_MOVE = 1,
    IS_STARTED = 2,
    HAS_REQUIREMENT = 4
};

static void save_flags(const struct pp_queues *queues, const struct pp_entry *job,
                       struct pp_writer *writer)
{
    bool has_requirement = job->requirement != PP_NONE;
    pp_write_u8(writer, job->can_move * CAN_MOVE | job->is_started * IS_STARTED |
                            has_requirement * HAS_REQUIREMENT);
    if (has_requirement)
        pp_write_u64(writer, pp_requirement(&queues->requirements, job->requirement)->keyed.key);
}

static uint32_t save_shared(const struct pp_queues *queues, struct pp_writer *writer)
{
    uint32_t count = 0;
    for (uint32_t entry = 0; entry < queues->entry_count; entry++) {
        const struct pp_entry *job = pp_entry(queues, entry);
        if (!pp_entry_is_shared(job))
            continue;
        save_ticket(queues, entry, writer);
        pp_write_u32(writer, job->machine);
        pp_write_double(writer, job->size);
        save_flags(queues, job, writer);
        count++;
    }
    return count;
}

static void save_queue(const struct pp_queues *queues, size_t machine, struct pp_writer *writer)
{
    const struct pp_queue *queue = &queues->of_machine[machine];
    pp_write_u32(writer, (uint32_t)pp_queues_list(queues, machine, NULL, NULL));
    if (queue->head == PP_NO_ENTRY)
        return;
    pp_write_double(writer, queue->head_start);
    pp_write_double(writer, queue->head_end);
    pp_write_double(writer, queue->behind.value);
    pp_write_double(writer, pp_min_tree_values(&queues->alarms)[machine]);
    pp_write_double(writer, queue->behind.peak);
    pp_write_double(writer, queue->behind.rest);
    pp_write_double(writer, queue->scale);
    for (uint32_t entry = queue->head; entry != PP_NO_ENTRY;
         entry = pp_entry(queues, entry)->next) {
        const struct pp_entry *job = pp_entry(queues, entry);
        save_ticket(queues, entry, writer);
        pp_write_double(writer, job->size);
        pp_write_double(writer, job->time);
        pp_write_double(writer, job->after);
        save_flags(queues, job, writer);
    }
}

static uint32_t save_orphans(const struct pp_queues *queues, struct pp_writer *writer)
{
    uint32_t count = 0;
    for (uint32_t entry = 0; queues->stranded > 0 && entry < queues->entry_count; entry++) {
        if (!pp_queues_is_orphan(queues, entry))
            continue;
        save_ticket(queues, entry, writer);
        count++;
    }
    return count;
}

void pp_queues_save(const struct pp_queues *queues, struct pp_writer *writer)
{
    pp_write_u64(writer, queues->epoch);
    pp_write_u32(writer, queues->last_serial);
    pp_write_u32(writer, (uint32_t)queues->entry_count);
    pp_write_u8(writer, queues->has_dispatched);
    pp_requirements_save(&queues->requirements, writer);
    for (size_t machine = 0; machine < queues->alarms.count; machine++)
        save_queue(queues, machine, writer);
    pp_write_u32(writer, save_orphans(queues, &(struct pp_writer){0}));
    save_orphans(queues, writer);
    pp_write_u32(writer, save_shared(queues, &(struct pp_writer){0}));
    save_shared(queues, writer);
    for (uint32_t entry = queues->first_free; entry != PP_NO_ENTRY;
         entry = pp_entry(queues, entry)->next)
        pp_write_u32(writer, entry);
}

/* Reads an entry's number, and hangs the entry on `link`. NULL if it is out of range or taken. */
static struct pp_entry *claim_entry(struct pp_queues *queues, struct pp_reader *reader,
                                    uint32_t *link)
{
    uint32_t entry = pp_read_u32(reader);
    if (!pp_read_require(reader, entry < queues->entry_count &&
                                     pp_entry(queues, entry)->previous == UNCLAIMED))
        return NULL;
    *pp_entry(queues, entry) = (struct pp_entry){.next = PP_NO_ENTRY, .requirement = PP_NONE};
    *link = entry;
    return pp_entry(queues, entry);
}

static struct pp_entry *load_ticket(struct pp_queues *queues, struct pp_reader *reader,
                                    uint32_t *link)
{
    struct pp_entry *job = claim_entry(queues, reader, link);
    if (!job)
        return NULL;
    job->serial = pp_read_u32(reader);
    if (reader->format > 1)
        job->mark = pp_read_u8(reader, queues->epoch ? 2 * PP_EPOCH_MARK - 1 : 0);
    pp_read_require(reader, job->serial != 0 && (job->mark == 0 || job->mark >= PP_EPOCH_MARK));
    queues->tickets++;
    return job;
}

static void load_orphans(struct pp_queues *queues, struct pp_reader *reader)
{
    for (size_t left = pp_read_count(reader, STORED_ORPHAN); left > 0; left--) {
        uint32_t entry = 0;
        struct pp_entry *job = load_ticket(queues, reader, &entry);
        if (!job)
            return;
        job->previous = entry;
        queues->stranded++;
    }
}

/* Formats 1 and 2 do not say which jobs can move, so all do unless the model has lists. */
static void load_flags(struct pp_queues *queues, struct pp_entry *job, pp_model model,
                       struct pp_reader *reader)
{
    unsigned flags = model == PP_MODEL_RELATED || model == PP_MODEL_IDENTICAL ? CAN_MOVE : 0;
    if (reader->format > 2)
        flags = pp_read_u8(reader, reader->format == 3 ? CAN_MOVE : 2 * HAS_REQUIREMENT - 1);
    job->can_move = flags & CAN_MOVE;
    job->is_started = flags & IS_STARTED;
    if (!(flags & HAS_REQUIREMENT))
        return;
    job->requirement = pp_table_find(&queues->requirements.table, pp_read_u64(reader));
    if (!pp_read_require(reader, job->requirement != PP_NONE))
        return;
    struct pp_requirement *requirement = pp_requirement(&queues->requirements, job->requirement);
    requirement->jobs++;
    pp_read_require(reader,
                    job->can_move == (requirement->count == 0) && model != PP_MODEL_UNRELATED);
}

static void load_shared(struct pp_queues *queues, const struct pp_fleet *fleet, pp_model model,
                        bool may_share, struct pp_reader *reader)
{
    for (size_t left = pp_read_count(reader, STORED_SHARED_JOB); left > 0; left--) {
        uint32_t entry = 0;
        struct pp_entry *job = load_ticket(queues, reader, &entry);
        size_t machine = pp_read_u32(reader);
        if (!pp_read_require(reader, may_share && machine < fleet->count) || !job)
            return;
        job->previous = PP_SHARED_ENTRY;
        job->machine = (unsigned)machine;
        job->size = pp_read_within(reader, 0, DBL_MAX);
        load_flags(queues, job, model, reader);
        pp_read_require(reader, job->can_move || job->requirement != PP_NONE);
    }
}

/*
 * Checks the requirements of the queued jobs, which can only be lists. Before format 4 a job's list
 * was not kept, so all that is known of it is the machine that the job is on.
 */
static pp_status check_requirements(struct pp_queues *queues, const struct pp_fleet *fleet,
                                    pp_model model, struct pp_reader *reader)
{
    struct pp_requirements *requirements = &queues->requirements;
    for (uint32_t i = PP_NONE; (i = pp_table_next(&requirements->table, i)) != PP_NONE;)
        pp_read_require(reader, pp_requirement(requirements, i)->jobs > 0);
    for (size_t machine = 0;
         machine < fleet->count && model != PP_MODEL_UNRELATED && !reader->failed; machine++) {
        bool is_removed = fleet->machines[machine].state == PP_MACHINE_REMOVED;
        for (uint32_t i = queues->of_machine[machine].head; i != PP_NO_ENTRY;
             i = pp_entry(queues, i)->next) {
            struct pp_entry *job = pp_entry(queues, i);
            if (job->requirement != PP_NONE) {
                const struct pp_requirement *own = pp_requirement(requirements, job->requirement);
                pp_read_require(reader, is_removed || (own->labels == 0 && own->width == 1));
            } else if (!job->can_move) {
                if (!pp_requirements_reserve(queues->allocator, requirements, 1))
                    return PP_ERR_NO_MEMORY;
                job->requirement =
                    pp_requirements_add(requirements, &(struct pp_needs){0, 1, &machine, 1});
            }
        }
    }
    return pp_read_status(reader);
}

static void load_jobs(struct pp_queues *queues, size_t machine, size_t count, pp_model model,
                      bool is_removed, struct pp_reader *reader)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    uint32_t *link = &queue->head;
    for (size_t i = 0; i < count; i++) {
        struct pp_entry *job = load_ticket(queues, reader, link);
        if (!job)
            return;
        job->machine = (unsigned)machine;
        job->previous = queue->tail;
        job->size = pp_read_within(reader, 0, DBL_MAX);
        job->time = pp_read_time(reader);
        job->after = pp_read_time(reader);
        load_flags(queues, job, model, reader);
        /* Only the jobs of a removed machine can have run side by side. */
        pp_read_require(reader, !job->is_started || i == 0 || is_removed);
        queue->tail = *link;
        link = &job->next;
    }
}

static void load_queue(struct pp_queues *queues, const struct pp_fleet *fleet, size_t machine,
                       pp_model model, struct pp_reader *reader)
{
    struct pp_queue *queue = &queues->of_machine[machine];
    size_t count = pp_read_count(reader, STORED_JOB);
    if (count == 0)
        return;
    /* A slower speed stretches the past, which can take a start below 0. */
    queue->head_start = pp_read_within(reader, -PP_MAX_STORED_TIME, PP_MAX_STORED_TIME);
    queue->head_end = pp_read_time(reader);
    queue->behind.value = pp_read_time(reader);
    bool is_removed = fleet->machines[machine].state == PP_MACHINE_REMOVED;
    if (is_removed) {
        pp_read_require(reader, pp_read_double(reader) == INFINITY);
        queues->stranded += count;
    } else {
        double alarm = pp_read_within(reader, fleet->now, queue->head_end);
        pp_min_tree_set(&queues->alarms, machine, alarm);
    }
    queue->behind.peak = reader->format > 1 ? pp_read_time(reader) : 0;
    if (reader->format > 3) {
        bool is_plain = pp_follows(fleet->rules, PP_OLD_QUEUE_TIMES);
        double most = is_plain ? 0 : queue->behind.value * DBL_EPSILON;
        queue->behind.rest = pp_read_within(reader, -most, most);
        queue->scale = pp_read_double(reader);
        pp_read_require(reader, is_plain ? queue->scale == 1 : pp_is_scale(queue->scale));
    }
    load_jobs(queues, machine, count, model, is_removed, reader);
}

pp_status pp_queues_load(struct pp_queues *queues, const struct pp_fleet *fleet, pp_model model,
                         bool may_share, struct pp_reader *reader)
{
    queues->epoch = reader->format > 1 ? pp_read_u64(reader) : 0;
    queues->last_serial = pp_read_u32(reader);
    size_t entries = pp_read_count(reader, STORED_FREE_ENTRY);
    if (!pp_read_require(reader,
                         entries <= (queues->epoch ? PP_MAX_EPOCH_ENTRIES : PP_MAX_ENTRIES)))
        return PP_ERR_CORRUPT;
    if (!pp_array_reserve(fleet->allocator, &queues->entries, &queues->entry_capacity, entries,
                          queues->entry_size) ||
        pp_queues_init(queues, fleet) != PP_OK)
        return PP_ERR_NO_MEMORY;
    queues->has_dispatched = reader->format > 3 && pp_read_u8(reader, 1);
    pp_status status =
        reader->format > 3
            ? pp_requirements_load(fleet->allocator, &queues->requirements, fleet->count, reader)
            : PP_OK;
    if (status != PP_OK)
        return status;
    queues->entry_count = entries;
    for (size_t entry = 0; entry < entries; entry++)
        pp_entry(queues, entry)->previous = UNCLAIMED;
    for (size_t machine = 0; machine < fleet->count; machine++)
        load_queue(queues, fleet, machine, model, reader);
    if (reader->format > 1)
        load_orphans(queues, reader);
    if (reader->format > 3)
        load_shared(queues, fleet, model, may_share, reader);
    else
        pp_queues_start_heads(queues);
    uint32_t *link = &queues->first_free;
    for (size_t i = queues->tickets; i < entries; i++) {
        struct pp_entry *entry = claim_entry(queues, reader, link);
        if (!entry)
            break;
        link = &entry->next;
    }
    return check_requirements(queues, fleet, model, reader);
}
