/* SPDX-License-Identifier: MIT */
/* It shares no code with the library, and uses the logarithms that the library may not. */
#include "tests/express/lane_reference.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void move(struct line_up *line, size_t to, size_t from)
{
    line->machines[to] = line->machines[from];
    line->speeds[to] = line->speeds[from];
}

void line_up_join(struct line_up *line, size_t machine, double speed)
{
    size_t place = line->count++;
    for (; place > 0 && line->speeds[place - 1] > speed; place--)
        move(line, place, place - 1);
    line->machines[place] = machine;
    line->speeds[place] = speed;
}

static size_t end_of_speed(const struct line_up *line, size_t first)
{
    size_t end = first + 1;
    while (end < line->count && line->speeds[end] == line->speeds[first])
        end++;
    return end;
}

void line_up_leave(struct line_up *line, size_t machine)
{
    size_t place = 0;
    while (line->machines[place] != machine)
        place++;
    size_t last = end_of_speed(line, place) - 1;
    move(line, place, last);
    for (line->count--; last < line->count; last++)
        move(line, last, last + 1);
}

static double inverse_cube_of_lane(double share)
{
    double centre = exp2(round(2 * log2(share)) / 2);
    return pow(fmin(fmax(centre, 1.0 / 16), sqrt(0.5)), -3);
}

/* Among very many machines of one speed, a whole run takes the lane of its middle. */
static size_t spokesman(size_t position, size_t count)
{
    size_t run = 1;
    while (8 * run <= count / 32)
        run *= 8;
    size_t middle = position - position % run + (run - 1) / 2;
    return middle < count ? middle : count - 1;
}

void line_up_set_tolls(struct line_up *line)
{
    double total = 0;
    for (size_t i = 0; i < line->count; i++)
        total += line->speeds[i];
    double before = 0;
    for (size_t first = 0, end = 0; first < line->count; first = end) {
        end = end_of_speed(line, first);
        for (size_t i = first; i < end; i++) {
            double middle = (double)spokesman(i - first, end - first) + 0.5;
            line->tolls[i] = inverse_cube_of_lane((before + middle * line->speeds[i]) / total);
        }
        before += (double)(end - first) * line->speeds[first];
    }
    for (size_t i = 0; i < line->count; i++)
        line->tolls[i] -= line->tolls[line->count - 1];
}

static int compare_means(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_of_last_nine(const double *means, size_t count)
{
    double sorted[9];
    size_t kept = count < 9 ? count : 9;
    memcpy(sorted, means + count - kept, kept * sizeof *sorted);
    qsort(sorted, kept, sizeof *sorted, compare_means);
    return sorted[kept / 2];
}

double rate_per_work(const double *sizes, size_t count)
{
    double means[MAX_JOBS / 64];
    double typical = 0;
    double spread = 0;
    for (size_t blocks = 0, length = 1; length <= count; length = length < 128 ? 2 * length : 128) {
        double mean = 0;
        double shortfall = 0;
        for (size_t j = 0; j < length; j++) {
            mean += sizes[j] / (double)length;
            shortfall += sizes[j] < typical ? (1 - sizes[j] / typical) / (double)length : 0;
        }
        means[blocks++] = mean;
        typical = median_of_last_nine(means, blocks);
        spread = 0.75 * spread + 0.25 * shortfall;
        sizes += length;
        count -= length;
    }
    return typical > 0 ? 0.025 * spread / typical : 0;
}
