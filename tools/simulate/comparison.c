/* SPDX-License-Identifier: MIT */
/* Runs each scheme and yardstick on the workload and measures it, also with errors in sizes. */
#include "simulate/comparison.h"

#include "common/message.h"
#include "simulate/lower_bound.h"
#include "simulate/peers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* One draw of errors says little about a small workload, and several cost little there. */
enum {
    MAX_SMALL_WORKLOAD = 5000, /* jobs and machines together */
    SMALL_WORKLOAD_DRAWS = 5
};

double error_at_level(size_t level)
{
    static const double errors[ERROR_LEVELS] = {0, 0.1, 0.2, 0.5};

    return errors[level];
}

const struct policy *comparison_find(const struct comparison *comparison, const char *name)
{
    for (size_t i = 0; i < comparison->count; i++)
        if (strcmp(comparison->policies[i].name, name) == 0)
            return &comparison->policies[i];
    return NULL;
}

const struct policy *comparison_baseline(const struct comparison *comparison)
{
    return comparison_find(comparison, comparison->workload->slots ? "easy-backfill" : "greedy");
}

bool policy_is_balancer(const struct policy *policy)
{
    return policy->yardstick && policy->yardstick->knowledge == SEES_NO_SIZES;
}

/* Choosing the policies */

static void add_policy(struct comparison *comparison, const char *name, struct policy policy)
{
    snprintf(policy.name, sizeof policy.name, "%s%s", name, policy.is_variant ? "+moves" : "");
    comparison->policies =
        reallocate(comparison->policies, comparison->count + 1, sizeof *comparison->policies);
    comparison->policies[comparison->count++] = policy;
}

static void add_scheme(struct comparison *comparison, const char *scheme)
{
    bool holds_queues = comparison->workload->request->moves || scheme_reorders_queues(scheme);

    add_policy(comparison, scheme, (struct policy){.scheme = scheme, .holds_queues = holds_queues});
}

static void add_variant(struct comparison *comparison, const char *scheme)
{
    add_policy(comparison, scheme,
               (struct policy){.scheme = scheme, .holds_queues = true, .is_variant = true});
}

/* Of the yardsticks only the central queues that read sizes can fill slots. */
static bool suits(const struct yardstick *yardstick, const struct workload *workload)
{
    if (yardstick->purpose == FOR_TENANTS && !workload->request->input.tenants)
        return false;
    if (workload->slots ? yardstick->knowledge != SEES_THE_QUEUE : yardstick->purpose == FOR_SLOTS)
        return false;
    return yardstick_fits(yardstick, workload->model, is_stream(workload));
}

static void add_policies(struct comparison *comparison)
{
    const struct workload *workload = comparison->workload;
    const char *usual = usual_scheme(workload), *name;
    const struct yardstick *yardstick;

    add_scheme(comparison, usual);
    for (size_t i = 0; (name = pp_scheme_name(i)); i++)
        if (strcmp(name, usual) != 0 && !workload->slots && scheme_serves(name, workload->model))
            add_scheme(comparison, name);
    /* A job with a time for each machine never moves. */
    if (!workload->request->moves && workload->model != PP_MODEL_UNRELATED && !workload->slots) {
        if (!scheme_reorders_queues(usual))
            add_variant(comparison, usual);
        if (strcmp(usual, "greedy") != 0)
            add_variant(comparison, "greedy");
    }
    for (size_t i = 0; (yardstick = yardstick_at(i)); i++)
        if (suits(yardstick, workload))
            add_policy(
                comparison, yardstick->name,
                (struct policy){.yardstick = yardstick, .holds_queues = yardstick->holds_jobs});
}

/* Gives a clause on why a name is not among the policies, or "". */
static const char *reason_for_absence(const struct workload *workload, const char *name)
{
    const struct yardstick *yardstick = yardstick_find(name);

    if (yardstick && yardstick->purpose == FOR_TENANTS && !workload->request->input.tenants)
        return "; it needs --tenants";
    if (yardstick && yardstick->purpose == FOR_SLOTS && !workload->slots)
        return "; it needs --wide or --slots";
    return workload->slots ? "; with slots there are only pooled, shortest-first, fair-share and "
                             "easy-backfill"
                           : "";
}

/* Drops the policies that `only` does not list, but for the baseline and the default scheme. */
static int keep_listed(struct comparison *comparison, const char *only)
{
    bool *is_kept = allocate(comparison->count, sizeof *is_kept);
    char *list = require_memory(strdup(only)), *rest = list;
    int status = EXIT_DONE;
    size_t kept = 0;

    is_kept[0] = is_kept[comparison_baseline(comparison) - comparison->policies] = true;
    while (rest && status == EXIT_DONE) {
        const char *name = strsep(&rest, ",");
        const struct policy *policy = comparison_find(comparison, name);

        if (policy)
            is_kept[policy - comparison->policies] = true;
        else
            status = fail_usage("--only: no scheme or yardstick '%s' fits this input%s", name,
                                reason_for_absence(comparison->workload, name));
    }
    for (size_t i = 0; i < comparison->count; i++)
        if (is_kept[i])
            comparison->policies[kept++] = comparison->policies[i];
    comparison->count = kept;
    free(list);
    free(is_kept);
    return status;
}

/* Running one policy */

/* One pass over the jobs. The passes share a progress bar, of which this is part number `stage`. */
struct pass {
    struct workload *workload;
    struct sampling *sampling;
    struct placement *placements;       /* one for each job */
    const struct input_job *failed_job; /* the one that the library refused, if any */
    const char *name;
    size_t stage, stages;
};

static void show_progress(const void *context, size_t job)
{
    const struct pass *pass = context;
    struct progress *progress = &pass->workload->progress;
    uint64_t jobs = pass->workload->list.count;

    if (progress_wanted(progress, job))
        progress_show(progress, pass->name, job, "jobs", pass->stage * jobs + job,
                      pass->stages * jobs);
}

static void keep_placement(void *placements, const struct input_job *job,
                           const struct placement *placement)
{
    (void)job;
    ((struct placement *)placements)[placement->number - 1] = *placement;
}

static pp_status place_by_scheme(struct pass *pass, const struct policy *policy)
{
    const struct job_list *list = &pass->workload->list;
    const struct host_setup setup = {.scheme = policy->scheme,
                                     .holds_queues = policy->holds_queues,
                                     .on_place = keep_placement,
                                     .context = pass->placements};
    struct host host;
    pp_status status = host_open(&host, pass->workload, &setup);

    for (size_t i = 0; i < list->count && status == PP_OK; i++) {
        struct placement placement;

        status = host_offer(&host, &list->jobs[i], &placement);
        if (status == PP_OK && pass->sampling)
            status = sample_posting(policy->charts, pass->sampling, host.posting, i);
        if (status == PP_OK)
            status = host_commit(&host, &list->jobs[i], &placement);
        if (status != PP_OK)
            pass->failed_job = &list->jobs[i];
        show_progress(pass, i);
    }
    if (status == PP_OK)
        status = host_finish(&host);
    host_close(&host);
    return status;
}

static struct outcome measure(const struct pass *pass, struct chart_data *charts)
{
    const struct job_list *list = &pass->workload->list;
    struct tally tally = {.workload = pass->workload};

    for (size_t i = 0; i < list->count; i++) {
        tally_add(&tally, &list->jobs[i], &pass->placements[i]);
        if (pass->sampling)
            sample_growth(charts, pass->sampling, &tally.outcome);
    }
    tally_finish(&tally);
    if (pass->sampling) {
        sample_flows(charts, &tally);
        groups_measure(&pass->sampling->groups, pass->workload, pass->placements,
                       charts->group_flows);
        sample_machines(charts, pass->sampling, pass->placements);
    }

    struct outcome outcome = tally.outcome;
    tally_clear(&tally);
    return outcome;
}

static pp_status run_policy(struct pass *pass, const struct policy *policy, struct outcome *outcome)
{
    pass->name = policy->name;
    show_progress(pass, 0);

    pp_status status = policy->scheme
                           ? place_by_scheme(pass, policy)
                           : place_by_yardstick(pass->workload, policy->yardstick, pass->placements,
                                                (struct job_watcher){show_progress, pass});
    if (status == PP_OK)
        *outcome = measure(pass, policy->charts);
    pass->stage++;
    return status;
}

static int check_pass(const struct pass *pass, const char *name, pp_status status)
{
    return pass->failed_job ? workload_fail(pass->workload, pass->failed_job, status)
                            : check_status(status, name);
}

/* Running them all */

static int find_bound(struct comparison *comparison, struct pass *pass)
{
    const struct workload *workload = comparison->workload;
    struct sampling *sampling = comparison->sampling;
    struct lower_bound bound;
    size_t sample = 0;
    int status = lower_bound_open(&bound, workload);

    pass->name = "lower bound";
    for (size_t i = 0; i < workload->list.count && status == EXIT_DONE; i++) {
        pp_status added = lower_bound_add(&bound, &workload->list.jobs[i]);

        if (added != PP_OK)
            status = workload_fail(workload, &workload->list.jobs[i], added);
        if (sampling && sampling_jobs_at(sampling, sample) == i + 1)
            sampling->bound[sample++] = lower_bound_value(&bound);
        show_progress(pass, i);
    }
    if (status == EXIT_DONE)
        comparison->bound = lower_bound_value(&bound);
    lower_bound_close(&bound);
    pass->stage++;
    return status;
}

static int run_as_given(struct comparison *comparison, struct pass *pass, struct policy *policy)
{
    policy->charts = pass->sampling ? allocate(1, sizeof *policy->charts) : NULL;

    pp_status status = run_policy(pass, policy, &policy->outcome);
    if (status != PP_OK)
        return check_pass(pass, policy->name, status);
    for (enum aim aim = 0; aim < AIM_COUNT; aim++)
        policy->measures[0][aim] = outcome_measure(&policy->outcome, aim);
    policy->levels = 1;
    comparison->bound = clamp_bound(comparison->bound, policy->outcome.makespan);
    return EXIT_DONE;
}

/* Fills the policy's measures above level 0, each with the mean over the draws. */
static pp_status run_with_errors(struct pass *pass, struct policy *policy, size_t draws)
{
    struct workload *workload = pass->workload;
    pp_status status = PP_OK;

    for (size_t level = 1; level < ERROR_LEVELS; level++) {
        for (size_t draw = 0; draw < draws && status == PP_OK; draw++) {
            struct outcome outcome = {0};

            workload->size_error = error_at_level(level);
            workload->error_seed = workload->request->settings.seed + draw;
            status = run_policy(pass, policy, &outcome);
            for (enum aim aim = 0; aim < AIM_COUNT && status == PP_OK; aim++)
                policy->measures[level][aim] += outcome_measure(&outcome, aim) / (double)draws;
        }
    }
    workload->size_error = 0;
    return status;
}

int comparison_try_size_errors(struct comparison *comparison, const bool *is_tried)
{
    struct workload *workload = comparison->workload;
    bool is_small = workload->list.count + workload->machines <= MAX_SMALL_WORKLOAD;
    size_t draws = is_small ? SMALL_WORKLOAD_DRAWS : 1;
    struct pass pass = {.workload = workload,
                        .placements = allocate(workload->list.count, sizeof *pass.placements)};
    pp_status status = PP_OK;

    for (size_t i = 0; i < comparison->count; i++)
        pass.stages += is_tried[i] ? (ERROR_LEVELS - 1) * draws : 0;
    for (size_t i = 0; i < comparison->count && status == PP_OK; i++)
        if (is_tried[i])
            status = run_with_errors(&pass, &comparison->policies[i], draws);
    for (size_t i = 0; i < comparison->count && status == PP_OK; i++)
        comparison->policies[i].levels = is_tried[i] ? ERROR_LEVELS : 1;
    comparison->error_draws = status == PP_OK ? draws : 0;
    free(pass.placements);
    /* Sizes near the library's limit may overflow once errors are added. That is no failure. */
    return status == PP_ERR_OVERFLOW ? EXIT_DONE : check_pass(&pass, "size errors", status);
}

int comparison_run(struct comparison *comparison, struct workload *workload, const char *only,
                   bool for_page)
{
    name_memory_use(
        "to compare schemes on all jobs at once; take fewer with --jobs N, or try 'postprice run'");
    *comparison = (struct comparison){
        .workload = workload,
        .sampling = for_page ? sampling_new(workload) : NULL,
    };
    add_policies(comparison);

    int status = only ? keep_listed(comparison, only) : EXIT_DONE;
    struct pass pass = {.workload = workload,
                        .sampling = comparison->sampling,
                        .placements = allocate(workload->list.count, sizeof *pass.placements),
                        .stages = comparison->count + 1};

    if (status == EXIT_DONE)
        status = find_bound(comparison, &pass);
    for (size_t i = 0; i < comparison->count && status == EXIT_DONE; i++)
        status = run_as_given(comparison, &pass, &comparison->policies[i]);
    free(pass.placements);
    return status;
}

void comparison_clear(struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->count; i++)
        free(comparison->policies[i].charts);
    free(comparison->policies);
    sampling_free(comparison->sampling);
}
