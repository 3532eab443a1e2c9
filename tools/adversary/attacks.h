/* SPDX-License-Identifier: MIT */
/* The ways in which adversaries make their jobs. */
#ifndef ADVERSARY_ATTACKS_H
#define ADVERSARY_ATTACKS_H

#include "adversary/game.h"

/* These four read prices, so they cannot play a yardstick. */
void attack_adaptively(struct game *game);
void attack_obliviously(struct game *game);
void attack_by_flattening(struct game *game);
void attack_by_scaling(struct game *game);

/* The rest is greedy's bad instance in each model, and the fleet that it needs. */

/* Sizes are raised by up to this share, so that costs differ by at least TIE_BREAK / m units. */
#define TIE_BREAK 1e-6

/* Each offers its jobs with all sizes multiplied by `unit`. */
void send_bad_identical(struct game *game, double unit);
void send_bad_related(struct game *game, double unit);
void send_bad_unrelated(struct game *game, double unit);

/* Follows the opponent's choices, so it beats any opponent. */
void send_bad_restricted(struct game *game, double unit);

/* Fixed in advance, and beats greedy however it breaks ties. */
void send_bad_restricted_in_advance(struct game *game, double unit);

/* These give the largest fleet of at most `limit` machines on which the instance can be built. */
size_t related_fleet_size(size_t limit);
size_t restricted_fleet_size(size_t limit);

/* The speed of a machine in the fleet of the related instance. */
double related_speed(size_t machine);

#endif
