/* What a round is compared with. None of these checks its input or goes through a library. */
#include "bench.h"

#include <math.h>
#include <stdlib.h>

/* The slower yardsticks take only as many jobs as make this many visits to machines. */
#define SCAN_VISITS 50000000
#define SORT_VISITS 2000000

void heap_replace_top(struct heap_entry *heap, size_t count, struct heap_entry entry)
{
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        if (child + 1 < count && heap[child + 1].key < heap[child].key)
            child++;
        if (heap[child].key >= entry.key)
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = entry;
}

void heap_push(struct heap_entry *heap, size_t count, struct heap_entry entry)
{
    size_t hole = count;
    for (; hole > 0 && heap[(hole - 1) / 2].key > entry.key; hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = entry;
}

size_t jobs_within(size_t visits, const struct workload *workload)
{
    size_t jobs = visits / workload->machines + 1;
    return jobs < workload->jobs ? jobs : workload->jobs;
}

double time_heap(const struct workload *workload)
{
    struct heap_entry *heap = allocate(workload->machines, sizeof *heap);
    for (size_t i = 0; i < workload->machines; i++)
        heap[i].item = i;
    double start = 0;
    for (size_t pass = 0; pass <= workload->warm_ups; pass++) {
        start = cpu_nanoseconds();
        for (size_t j = 0; j < workload->jobs; j++) {
            struct heap_entry top = heap[0];
            sink = (size_t)top.item;
            top.key += workload->sizes[j] / workload->speeds[top.item];
            heap_replace_top(heap, workload->machines, top);
        }
    }
    double elapsed = cpu_nanoseconds() - start;
    free(heap);
    return elapsed / (double)workload->jobs;
}

double time_scan(const struct workload *workload)
{
    size_t jobs = jobs_within(SCAN_VISITS, workload);
    double *loads = allocate(workload->machines, sizeof *loads);
    double start = cpu_nanoseconds();
    for (size_t j = 0; j < jobs; j++) {
        size_t best = 0;
        double earliest = INFINITY;
        for (size_t i = 0; i < workload->machines; i++) {
            double finish = loads[i] + workload->sizes[j] / workload->speeds[i];
            if (finish < earliest) {
                earliest = finish;
                best = i;
            }
        }
        loads[best] = earliest;
        sink = best;
    }
    double elapsed = cpu_nanoseconds() - start;
    free(loads);
    return elapsed / (double)jobs;
}

struct sorted_machine {
    double room;
    double speed;
    double load;
    double virtual_load;
};

static int compare_rooms(const void *a, const void *b)
{
    return compare_doubles(&((const struct sorted_machine *)a)->room,
                           &((const struct sorted_machine *)b)->room);
}

/* Prices the menu from its fast end, where it is a running minimum of speed, and takes the best. */
static struct sorted_machine *choose_sorted(struct sorted_machine *machines, size_t count,
                                            struct sorted_machine *top, double estimate,
                                            double size)
{
    struct sorted_machine *best = top;
    double speed = top->speed;
    double intercept = 0;
    double least = size / speed;
    for (size_t i = count; i-- > 0;) {
        if (machines[i].speed >= speed)
            continue;
        intercept -= (1 - machines[i].speed / speed) * (2.01 * estimate - machines[i].virtual_load);
        speed = machines[i].speed;
        if (intercept + size / speed <= least) {
            least = intercept + size / speed;
            best = &machines[i];
        }
    }
    return best;
}

double time_sorting_algorithm(const struct workload *workload)
{
    size_t jobs = jobs_within(SORT_VISITS, workload);
    size_t count = workload->machines;
    struct sorted_machine *machines = allocate(count, sizeof *machines);
    double top_speed = 0;
    for (size_t i = 0; i < count; i++) {
        machines[i].speed = workload->speeds[i];
        top_speed = fmax(top_speed, workload->speeds[i]);
    }
    double estimate = workload->sizes[0] / top_speed;
    double start = cpu_nanoseconds();
    for (size_t j = 0; j < jobs; j++) {
        double size = workload->sizes[j];
        for (size_t i = 0; i < count; i++)
            machines[i].room = machines[i].speed * (2 * estimate - machines[i].virtual_load);
        qsort(machines, count, sizeof *machines, compare_rooms);
        struct sorted_machine *top = &machines[count - 1];
        while (top->speed < top_speed)
            top--;
        struct sorted_machine *chosen = choose_sorted(machines, count, top, estimate, size);
        chosen->load += size / chosen->speed;
        chosen->virtual_load += size / chosen->speed;
        sink = (size_t)(chosen - machines);
        if (chosen != top || size <= machines[count - 1].room)
            continue;
        estimate *= fmax(2, exp2(ceil(log2(size / top_speed / estimate))));
        for (size_t i = 0; i < count; i++)
            machines[i].virtual_load = 0;
    }
    double elapsed = cpu_nanoseconds() - start;
    free(machines);
    return elapsed / (double)jobs;
}
