/* SPDX-License-Identifier: MIT */
/* Bad numbers, null pointers and selectors out of range. */
#include "suites.h"
#include "support/calls.h"

#include <float.h>
#include <stdio.h>

static const double bad_speeds[] = {0, -0.0, -1, NAN, INFINITY, -INFINITY, DBL_TRUE_MIN, DBL_MAX};
static const double bad_sizes[] = {-1, -DBL_TRUE_MIN, NAN, -INFINITY, INFINITY};

static pp_status try_new(struct setup setup, const double *speeds, size_t machines)
{
    pp_options *options = options_of(&setup, 2);
    pp_scheduler *scheduler = NULL;
    pp_status status = pp_scheduler_new(&scheduler, setup.scheme, speeds, machines, options);
    expect((scheduler != NULL) == (status == PP_OK));
    pp_scheduler_free(scheduler);
    pp_options_free(options);
    return status;
}

START_TEST(bad_fleets)
{
    struct setup setup = pairing((size_t)_i);
    const double speeds[] = {1, 2};
    expect_status(try_new(setup, speeds, 0), PP_ERR_MACHINE_COUNT);
    expect_status(try_new(setup, speeds, ((size_t)1 << 26) + 1), PP_ERR_MACHINE_COUNT);
    expect_status(try_new(setup, speeds, SIZE_MAX), PP_ERR_MACHINE_COUNT);
    expect_status(try_new(setup, NULL, 2), has_speeds(setup.model) ? PP_ERR_NULL : PP_OK);
    expect_status(try_new(setup, speeds, 2),
                  setup.model == PP_MODEL_IDENTICAL ? PP_ERR_MODEL : PP_OK);
    for (size_t i = 0; i < LENGTH_OF(bad_speeds); i++)
        expect_status(try_new(setup, (const double[]){1, bad_speeds[i]}, 2),
                      setup.model == PP_MODEL_UNRELATED ? PP_OK : PP_ERR_SPEED);
}
END_TEST

static const double bad_weights[] = {0, -1, 9e-10, 1.1e9, NAN, INFINITY};

START_TEST(bad_traits_keep_the_old_values)
{
    struct rig rig = rig_open((struct setup){.scheme = "pooled"}, &(double){1}, 1);
    post(&rig);
    set_size(&rig, 2);
    expect_ok(pp_job_set_deadline(rig.job, 1));
    for (size_t i = 0; i < LENGTH_OF(bad_weights); i++)
        expect_status(pp_job_set_weight(rig.job, bad_weights[i]), PP_ERR_ARGUMENT);
    for (size_t i = 0; bad_sizes[i] != INFINITY; i++)
        expect_status(pp_job_set_deadline(rig.job, bad_sizes[i]), PP_ERR_ARGUMENT);
    expect_status(pp_job_set_width(rig.job, 0), PP_ERR_ARGUMENT);
    expect_status(commit(&rig, 0), PP_ERR_DEADLINE);
    expect_ok(pp_job_set_deadline(rig.job, 2));
    expect_equal(choose(&rig), 0);
    static const size_t widths[] = {2, ((size_t)1 << 20) + 1, SIZE_MAX / 2 + 2, SIZE_MAX};
    for (size_t i = 0; i < LENGTH_OF(widths); i++) {
        expect_ok(pp_job_set_width(rig.job, widths[i]));
        expect_status(pp_agent_quote(rig.posting, rig.job, NULL, NULL, NULL), PP_ERR_NO_MACHINE);
        expect_status(commit(&rig, 0), PP_ERR_FORBIDDEN);
    }
    /* A new description puts every trait back. */
    set_size(&rig, 3);
    expect_ok(commit(&rig, 0));
    expect_status(pp_job_set_kind(NULL, 1), PP_ERR_NULL);
    expect_status(pp_job_set_tenant(NULL, 1), PP_ERR_NULL);
    expect_status(pp_job_set_weight(NULL, 1), PP_ERR_NULL);
    expect_status(pp_job_set_deadline(NULL, 1), PP_ERR_NULL);
    expect_status(pp_job_set_labels(NULL, 1), PP_ERR_NULL);
    expect_status(pp_job_set_width(NULL, 1), PP_ERR_NULL);
    rig_close(&rig);
}
END_TEST

START_TEST(bad_settings_dispatches_and_quotes)
{
    struct rig rig = rig_open(pairing((size_t)_i), (const double[]){1, 1}, 2);
    pp_scheduler *scheduler = rig.scheduler;
    expect_ok(pp_machine_set_state(scheduler, 1, PP_MACHINE_REMOVED));
    expect_status(pp_agent_quote(rig.posting, rig.job, NULL, NULL, NULL), PP_ERR_NOT_POSTED);
    place_with_ticket(&rig, 1);
    expect_status(pp_agent_quote(rig.posting, rig.job, NULL, NULL, NULL), PP_ERR_STALE);
    post(&rig);
    struct bytes before = snapshot_of(scheduler);
    expect_ok(pp_agent_quote(rig.posting, rig.job, NULL, NULL, NULL));
    expect_status(pp_agent_quote(NULL, rig.job, NULL, NULL, NULL), PP_ERR_NULL);
    expect_status(pp_agent_quote(rig.posting, NULL, NULL, NULL, NULL), PP_ERR_NULL);
    expect_status(pp_scheduler_dispatch(NULL, &(uint64_t){0}, &(size_t){0}), PP_ERR_NULL);
    expect_status(pp_scheduler_dispatch(scheduler, NULL, &(size_t){0}), PP_ERR_NULL);
    expect_status(pp_scheduler_dispatch(scheduler, &(uint64_t){0}, NULL), PP_ERR_NULL);
    expect_status(pp_machine_set_slots(NULL, 0, 1), PP_ERR_NULL);
    expect_status(pp_machine_set_slots(scheduler, 0, 0), PP_ERR_ARGUMENT);
    expect_status(pp_machine_set_slots(scheduler, 0, ((size_t)1 << 20) + 1), PP_ERR_ARGUMENT);
    expect_status(pp_machine_set_slots(scheduler, 1, 1), PP_ERR_MACHINE_STATE);
    expect_status(pp_machine_set_slots(scheduler, 2, 1), PP_ERR_MACHINE);
    expect_status(pp_machine_set_labels(NULL, 0, 0), PP_ERR_NULL);
    expect_status(pp_machine_set_labels(scheduler, 1, 0), PP_ERR_MACHINE_STATE);
    expect_status(pp_machine_set_labels(scheduler, 2, 0), PP_ERR_MACHINE);
    expect_status(pp_tenant_set_share(NULL, 0, 1), PP_ERR_NULL);
    for (size_t i = 0; i < LENGTH_OF(bad_weights); i++)
        expect_status(pp_tenant_set_share(scheduler, 0, bad_weights[i]), PP_ERR_ARGUMENT);
    expect_state(scheduler, before);
    expect(is_current(rig.posting));
    rig_close(&rig);
}
END_TEST

START_TEST(only_pooled_takes_traits_and_settings_beyond_their_defaults)
{
    struct rig rig = rig_open(pairing((size_t)_i), &(double){1}, 1);
    pp_status wanted = shares_jobs(&rig) ? PP_OK : PP_ERR_MODEL;
    expect_ok(pp_machine_set_slots(rig.scheduler, 0, 1));
    expect_ok(pp_machine_set_labels(rig.scheduler, 0, 0));
    expect_ok(pp_tenant_set_share(rig.scheduler, 7, 1));
    expect_status(pp_machine_set_slots(rig.scheduler, 0, 2), wanted);
    expect_status(pp_machine_set_labels(rig.scheduler, 0, 1), wanted);
    expect_status(pp_tenant_set_share(rig.scheduler, 7, 2), wanted);
    for (unsigned trait = HAS_KIND; trait <= HAS_WIDTH; trait *= 2) {
        struct call call = {.traits = {trait, 1, 1, 2, 100, 1, 2}};
        make_demand(&call.demand, &rig, 1);
        post(&rig);
        expect_ok(describe_call(rig.job, &call));
        expect_status(pp_agent_choose(rig.posting, rig.job, &(size_t){0}), wanted);
        expect_status(pp_agent_quote(rig.posting, rig.job, NULL, NULL, NULL), wanted);
        expect_status(commit(&rig, 0), wanted);
        call.traits = (struct traits){HAS_ALL, .weight = 1, .deadline = INFINITY, .width = 1};
        post(&rig);
        expect_ok(describe_call(rig.job, &call));
        expect_ok(commit(&rig, 0));
    }
    rig_close(&rig);
}
END_TEST

START_TEST(bad_schemes)
{
    static const char *const names[] = {"", "greed", "greedy ", "Greedy", "flex-fit"};
    const double speeds[] = {1, 1, 1};
    for (size_t i = 0; i < LENGTH_OF(names); i++)
        expect_status(try_new((struct setup){.scheme = names[i]}, speeds, 2),
                      PP_ERR_UNKNOWN_SCHEME);
    struct setup setup = {.scheme = "static", .static_prices = (double[]){INFINITY, INFINITY}};
    expect_status(try_new(setup, speeds, 1), PP_ERR_MACHINE_COUNT);
    expect_status(try_new(setup, speeds, 3), PP_ERR_MACHINE_COUNT);
    expect_status(try_new(setup, speeds, 2), PP_ERR_NO_MACHINE);
}
END_TEST

START_TEST(bad_options_keep_the_old_values)
{
    static const double bad_epsilons[] = {0, 9e-7, -1, 1001, NAN, INFINITY};
    static const double bad_prices[] = {NAN, -INFINITY, DBL_MAX, -DBL_MAX};
    const double speeds[] = {1, 2};
    struct setup setup = {.scheme = _i ? "static" : "dynamic-related",
                          .ties = PP_TIE_ROTATE,
                          .epsilon = 0.5,
                          .first_estimate = 3,
                          .static_prices = speeds};
    pp_options *options = options_of(&setup, 2);
    expect_status(pp_options_set_model(options, -1), PP_ERR_ARGUMENT);
    expect_status(pp_options_set_model(options, MODELS), PP_ERR_ARGUMENT);
    expect_status(pp_options_set_tie_rule(options, -1), PP_ERR_ARGUMENT);
    expect_status(pp_options_set_tie_rule(options, TIE_RULES), PP_ERR_ARGUMENT);
    for (size_t i = 0; i < LENGTH_OF(bad_epsilons); i++)
        expect_status(pp_options_set_epsilon(options, bad_epsilons[i]), PP_ERR_ARGUMENT);
    for (size_t i = 0; i < LENGTH_OF(bad_sizes); i++)
        expect_status(pp_options_set_first_estimate(options, bad_sizes[i]), PP_ERR_ARGUMENT);
    for (size_t i = 0; i < LENGTH_OF(bad_prices); i++)
        expect_status(pp_options_set_static_prices(options, (double[]){7, bad_prices[i]}, 2),
                      PP_ERR_PRICE);
    expect_status(pp_options_set_static_prices(options, speeds, 0), PP_ERR_MACHINE_COUNT);

    struct rig wanted = rig_open(setup, speeds, 2);
    pp_scheduler *scheduler = NULL;
    expect_ok(pp_scheduler_new(&scheduler, setup.scheme, speeds, 2, options));
    expect_state(scheduler, snapshot_of(wanted.scheduler));
    pp_scheduler_free(scheduler);
    pp_options_free(options);
    rig_close(&wanted);
}
END_TEST

START_TEST(bad_sizes_keep_the_old_job)
{
    struct rig rig = rig_open((struct setup){.model = PP_MODEL_RESTRICTED}, (double[]){1, 1}, 2);
    post(&rig);
    expect_status(pp_agent_choose(rig.posting, rig.job, &(size_t){0}), PP_ERR_SIZE);
    expect_status(commit(&rig, 0), PP_ERR_SIZE);
    expect_ok(pp_job_set_restricted(rig.job, 5, (const size_t[]){1, 1}, 2));
    for (size_t i = 0; i < LENGTH_OF(bad_sizes); i++) {
        expect_status(pp_job_set_size(rig.job, bad_sizes[i]), PP_ERR_SIZE);
        expect_status(pp_job_set_restricted(rig.job, bad_sizes[i], &(size_t){0}, 1), PP_ERR_SIZE);
        if (bad_sizes[i] != INFINITY)
            expect_status(pp_job_set_times(rig.job, (double[]){1, bad_sizes[i]}, 2), PP_ERR_SIZE);
    }
    expect_status(pp_job_set_restricted(rig.job, 1, NULL, 0), PP_ERR_NO_MACHINE);
    expect_status(pp_job_set_restricted(rig.job, 1, &(size_t){0}, SIZE_MAX), PP_ERR_MACHINE_COUNT);
    expect_status(pp_job_set_times(rig.job, (double[]){INFINITY, INFINITY}, 2), PP_ERR_NO_MACHINE);
    expect_status(pp_job_set_times(rig.job, &(double){1}, 0), PP_ERR_MACHINE_COUNT);
    expect_status(pp_job_set_times(rig.job, &(double){1}, SIZE_MAX), PP_ERR_MACHINE_COUNT);
    expect_ok(commit(&rig, choose(&rig)));
    expect_exactly(load_of(&rig, 1), 5);
    rig_close(&rig);
}
END_TEST

static void expect_job_gets(struct rig *rig, pp_status status)
{
    size_t machine = SIZE_MAX;
    expect_status(pp_agent_choose(rig->posting, rig->job, &machine), status);
    if (status == PP_OK)
        return;
    struct bytes before = snapshot_of(rig->scheduler);
    expect_equal(machine, SIZE_MAX);
    expect_status(commit(rig, 0), status);
    expect_state(rig->scheduler, before);
}

START_TEST(jobs_must_fit_the_model_and_the_fleet)
{
    struct setup setup = pairing((size_t)_i);
    bool is_restricted = setup.model == PP_MODEL_RESTRICTED;
    bool is_unrelated = setup.model == PP_MODEL_UNRELATED;
    const double ones[] = {1, 1, 1};
    struct rig rig = rig_open(setup, ones, 2);
    post(&rig);
    expect_ok(pp_job_set_restricted(rig.job, 1, (const size_t[]){1, 0}, 2));
    expect_job_gets(&rig, is_restricted ? PP_OK : PP_ERR_MODEL);
    expect_ok(pp_job_set_restricted(rig.job, 1, (const size_t[]){2, 0}, 2));
    expect_job_gets(&rig, is_restricted ? PP_ERR_MACHINE : PP_ERR_MODEL);
    for (size_t count = 1; count <= 3; count++) {
        expect_ok(pp_job_set_times(rig.job, ones, count));
        pp_status if_unrelated = count == 2 ? PP_OK : PP_ERR_MACHINE_COUNT;
        expect_job_gets(&rig, is_unrelated ? if_unrelated : PP_ERR_MODEL);
    }
    expect_ok(pp_job_set_size(rig.job, 1));
    expect_job_gets(&rig, is_unrelated ? PP_ERR_MODEL : PP_OK);
    set_size(&rig, 1);
    expect_status(commit(&rig, 2), PP_ERR_MACHINE);
    expect_status(commit(&rig, SIZE_MAX), PP_ERR_MACHINE);
    rig_close(&rig);
}
END_TEST

START_TEST(a_time_that_overflows_is_refused)
{
    struct setup setup = pairing((size_t)_i);
    struct rig rig = rig_open(setup, &(double){1e-300}, 1);
    post(&rig);
    set_size(&rig, setup.model == PP_MODEL_UNRELATED ? 1e302 : 1e300);
    expect_job_gets(&rig, PP_ERR_OVERFLOW);

    /* Each of these fits, but their sum does not. */
    place(&rig, 6e300 * speed_of(&rig, 0));
    post(&rig);
    struct bytes before = snapshot_of(rig.scheduler);
    expect_status(commit(&rig, 0), PP_ERR_OVERFLOW);
    expect_state(rig.scheduler, before);
    expect(is_current(rig.posting));
    rig_close(&rig);
}
END_TEST

START_TEST(bad_fleet_changes)
{
    struct rig rig = rig_open((struct setup){0}, &(double){1}, 1);
    pp_scheduler *scheduler = rig.scheduler;
    place_with_ticket(&rig, 1e10);
    struct bytes before = snapshot_of(scheduler);
    for (size_t i = 0; i < LENGTH_OF(bad_speeds); i++) {
        expect_status(pp_machine_add(scheduler, bad_speeds[i], 0, NULL), PP_ERR_SPEED);
        expect_status(pp_machine_set_speed(scheduler, 0, bad_speeds[i]), PP_ERR_SPEED);
    }
    for (size_t i = 0; i < LENGTH_OF(bad_sizes); i++) {
        expect_status(pp_machine_add(scheduler, 1, bad_sizes[i], NULL), PP_ERR_SIZE);
        expect_status(pp_scheduler_advance(scheduler, bad_sizes[i]), PP_ERR_CLOCK);
    }
    expect_status(pp_machine_add(scheduler, 1, 1e302, NULL), PP_ERR_OVERFLOW);
    expect_status(pp_machine_set_speed(scheduler, 0, 1e-300), PP_ERR_OVERFLOW);
    expect_status(pp_machine_set_speed(scheduler, 1, 2), PP_ERR_MACHINE);
    expect_status(pp_machine_set_state(scheduler, 1, PP_MACHINE_DRAINED), PP_ERR_MACHINE);
    expect_status(pp_machine_set_state(scheduler, 0, -1), PP_ERR_ARGUMENT);
    expect_status(pp_machine_set_state(scheduler, 0, PP_MACHINE_REMOVED + 1), PP_ERR_ARGUMENT);
    expect_state(scheduler, before);
    rig_close(&rig);
}
END_TEST

START_TEST(bad_read_outs_write_nothing)
{
    struct rig rig = rig_open((struct setup){0}, (const double[]){1, 2}, 2);
    double values[3] = {-1, -1, -1};
    uint64_t count = 7;
    size_t listed = 7;
    post(&rig);
    expect_status(pp_scheduler_get_count(rig.scheduler, -1, &count), PP_ERR_ARGUMENT);
    expect_status(pp_scheduler_get_count(rig.scheduler, 1000, &count), PP_ERR_ARGUMENT);
    expect_status(pp_scheduler_get_time(rig.scheduler, -1, values), PP_ERR_ARGUMENT);
    expect_status(pp_scheduler_get_time(rig.scheduler, 1000, values), PP_ERR_ARGUMENT);
    for (size_t length = 1; length <= 3; length += 2) {
        expect_status(pp_scheduler_get_loads(rig.scheduler, values, length), PP_ERR_MACHINE_COUNT);
        expect_status(pp_posting_read(rig.posting, values, values, length), PP_ERR_MACHINE_COUNT);
    }
    expect_status(pp_posting_read_machine(rig.posting, 2, values, values), PP_ERR_MACHINE);
    expect_status(pp_machine_get(rig.scheduler, 2, values, NULL), PP_ERR_MACHINE);
    expect_status(pp_machine_list_jobs(rig.scheduler, 2, &count, values, 1, &listed),
                  PP_ERR_MACHINE);
    expect(values[0] == -1 && count == 7 && listed == 7);
    rig_close(&rig);
}
END_TEST

static void expect_null_errors(const pp_status *statuses, size_t count)
{
    for (size_t i = 0; i < count; i++)
        expect_that(statuses[i] == PP_ERR_NULL, "call %zu gave %d", i, statuses[i]);
}

START_TEST(null_pointers_to_options_and_jobs)
{
    expect_status(pp_options_set_allocator(NULL, NULL, NULL), PP_ERR_NULL);
    expect_status(pp_options_set_rate_callback(NULL, NULL, NULL), PP_ERR_NULL);
    pp_options *options = options_of(&(struct setup){0}, 0);
    pp_job *job = NULL;
    expect_ok(pp_job_new(&job));
    const pp_status statuses[] = {
        pp_options_new(NULL),
        pp_options_set_model(NULL, 0),
        pp_options_set_tie_rule(NULL, 0),
        pp_options_set_seed(NULL, 0),
        pp_options_set_accept_any_choice(NULL, 0),
        pp_options_set_epsilon(NULL, 1),
        pp_options_set_first_estimate(NULL, 1),
        pp_options_set_static_prices(NULL, &(double){1}, 1),
        pp_options_set_static_prices(options, NULL, 1),
        pp_options_set_price_callback(NULL, 1, NULL, NULL),
        pp_options_set_price_callback(options, 1, NULL, NULL),
        pp_options_set_observe_callback(NULL, NULL, NULL),
        pp_job_new(NULL),
        pp_job_set_size(NULL, 1),
        pp_job_set_restricted(NULL, 1, &(size_t){0}, 1),
        pp_job_set_restricted(job, 1, NULL, 1),
        pp_job_set_times(NULL, &(double){1}, 1),
        pp_job_set_times(job, NULL, 1),
    };
    expect_null_errors(statuses, LENGTH_OF(statuses));
    pp_options_free(options);
    pp_job_free(job);
    pp_options_free(NULL);
    pp_job_free(NULL);
}
END_TEST

START_TEST(null_pointers_to_schedulers_and_postings)
{
    struct rig rig = rig_open((struct setup){0}, &(double){1}, 1);
    pp_scheduler *out = NULL;
    double number = 1;
    size_t size = 0;
    post(&rig);
    set_size(&rig, 1);
    const pp_status statuses[] = {
        pp_scheduler_new(NULL, NULL, &number, 1, NULL),
        pp_scheduler_get_scheme(NULL, NULL, NULL),
        pp_scheduler_get_count(NULL, 0, &(uint64_t){0}),
        pp_scheduler_get_count(rig.scheduler, 0, NULL),
        pp_scheduler_get_time(NULL, 0, &number),
        pp_scheduler_get_time(rig.scheduler, 0, NULL),
        pp_scheduler_get_loads(NULL, &number, 1),
        pp_scheduler_get_loads(rig.scheduler, NULL, 1),
        pp_posting_new(NULL),
        pp_post_prices(NULL, rig.posting),
        pp_post_prices(rig.scheduler, NULL),
        pp_posting_read(NULL, &number, &number, 1),
        pp_posting_read_machine(NULL, 0, &number, &number),
        pp_agent_choose(NULL, rig.job, &size),
        pp_agent_choose(rig.posting, NULL, &size),
        pp_agent_choose(rig.posting, rig.job, NULL),
        pp_commit(NULL, rig.posting, rig.job, 0, NULL),
        pp_commit(rig.scheduler, NULL, rig.job, 0, NULL),
        pp_commit(rig.scheduler, rig.posting, NULL, 0, NULL),
        pp_scheduler_advance(NULL, 1),
        pp_ticket_finish(NULL, 1),
        pp_ticket_cancel(NULL, 1),
        pp_machine_add(NULL, 1, 0, NULL),
        pp_machine_set_state(NULL, 0, PP_MACHINE_DRAINED),
        pp_machine_set_speed(NULL, 0, 2),
        pp_machine_get(NULL, 0, NULL, NULL),
        pp_machine_list_jobs(NULL, 0, NULL, NULL, 0, &size),
        pp_machine_list_jobs(rig.scheduler, 0, NULL, NULL, 0, NULL),
        pp_scheduler_save(NULL, NULL, 0, &size),
        pp_scheduler_save(rig.scheduler, NULL, 0, NULL),
        pp_scheduler_restore(NULL, "", 0, NULL),
        pp_scheduler_restore(&out, NULL, 1, NULL),
        pp_scheduler_set_journal(NULL, NULL, NULL),
        pp_scheduler_replay(NULL, "", 0, NULL, NULL, &size),
        pp_scheduler_replay(&out, NULL, 1, NULL, NULL, &size),
        pp_scheduler_replay(&out, "", 0, NULL, NULL, NULL),
    };
    expect_null_errors(statuses, LENGTH_OF(statuses));
    expect(is_current(rig.posting) && !out);
    expect_ok(pp_posting_read(rig.posting, NULL, NULL, 1));
    rig_close(&rig);
    pp_scheduler_free(NULL);
    pp_posting_free(NULL);
}
END_TEST

START_TEST(every_status_has_its_own_message)
{
    const char *unknown = pp_status_message(-1);
    expect(unknown && strcmp(unknown, pp_status_message(1000)) == 0);
    for (pp_status status = PP_OK; status <= PP_ERR_REENTERED; status++) {
        expect(pp_status_message(status) && *pp_status_message(status));
        for (pp_status other = -1; other < status; other++)
            expect(strcmp(pp_status_message(status), pp_status_message(other)) != 0);
    }
}
END_TEST

START_TEST(the_versions_agree)
{
    char version[32];
    snprintf(version, sizeof version, "%d.%d.%d", PP_VERSION_MAJOR, PP_VERSION_MINOR,
             PP_VERSION_PATCH);
    ck_assert_str_eq(PP_VERSION_STRING, version);
    ck_assert_str_eq(pp_version(), version);
#ifdef PACKAGE_VERSION
    ck_assert_str_eq(PACKAGE_VERSION, version);
#endif
}
END_TEST

void add_arguments_tests(TCase *tests)
{
    add_for_each_pairing(tests, bad_fleets);
    tcase_add_test(tests, bad_traits_keep_the_old_values);
    add_for_each_pairing(tests, bad_settings_dispatches_and_quotes);
    add_for_each_pairing(tests, only_pooled_takes_traits_and_settings_beyond_their_defaults);
    tcase_add_test(tests, bad_schemes);
    tcase_add_loop_test(tests, bad_options_keep_the_old_values, 0, 2);
    tcase_add_test(tests, bad_sizes_keep_the_old_job);
    add_for_each_pairing(tests, jobs_must_fit_the_model_and_the_fleet);
    add_for_each_pairing(tests, a_time_that_overflows_is_refused);
    tcase_add_test(tests, bad_fleet_changes);
    tcase_add_test(tests, bad_read_outs_write_nothing);
    tcase_add_test(tests, null_pointers_to_options_and_jobs);
    tcase_add_test(tests, null_pointers_to_schedulers_and_postings);
    tcase_add_test(tests, every_status_has_its_own_message);
    tcase_add_test(tests, the_versions_agree);
}
