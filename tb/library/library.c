/* The calls of library.h. It takes in the shim's core, so it is built from this one file. */
#define _DEFAULT_SOURCE
#include "library.h"

#include <strings.h>

#include "../shim/all.h"
#include "../shim/bus.c"
#include "design.c"

typedef struct {
  qspi_setup setup;
  qspi_flash *core;
  uint32_t pins; /* as last given, or NO_PINS_YET */
} declared_flash;

#define NO_PINS_YET UINT32_MAX

static declared_flash declared[QSPI_MAX_FLASHES];
static int declared_count, attached_count, final_code;
static uint64_t library_ticks_per_ps = 1000, library_ps;
static pid_t library_pid;
static bool library_closed, loaded_as_vpi;

/* GHDL's VPI knows std_logic only in a run that has a VPI module, so for --bus the library is loaded as one too. */
static void note_vpi(void) { loaded_as_vpi = true; }
__attribute__((visibility("default"))) void (*vlog_startup_routines[])(void) = {note_vpi, NULL};

/* The texts that were put since the last call that took some. */
static char *texts;
static size_t texts_length, texts_room;

uint64_t qspi_cosim_now_ps(void) { return library_ps; }

void qspi_library_put(int code) {
  if (texts_length == texts_room) texts = (char *)realloc(texts, texts_room = 2 * texts_room + 256);
  if (!texts) qspi_fail("the simulator is out of memory");
  texts[texts_length++] = (char)code;
}

static qspi_moment arrive(int64_t now);

static char *text_after(char *text) { return text + strlen(text) + 1; }

/* VHDL writes a path as ":tb:board:flash:". */
static char *dotted(char *path) {
  if (*path != ':') return path;
  for (char *at = path; *at; at++)
    if (*at == ':') *at = at[1] ? '.' : 0;
  return path + 1;
}

int qspi_library_declare(int64_t ticks_per_ps) {
  if (declared_count == QSPI_MAX_FLASHES) qspi_fail("one simulator process can hold %d flashes at most", declared_count);
  library_ticks_per_ps = (uint64_t)ticks_per_ps;
  char *part = text_after(texts), *image = text_after(part);
  declared[declared_count] = (declared_flash){
      .setup = {.name = dotted(texts), .part = part, .image = image, .shows = QSPI_FOUR_STATE | QSPI_HOST_DRIVE},
      .pins = NO_PINS_YET};
  texts = NULL;
  texts_length = texts_room = 0;
  return declared_count++;
}

static const char *request_in_simulator(const char *json) {
  arrive((int64_t)(qspi_design_now_ps() * library_ticks_per_ps));
  return qspi_cosim_request(json);
}

void qspi_library_serve_cocotb(void) {
  char address[32];
  if (declared_count > 0) return;
  qspi_load();
  snprintf(address, sizeof address, "%" PRIxPTR, (uintptr_t)request_in_simulator);
  setenv("QSPI_COSIM_REQUEST", address, 1);
}

void qspi_library_watch_results(void) { qspi_watch_results(); }

void qspi_library_shows(int shows) { declared[declared_count - 1].setup.shows = (uint32_t)shows; }

/* A last step, in which nothing moves, tells Node how long the simulation ran. */
static void step_to_end(void) {
  for (declared_flash *flash = declared; flash < declared + attached_count; flash++)
    if (flash->pins != NO_PINS_YET) qspi_input(flash->core, library_ps, flash->pins);
}

static void end_of_process(void) {
  if (getpid() != library_pid) return;
  if (!library_closed) {
    uint64_t now_ps = qspi_design_now_ps();
    if (now_ps > library_ps && now_ps <= MAX_TIME_PS) library_ps = now_ps;
    step_to_end();
  } else if (final_code) {
    fflush(NULL);
    _exit(final_code);
  }
}

/* Rounds the time to a picosecond, and never goes back, since a caller acts one tick early when a lane turns valid. */
static qspi_moment arrive(int64_t now) {
  const uint64_t ticks = (uint64_t)now, now_ps = (ticks + library_ticks_per_ps / 2) / library_ticks_per_ps;
  if (now_ps > library_ps) library_ps = now_ps;
  for (; attached_count < declared_count; attached_count++) {
    declared_flash *flash = &declared[attached_count];
    if (loaded_as_vpi) flash->setup.shows |= QSPI_SAMPLES_BUS;
    if (!qspi_design_is_visible()) flash->setup.shows &= ~(uint32_t)QSPI_SAMPLES_BUS;
    flash->core = qspi_attach(&flash->setup);
    if (flash->setup.shows & QSPI_SAMPLES_BUS) qspi_design_watch_bus(flash->core);
    if (attached_count > 0) continue;
    library_pid = getpid();
    atexit(end_of_process);
  }
  return 2 * library_ps + (ticks > library_ps * library_ticks_per_ps);
}

int qspi_library_step(int index, int64_t now, int pins) {
  const qspi_moment moment = arrive(now);
  declared_flash *flash = &declared[index];
  qspi_wake(flash->core, moment);
  if ((uint32_t)pins != flash->pins) qspi_input(flash->core, library_ps, flash->pins = (uint32_t)pins);
  const qspi_output *output = &flash->core->output;
  return (int)output->drive | (output->drive && library_ps >= output->ending_ps ? QSPI_LINGERS : 0);
}

int64_t qspi_library_due(int index) {
  const qspi_moment alarm = declared[index].core->alarm;
  if (alarm == QSPI_NEVER) return INT64_MAX;
  const int64_t ticks = (int64_t)(alarm / 2 * library_ticks_per_ps);
  return alarm & 1 ? ticks + 1 : ticks - (library_ticks_per_ps > 2);
}

static bool is_called(const char *whole, const char *name) {
  const size_t length = strlen(whole), tail = strlen(name);
  if (tail == 0 || strcasecmp(whole, name) == 0) return true;
  return length > tail && whole[length - tail - 1] == '.' && strcasecmp(whole + length - tail, name) == 0;
}

static const qspi_flash *flash_called(const char *name) {
  const declared_flash *found = NULL;
  if (declared_count == 0) qspi_fail("the back door was used, but the design has no qspi_cosim_flash");
  for (const declared_flash *flash = declared; flash < declared + declared_count; flash++) {
    if (!is_called(flash->setup.name, name)) continue;
    if (found)
      qspi_fail("the back door cannot tell %s from %s; end the call with name => \"%s\"", found->setup.name,
                flash->setup.name, found->setup.name);
    found = flash;
  }
  if (!found) qspi_fail("the back door finds no flash called \"%s\"; one is %s", name, declared[0].setup.name);
  return found->core;
}

int qspi_library_back_door(int64_t now, int first, int second) {
  arrive(now);
  char *method = text_after(texts);
  texts_length = 0;
  return (int)qspi_back_door_word(flash_called(texts), method, (uint32_t)first, (uint32_t)second, text_after(method));
}

const char *qspi_library_request(int64_t now, const char *json) {
  arrive(now);
  return qspi_cosim_request(json);
}

void qspi_library_close(int64_t now) {
  arrive(now);
  step_to_end();
  library_closed = true;
  qspi_disconnect();
}

void qspi_library_exit_with(int code) { final_code = code; }
