/* Running cmocka tests on every rank of a PETSc program. */
#pragma once

#include "parallel/failure.h"
#include "support/check.h"

#define assert_ok(call) assert_int_equal(call, 0)

static inline int start_parallel_tests(void **state __attribute__((unused)))
{
  return PetscInitializeNoArguments() || failure_install_handler();
}

static inline int finish_parallel_tests(void **state __attribute__((unused)))
{
  return (int)PetscFinalize();
}

/* A failed check aborts, since the other ranks would otherwise wait for this one. */
#define run_parallel_tests(tests)                                                                                      \
  (setenv("CMOCKA_TEST_ABORT", "1", 1), cmocka_run_group_tests(tests, start_parallel_tests, finish_parallel_tests))
