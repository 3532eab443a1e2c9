/* SPDX-License-Identifier: MIT */
/* Scans the listed groups, and where there are many speeds searches their tree for the others. */
#include "terms/lanes/lanes.h"

#ifdef PP_HAVE_AVX2
#include <immintrin.h>
#endif

/* More than the levels of the tree of speeds. */
#define MAX_PENDING 40

struct query {
    const struct pp_lanes *lanes;
    double per_work;
    double now;
    double size;
    bool ties_to_faster;
};

/* load + price + time * (1 + rate), before all prices are shifted to make the lowest 0. */
static inline double cost_of(const struct query *query, double end, double speed, double slope)
{
    double load = pp_load_of(end, query->now);
    return 2 * load + query->size / speed * (1 + pp_lane_rate(query->per_work, slope, load));
}

static double group_cost(const struct query *query, const struct pp_lanes *lanes, size_t group)
{
    return cost_of(query, lanes->group_ends[group], lanes->group_speeds[group],
                   lanes->group_slopes[group]);
}

static size_t scan(const struct query *query, const struct pp_lanes *lanes)
{
    size_t best = 0;
    double least = INFINITY;
    for (size_t group = 0; group < lanes->count; group++) {
        double cost = group_cost(query, lanes, group);
        if (cost < least || (query->ties_to_faster && cost == least &&
                             lanes->groups[group].rank > lanes->groups[best].rank)) {
            least = cost;
            best = group;
        }
    }
    return best;
}

#ifdef PP_HAVE_AVX2
__attribute__((target("avx2"))) static inline __m256d least_of_four(__m256d values)
{
    values = _mm256_min_pd(values, _mm256_permute2f128_pd(values, values, 1));
    return _mm256_min_pd(values, _mm256_permute_pd(values, 5));
}

/* The same operations as scan(), four groups at a time, with ties to the slower. */
__attribute__((target("avx2"))) static size_t scan_avx2(double per_work, double now, double size,
                                                        const struct pp_lanes *lanes)
{
    __m256d groups = _mm256_setr_pd(0, 1, 2, 3);
    __m256d best = groups;
    __m256d least = _mm256_set1_pd(INFINITY);
    for (size_t i = 0; i < lanes->count; i += PP_VECTOR_WIDTH) {
        __m256d loads =
            _mm256_max_pd(_mm256_loadu_pd(lanes->group_ends + i) - now, _mm256_setzero_pd());
        __m256d rates = _mm256_min_pd(per_work * _mm256_loadu_pd(lanes->group_slopes + i) * loads,
                                      _mm256_set1_pd(PP_MAX_LANE_RATE));
        __m256d costs = 2 * loads + size / _mm256_loadu_pd(lanes->group_speeds + i) * (1 + rates);
        /* Groups only rise, so the greatest is the last that brought an improvement. */
        best = _mm256_max_pd(best, _mm256_and_pd(groups, _mm256_cmp_pd(costs, least, _CMP_LT_OQ)));
        least = _mm256_min_pd(least, costs);
        groups += PP_VECTOR_WIDTH;
    }
    __m256d lost = _mm256_cmp_pd(least, least_of_four(least), _CMP_GT_OQ);
    best += _mm256_and_pd(lost, _mm256_set1_pd(INFINITY));
    return (size_t)(int)_mm256_cvtsd_f64(least_of_four(best));
}
#endif

static inline size_t cheapest_group(const struct query *query, const struct pp_fleet *fleet)
{
#ifdef PP_HAVE_AVX2
    if (fleet->index.vector == &pp_vector_avx2 && !query->ties_to_faster)
        return scan_avx2(query->per_work, query->now, query->size, query->lanes);
#else
    (void)fleet;
#endif
    return scan(query, query->lanes);
}

/* The ranks below a node of the tree, the lane of the last, and a cost that none of them beats. */
struct branch {
    uint32_t node;
    uint32_t first;
    uint32_t width;
    uint32_t lane;
    double cost;
};

struct winner {
    size_t rank;
    double cost;
};

/* A class counts here with its first lane. If it has others, they are listed and no dearer. */
static inline struct branch half_of(const struct query *query, const struct pp_fleet *fleet,
                                    struct branch whole, bool is_fast)
{
    struct branch half = {2 * whole.node + is_fast, whole.first + is_fast * (whole.width / 2),
                          whole.width / 2, whole.lane, 0};
    while (query->lanes->starts[half.lane] > pp_lane_place(half.first + half.width - 1, 0))
        half.lane--;
    const struct pp_envelope_node *node = &fleet->index.envelope.nodes[half.node];
    double slope = query->lanes->tolls[half.lane] * node->speed;
    half.cost = cost_of(query, node->end, node->speed, slope);
    return half;
}

static inline bool may_win(const struct query *query, struct branch branch, struct winner best)
{
    if (PP_LIKELY(branch.cost != best.cost) || branch.cost == INFINITY)
        return branch.cost < best.cost;
    return query->ties_to_faster ? branch.first + branch.width - 1 > best.rank
                                 : branch.first < best.rank;
}

/* Branch and bound, with the more promising half first. */
static struct winner search_tree(const struct query *query, const struct pp_fleet *fleet,
                                 struct winner best)
{
    struct branch pending[MAX_PENDING];
    size_t count = 1;
    pending[0] = (struct branch){
        .node = 1, .width = (uint32_t)fleet->index.envelope.leaves, .lane = PP_LANE_COUNT - 1};
    while (count > 0) {
        struct branch branch = pending[--count];
        while (may_win(query, branch, best)) {
            if (branch.width == 1) {
                best = (struct winner){branch.first, branch.cost};
                break;
            }
            struct branch slow = half_of(query, fleet, branch, false);
            struct branch fast = half_of(query, fleet, branch, true);
            bool is_fast = query->ties_to_faster ? fast.cost <= slow.cost : fast.cost < slow.cost;
            branch = is_fast ? fast : slow;
            pending[count] = is_fast ? slow : fast;
            count += pending[count].cost <= best.cost;
        }
    }
    return best;
}

static size_t search_many_speeds(const struct query *query, const struct pp_fleet *fleet)
{
    const struct pp_lanes *lanes = query->lanes;
    size_t group = cheapest_group(query, fleet);
    struct winner listed = {0, INFINITY};
    if (lanes->count > 0)
        listed = (struct winner){lanes->groups[group].rank, group_cost(query, lanes, group)};
    size_t rank = search_tree(query, fleet, listed).rank;
    if (lanes->count > 0 && rank == listed.rank)
        return pp_lanes_machine(lanes, fleet, group);
    pp_fleet_prefetch_speed(fleet, rank);
    return pp_fleet_least_loaded(fleet, rank);
}

static inline size_t search(const struct pp_lanes *lanes, double per_work,
                            const struct pp_fleet *fleet, double size)
{
    struct query query = {lanes, per_work, fleet->now, size, pp_fleet_ties_to_faster(fleet)};
    if (!lanes->lists_all)
        return search_many_speeds(&query, fleet);
    return pp_lanes_machine(lanes, fleet, cheapest_group(&query, fleet));
}

size_t pp_lanes_search(const struct pp_terms *terms, const struct pp_fleet *fleet, double size)
{
    const struct pp_lanes *lanes = (const struct pp_lanes *)terms;
    return search(lanes, lanes->per_work, fleet, size);
}

/* With no rates a job's cost is 2 * load + time. For twice the size, that is twice its finish. */
size_t pp_lanes_earliest(const struct pp_terms *terms, const struct pp_fleet *fleet, double size)
{
    return search((const struct pp_lanes *)terms, 0, fleet, pp_min(2 * size, DBL_MAX));
}
