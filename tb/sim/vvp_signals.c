/* vvp takes SIGINT, SIGTERM and SIGHUP for $stop, so a run that was killed looks like a bench that failed.
 * This VPI module lets it finish its files as usual, and then exits as a shell reports a signal. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <vpi_user.h>

static void (*vvp_handler)(int);
static volatile sig_atomic_t received;

static void note_signal(int number) {
  received = number;
  vvp_handler(number);
}

static void report_signal(void) {
  if (!received) return;
  fflush(NULL);
  _exit(128 + received);
}

/* vvp sets its handler as the first time step begins. */
static PLI_INT32 wrap_handler(p_cb_data unused) {
  static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
  (void)unused;
  for (size_t index = 0; index < sizeof numbers / sizeof *numbers; index++) {
    struct sigaction action;
    sigaction(numbers[index], NULL, &action);
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) continue;
    vvp_handler = action.sa_handler;
    signal(numbers[index], note_signal);
  }
  return 0;
}

static void start(void) {
  s_vpi_time now = {.type = vpiSimTime};
  s_cb_data callback = {.reason = cbAfterDelay, .cb_rtn = wrap_handler, .time = &now};
  vpi_register_cb(&callback);
  atexit(report_signal);
}

void (*vlog_startup_routines[])(void) = {start, NULL};
