/* SPDX-License-Identifier: MIT */
/* Runs each policy on the workload and measures it. */
#include "simulate/comparison.h"

#include "common/message.h"
#include "simulate/lower_bound.h"

#include <stdlib.h>
#include <string.h>

static void add_policy(struct comparison *comparison, const char *name,
                       const struct yardstick *yardstick)
{
    comparison->policies =
        reallocate(comparison->policies, comparison->count + 1, sizeof *comparison->policies);
    comparison->policies[comparison->count++] = (struct policy){
        .name = name,
        .yardstick = yardstick,
        .charts = comparison->sampling ? allocate(1, sizeof(struct chart_data)) : NULL,
    };
}

static void add_policies(struct comparison *comparison)
{
    const struct workload *workload = comparison->workload;
    const char *first = default_scheme(workload->model), *name;
    const struct yardstick *yardstick;

    add_policy(comparison, first, NULL);
    for (size_t i = 0; (name = pp_scheme_name(i)); i++)
        if (strcmp(name, first) != 0 && scheme_serves(name, workload->model))
            add_policy(comparison, name, NULL);
    for (size_t i = 0; (yardstick = yardstick_at(i)); i++)
        if (yardstick_fits(yardstick, workload->model, workload->request->input.arrivals))
            add_policy(comparison, yardstick->name, yardstick);
}

/* The bound is stage 0, and the policies follow. */
static void show_stage(struct comparison *comparison, const struct policy *policy, size_t job)
{
    struct progress *progress = &comparison->workload->progress;
    uint64_t jobs = comparison->workload->list.count;
    uint64_t stage = policy ? (uint64_t)(policy - comparison->policies) + 1 : 0;

    if (progress_wanted(progress, job))
        progress_show(progress, policy ? policy->name : "lower bound", job, "jobs",
                      stage * jobs + job, (comparison->count + 1) * jobs);
}

static int find_bound(struct comparison *comparison)
{
    const struct workload *workload = comparison->workload;
    struct sampling *sampling = comparison->sampling;
    struct lower_bound bound;
    size_t sample = 0;
    int status = lower_bound_open(&bound, workload);

    for (size_t i = 0; i < workload->list.count && status == EXIT_DONE; i++) {
        pp_status added = lower_bound_add(&bound, &workload->list.jobs[i]);

        if (added != PP_OK)
            status = workload_fail(workload, &workload->list.jobs[i], added);
        if (sampling && sampling_jobs_at(sampling, sample) == i + 1)
            sampling->bound[sample++] = lower_bound_value(&bound);
        show_stage(comparison, NULL, i);
    }
    if (status == EXIT_DONE)
        comparison->bound = lower_bound_value(&bound);
    lower_bound_close(&bound);
    return status;
}

static int place_by_scheme(struct comparison *comparison, struct policy *policy, size_t *machine_of)
{
    const struct workload *workload = comparison->workload;
    struct dispatcher dispatcher;
    int status = dispatcher_open(&dispatcher, workload, policy->name);

    for (size_t i = 0; i < workload->list.count && status == EXIT_DONE; i++) {
        const struct input_job *job = &workload->list.jobs[i];
        struct time_slot slot;
        pp_status placed = dispatcher_offer(&dispatcher, job, &machine_of[i]);

        if (placed == PP_OK && policy->charts)
            placed = sample_posting(policy->charts, comparison->sampling, dispatcher.posting, i);
        if (placed == PP_OK)
            placed = dispatcher_commit(&dispatcher, job, machine_of[i], &slot);
        if (placed != PP_OK)
            status = workload_fail(workload, job, placed);
        show_stage(comparison, policy, i);
    }
    dispatcher_close(&dispatcher);
    return status;
}

/* A loaded workload in the arrays that the yardsticks take. */
struct yardstick_jobs {
    struct problem input;
    struct buffer sizes, times, allowed_start, allowed, arrivals;
};

static void mark_allowed_start(struct yardstick_jobs *jobs)
{
    size_t start = jobs->allowed.size / sizeof start;

    buffer_append(&jobs->allowed_start, &start, sizeof start);
}

static void add_job(struct yardstick_jobs *jobs, const struct workload *workload,
                    const struct input_job *job, double size)
{
    buffer_append(&jobs->sizes, &size, sizeof size);
    if (job->times)
        buffer_append(&jobs->times, job->times, workload->machines * sizeof *job->times);
    if (job->allowed)
        buffer_append(&jobs->allowed, job->allowed, job->allowed_count * sizeof *job->allowed);
    if (workload->model == PP_MODEL_RESTRICTED)
        mark_allowed_start(jobs);
    if (workload->request->input.arrivals)
        buffer_append(&jobs->arrivals, &job->arrival, sizeof job->arrival);
}

static void yardstick_jobs_fill(struct yardstick_jobs *jobs, const struct workload *workload,
                                const struct yardstick *yardstick)
{
    *jobs = (struct yardstick_jobs){0};
    mark_allowed_start(jobs);
    for (size_t i = 0; i < workload->list.count; i++) {
        const struct input_job *job = &workload->list.jobs[i];

        add_job(jobs, workload, job,
                yardstick->knowledge == SEES_NO_SIZES ? job->size : declared_size(job));
    }
    jobs->input = (struct problem){
        .model = workload->model,
        .machines = workload->machines,
        .speeds = workload->speeds,
        .jobs = workload->list.count,
        .sizes = jobs->sizes.data,
        .times = jobs->times.data,
        .allowed_start = jobs->allowed.data ? jobs->allowed_start.data : NULL,
        .allowed = jobs->allowed.data,
        .arrivals = jobs->arrivals.data,
    };
}

static void yardstick_jobs_clear(struct yardstick_jobs *jobs)
{
    free(jobs->sizes.data);
    free(jobs->times.data);
    free(jobs->allowed_start.data);
    free(jobs->allowed.data);
    free(jobs->arrivals.data);
}

static int place_by_yardstick(struct comparison *comparison, const struct policy *policy,
                              size_t *machine_of)
{
    struct yardstick_jobs jobs;

    show_stage(comparison, policy, 0);
    yardstick_jobs_fill(&jobs, comparison->workload, policy->yardstick);

    pp_status status = yardstick_place(policy->yardstick, &jobs.input, machine_of);
    yardstick_jobs_clear(&jobs);
    return check_status(status, policy->name);
}

static void measure(struct comparison *comparison, struct policy *policy, const size_t *machine_of)
{
    const struct job_list *list = &comparison->workload->list;
    struct timeline timeline;

    timeline_start(&timeline, comparison->workload);
    for (size_t i = 0; i < list->count; i++) {
        timeline_add(&timeline, &list->jobs[i], machine_of[i]);
        if (policy->charts)
            sample_growth(policy->charts, comparison->sampling, &timeline.outcome);
    }
    timeline_finish(&timeline);
    if (policy->charts) {
        sample_flows(policy->charts, &timeline);
        sample_machines(policy->charts, comparison->sampling, machine_of);
    }
    policy->outcome = timeline.outcome;
    comparison->bound = clamp_bound(comparison->bound, timeline.outcome.makespan);
    timeline_clear(&timeline);
}

int comparison_run(struct comparison *comparison, struct workload *workload, bool for_page)
{
    name_memory_use(
        "to compare schemes on all jobs at once; take fewer with --jobs N, or try 'postprice run'");
    *comparison = (struct comparison){
        .workload = workload,
        .sampling = for_page ? sampling_new(workload) : NULL,
    };
    add_policies(comparison);

    size_t *machine_of = allocate(workload->list.count, sizeof *machine_of);
    int status = find_bound(comparison);
    for (size_t i = 0; i < comparison->count && status == EXIT_DONE; i++) {
        struct policy *policy = &comparison->policies[i];

        status = policy->yardstick ? place_by_yardstick(comparison, policy, machine_of)
                                   : place_by_scheme(comparison, policy, machine_of);
        if (status == EXIT_DONE)
            measure(comparison, policy, machine_of);
    }
    free(machine_of);
    return status;
}

void comparison_clear(struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        free(comparison->policies[i].charts);
    free(comparison->policies);
    sampling_free(comparison->sampling);
}

const struct policy *comparison_find(const struct comparison *comparison, const char *name)
{
    for (size_t i = 0; i < comparison->count; i++)
        if (strcmp(comparison->policies[i].name, name) == 0)
            return &comparison->policies[i];
    return NULL;
}

const struct policy *comparison_greedy(const struct comparison *comparison)
{
    return comparison_find(comparison, "greedy"); /* it serves every model */
}

bool policy_is_balancer(const struct policy *policy)
{
    return policy->yardstick && policy->yardstick->knowledge == SEES_NO_SIZES;
}

bool policy_rewards_lying(const struct policy *policy)
{
    return policy->yardstick && !policy_is_balancer(policy);
}

const char *policy_remark(const struct comparison *comparison, const struct policy *policy)
{
    static const char *const remarks[] = {[SEES_THE_JOB] = "sees the job first",
                                          [SEES_ALL_JOBS] = "sees all jobs first",
                                          [SEES_NO_SIZES] = "ignores sizes"};

    if (policy->yardstick)
        return remarks[policy->yardstick->knowledge];
    if (policy == comparison_greedy(comparison))
        return policy == comparison->policies ? "default; no prices" : "no prices";
    return policy == comparison->policies ? "default" : "";
}
