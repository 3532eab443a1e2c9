/* SPDX-License-Identifier: MIT */
/* Turns a workload into a yardstick's problem, and its answer into placements. */
#include "simulate/peers.h"

#include "common/message.h"

#include <stdlib.h>

/* A workload in the arrays that the yardsticks take. */
struct problem_arrays {
    struct buffer sizes, declared_sizes, times, allowed_start, allowed, arrivals;
    struct buffer widths, kinds, tenants, weights;
};

static void add_to_arrays(struct problem_arrays *arrays, const struct workload *workload,
                          const struct input_job *job, const struct yardstick *yardstick)
{
    /* A yardstick that learns when jobs end needs the real sizes. Others are told the declared. */
    bool real_sizes =
        yardstick->knowledge == SEES_NO_SIZES || yardstick->knowledge == SEES_THE_QUEUE;
    double declared = declared_size(workload, job);
    size_t allowed_end;

    buffer_append(&arrays->sizes, real_sizes ? &job->size : &declared, sizeof declared);
    buffer_append(&arrays->declared_sizes, &declared, sizeof declared);
    if (job->times) {
        size_t row = arrays->times.size / sizeof *job->times;

        buffer_append(&arrays->times, job->times, workload->machines * sizeof *job->times);
        if (!real_sizes)
            write_declared_times(workload, job, (double *)arrays->times.data + row);
    }
    if (job->allowed)
        buffer_append(&arrays->allowed, job->allowed, job->allowed_count * sizeof *job->allowed);
    allowed_end = arrays->allowed.size / sizeof allowed_end;
    if (workload->model == PP_MODEL_RESTRICTED)
        buffer_append(&arrays->allowed_start, &allowed_end, sizeof allowed_end);
    if (is_stream(workload))
        buffer_append(&arrays->arrivals, &job->arrival, sizeof job->arrival);
    if (workload->slots)
        buffer_append(&arrays->widths, &(size_t){job_width(job)}, sizeof(size_t));
    if (workload->request->input.kinds)
        buffer_append(&arrays->kinds, &job->kind, sizeof job->kind);
    if (workload->request->input.tenants)
        buffer_append(&arrays->tenants, &job->tenant, sizeof job->tenant);
    if (yardstick->order.lines == URGENT_LINE_FIRST)
        buffer_append(&arrays->weights, &job->weight, sizeof job->weight);
}

static pp_status run_yardstick(const struct workload *workload, const struct yardstick *yardstick,
                               const struct assignment *result)
{
    struct problem_arrays arrays = {0};

    buffer_append(&arrays.allowed_start, &(size_t){0}, sizeof(size_t));
    for (size_t i = 0; i < workload->list.count; i++)
        add_to_arrays(&arrays, workload, &workload->list.jobs[i], yardstick);

    const struct problem problem = {
        .model = workload->model,
        .machines = workload->machines,
        .speeds = workload->speeds,
        .jobs = workload->list.count,
        .sizes = arrays.sizes.data,
        .times = arrays.times.data,
        .allowed_start = arrays.allowed.data ? arrays.allowed_start.data : NULL,
        .allowed = arrays.allowed.data,
        .arrivals = arrays.arrivals.data,
        .declared_sizes = arrays.declared_sizes.data,
        .slots = workload->slots,
        .widths = arrays.widths.data,
        .kinds = arrays.kinds.data,
        .tenants = arrays.tenants.data,
        .weights = arrays.weights.data,
    };
    pp_status status = yardstick_place(yardstick, &problem, result);

    free(arrays.sizes.data);
    free(arrays.declared_sizes.data);
    free(arrays.times.data);
    free(arrays.allowed_start.data);
    free(arrays.allowed.data);
    free(arrays.arrivals.data);
    free(arrays.widths.data);
    free(arrays.kinds.data);
    free(arrays.tenants.data);
    free(arrays.weights.data);
    return status;
}

/* Without slots, the starts follow from each job's machine, their order and the real sizes. */
pp_status place_by_yardstick(const struct workload *workload, const struct yardstick *yardstick,
                             struct placement *placements, struct job_watcher watcher)
{
    const struct assignment result = {allocate(workload->list.count, sizeof(size_t)),
                                      allocate(workload->list.count, sizeof(size_t)),
                                      allocate(workload->list.count, sizeof(double)), watcher};
    double *free_at = allocate(workload->machines, sizeof *free_at);
    pp_status status = run_yardstick(workload, yardstick, &result);

    for (size_t i = 0; i < workload->list.count && status == PP_OK; i++) {
        size_t index = result.start_order[i], machine = result.machine_of[index];
        const struct input_job *job = &workload->list.jobs[index];
        double start =
            workload->slots ? result.starts[index] : fmax(free_at[machine], job->arrival);

        free_at[machine] = start + real_time(workload, job, machine);
        placements[index] = (struct placement){
            .number = index + 1, .chosen = machine, .machine = machine, .start = start};
    }
    free(result.machine_of);
    free(result.start_order);
    free(result.starts);
    free(free_at);
    return status;
}
