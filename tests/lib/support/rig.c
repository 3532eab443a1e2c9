/* SPDX-License-Identifier: MIT */
/* Makes rigs for every scheme and model, and runs rounds on them. */
#include "rig.h"

enum {
    MAX_PAIRINGS = 64
};

static int price_by_neighbour(void *context, const double *loads, double *prices, size_t machines)
{
    (void)context;
    for (size_t i = 0; i < machines; i++)
        prices[i] = 1 + fmin(loads[(i + 1) % machines] / 4, 1e300);
    return 0;
}

const char *model_name(pp_model model)
{
    static const char *const names[MODELS] = {"related", "identical", "restricted", "unrelated"};
    return names[model];
}

bool is_scheme(const struct setup *setup, const char *name)
{
    return setup->scheme && strcmp(setup->scheme, name) == 0;
}

bool has_speeds(pp_model model)
{
    return model == PP_MODEL_RELATED || model == PP_MODEL_RESTRICTED;
}

pp_options *options_of(const struct setup *setup, size_t machines)
{
    pp_options *options = NULL;
    expect_ok(pp_options_new(&options));
    expect_ok(pp_options_set_model(options, setup->model));
    expect_ok(pp_options_set_tie_rule(options, setup->ties));
    expect_ok(pp_options_set_seed(options, setup->seed));
    expect_ok(pp_options_set_accept_any_choice(options, setup->accepts_any_choice));
    expect_ok(
        pp_options_set_learn_speeds(options, setup->learns_speeds && has_speeds(setup->model)));
    expect_ok(pp_options_set_first_estimate(options, setup->first_estimate));
    if (setup->epsilon > 0)
        expect_ok(pp_options_set_epsilon(options, setup->epsilon));
    if (setup->static_prices)
        expect_ok(pp_options_set_static_prices(options, setup->static_prices, machines));
    if (is_scheme(setup, "host")) {
        pp_price_fn price = setup->price ? setup->price : price_by_neighbour;
        expect_ok(pp_options_set_price_callback(options, ~0U, price, setup->context));
        expect_ok(pp_options_set_rate_callback(options, setup->rate, setup->context));
        expect_ok(pp_options_set_observe_callback(options, setup->observe, setup->context));
    }
    return options;
}

static bool is_served(const struct setup *setup)
{
    pp_options *options = options_of(setup, 1);
    pp_scheduler *scheduler = NULL;
    pp_status status = pp_scheduler_new(&scheduler, setup->scheme, &(double){1}, 1, options);
    expect(status == PP_OK || status == PP_ERR_MODEL);
    pp_scheduler_free(scheduler);
    pp_options_free(options);
    return status == PP_OK;
}

static size_t list_pairings(struct setup *pairings)
{
    size_t count = 0;
    for (size_t index = 0; index == 0 || pp_scheme_name(index - 1); index++) {
        const char *scheme = pp_scheme_name(index) ? pp_scheme_name(index) : "host";
        for (pp_model model = 0; model < MODELS; model++) {
            expect(count < MAX_PAIRINGS);
            pairings[count] = (struct setup){.scheme = scheme, .model = model};
            count += is_served(&pairings[count]);
        }
    }
    return count;
}

size_t pairing_count(void)
{
    struct setup pairings[MAX_PAIRINGS];
    return list_pairings(pairings);
}

struct setup pairing(size_t index)
{
    struct setup pairings[MAX_PAIRINGS];
    expect(index < list_pairings(pairings));
    return pairings[index];
}

struct rig rig_around(pp_scheduler *scheduler)
{
    struct rig rig = {.scheduler = scheduler};
    expect_ok(pp_posting_new(&rig.posting));
    expect_ok(pp_job_new(&rig.job));
    return rig;
}

struct rig rig_open(struct setup setup, const double *speeds, size_t machines)
{
    note_case("%s, %s, %zu machines, tie rule %d, seed %llu",
              setup.scheme ? setup.scheme : "default", model_name(setup.model), machines,
              setup.ties, (unsigned long long)setup.seed);
    pp_options *options = options_of(&setup, machines);
    pp_scheduler *scheduler = NULL;
    expect_ok(pp_scheduler_new(&scheduler, setup.scheme, speeds, machines, options));
    pp_options_free(options);
    return rig_around(scheduler);
}

struct rig rig_draw(struct setup setup, struct dice *dice, size_t machines)
{
    double speeds[MAX_MACHINES];
    expect(machines <= MAX_MACHINES);
    for (size_t i = 0; i < machines; i++)
        speeds[i] = i == 0 || has_speeds(setup.model) ? draw_speed(dice) : speeds[0];
    return rig_open(setup, speeds, machines);
}

static pp_options *options_for_stored(void)
{
    return options_of(&(struct setup){.scheme = "host", .accepts_any_choice = true}, 0);
}

struct rig rig_restore(const struct bytes *snapshot)
{
    pp_options *options = options_for_stored();
    pp_scheduler *scheduler = NULL;
    expect_ok(pp_scheduler_restore(&scheduler, snapshot->data, snapshot->size, options));
    pp_options_free(options);
    return rig_around(scheduler);
}

struct rig rig_replay(const struct bytes *journal)
{
    pp_options *options = options_for_stored();
    pp_scheduler *scheduler = NULL;
    size_t used = 0;
    expect_ok(pp_scheduler_replay(&scheduler, journal->data, journal->size, options, NULL, &used));
    expect_equal(used, journal->size);
    pp_options_free(options);
    return rig_around(scheduler);
}

struct rig rig_clone(const struct rig *rig)
{
    struct bytes snapshot = snapshot_of(rig->scheduler);
    struct rig clone = rig_restore(&snapshot);
    bytes_free(&snapshot);
    return clone;
}

void rig_close(struct rig *rig)
{
    pp_scheduler_free(rig->scheduler);
    pp_posting_free(rig->posting);
    pp_job_free(rig->job);
    *rig = (struct rig){0};
}

uint64_t count_of(const struct rig *rig, pp_count which)
{
    uint64_t value = 0;
    expect_ok(pp_scheduler_get_count(rig->scheduler, which, &value));
    return value;
}

double time_of(const struct rig *rig, pp_time which)
{
    double value = NAN;
    expect_ok(pp_scheduler_get_time(rig->scheduler, which, &value));
    return value;
}

size_t machines_of(const struct rig *rig)
{
    size_t machines = (size_t)count_of(rig, PP_COUNT_MACHINES);
    expect(machines > 0 && machines <= MAX_MACHINES);
    return machines;
}

const char *scheme_of(const struct rig *rig)
{
    const char *name = NULL;
    expect_ok(pp_scheduler_get_scheme(rig->scheduler, &name, NULL));
    return name;
}

bool shares_jobs(const struct rig *rig)
{
    return strcmp(scheme_of(rig), "pooled") == 0;
}

pp_model model_of(const struct rig *rig)
{
    pp_model model = -1;
    expect_ok(pp_scheduler_get_scheme(rig->scheduler, NULL, &model));
    return model;
}

double load_of(const struct rig *rig, size_t machine)
{
    double loads[MAX_MACHINES];
    expect_ok(pp_scheduler_get_loads(rig->scheduler, loads, machines_of(rig)));
    return loads[machine];
}

double speed_of(const struct rig *rig, size_t machine)
{
    double speed = NAN;
    expect_ok(pp_machine_get(rig->scheduler, machine, &speed, NULL));
    return speed;
}

pp_machine_state state_of(const struct rig *rig, size_t machine)
{
    pp_machine_state state = -1;
    expect_ok(pp_machine_get(rig->scheduler, machine, NULL, &state));
    return state;
}

void post(struct rig *rig)
{
    expect_ok(pp_post_prices(rig->scheduler, rig->posting));
}

void advance(struct rig *rig, double now)
{
    expect_ok(pp_scheduler_advance(rig->scheduler, now));
}

void set_size(struct rig *rig, double size)
{
    if (model_of(rig) != PP_MODEL_UNRELATED) {
        expect_ok(pp_job_set_size(rig->job, size));
        return;
    }
    double times[MAX_MACHINES];
    size_t machines = machines_of(rig);
    for (size_t i = 0; i < machines; i++)
        times[i] = size;
    expect_ok(pp_job_set_times(rig->job, times, machines));
}

size_t choose(const struct rig *rig)
{
    size_t machine = SIZE_MAX;
    expect_ok(pp_agent_choose(rig->posting, rig->job, &machine));
    return machine;
}

pp_status commit(struct rig *rig, size_t machine)
{
    return pp_commit(rig->scheduler, rig->posting, rig->job, machine, NULL);
}

static size_t run_round(struct rig *rig, double size, uint64_t *ticket)
{
    post(rig);
    set_size(rig, size);
    size_t machine = choose(rig);
    expect_ok(pp_commit(rig->scheduler, rig->posting, rig->job, machine, ticket));
    return machine;
}

size_t place(struct rig *rig, double size)
{
    return run_round(rig, size, NULL);
}

uint64_t place_with_ticket(struct rig *rig, double size)
{
    uint64_t ticket = 0;
    run_round(rig, size, &ticket);
    return ticket;
}

void start_shared_jobs(struct rig *rig)
{
    for (uint64_t ticket = shares_jobs(rig); ticket != 0;)
        expect_ok(pp_scheduler_dispatch(rig->scheduler, &ticket, &(size_t){0}));
}

uint64_t place_and_start(struct rig *rig, double size)
{
    uint64_t ticket = place_with_ticket(rig, size);
    start_shared_jobs(rig);
    return ticket;
}
