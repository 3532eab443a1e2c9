/* SPDX-License-Identifier: MIT */
/* What any file of the library may use. */
#ifndef PP_COMMON_H
#define PP_COMMON_H

/*
 * Checks one of the library's own invariants, never a caller's input. It is active only after
 * `configure --enable-assertions`, which is for tests: the library that users get never aborts.
 * Otherwise the condition is compiled but not run, so it must have no side effect.
 */
#ifdef PP_ASSERTIONS
#undef NDEBUG
#include <assert.h>
#define PP_ASSERT(condition) assert(condition)
#else
#define PP_ASSERT(condition) ((void)(0 && (condition)))
#endif

#endif
