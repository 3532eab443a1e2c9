/* SPDX-License-Identifier: MIT */
/* The portable loops, and the choice between them and the AVX2 ones. */
#include "fleet/vector.h"

#ifdef PP_HAVE_AVX2
#include <sys/platform/x86.h>
#endif

static void read_loads(const struct pp_load_view *view, double *loads)
{
    struct pp_load_view fleet = *view;
    for (size_t i = 0; i < fleet.count; i++)
        loads[i] = pp_load_of(-fleet.negated_ends[i], fleet.now);
}

static void fill(double *values, double value, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = value;
}

static void rebate(const struct pp_load_view *view, double share, double backlog,
                   const double *base_prices, double *prices)
{
    for (size_t i = 0; i < view->count; i++)
        prices[i] =
            pp_rebated_price(pp_load_of(-view->negated_ends[i], view->now), share, backlog) +
            base_prices[i];
}

static size_t cheapest(const struct pp_load_view *view, double load_weight, const double *prices,
                       const double *times)
{
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < view->count; i++) {
        double load = pp_load_of(-view->negated_ends[i], view->now);
        double cost = pp_cost_of(load, load_weight, prices[i], times[i]);
        if (cost < least) {
            least = cost;
            best = i;
        }
    }
    return best;
}

static struct pp_time_summary summarise(const double *times, size_t count)
{
    struct pp_time_summary result = {.shortest = INFINITY, .valid = true};
    for (size_t i = 0; i < count; i++) {
        result.valid &= times[i] >= 0;
        result.finite += times[i] < INFINITY;
        result.shortest = pp_min(times[i], result.shortest);
    }
    return result;
}

static size_t earliest(const struct pp_speed_view *view, double now, double size)
{
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < view->count; i++) {
        double finish = pp_load_of(view->ends[i], now) + size / view->speeds[i];
        if (finish < least) {
            least = finish;
            best = i;
        }
    }
    return best;
}

static size_t first_fit(const struct pp_speed_view *view, double now, double horizon, double size)
{
    size_t i = 0;
    while (i < view->count &&
           size > pp_room_of(view->speeds[i], pp_load_of(view->ends[i], now), horizon))
        i++;
    return i;
}

const struct pp_vector_ops pp_vector_portable = {
    .loads = read_loads,
    .fill = fill,
    .rebate = rebate,
    .cheapest = cheapest,
    .summarise = summarise,
    .earliest = earliest,
    .first_fit = first_fit,
};

const struct pp_vector_ops *pp_vector_best(void)
{
#ifdef PP_HAVE_AVX2
    /* The C library has asked the processor already, so there is nothing for us to cache. */
    if (CPU_FEATURE_ACTIVE(AVX2))
        return &pp_vector_avx2;
#endif
    return &pp_vector_portable;
}
