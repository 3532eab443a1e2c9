/* SPDX-License-Identifier: MIT */
/* Offers and rates: what a tenant is shown, and that it is enough to choose by. */
#include "suites.h"
#include "support/untrusted.h"

/* A lane for short jobs: the lower a machine's number, the dearer its time. */
static int rate_by_number(void *context, const double *loads, double *rates, size_t machines)
{
    (void)context;
    for (size_t i = 0; i < machines; i++) {
        expect_exactly(rates[i], 0);
        rates[i] = fmin(loads[i], 3) * (double)(machines - 1 - i) / 7;
    }
    return 0;
}

/* The pairings, and then "host" with rates in each model. */
static struct setup setup_number(size_t index)
{
    if (index < pairing_count())
        return pairing(index);
    return (struct setup){
        .scheme = "host", .model = (pp_model)(index - pairing_count()), .rate = rate_by_number};
}

/* Tenants add the terms up in any order. */
static double tenants_cost(struct place_offer offer, double time, size_t order)
{
    double load = offer.load;
    double price = offer.price;
    double rate = offer.rate;
    if (time == INFINITY)
        return INFINITY;
    if (order == 0)
        return load + price + time * (1 + rate);
    return order == 1 ? load + time * (1 + rate) + price : price + (time + time * rate) + load;
}

static struct place_offer offer_number(const struct board *board, size_t index)
{
    if (index >= board->offers)
        return board->places[index - board->offers];
    size_t machine = board->offered[index];
    return (struct place_offer){machine, board->loads[machine], board->prices[machine],
                                board->rates[machine], 0};
}

static bool is_on_offer(const struct board *board, size_t machine)
{
    for (size_t i = 0; i < board->offers + board->place_count; i++)
        if (offer_number(board, i).machine == machine)
            return true;
    return false;
}

static size_t best_offer(const struct board *board, const struct demand *demand, size_t order)
{
    size_t best = SIZE_MAX;
    double least = INFINITY;
    for (size_t i = 0; i < board->offers + board->place_count; i++) {
        struct place_offer offer = offer_number(board, i);
        double cost = tenants_cost(offer, demand->times[offer.machine], order);
        if (cost < least || (cost == least && cost < INFINITY && order == 1)) {
            least = cost;
            best = offer.machine;
        }
    }
    return best;
}

static void choose_from_offers(struct rig *rig, struct dice *dice)
{
    struct board board;
    struct demand demand;
    read_sound_board(&board, rig);
    draw_demand(&demand, rig, dice);
    size_t own = best_offer(&board, &demand, draw_below(dice, 3));
    size_t agents = SIZE_MAX;
    expect_ok(describe(rig->job, &demand));
    expect_status(pp_agent_choose(rig->posting, rig->job, &agents),
                  own == SIZE_MAX ? PP_ERR_NO_MACHINE : PP_OK);
    if (own == SIZE_MAX)
        return;
    expect(is_on_offer(&board, agents));
    expect(is_cheapest(&board, &demand, agents, rounding_of(dice->palette)));
    expect_ok(commit(rig, own));
}

START_TEST(a_tenant_with_only_the_offers_is_never_refused)
{
    struct setup setup = setup_number((size_t)_i);
    for (setup.seed = 0; setup.seed < 15; setup.seed++) {
        struct dice dice = dice_of(setup.seed, (enum palette)(setup.seed % EXTREME));
        setup.ties = (pp_tie_rule)(setup.seed % TIE_RULES);
        struct rig rig = rig_draw(setup, &dice, 2 + draw_below(&dice, setup.seed < 13 ? 12 : 200));
        for (int round = 0; round < 60; round++) {
            run_calls(&rig, &dice, 2);
            if (pp_post_prices(rig.scheduler, rig.posting) == PP_OK)
                choose_from_offers(&rig, &dice);
        }
        rig_close(&rig);
    }
}
END_TEST

/* The two costs differ by less than the rounding of a sum with the load of machine 0. */
START_TEST(a_price_that_cancels_a_load_leaves_no_refusal)
{
    struct setup setup = {.scheme = "static", .static_prices = (const double[]){-0x1p30, -0x1p-30}};
    struct rig rig = rig_open(setup, (const double[]){1, 1}, 2);
    struct board board;
    struct demand demand;
    expect_equal(place(&rig, 0x1p30), 0);
    post(&rig);
    read_board(&board, &rig);
    make_demand(&demand, &rig, 1 - 0x3p-25);
    expect_equal(choose_for(&rig, &demand), 1);
    expect_equal(best_offer(&board, &demand, 2), 0);
    expect_ok(commit(&rig, 0));
    rig_close(&rig);
}
END_TEST

START_TEST(only_express_and_host_have_rates)
{
    struct setup setup = pairing((size_t)_i);
    struct dice dice = dice_of(1, ROUGH);
    struct rig rig = rig_draw(setup, &dice, 6);
    struct board board;
    bool has_rates = false;
    for (int round = 0; round < 100; round++) {
        run_rounds(&rig, &dice, 1);
        post(&rig);
        read_board(&board, &rig);
        has_rates |= board.has_rates;
    }
    expect(has_rates == is_scheme(&setup, "express"));
    rig_close(&rig);
}
END_TEST

START_TEST(a_large_fleet_has_an_offer_for_each_speed)
{
    static const char *const schemes[] = {"greedy", "congestion", "guarded", "dynamic-related"};
    static double speeds[10000];
    for (size_t i = 0; i < LENGTH_OF(speeds); i++)
        speeds[i] = (double)(1 + i % 4);
    for (size_t i = 0; i < LENGTH_OF(schemes); i++) {
        struct rig rig = rig_open((struct setup){.scheme = schemes[i]}, speeds, LENGTH_OF(speeds));
        size_t machines[4];
        size_t count = 0;
        expect_ok(pp_scheduler_place(rig.scheduler, (const double[]){5, 1}, 2, NULL, NULL, NULL));
        post(&rig);
        expect_ok(pp_posting_read_offers(rig.posting, machines, NULL, NULL, NULL, 4, &count));
        expect_equal(count, 4);
        for (size_t j = 0; j < count; j++)
            expect_exactly(speeds[machines[j]], (double)(j + 1));
        rig_close(&rig);
    }
}
END_TEST

START_TEST(a_short_buffer_gets_the_count_and_nothing_else)
{
    struct rig rig = rig_open((struct setup){.scheme = "greedy"}, (const double[]){1, 2, 3}, 3);
    double rates[] = {7, 7, 7};
    size_t count = 9;
    expect_status(pp_posting_read_offers(rig.posting, NULL, NULL, NULL, rates, 3, &count),
                  PP_ERR_NOT_POSTED);
    post(&rig);
    expect_status(pp_posting_read_offers(NULL, NULL, NULL, NULL, rates, 3, &count), PP_ERR_NULL);
    expect_status(pp_posting_read_offers(rig.posting, NULL, NULL, NULL, rates, 3, NULL),
                  PP_ERR_NULL);
    expect_equal(count, 9);
    expect_status(pp_posting_read_offers(rig.posting, NULL, NULL, NULL, rates, 2, &count),
                  PP_ERR_BUFFER);
    expect(count == 3 && rates[0] == 7 && rates[1] == 7 && rates[2] == 7);
    count = 0;
    expect_ok(pp_posting_read_offers(rig.posting, NULL, NULL, NULL, NULL, 0, &count));
    expect_equal(count, 3);
    place(&rig, 1);
    expect_status(pp_posting_read_offers(rig.posting, NULL, NULL, NULL, rates, 3, &count),
                  PP_ERR_STALE);
    rig_close(&rig);
}
END_TEST

/* The fast machine's room is below 0 by more than a double holds. */
START_TEST(a_room_that_overflows_is_no_bracket)
{
    struct rig rig = rig_open((struct setup){.scheme = "guarded"}, &(double){1}, 1);
    struct board board;
    expect_ok(pp_machine_add(rig.scheduler, 1e300, 1e9, NULL));
    post(&rig);
    read_sound_board(&board, &rig);
    for (int octaves = 0; octaves < 40; octaves += 6) {
        double size = ldexp(1, octaves);
        struct demand demand;
        make_demand(&demand, &rig, size);
        expect_equal(choose_for(&rig, &demand), size > 1e9);
        expect(is_cheapest(&board, &demand, size > 1e9, 0));
    }
    rig_close(&rig);
}
END_TEST

struct tariff {
    double prices[2];
    double rates[2];
    int result;
    int calls;
};

static int give_prices(void *context, const double *loads, double *prices, size_t machines)
{
    struct tariff *tariff = context;
    (void)loads;
    memcpy(prices, tariff->prices, machines * sizeof *prices);
    tariff->calls++;
    return 0;
}

static int give_rates(void *context, const double *loads, double *rates, size_t machines)
{
    const struct tariff *tariff = context;
    (void)loads;
    memcpy(rates, tariff->rates, machines * sizeof *rates);
    return tariff->result;
}

static struct rig rig_with(struct tariff *tariff)
{
    struct setup setup = {
        .scheme = "host", .price = give_prices, .rate = give_rates, .context = tariff};
    return rig_open(setup, (const double[]){1, 1}, 2);
}

START_TEST(a_rate_sorts_equal_machines_by_size)
{
    struct tariff tariff = {.prices = {0, 4}, .rates = {2, 0}};
    struct rig rig = rig_with(&tariff);
    post(&rig);
    set_size(&rig, 1.9);
    expect_equal(choose(&rig), 0);
    expect_status(commit(&rig, 1), PP_ERR_NOT_BEST);
    set_size(&rig, 2.1);
    expect_equal(choose(&rig), 1);
    expect_status(commit(&rig, 0), PP_ERR_NOT_BEST);
    expect_ok(commit(&rig, 1));
    expect_exactly(load_of(&rig, 1), 2.1);
    rig_close(&rig);
}
END_TEST

static const struct {
    struct tariff tariff;
    pp_status status;
} bad_rates[] = {
    {{.rates = {0, -1}}, PP_ERR_PRICE},
    {{.rates = {NAN, 0}}, PP_ERR_PRICE},
    {{.rates = {INFINITY, 0}}, PP_ERR_PRICE},
    {{.result = 1}, PP_ERR_CALLBACK},
    {{.prices = {0, INFINITY}, .rates = {1, NAN}}, PP_OK},
};

START_TEST(a_bad_rate_on_an_open_machine_posts_nothing)
{
    struct tariff tariff = bad_rates[_i].tariff;
    struct rig rig = rig_with(&tariff);
    expect_status(pp_post_prices(rig.scheduler, rig.posting), bad_rates[_i].status);
    expect(is_current(rig.posting) == (bad_rates[_i].status == PP_OK));
    rig_close(&rig);
}
END_TEST

static int refuse_once(void *context, const void *bytes, size_t size)
{
    bool *is_full = context;
    (void)bytes;
    (void)size;
    bool was_full = *is_full;
    *is_full = false;
    return was_full;
}

START_TEST(a_failed_journal_write_does_not_price_the_round_again)
{
    struct tariff tariff = {.prices = {0, 4}, .rates = {2, 0}};
    struct rig rig = rig_with(&tariff);
    struct board board;
    bool is_full = false;
    expect_ok(pp_scheduler_set_journal(rig.scheduler, refuse_once, &is_full));
    is_full = true;
    expect_status(pp_post_prices(rig.scheduler, rig.posting), PP_ERR_JOURNAL);
    tariff = (struct tariff){.prices = {9, 0}};
    post(&rig);
    read_board(&board, &rig);
    expect(tariff.calls == 0 && board.prices[1] == 4 && board.rates[0] == 2);
    place(&rig, 1);
    post(&rig);
    expect_equal(tariff.calls, 1);
    rig_close(&rig);
}
END_TEST

/* Each journal opens in the middle of a round, so its snapshot holds rates too. */
START_TEST(snapshots_and_journals_keep_a_hosts_rates)
{
    struct dice dice = dice_of((uint64_t)_i, ROUGH);
    struct rig rig = rig_draw(setup_number(pairing_count() + (size_t)_i), &dice, 5);
    struct bytes journal = {0};
    struct board board;
    struct board restored_board;
    run_rounds(&rig, &dice, 30);
    post(&rig);
    read_board(&board, &rig);
    struct rig restored = rig_clone(&rig);
    post(&restored);
    read_board(&restored_board, &restored);
    expect(board.has_rates && boards_are_identical(&board, &restored_board));

    expect_ok(pp_scheduler_set_journal(rig.scheduler, bytes_append, &journal));
    run_rounds(&rig, &dice, 20);
    run_calls(&rig, &dice, 100);
    struct rig replayed = rig_replay(&journal);
    expect_state(replayed.scheduler, snapshot_of(rig.scheduler));
    bytes_free(&journal);
    rig_close(&replayed);
    rig_close(&restored);
    rig_close(&rig);
}
END_TEST

/* Case 0 is honest. Case 1 records rates under which the job chose badly, and 2 hides them. */
START_TEST(an_audit_covers_rates)
{
    static const pp_status verdicts[] = {PP_OK, PP_ERR_NOT_BEST, PP_ERR_MISMATCH};
    struct tariff tariff = {.prices = {0, 4}, .rates = {2, 0}};
    struct rig rig = rig_with(&tariff);
    struct bytes journal = {0};
    struct board board;
    struct call call = {.kind = CALL_COMMIT};
    put_start(&journal, rig.scheduler);
    post(&rig);
    read_board(&board, &rig);
    make_demand(&call.demand, &rig, 3);
    board.has_rates = _i != 2;
    put_posting(&journal, &board, true);
    put_call(&journal, &call, _i == 0);
    seal_journal(&journal);
    expect_status(audit(&journal, journal.size, false).status, verdicts[_i]);
    bytes_free(&journal);
    rig_close(&rig);
}
END_TEST

void add_offers_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_tenant_with_only_the_offers_is_never_refused, 0,
                        (int)pairing_count() + MODELS);
    tcase_add_test(tests, a_price_that_cancels_a_load_leaves_no_refusal);
    add_for_each_pairing(tests, only_express_and_host_have_rates);
    tcase_add_test(tests, a_large_fleet_has_an_offer_for_each_speed);
    tcase_add_test(tests, a_short_buffer_gets_the_count_and_nothing_else);
    tcase_add_test(tests, a_room_that_overflows_is_no_bracket);
    tcase_add_test(tests, a_rate_sorts_equal_machines_by_size);
    add_for_each(tests, a_bad_rate_on_an_open_machine_posts_nothing, bad_rates);
    tcase_add_test(tests, a_failed_journal_write_does_not_price_the_round_again);
    tcase_add_loop_test(tests, snapshots_and_journals_keep_a_hosts_rates, 0, MODELS);
    tcase_add_loop_test(tests, an_audit_covers_rates, 0, 3);
}
