/* SPDX-License-Identifier: MIT */
#ifndef TOOLS_RULES_H
#define TOOLS_RULES_H

#include "yardstick.h"

pp_status flex_fit_place(const struct yardstick_input *input, size_t *machine_of);
pp_status slow_fit_place(const struct yardstick_input *input, size_t *machine_of);
pp_status exponential_place(const struct yardstick_input *input, size_t *machine_of);
pp_status lpt_place(const struct yardstick_input *input, size_t *machine_of);

#endif
