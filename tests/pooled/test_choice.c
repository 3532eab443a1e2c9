/* SPDX-License-Identifier: MIT */
/* A job's choice is the cheapest of the posted offers, and no lie makes it cheaper. */
#include "suites.h"

enum {
    MACHINES = 5,
    JOBS = 300,
    KINDS = 4,
    MAX_OFFERS = 17 * MACHINES
};

/* Adds to a stream of several kinds and weights that slightly overloads the fleet. */
static void add_job(struct host *host, bool has_rivals)
{
    host_pause(host, 8 / host_capacity(host));
    uint64_t kind = draw_below(&host->dice, KINDS + 1);
    struct task task = {.size = draw_scale(&host->dice, 0.1, 30), .kind = kind};
    task.work = task.size * (kind ? (double)kind : 1);
    task.tenant = has_rivals && one_in(&host->dice, 5);
    task.weight = one_in(&host->dice, 5) ? 10 : 1;
    host_submit(host, task);
}

static struct host *open_fleet(int seed)
{
    struct host *host =
        host_open((struct setup){.seed = (uint64_t)seed}, (const double[]){1, 3, 1.1, 10, 3},
                  1 + (size_t)seed % MACHINES, JOBS);
    host_set_slots(host, 0, 1 + (size_t)seed % 3);
    return host;
}

static double cheapest_offer(const struct host *host, double size)
{
    size_t machines[MAX_OFFERS];
    double loads[MAX_OFFERS];
    double prices[MAX_OFFERS];
    double rates[MAX_OFFERS];
    size_t count = 0;
    expect_ok(pp_posting_read_offers(host->rig.posting, machines, loads, prices, rates, MAX_OFFERS,
                                     &count));
    double least = INFINITY;
    for (size_t i = 0; i < count; i++)
        least = fmin(least,
                     loads[i] + prices[i] + size / host->nodes[machines[i]].speed * (1 + rates[i]));
    return least;
}

START_TEST(the_choice_is_the_cheapest_offer)
{
    struct host *host = open_fleet(_i);
    size_t passes = 0;
    while (host->job_count < JOBS) {
        add_job(host, true);
        double size = draw_scale(&host->dice, 0.01, 300);
        struct quote quote = host_quote(host, honest(size));
        double least = cheapest_offer(host, size);
        expect_near(quote.wait + quote.time + quote.charge, least, 1e-9 * least);
        passes += quote.wait < load_of(&host->rig, choose(&host->rig));
    }
    expect(passes > 0);
    host_close(host);
}
END_TEST

/*
 * The least that a job pays in time and money if it is billed as doc/embedding.md says: the
 * posted cost of the place that it took, at its true work. The place's price is its wait beyond the
 * least at the back of any pool, and the rest of the charge grows with the running time.
 */
static double billed_cost(struct host *host, struct task task, double least_load)
{
    struct quote quote = host_quote(host, task);
    double time = task.work / host->nodes[choose(&host->rig)].speed;
    double price = fmax(quote.wait - least_load, 0);
    double rate = (quote.charge - task.weight * price) / quote.time;
    return task.weight * (quote.wait + price + time) + rate * time;
}

START_TEST(no_false_size_or_kind_lowers_the_billed_cost)
{
    struct host *host = open_fleet(_i);
    size_t dearer = 0;
    while (host->job_count < JOBS) {
        add_job(host, false);
        struct task task = honest(draw_scale(&host->dice, 0.01, 300));
        task.weight = draw_scale(&host->dice, 0.1, 1000);
        double least_load = INFINITY;
        for (size_t i = 0; i < host->node_count; i++)
            least_load = fmin(least_load, load_of(&host->rig, i));
        double truthful = billed_cost(host, task, least_load);
        for (int lie = 0; lie < 8; lie++) {
            task.size = task.work * draw_scale(&host->dice, 0.001, 100);
            task.kind = draw_below(&host->dice, KINDS + 2);
            double cost = billed_cost(host, task, least_load);
            expect(cost >= truthful * (1 - 1e-6));
            dearer += cost > truthful * 1.01;
        }
    }
    expect(dearer > 0);
    host_close(host);
}
END_TEST

void add_choice_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_choice_is_the_cheapest_offer, 0, 15);
    tcase_add_loop_test(tests, no_false_size_or_kind_lowers_the_billed_cost, 0, 15);
}
