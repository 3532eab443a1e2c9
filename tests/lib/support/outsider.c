/* SPDX-License-Identifier: MIT */
/* Draws jobs, reads postings and works out costs from them. */
#include "outsider.h"

void make_demand(struct demand *demand, const struct rig *rig, double size)
{
    demand->model = model_of(rig);
    demand->machines = machines_of(rig);
    demand->size = size;
    demand->is_restricted = false;
    for (size_t i = 0; i < demand->machines; i++) {
        demand->allows[i] = true;
        demand->times[i] = size / speed_of(rig, i);
    }
}

void draw_demand(struct demand *demand, const struct rig *rig, struct dice *dice)
{
    make_demand(demand, rig, draw_size(dice));
    demand->is_restricted = demand->model == PP_MODEL_RESTRICTED && !one_in(dice, 4);
    if (!demand->is_restricted && demand->model != PP_MODEL_UNRELATED)
        return;
    size_t always_allowed = draw_below(dice, demand->machines);
    bool is_pinned = one_in(dice, 6);
    for (size_t i = 0; i < demand->machines; i++) {
        demand->allows[i] = i == always_allowed || !(is_pinned || one_in(dice, 4));
        if (!demand->allows[i])
            demand->times[i] = INFINITY;
        else if (demand->model == PP_MODEL_UNRELATED)
            demand->times[i] = draw_size(dice);
    }
}

pp_status describe(pp_job *job, const struct demand *demand)
{
    if (demand->model == PP_MODEL_UNRELATED)
        return pp_job_set_times(job, demand->times, demand->machines);
    if (!demand->is_restricted)
        return pp_job_set_size(job, demand->size);
    size_t allowed[MAX_MACHINES];
    size_t count = 0;
    for (size_t i = 0; i < demand->machines; i++)
        if (demand->allows[i])
            allowed[count++] = i;
    return pp_job_set_restricted(job, demand->size, allowed, count);
}

size_t choose_for(struct rig *rig, const struct demand *demand)
{
    expect_ok(describe(rig->job, demand));
    return choose(rig);
}

void run_rounds(struct rig *rig, struct dice *dice, size_t rounds)
{
    for (size_t round = 0; round < rounds; round++) {
        struct demand demand;
        post(rig);
        draw_demand(&demand, rig, dice);
        expect_ok(commit(rig, choose_for(rig, &demand)));
    }
}

static void add_place(struct board *board, struct place_offer place)
{
    expect(board->prices[place.machine] < INFINITY);
    expect(place.load >= 0 && place.load <= board->loads[place.machine]);
    expect(place.price >= 0 && place.price < INFINITY);
    expect(place.rate >= (board->has_pools ? 0 : 0.999) && place.rate < INFINITY);
    board->places[board->place_count++] = place;
}

static void read_offers(struct board *board, const struct rig *rig)
{
    size_t machines[MAX_MACHINES + MAX_PLACES];
    double loads[LENGTH_OF(machines)];
    double prices[LENGTH_OF(machines)];
    double rates[LENGTH_OF(machines)];
    bool has_places = strcmp(scheme_of(rig), "overtake") == 0;
    board->has_pools = shares_jobs(rig);
    size_t most_on_one = board->has_pools ? 17 : has_places ? 9 : 1;
    size_t count = 0;
    expect_ok(pp_posting_read_offers(rig->posting, machines, loads, prices, rates,
                                     most_on_one * board->machines, &count));
    board->offers = board->place_count = 0;
    memset(board->rates, 0, board->machines * sizeof *board->rates);
    memset(board->is_offered, 0, board->machines * sizeof *board->is_offered);
    board->has_rates = false;
    for (size_t i = 0; i < count; i++) {
        size_t machine = machines[i];
        expect(machine < board->machines);
        /* A pool's places follow its back. Under "overtake" all places follow all backs. */
        if (board->has_pools ? board->is_offered[machine]
                             : has_places && (rates[i] > 0 || board->place_count > 0)) {
            add_place(board,
                      (struct place_offer){machine, loads[i], prices[i], rates[i], board->offers});
            continue;
        }
        board->offered[board->offers++] = machine;
        expect(!board->is_offered[machine]);
        expect(have_same_bits(&loads[i], &board->loads[machine], 1));
        expect(have_same_bits(&prices[i], &board->prices[machine], 1));
        expect(prices[i] < INFINITY && rates[i] >= 0 && rates[i] < INFINITY);
        board->is_offered[machine] = true;
        board->rates[machine] = rates[i];
        board->has_rates |= rates[i] > 0;
    }
}

void read_board(struct board *board, const struct rig *rig)
{
    board->machines = machines_of(rig);
    expect_ok(pp_posting_read(rig->posting, board->loads, board->prices, board->machines));
    read_offers(board, rig);
}

static bool places_are_identical(const struct board *first, const struct board *second)
{
    for (size_t i = 0; i < first->place_count && i < second->place_count; i++) {
        const struct place_offer *one = &first->places[i];
        const struct place_offer *other = &second->places[i];
        if (one->machine != other->machine || one->load != other->load ||
            one->price != other->price || one->rate != other->rate)
            return false;
    }
    return first->place_count == second->place_count;
}

bool boards_are_identical(const struct board *first, const struct board *second)
{
    return first->machines == second->machines && places_are_identical(first, second) &&
           have_same_bits(first->loads, second->loads, first->machines) &&
           have_same_bits(first->prices, second->prices, first->machines) &&
           have_same_bits(first->rates, second->rates, first->machines) &&
           first->offers == second->offers &&
           memcmp(first->offered, second->offered, first->offers * sizeof *first->offered) == 0;
}

static void check_entry(const struct board *board, const struct rig *rig, size_t machine)
{
    double load = NAN;
    double price = NAN;
    expect_ok(pp_posting_read_machine(rig->posting, machine, &load, &price));
    expect(have_same_bits(&load, &board->loads[machine], 1));
    expect(have_same_bits(&price, &board->prices[machine], 1));
}

void read_sound_board(struct board *board, const struct rig *rig)
{
    double loads[MAX_MACHINES];
    read_board(board, rig);
    expect_ok(pp_scheduler_get_loads(rig->scheduler, loads, board->machines));
    expect(have_same_bits(loads, board->loads, board->machines));
    double lowest = INFINITY;
    for (size_t i = 0; i < board->machines; i++) {
        expect_that(isfinite(loads[i]) && !signbit(loads[i]), "a load is %g", loads[i]);
        expect_that(board->prices[i] > -INFINITY, "a price is %g", board->prices[i]);
        expect(state_of(rig, i) == PP_MACHINE_ACTIVE || board->prices[i] == INFINITY);
        lowest = fmin(lowest, board->prices[i]);
    }
    /* Reading one machine can cost as much as reading all. */
    check_entry(board, rig, (size_t)(count_of(rig, PP_COUNT_JOBS) % machines_of(rig)));
    expect_that(strcmp(scheme_of(rig), "static") == 0 ? lowest < INFINITY : lowest == 0,
                "the lowest price is %g", lowest);
}

static double cost_of(struct place_offer offer, double time)
{
    return offer.load + time * (1 + offer.rate) + offer.price;
}

struct place_offer offer_taken(const struct board *board, size_t machine, double time)
{
    struct place_offer best = {machine, board->loads[machine], board->prices[machine],
                               board->rates[machine], 0};
    for (size_t i = 0; i < board->place_count; i++)
        if (board->places[i].machine == machine &&
            cost_of(board->places[i], time) < cost_of(best, time))
            best = board->places[i];
    return best;
}

double cost_on(const struct board *board, const struct demand *demand, size_t machine)
{
    return cost_of(offer_taken(board, machine, demand->times[machine]), demand->times[machine]);
}

/* Whether a slower machine that may be of the same pool is free as soon. */
static bool has_stand_in(const struct board *board, const struct demand *demand, size_t machine)
{
    for (size_t i = 0; i < board->machines; i++)
        if (board->is_offered[i] && board->loads[i] <= board->loads[machine] &&
            demand->times[i] > demand->times[machine] &&
            demand->times[i] < 2 * demand->times[machine])
            return true;
    return false;
}

static bool has_known_rate(const struct board *board, size_t machine)
{
    return !board->has_rates || board->is_offered[machine];
}

static bool is_candidate(const struct board *board, const struct demand *demand, size_t machine)
{
    if (!board->has_pools)
        return has_known_rate(board, machine);
    return board->is_offered[machine] &&
           (demand->model != PP_MODEL_RESTRICTED || !has_stand_in(board, demand, machine));
}

double least_cost(const struct board *board, const struct demand *demand)
{
    double least = INFINITY;
    for (size_t i = 0; i < board->machines; i++)
        if (is_candidate(board, demand, i))
            least = fmin(least, cost_on(board, demand, i));
    return least;
}

size_t draw_cheapest(const struct board *board, const struct demand *demand, struct dice *dice)
{
    double least = INFINITY;
    size_t chosen = SIZE_MAX;
    for (size_t i = 0; i < board->machines; i++)
        if (has_known_rate(board, i))
            least = fmin(least, cost_on(board, demand, i));
    for (size_t i = 0, tied = 0; i < board->machines; i++)
        if (has_known_rate(board, i) && cost_on(board, demand, i) == least && one_in(dice, ++tied))
            chosen = i;
    expect(chosen < board->machines);
    return chosen;
}

bool is_cheapest(const struct board *board, const struct demand *demand, size_t machine,
                 double tolerance)
{
    double least = least_cost(board, demand);
    double scale = fabs(least);
    for (size_t i = 0; i < board->machines; i++)
        scale = fmax(scale, board->loads[i]);
    return cost_on(board, demand, machine) <= least + tolerance * scale;
}

double rounding_of(enum palette palette)
{
    return palette == CLOSE ? 1e-9 : 1e-12;
}
