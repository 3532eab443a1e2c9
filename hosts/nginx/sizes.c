/* SPDX-License-Identifier: MIT */
/*
 * Clients may lie about sizes. An overstated size would drive others off a backend, and an
 * understated one would hide its queue. So requests are grouped in bands by their declared size,
 * and a claim is corrected when its band has cost far more or less than the typical band.
 *
 * Costs are measured with the learnt speeds, and speeds are learnt from sizes. Two invariants keep
 * that from becoming a loop:
 * - Bands are compared only with each other, so an error common to all speeds changes no size.
 * - A corrected size never teaches a speed. The typical band is never corrected, so some do.
 */
#include "sizes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SIZE 1e15
#define MIN_SIZE 1e-15
/* A size above this many typical ones is unusable. */
#define MAX_RELATIVE_SIZE 65536.0
/* Below this share of the typical size, a request's time is mostly overhead and jitter. */
#define MIN_TEACHING_RELATIVE_SIZE 0.25
#define REQUESTS_PER_MEDIAN 32
/* A claim is believed within this factor of what its band has shown. */
#define TOLERANCE 2
#define MIN_COST 1e-30
#define MAX_COST 1e30

/* Reads a whole number faster than strtod() does. Gives -1 for any other text. */
static double parse_whole(const unsigned char *text, size_t length)
{
    double size = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] < '0' || text[i] > '9')
            return -1;
        size = size * 10 + (text[i] - '0');
    }
    return size;
}

double sizes_parse(const unsigned char *text, size_t length)
{
    char copy[64];
    if (length == 0 || length >= sizeof copy)
        return -1;
    double size = parse_whole(text, length);
    if (size >= 0 && size <= MAX_SIZE)
        return size;
    memcpy(copy, text, length);
    copy[length] = '\0';
    /* strtod() alone would take spaces, "nan" and hexadecimal too. */
    if (strspn(copy, "0123456789.eE+-") != length)
        return -1;
    char *end;
    size = strtod(copy, &end);
    return *end == '\0' && size >= 0 && size <= MAX_SIZE ? size : -1;
}

static double median(const double *values, size_t count)
{
    double sorted[SIZES_KEPT];
    for (size_t i = 0; i < count; i++) {
        size_t place = i;
        for (; place > 0 && sorted[place - 1] > values[i]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = values[i];
    }
    return count > 0 ? sorted[(count - 1) / 2] : 0;
}

static size_t at_most(uint64_t count, size_t limit)
{
    return count < limit ? (size_t)count : limit;
}

static uint8_t band_of(double size)
{
    return (uint8_t)(ilogb(size) - ilogb(MIN_SIZE));
}

/* Sizes too large to be usable are recorded too, so that a change of unit is followed. */
static void record_size(struct sizes *sizes, double size)
{
    sizes->latest[sizes->count++ % SIZES_KEPT] = size;
    if (sizes->count < SIZES_KEPT || sizes->count % REQUESTS_PER_MEDIAN == 0)
        sizes->typical_size = median(sizes->latest, at_most(sizes->count, SIZES_KEPT));
}

/* Leaves out the largest sample, so that one stalled request does not discredit its band. */
static float mean_cost(const struct band *band)
{
    size_t largest = 0;
    for (size_t i = 1; i < band->count; i++)
        if (band->costs[i] > band->costs[largest])
            largest = i;
    if (band->count == 1)
        return band->costs[largest];
    float sum = 0;
    for (size_t i = 0; i < band->count; i++)
        sum += i == largest ? 0 : band->costs[i];
    return sum / (float)(band->count - 1);
}

void sizes_observe(struct sizes *sizes, double claim, double work)
{
    struct band *band = &sizes->bands[band_of(claim)];
    band->costs[band->next] = (float)fmin(fmax(work / claim, MIN_COST), MAX_COST);
    band->next = (band->next + 1) % BAND_SAMPLES;
    band->count += band->count < BAND_SAMPLES;
    band->mean_cost = mean_cost(band);

    sizes->observed_bands[sizes->observations++ % OBSERVATIONS_KEPT] = band_of(claim);
    size_t count = at_most(sizes->observations, OBSERVATIONS_KEPT);
    double costs[OBSERVATIONS_KEPT];
    for (size_t i = 0; i < count; i++)
        costs[i] = sizes->bands[sizes->observed_bands[i]].mean_cost;
    sizes->typical_cost = median(costs, count);
}

static double correct_claim(const struct sizes *sizes, double claim)
{
    double cost = sizes->bands[band_of(claim)].mean_cost;
    if (cost == 0)
        return claim;
    double expected = fmin(claim * cost / sizes->typical_cost, MAX_SIZE);
    return fmin(fmax(claim, expected / TOLERANCE), expected * TOLERANCE);
}

struct size_estimate sizes_estimate(struct sizes *sizes, double declared)
{
    if (declared >= MIN_SIZE)
        record_size(sizes, declared);
    double typical = sizes->typical_size > 0 ? sizes->typical_size : 1;
    struct size_estimate estimate = {.is_usable =
                                         declared >= 0 && declared <= typical * MAX_RELATIVE_SIZE};
    estimate.claim = estimate.is_usable ? fmax(declared, MIN_SIZE) : typical;
    estimate.size = correct_claim(sizes, estimate.claim);
    sizes->unsized_share += (!estimate.is_usable - sizes->unsized_share) / 8;
    /* Requests without a size teach only where they are the majority, and little else would. */
    estimate.teaches = estimate.size == estimate.claim &&
                       estimate.claim >= typical * MIN_TEACHING_RELATIVE_SIZE &&
                       (estimate.is_usable || sizes->unsized_share > 0.5);
    return estimate;
}
