#include "stop.h"

#include <signal.h>
#include <time.h>

static volatile sig_atomic_t requested;
static double start_seconds;

static double monotonic_seconds(void)
{
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

__attribute__((constructor)) static void start_clock(void)
{
  start_seconds = monotonic_seconds();
}

double run_clock(void)
{
  return monotonic_seconds() - start_seconds;
}

void stop_request(void)
{
  requested = 1;
}

static void handle_signal(int number)
{
  (void)number;
  stop_request();
}

void stop_catch_signals(void)
{
  struct sigaction action = {.sa_handler = handle_signal, .sa_flags = SA_RESTART};
  sigemptyset(&action.sa_mask);
  sigaction(SIGTERM, &action, NULL);
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGUSR1, &action, NULL);
  sigaction(SIGXCPU, &action, NULL);
}

bool stop_is_requested(double deadline)
{
  return requested || (deadline > 0 && run_clock() >= deadline);
}
