/* SPDX-License-Identifier: MIT */
/* What all of the library may use: the public header, hints to the compiler, and assertions. */
#ifndef PP_COMMON_H
#define PP_COMMON_H

/* What the public header declares is exported, and nothing else. */
#pragma GCC visibility push(default)
#include <postprice.h>
#pragma GCC visibility pop

#define PP_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define PP_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* For a function that an ordinary round does not call, so that it does not slow its callers. */
#define PP_RARE __attribute__((cold, noinline))

/* For a function that only prefetches. gcc would drop a call to it as having no effect. */
#define PP_PREFETCHER __attribute__((always_inline)) static inline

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
