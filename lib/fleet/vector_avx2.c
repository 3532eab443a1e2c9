/* SPDX-License-Identifier: MIT */
/* The loops of vector.h, four elements at a time. */
#include "fleet/vector.h"

#ifdef PP_HAVE_AVX2
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))
#define WIDTH ((size_t)PP_VECTOR_WIDTH)
/* Costs are reduced a block at a time, and only the best block is searched for the index. */
#define BLOCK (8 * WIDTH)

AVX2 static inline __m256d loads_of(__m256d ends, double now)
{
    return _mm256_max_pd(_mm256_sub_pd(ends, _mm256_set1_pd(now)), _mm256_setzero_pd());
}

AVX2 static inline __m256d loads_at(const struct pp_load_view *view, size_t i)
{
    /* -now - -end rounds as end - now does, and spares the negation. */
    __m256d waits =
        _mm256_sub_pd(_mm256_set1_pd(-view->now), _mm256_loadu_pd(view->negated_ends + i));
    return _mm256_max_pd(waits, _mm256_setzero_pd());
}

/* The least element, in every element. */
AVX2 static inline __m256d least_element(__m256d values)
{
    values = _mm256_min_pd(values, _mm256_permute2f128_pd(values, values, 1));
    return _mm256_min_pd(values, _mm256_permute_pd(values, 5));
}

static struct pp_load_view part_of(const struct pp_load_view *view, size_t start, size_t count)
{
    return (struct pp_load_view){view->negated_ends + start, view->now, count};
}

/* Gives the first index at which a vector is aligned. A store across two cache lines costs double,
 * so the loops align all but their first and last, and let those two overlap their neighbours. */
static inline size_t first_aligned(const double *output)
{
    return -(uintptr_t)output / sizeof(double) % WIDTH;
}

AVX2 static void read_loads(const struct pp_load_view *view, double *loads)
{
    if (view->count < WIDTH) {
        pp_vector_portable.loads(view, loads);
        return;
    }
    struct pp_load_view fleet = *view;
    size_t last = fleet.count - WIDTH;
    _mm256_storeu_pd(loads, loads_at(&fleet, 0));
#pragma GCC unroll 4
    for (size_t i = first_aligned(loads); i < last; i += WIDTH)
        _mm256_storeu_pd(loads + i, loads_at(&fleet, i));
    _mm256_storeu_pd(loads + last, loads_at(&fleet, last));
}

AVX2 static void fill(double *values, double value, size_t count)
{
    if (count < WIDTH) {
        pp_vector_portable.fill(values, value, count);
        return;
    }
    __m256d copies = _mm256_set1_pd(value);
    _mm256_storeu_pd(values, copies);
#pragma GCC unroll 4
    for (size_t i = first_aligned(values); i < count - WIDTH; i += WIDTH)
        _mm256_storeu_pd(values + i, copies);
    _mm256_storeu_pd(values + count - WIDTH, copies);
}

AVX2 static inline __m256d rebated_at(const struct pp_load_view *view, size_t i, double share,
                                      double backlog, const double *base_prices)
{
    __m256d lead = _mm256_sub_pd(_mm256_set1_pd(backlog), loads_at(view, i));
    return _mm256_add_pd(_mm256_mul_pd(_mm256_set1_pd(share), lead),
                         _mm256_loadu_pd(base_prices + i));
}

AVX2 static void rebate(const struct pp_load_view *view, double share, double backlog,
                        const double *base_prices, double *prices)
{
    if (view->count < WIDTH) {
        pp_vector_portable.rebate(view, share, backlog, base_prices, prices);
        return;
    }
    struct pp_load_view fleet = *view;
    size_t last = fleet.count - WIDTH;
    _mm256_storeu_pd(prices, rebated_at(&fleet, 0, share, backlog, base_prices));
#pragma GCC unroll 4
    for (size_t i = first_aligned(prices); i < last; i += WIDTH)
        _mm256_storeu_pd(prices + i, rebated_at(&fleet, i, share, backlog, base_prices));
    _mm256_storeu_pd(prices + last, rebated_at(&fleet, last, share, backlog, base_prices));
}

AVX2 static inline double block_least(const struct pp_load_view *block, double load_weight,
                                      const double *prices, const double *times)
{
    __m256d least = _mm256_set1_pd(INFINITY);
#pragma GCC unroll 8
    for (size_t i = 0; i < BLOCK; i += WIDTH) {
        __m256d costs = _mm256_mul_pd(loads_at(block, i), _mm256_set1_pd(load_weight));
        costs = _mm256_add_pd(costs, _mm256_loadu_pd(prices + i));
        least = _mm256_min_pd(least, _mm256_add_pd(costs, _mm256_loadu_pd(times + i)));
    }
    return _mm256_cvtsd_f64(least_element(least));
}

AVX2 static size_t cheapest(const struct pp_load_view *view, double load_weight,
                            const double *prices, const double *times)
{
    if (view->count <= BLOCK)
        return pp_vector_portable.cheapest(view, load_weight, prices, times);
    size_t best = 0;
    size_t last = view->count - BLOCK;
    double least = INFINITY;
    for (size_t next = 0; next < view->count; next += BLOCK) {
        /* The last block overlaps the one before, where it cannot find anything less. */
        size_t start = next < last ? next : last;
        struct pp_load_view block = part_of(view, start, BLOCK);
        double cost = block_least(&block, load_weight, prices + start, times + start);
        best = cost < least ? start : best;
        least = pp_min(cost, least);
    }
    struct pp_load_view block = part_of(view, best, BLOCK);
    return best + pp_vector_portable.cheapest(&block, load_weight, prices + best, times + best);
}

AVX2 static struct pp_time_summary summarise(const double *times, size_t count)
{
    size_t whole = count - count % WIDTH;
    struct pp_time_summary result = pp_vector_portable.summarise(times + whole, count - whole);
    __m256d shortest = _mm256_set1_pd(result.shortest);
    __m256d invalid = _mm256_setzero_pd();
    __m256i finite = _mm256_setzero_si256();
    for (size_t i = 0; i < whole; i += WIDTH) {
        __m256d values = _mm256_loadu_pd(times + i);
        __m256d are_finite = _mm256_cmp_pd(values, _mm256_set1_pd(INFINITY), _CMP_LT_OQ);
        finite = _mm256_sub_epi64(finite, _mm256_castpd_si256(are_finite));
        invalid = _mm256_or_pd(invalid, _mm256_cmp_pd(values, _mm256_setzero_pd(), _CMP_NGE_UQ));
        shortest = _mm256_min_pd(values, shortest);
    }
    uint64_t counts[WIDTH];
    memcpy(counts, &finite, sizeof counts);
    result.finite += counts[0] + counts[1] + counts[2] + counts[3];
    result.valid &= _mm256_movemask_pd(invalid) == 0;
    result.shortest = _mm256_cvtsd_f64(least_element(shortest));
    return result;
}

AVX2 static inline size_t least_rank(__m256d ranks)
{
    return (size_t)_mm_cvttsd_si32(_mm256_castpd256_pd128(least_element(ranks)));
}

/* Both searches visit every speed, since an early exit would be mispredicted. Each element of a
 * vector keeps its own best rank until the end. */
AVX2 static size_t earliest(const struct pp_speed_view *view, double now, double size)
{
    __m256d ranks = _mm256_setr_pd(0, 1, 2, 3);
    __m256d best = ranks;
    __m256d least = _mm256_set1_pd(INFINITY);
    for (size_t i = 0; i < view->count; i += WIDTH) {
        __m256d times = _mm256_div_pd(_mm256_set1_pd(size), _mm256_loadu_pd(view->speeds + i));
        __m256d finishes = _mm256_add_pd(loads_of(_mm256_loadu_pd(view->ends + i), now), times);
        /* Ranks only rise, so the greatest is the last that brought an improvement. */
        best =
            _mm256_max_pd(best, _mm256_and_pd(ranks, _mm256_cmp_pd(finishes, least, _CMP_LT_OQ)));
        least = _mm256_min_pd(least, finishes);
        ranks = _mm256_add_pd(ranks, _mm256_set1_pd(WIDTH));
    }
    __m256d lost = _mm256_cmp_pd(least, least_element(least), _CMP_GT_OQ);
    return least_rank(_mm256_add_pd(best, _mm256_and_pd(lost, _mm256_set1_pd(INFINITY))));
}

AVX2 static size_t first_fit(const struct pp_speed_view *view, double now, double horizon,
                             double size)
{
    size_t i = (view->count + WIDTH - 1) / WIDTH * WIDTH;
    __m256d ranks = _mm256_add_pd(_mm256_setr_pd(0, 1, 2, 3), _mm256_set1_pd((int)i));
    __m256d first = _mm256_set1_pd((int)view->count);
    while (i > 0) {
        i -= WIDTH;
        ranks = _mm256_sub_pd(ranks, _mm256_set1_pd(WIDTH));
        __m256d loads = loads_of(_mm256_loadu_pd(view->ends + i), now);
        __m256d rooms = _mm256_mul_pd(_mm256_loadu_pd(view->speeds + i),
                                      _mm256_sub_pd(_mm256_set1_pd(horizon), loads));
        __m256d fits = _mm256_cmp_pd(_mm256_set1_pd(size), rooms, _CMP_LE_OQ);
        first = _mm256_blendv_pd(first, ranks, fits);
    }
    return least_rank(first);
}

const struct pp_vector_ops pp_vector_avx2 = {
    .loads = read_loads,
    .fill = fill,
    .rebate = rebate,
    .cheapest = cheapest,
    .summarise = summarise,
    .earliest = earliest,
    .first_fit = first_fit,
};
#endif
