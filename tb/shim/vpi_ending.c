/* Under Icarus, notes $error, $fatal, $stop and signals. vvp exits with 0 after most of them. */
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "vpi_port.h"

typedef PLI_INT32 (*task_routine)(PLI_BYTE8 *);

static const char *const TASKS[] = {"$error", "$fatal", "$stop"};
#define TASK_COUNT (sizeof TASKS / sizeof *TASKS)
static task_routine vvp_routines[TASK_COUNT];

static PLI_INT32 on_task(PLI_BYTE8 *user_data) {
  static bool noted;
  vpiHandle call = vpi_handle(vpiSysTfCall, NULL);
  size_t task = 0;
  while (task + 1 < TASK_COUNT && strcmp(vpi_get_str(vpiName, call), TASKS[task]) != 0) task++;
  char line[1024];
  snprintf(line, sizeof line, "failure %.900s:%d: %s\n", vpi_get_str(vpiFile, call), (int)vpi_get(vpiLineNo, call),
           TASKS[task]);
  if (!noted) qspi_note_ending(line);
  noted = true;
  return vvp_routines[task](user_data);
}

/* VPI can neither find a built-in task nor wrap one. vvp exports its own look-up, which gives a record of this form.
 * If either has changed, nothing is wrapped, and the output is still read. */
typedef struct {
  void *methods;
  s_vpi_systf_data task;
} vvp_task;

static void wrap_tasks(void) {
  vvp_task *(*find)(const char *);
  void *symbol = dlsym(dlopen(NULL, RTLD_LAZY), "_Z15vpip_find_systfPKc");
  memcpy(&find, &symbol, sizeof find);
  for (size_t task = 0; find && task < TASK_COUNT; task++) {
    vvp_task *record = find(TASKS[task]);
    if (!record || record->task.type != vpiSysTask || strcmp(record->task.tfname, TASKS[task]) != 0) continue;
    vvp_routines[task] = record->task.calltf;
    record->task.calltf = on_task;
  }
}

static void (*vvp_handler)(int);

static void on_signal(int number) {
  qspi_note_ending(number == SIGINT ? "signal SIGINT\n" : number == SIGHUP ? "signal SIGHUP\n" : "signal SIGTERM\n");
  vvp_handler(number);
}

/* vvp takes these signals for $stop. It sets its handler as the first time step begins. */
static PLI_INT32 wrap_handler(p_cb_data unused) {
  static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
  (void)unused;
  for (size_t index = 0; index < sizeof numbers / sizeof *numbers; index++) {
    struct sigaction action;
    sigaction(numbers[index], NULL, &action);
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) continue;
    vvp_handler = action.sa_handler;
    signal(numbers[index], on_signal);
  }
  return 0;
}

void qspi_vpi_watch_ending(void) {
  wrap_tasks();
  qspi_vpi_call(cbAfterDelay, 0, wrap_handler, NULL);
}
