/* SPDX-License-Identifier: MIT */
/* What counts as a usable size, what stands in for any other, and how far one is believed. */
#include "sizes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SIZE 1e15
#define MIN_SIZE 1e-15
/* As multiples of the typical size. A slight request's time is mostly overhead and jitter. */
#define MAX_RELATIVE_SIZE 65536.0
#define MIN_TIMED_RELATIVE_SIZE 0.25
#define REQUESTS_PER_MEDIAN 32
/* A claim is believed within this factor of what its band has shown. */
#define LEEWAY 2
#define BAND_MEMORY 16
/* One stalled request counts as at most this many of its band. */
#define OUTLIER 8

/* The usual case, for which strtod() is slow. Gives -1 for any other. */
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

/* Absurd sizes are noted too, so that a change of unit is followed. */
static void note(struct sizes *sizes, double size)
{
    sizes->latest[sizes->count++ % SIZES_KEPT] = size;
    if (sizes->count < SIZES_KEPT)
        sizes->typical = median(sizes->latest, (size_t)sizes->count);
    else if (sizes->count % REQUESTS_PER_MEDIAN == 0)
        sizes->typical = median(sizes->latest, SIZES_KEPT);
}

static struct band *band_of(struct sizes *sizes, double size)
{
    return &sizes->bands[ilogb(size) - ilogb(MIN_SIZE)];
}

void sizes_observe(struct sizes *sizes, double claim, double fleet_seconds)
{
    struct band *band = band_of(sizes, claim);
    double cost = fleet_seconds / claim;
    if (band->cost > 0)
        cost = fmin(cost, OUTLIER * (double)band->cost);
    band->samples += band->samples < BAND_MEMORY;
    band->cost += (float)((cost - band->cost) / band->samples);
}

void sizes_grow_fleet(struct sizes *sizes, double factor)
{
    for (size_t i = 0; i < SIZE_BANDS; i++)
        sizes->bands[i].cost = (float)(sizes->bands[i].cost / factor);
}

/* An overstated size would drive others off a backend, and an understated one hide its queue. */
static double credible(struct sizes *sizes, double claim, double fleet_speed)
{
    double expected = band_of(sizes, claim)->cost * claim * fleet_speed;
    return expected > 0 ? fmin(fmax(claim, expected / LEEWAY), expected * LEEWAY) : claim;
}

struct size_estimate sizes_estimate(struct sizes *sizes, double declared, double fleet_speed)
{
    if (declared >= MIN_SIZE)
        note(sizes, declared);
    double typical = sizes->typical > 0 ? sizes->typical : 1;
    struct size_estimate estimate = {.is_usable =
                                         declared >= 0 && declared <= typical * MAX_RELATIVE_SIZE};
    estimate.claim = estimate.is_usable ? fmax(declared, MIN_SIZE) : typical;
    estimate.size = credible(sizes, estimate.claim, fleet_speed);
    bool is_doubted = estimate.size != declared;
    sizes->doubted_share += (is_doubted - sizes->doubted_share) / 8;
    /* When most sizes are in doubt, it is the speeds that have to give. */
    estimate.teaches = estimate.claim >= typical * MIN_TIMED_RELATIVE_SIZE &&
                       (!is_doubted || sizes->doubted_share > 0.5);
    return estimate;
}
