/* SPDX-License-Identifier: MIT */
/* A job's owner who knows only the job's own times and the posted loads and prices. */
#ifndef TESTS_LIB_OUTSIDER_H
#define TESTS_LIB_OUTSIDER_H

#include "rig.h"

/* A job in any model. */
struct demand {
    pp_model model;
    size_t machines;
    double size;
    /* Whether it lists the machines that it allows. */
    bool is_restricted;
    bool allows[MAX_MACHINES];
    /* INFINITY where it is not allowed. */
    double times[MAX_MACHINES];
};

enum {
    MAX_PLACES = 16 * MAX_MACHINES
};

/* An offer to go ahead of waiting jobs. */
struct place_offer {
    size_t machine;
    double load;
    double price;
    double rate;
    /* How many offers at the backs of queues were listed before it. */
    size_t backs_before;
};

/* What pp_posting_read() and pp_posting_read_offers() give. */
struct board {
    size_t machines;
    double loads[MAX_MACHINES];
    double prices[MAX_MACHINES];
    /* By machine, and 0 for one that is not on offer. */
    double rates[MAX_MACHINES];
    /* The offers at the backs of queues. */
    size_t offers;
    size_t offered[MAX_MACHINES];
    bool is_offered[MAX_MACHINES];
    bool has_rates;
    bool has_pools;
    /* The other offers, which only "overtake" and "pooled" make. */
    size_t place_count;
    struct place_offer places[MAX_PLACES];
};

/* A job that allows every machine. In the unrelated model `size` is its time on each. */
void make_demand(struct demand *demand, const struct rig *rig, double size);
void draw_demand(struct demand *demand, const struct rig *rig, struct dice *dice);
pp_status describe(pp_job *job, const struct demand *demand);
/* Describes the job, and gives the oracle's choice. */
size_t choose_for(struct rig *rig, const struct demand *demand);
/* Whole rounds of drawn jobs, on a fleet with every machine open. */
void run_rounds(struct rig *rig, struct dice *dice, size_t rounds);

void read_board(struct board *board, const struct rig *rig);
bool boards_are_identical(const struct board *first, const struct board *second);
/* Reads the board, and checks all that holds for every posting. */
void read_sound_board(struct board *board, const struct rig *rig);

/* The best place on a machine for a job that takes `time` there. */
struct place_offer offer_taken(const struct board *board, size_t machine, double time);
/* At the machine's best place on offer. One that is not on offer may have a rate, left out here. */
double cost_on(const struct board *board, const struct demand *demand, size_t machine);
/* A pool counts only with its machine that is free first, even if a faster one costs less. */
double least_cost(const struct board *board, const struct demand *demand);
/* Any one of the machines with the least cost. */
size_t draw_cheapest(const struct board *board, const struct demand *demand, struct dice *dice);
/* Whether the cost is the least, but for this fraction of it and of the greatest load. */
bool is_cheapest(const struct board *board, const struct demand *demand, size_t machine,
                 double tolerance);
/* The `tolerance` to allow. Speeds that nearly agree count as one, which costs a little more. */
double rounding_of(enum palette palette);

#endif
