/* SPDX-License-Identifier: MIT */
/* Keeps the fading sums of each kind, and combines them into a factor. */
#include "feedback/sizes.h"

/* The share of each sum that is kept at every job. */
#define KEPT_BY_KIND 0.8
#define KEPT_BY_TENANT 0.9
#define KEPT_BY_ALL 0.999
/* A new kind is guessed short, since its first job shows the size of those that follow. */
#define NEW_KIND_FACTOR 0.7
/* The weight of a job in its kind's miss and in that of all, and the jobs that a miss needs. */
#define MISS_GAIN 0.3
#define ALL_MISS_GAIN 0.01
#define MIN_JOBS 2
#define MAX_MISS 64
/* No fading count of jobs gets beyond this, nor a sum beyond as many times PP_MAX_TIME. */
#define MAX_JOBS 1024
/* The bytes that a kind takes in a snapshot. */
#define STORED_KIND 48

void pp_ratio_add(struct pp_ratio *ratio, double kept, double size, double work)
{
    if (size == 0)
        return;
    ratio->work = kept * ratio->work + pp_min(work, PP_MAX_TIME);
    ratio->size = kept * ratio->size + pp_min(size, PP_MAX_TIME);
    ratio->jobs = kept * ratio->jobs + 1;
}

double pp_ratio_mean(const struct pp_ratio *ratio)
{
    return ratio->size > 0 ? pp_min(ratio->work / ratio->size, PP_MAX_TIME) : 1;
}

void pp_ratio_save(const struct pp_ratio *ratio, struct pp_writer *writer)
{
    pp_write_double(writer, ratio->work);
    pp_write_double(writer, ratio->size);
    pp_write_double(writer, ratio->jobs);
}

struct pp_ratio pp_ratio_load(struct pp_reader *reader)
{
    struct pp_ratio ratio = {.work = pp_read_within(reader, 0, MAX_JOBS * PP_MAX_TIME)};
    ratio.size = pp_read_within(reader, 0, MAX_JOBS * PP_MAX_TIME);
    ratio.jobs = pp_read_within(reader, ratio.size > 0, MAX_JOBS);
    return ratio;
}

struct pp_sizes pp_sizes_new(void)
{
    return (struct pp_sizes){.kinds = pp_table_new(sizeof(struct pp_kind), PP_MAX_KINDS)};
}

const struct pp_kind *pp_sizes_find(const struct pp_sizes *sizes, uint64_t kind)
{
    uint32_t number = pp_table_find(&sizes->kinds, kind);
    return number == PP_NONE ? NULL : pp_table_at(&sizes->kinds, number);
}

double pp_sizes_factor(const struct pp_sizes *sizes, const struct pp_kind *kind,
                       const struct pp_ratio *tenant)
{
    if (kind && kind->ratio.size > 0)
        return pp_ratio_mean(&kind->ratio);
    const struct pp_ratio *prior = tenant && tenant->size > 0 ? tenant : &sizes->of_all;
    return prior->size > 0 ? NEW_KIND_FACTOR * pp_ratio_mean(prior) : 1;
}

bool pp_sizes_is_reliable(const struct pp_sizes *sizes, const struct pp_kind *kind)
{
    return kind && kind->ratio.jobs >= MIN_JOBS && kind->miss <= sizes->miss;
}

static void add_miss(struct pp_sizes *sizes, struct pp_kind *kind, double size, double work)
{
    if (size == 0 || kind->ratio.size == 0)
        return;
    double ratio = work / size / pp_ratio_mean(&kind->ratio);
    double miss = pp_within(ratio, 0x1p-64, 0x1p64) ? fabs(pp_log2(ratio)) : MAX_MISS;
    kind->miss += (kind->ratio.jobs > 1 ? MISS_GAIN : 1) * (miss - kind->miss);
    sizes->miss += (sizes->miss > 0 ? ALL_MISS_GAIN : 1) * (miss - sizes->miss);
}

/* Gives the kind's record, which is now the newest. */
static struct pp_kind *use_kind(struct pp_sizes *sizes, uint64_t kind)
{
    uint32_t number = pp_table_find(&sizes->kinds, kind);
    number = number == PP_NONE ? pp_table_add(&sizes->kinds, kind) : number;
    pp_table_use(&sizes->kinds, number, false);
    return pp_table_at(&sizes->kinds, number);
}

void pp_sizes_add_finish(struct pp_sizes *sizes, uint64_t kind, struct pp_ratio *tenant,
                         double size, double work, bool tracks_misses)
{
    struct pp_kind *record = use_kind(sizes, kind);
    if (tracks_misses)
        add_miss(sizes, record, size, work);
    record->failing_since = 0;
    pp_ratio_add(&record->ratio, KEPT_BY_KIND, size, work);
    pp_ratio_add(tenant, KEPT_BY_TENANT, size, work);
    pp_ratio_add(&sizes->of_all, KEPT_BY_ALL, size, work);
}

void pp_sizes_add_failure(struct pp_sizes *sizes, uint64_t kind)
{
    struct pp_kind *record = use_kind(sizes, kind);
    if (record->failing_since == 0)
        record->failing_since = sizes->reports;
}

void pp_sizes_save(const struct pp_sizes *sizes, struct pp_writer *writer)
{
    pp_ratio_save(&sizes->of_all, writer);
    pp_write_double(writer, sizes->miss);
    pp_write_u64(writer, sizes->reports);
    pp_write_u32(writer, (uint32_t)sizes->kinds.records.count);
    for (uint32_t i = PP_NONE; (i = pp_table_next(&sizes->kinds, i)) != PP_NONE;) {
        const struct pp_kind *kind = pp_table_at(&sizes->kinds, i);
        pp_write_u64(writer, kind->keyed.key);
        pp_ratio_save(&kind->ratio, writer);
        pp_write_double(writer, kind->miss);
        pp_write_u64(writer, kind->failing_since);
    }
}

pp_status pp_sizes_load(const struct pp_allocator *allocator, struct pp_sizes *sizes,
                        struct pp_reader *reader)
{
    sizes->of_all = pp_ratio_load(reader);
    sizes->miss = pp_read_within(reader, 0, 2 * MAX_MISS);
    sizes->reports = pp_read_u64(reader);
    size_t count = pp_read_count(reader, STORED_KIND);
    if (!pp_read_require(reader, count <= PP_MAX_KINDS))
        return PP_ERR_CORRUPT;
    if (!pp_table_reserve(allocator, &sizes->kinds, count))
        return PP_ERR_NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        struct pp_kind *kind = use_kind(sizes, pp_read_u64(reader));
        kind->ratio = pp_ratio_load(reader);
        kind->miss = pp_read_within(reader, 0, 2 * MAX_MISS);
        kind->failing_since = pp_read_u64(reader);
    }
    pp_read_require(reader, sizes->kinds.records.count == count);
    return pp_read_status(reader);
}
