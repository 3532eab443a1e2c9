/* SPDX-License-Identifier: MIT */
/* The five rules of the round, for every scheme and model. */
#include "suites.h"
#include "support/calls.h"

static int price_differently_each_time(void *context, const double *loads, double *prices,
                                       size_t machines)
{
    unsigned *calls = context;
    (void)loads;
    prices[++*calls % machines] = 1;
    return 0;
}

static struct rig busy_rig(int index, struct dice *dice)
{
    struct rig rig = rig_draw(pairing((size_t)index), dice, 5);
    run_rounds(&rig, dice, 12);
    return rig;
}

static void expect_unusable(struct rig *rig, const pp_posting *posting, pp_status status)
{
    double value = -1;
    double values[MAX_MACHINES] = {-1};
    size_t machine = SIZE_MAX;
    expect_status(pp_posting_read(posting, values, values, machines_of(rig)), status);
    expect_status(pp_posting_read_machine(posting, 0, &value, &value), status);
    expect_status(pp_agent_choose(posting, rig->job, &machine), status);
    expect_status(pp_commit(rig->scheduler, posting, rig->job, 0, NULL), status);
    expect(value == -1 && values[0] == -1 && machine == SIZE_MAX);
}

/* Two runs share a past, and one of them is shown other jobs before each commit. */
START_TEST(rule_1_prices_ignore_the_next_job)
{
    struct dice dice = dice_of(1, ROUGH);
    struct rig rig = busy_rig(_i, &dice);
    struct rig shown = rig_clone(&rig);
    for (int round = 0; round < 30; round++) {
        struct call call = {.kind = CALL_POST};
        perform_on_twins(&rig, &shown, &call);
        for (int job = 0; job < 3; job++) {
            draw_demand(&call.demand, &shown, &dice);
            choose_for(&shown, &call.demand);
        }
        expect_state(shown.scheduler, snapshot_of(rig.scheduler));
        perform_on_twins(&rig, &shown, &call);
        call.kind = CALL_COMMIT;
        draw_demand(&call.demand, &rig, &dice);
        expect_ok(perform_on_twins(&rig, &shown, &call).status);
    }
    rig_close(&rig);
    rig_close(&shown);
}
END_TEST

START_TEST(rule_2_posting_again_gives_the_same_prices)
{
    unsigned calls = 0;
    struct setup setup = pairing((size_t)_i);
    setup.ties = PP_TIE_RANDOM;
    setup.price = price_differently_each_time;
    setup.context = &calls;
    struct dice dice = dice_of(2, WHOLE);
    struct rig rig = rig_draw(setup, &dice, 9);
    struct rig other = rig_around(rig.scheduler);
    for (unsigned round = 1; round <= 20; round++) {
        struct board first;
        struct board again;
        post(&rig);
        read_board(&first, &rig);
        post(&other);
        expect(is_current(rig.posting));
        /* This recalls the postings, but is no new round. */
        expect_ok(pp_scheduler_set_journal(rig.scheduler, NULL, NULL));
        post(&other);
        read_board(&again, &other);
        expect(boards_are_identical(&first, &again));
        run_rounds(&rig, &dice, 1);
        expect_equal(calls, is_scheme(&setup, "host") ? round : 0);
    }
    other.scheduler = NULL;
    rig_close(&other);
    rig_close(&rig);
}
END_TEST

START_TEST(rule_3_a_posting_serves_one_commit)
{
    struct dice dice = dice_of(3, ROUGH);
    struct rig rig = busy_rig(_i, &dice);
    pp_posting *second = NULL;
    expect_ok(pp_posting_new(&second));
    expect_unusable(&rig, second, PP_ERR_NOT_POSTED);
    expect_ok(pp_post_prices(rig.scheduler, second));
    place(&rig, 0);
    expect_unusable(&rig, rig.posting, PP_ERR_STALE);
    post(&rig);
    expect_unusable(&rig, second, PP_ERR_STALE);
    pp_posting_free(second);
    rig_close(&rig);
}
END_TEST

START_TEST(rule_3_every_change_makes_a_posting_stale)
{
    struct dice dice = dice_of(3, ROUGH);
    struct rig rig = busy_rig(_i, &dice);
    const struct call changes[] = {
        {.kind = CALL_ADVANCE, .time = 1},
        {.kind = CALL_FINISH, .ticket = place_with_ticket(&rig, 1)},
        {.kind = CALL_CANCEL, .ticket = place_with_ticket(&rig, 1)},
        {.kind = CALL_ADD, .speed = speed_of(&rig, 0)},
        {.kind = CALL_SET_STATE, .state = PP_MACHINE_DRAINED},
        {.kind = CALL_SET_STATE, .state = PP_MACHINE_ACTIVE},
        {.kind = CALL_SET_STATE, .state = PP_MACHINE_REMOVED},
        {.kind = CALL_SET_SPEED, .machine = 1, .speed = 100},
    };
    for (size_t i = 0; i < LENGTH_OF(changes) - !has_speeds(model_of(&rig)); i++) {
        post(&rig);
        expect_ok(perform(&rig, &changes[i]).status);
        expect_unusable(&rig, rig.posting, PP_ERR_STALE);
    }
    rig_close(&rig);
}
END_TEST

START_TEST(rule_3_a_foreign_posting_is_an_error)
{
    struct rig rig = rig_open(pairing((size_t)_i), (const double[]){1}, 1);
    struct rig other = rig_clone(&rig);
    post(&rig);
    post(&other);
    set_size(&rig, 1);
    expect_status(pp_commit(rig.scheduler, other.posting, rig.job, 0, NULL), PP_ERR_FOREIGN);
    pp_scheduler_free(other.scheduler);
    expect_unusable(&rig, other.posting, PP_ERR_FOREIGN);

    /* A new scheduler is likely to get the address of the freed one. */
    struct rig successor = rig_clone(&rig);
    post(&successor);
    set_size(&successor, 1);
    expect_unusable(&successor, other.posting, PP_ERR_FOREIGN);
    expect_ok(pp_post_prices(rig.scheduler, other.posting));
    expect_ok(pp_commit(rig.scheduler, other.posting, rig.job, 0, NULL));
    other.scheduler = NULL;
    rig_close(&other);
    rig_close(&successor);
    rig_close(&rig);
}
END_TEST

/* PP_OK also where rounding leaves it open. */
static pp_status verdict_on(const struct board *board, const struct demand *demand, size_t machine)
{
    if (board->prices[machine] == INFINITY)
        return PP_ERR_CLOSED;
    if (!demand->allows[machine])
        return PP_ERR_FORBIDDEN;
    return is_cheapest(board, demand, machine, 1e-13) ? PP_OK : PP_ERR_NOT_BEST;
}

/* Gives how many commits were refused with `status`. */
static size_t try_bad_choices(struct rig *rig, const struct demand *demand, pp_status status)
{
    struct board board;
    size_t refused = 0;
    read_board(&board, rig);
    for (size_t i = 0; i < board.machines; i++) {
        if (verdict_on(&board, demand, i) == status) {
            expect_status(commit(rig, i), status);
            refused++;
        }
    }
    return refused;
}

static size_t count_refusals(struct setup setup, pp_status status)
{
    struct dice dice = dice_of(4, ROUGH);
    struct rig rig = rig_draw(setup, &dice, 12);
    expect_ok(pp_machine_set_state(rig.scheduler, 1, PP_MACHINE_DRAINED));
    expect_ok(pp_machine_set_state(rig.scheduler, 2, PP_MACHINE_REMOVED));
    size_t refused = 0;
    for (int round = 0; round < 40; round++) {
        struct demand demand;
        size_t machine = 0;
        post(&rig);
        /* What the oracle said of another job must not count for this one. */
        set_size(&rig, draw_size(&dice));
        choose(&rig);
        draw_demand(&demand, &rig, &dice);
        expect_ok(describe(rig.job, &demand));
        refused += try_bad_choices(&rig, &demand, status);
        if (pp_agent_choose(rig.posting, rig.job, &machine) == PP_OK)
            expect_ok(commit(&rig, machine));
    }
    expect_equal(count_of(&rig, PP_COUNT_NOT_BEST), 0);
    rig_close(&rig);
    return refused;
}

START_TEST(rule_4_closed_and_forbidden_machines_are_refused)
{
    struct setup setup = pairing((size_t)_i);
    bool can_forbid = setup.model == PP_MODEL_RESTRICTED || setup.model == PP_MODEL_UNRELATED;
    for (int accepts = 0; accepts < 2; accepts++) {
        setup.accepts_any_choice = accepts;
        expect(count_refusals(setup, PP_ERR_CLOSED) > 0);
        expect((count_refusals(setup, PP_ERR_FORBIDDEN) > 0) == can_forbid);
    }
}
END_TEST

/* A menu opens one machine of each speed, so on identical machines there is no worse choice. */
static bool offers_a_choice(const struct setup *setup)
{
    return setup->model != PP_MODEL_IDENTICAL ||
           !(is_scheme(setup, "guarded") || is_scheme(setup, "dynamic-related"));
}

START_TEST(rule_4_a_worse_choice_is_refused)
{
    struct setup setup = pairing((size_t)_i);
    expect((count_refusals(setup, PP_ERR_NOT_BEST) > 0) == offers_a_choice(&setup));
}
END_TEST

/* Only machine `only` of three can run the job. */
static void pin_job(struct rig *rig, size_t only)
{
    double times[] = {INFINITY, INFINITY, INFINITY};
    times[only] = 1;
    expect_ok(model_of(rig) == PP_MODEL_UNRELATED ? pp_job_set_times(rig->job, times, 3)
                                                  : pp_job_set_restricted(rig->job, 1, &only, 1));
}

START_TEST(rule_4_the_oracles_answer_does_not_outlive_the_description)
{
    const double speeds[] = {1, 1, 1};
    struct rig rig = rig_open((struct setup){.model = _i}, speeds, 3);
    struct rig other = rig_clone(&rig);
    post(&rig);
    post(&other);
    pin_job(&rig, 0);
    expect_equal(choose(&rig), 0);
    pin_job(&rig, 1);
    expect_status(commit(&rig, 0), PP_ERR_FORBIDDEN);
    size_t machine = 0;
    expect_ok(pp_agent_choose(other.posting, rig.job, &machine));
    expect_status(commit(&rig, 0), PP_ERR_FORBIDDEN);
    expect_ok(commit(&rig, 1));
    rig_close(&rig);
    rig_close(&other);
}
END_TEST

START_TEST(rule_4_rounding_is_forgiven_and_no_more)
{
    const double prices[] = {0.3, 0.1 + 0.2, 0.3 + 1e-12};
    struct setup setup = {.scheme = "static", .model = PP_MODEL_IDENTICAL, .static_prices = prices};
    struct rig rig = rig_open(setup, NULL, 3);
    post(&rig);
    set_size(&rig, 0);
    expect_status(commit(&rig, 2), PP_ERR_NOT_BEST);
    expect_ok(commit(&rig, 1));
    rig_close(&rig);
}
END_TEST

START_TEST(rule_4_accepted_worse_choices_are_counted)
{
    struct setup setup = pairing((size_t)_i);
    setup.accepts_any_choice = true;
    struct dice dice = dice_of(4, ROUGH);
    struct rig rig = rig_draw(setup, &dice, 6);
    uint64_t worse = 0;
    for (int round = 0; round < 200; round++) {
        struct board board;
        struct demand demand;
        post(&rig);
        read_sound_board(&board, &rig);
        draw_demand(&demand, &rig, &dice);
        expect_ok(describe(rig.job, &demand));
        size_t machine = draw_below(&dice, board.machines);
        if (cost_on(&board, &demand, machine) == INFINITY)
            continue;
        worse += !is_cheapest(&board, &demand, machine, 1e-14);
        expect_ok(commit(&rig, machine));
        expect_equal(count_of(&rig, PP_COUNT_NOT_BEST), worse);
    }
    expect((worse > 0) == offers_a_choice(&setup));
    struct rig clone = rig_clone(&rig);
    expect_equal(count_of(&clone, PP_COUNT_NOT_BEST), worse);
    rig_close(&clone);
    rig_close(&rig);
}
END_TEST

/* Turns the call into one that is likely to be refused, at an early check or at a late one. */
static pp_status perform_spoiled(struct rig *rig, struct call *call, struct dice *dice)
{
    static const double numbers[] = {-1, NAN, INFINITY, 1e-301, 1e301, 1.7e308};
    call->time = numbers[draw_below(dice, LENGTH_OF(numbers))];
    call->speed = numbers[draw_below(dice, LENGTH_OF(numbers))];
    call->ticket += draw_below(dice, 2);
    call->machine += draw_below(dice, 2);
    if (call->kind != CALL_COMMIT)
        return perform(rig, call).status;
    if (one_in(dice, 2))
        make_demand(&call->demand, rig, 9e300 * (model_of(rig) == PP_MODEL_UNRELATED ? 1 : 2));
    expect_ok(describe(rig->job, &call->demand));
    return pp_commit(rig->scheduler, rig->posting, rig->job, call->machine, &call->ticket);
}

START_TEST(rule_5_a_failed_call_changes_nothing)
{
    struct dice dice = dice_of(5, ROUGH);
    bool seen[PP_ERR_DEADLINE + 1] = {false};
    for (int run = 0; run < 15; run++) {
        struct bytes journal = {0};
        struct rig rig = busy_rig(_i, &dice);
        expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
        for (int step = 0; step < 60; step++) {
            struct call call;
            draw_call(&call, &rig, &dice);
            struct bytes before = snapshot_of(rig.scheduler);
            bool was_current = is_current(rig.posting);
            size_t journal_size = journal.size;
            pp_status status = one_in(&dice, 2) ? perform(&rig, &call).status
                                                : perform_spoiled(&rig, &call, &dice);
            seen[status] = true;
            if (status == PP_OK) {
                bytes_free(&before);
                continue;
            }
            expect_state(rig.scheduler, before);
            expect(is_current(rig.posting) == was_current && journal.size == journal_size);
        }
        rig_close(&rig);
        bytes_free(&journal);
    }
    expect(seen[PP_ERR_CLOCK] && seen[PP_ERR_TICKET] && seen[PP_ERR_MACHINE]);
    expect(seen[PP_ERR_CLOSED] || seen[PP_ERR_NOT_BEST]);
}
END_TEST

void add_rules_tests(TCase *tests)
{
    add_for_each_pairing(tests, rule_1_prices_ignore_the_next_job);
    add_for_each_pairing(tests, rule_2_posting_again_gives_the_same_prices);
    add_for_each_pairing(tests, rule_3_a_posting_serves_one_commit);
    add_for_each_pairing(tests, rule_3_every_change_makes_a_posting_stale);
    add_for_each_pairing(tests, rule_3_a_foreign_posting_is_an_error);
    add_for_each_pairing(tests, rule_4_closed_and_forbidden_machines_are_refused);
    add_for_each_pairing(tests, rule_4_a_worse_choice_is_refused);
    tcase_add_loop_test(tests, rule_4_the_oracles_answer_does_not_outlive_the_description,
                        PP_MODEL_RESTRICTED, PP_MODEL_UNRELATED + 1);
    tcase_add_test(tests, rule_4_rounding_is_forgiven_and_no_more);
    add_for_each_pairing(tests, rule_4_accepted_worse_choices_are_counted);
    add_for_each_pairing(tests, rule_5_a_failed_call_changes_nothing);
}
