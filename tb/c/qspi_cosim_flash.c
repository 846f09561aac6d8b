/* The C API, and the DPI functions of the flash modules' portable branch. It takes in the shim's core, so a build
 * adds one file, as C or as C++. */
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#endif
#include "qspi_cosim_flash.h"

/* A verilated program may hold shim/dpi.cpp too. Its core has C++ names, but for these. */
#define qspi_cosim_exchange qspi_api_exchange
#define qspi_cosim_request qspi_api_request
#define qspi_cosim_reached qspi_api_reached
#define qspi_cosim_now_ps qspi_api_now_ps
#define qspi_tick_fs qspi_api_tick_fs

#ifdef __cplusplus
extern "C" {
#endif

#include "../shim/all.h"

struct qspi_cosim_flash {
  qspi_flash *core;
  qspi_cosim_flash *older;
  uint32_t pins; /* as last given */
  unsigned pullup;
  bool no_enables, in_reset;
  uint64_t last_ps, gap_ps, edge_ps; /* the last step, the time from the one before it, and the last edge of SCLK */
  unsigned said_stale;               /* a bit for each kind of stale_lanes that has been sent */
};

#define NO_PINS_YET UINT32_MAX

static qspi_cosim_flash *newest_flash;
static uint64_t harness_ps;
static pid_t harness_pid;

uint64_t qspi_cosim_now_ps(void) { return harness_ps; }

/* A last step, in which nothing moves, tells Node how long the simulation ran. */
static void step_to_end(void) {
  if (getpid() != harness_pid) return;
  for (qspi_cosim_flash *flash = newest_flash; flash; flash = flash->older)
    if (flash->pins != NO_PINS_YET) qspi_input(flash->core, harness_ps, flash->pins);
}

static qspi_cosim_flash *open_flash(const qspi_setup *setup) {
  if (!newest_flash) qspi_load();
  qspi_cosim_flash *flash = (qspi_cosim_flash *)qspi_allocate(sizeof *flash);
  flash->core = qspi_attach(setup);
  flash->pins = NO_PINS_YET;
  harness_pid = getpid();
  if (!newest_flash) atexit(step_to_end);
  flash->older = newest_flash;
  return newest_flash = flash;
}

static void set_time(uint64_t time_ps) {
  if (time_ps < harness_ps)
    qspi_fail("the harness's time ran backwards, from %" PRIu64 " ps to %" PRIu64 " ps", harness_ps, time_ps);
  harness_ps = time_ps;
}

static uint32_t step_pins(qspi_cosim_flash *flash, uint64_t time_ps, uint32_t pins) {
  set_time(time_ps);
  qspi_wake(flash->core, 2 * time_ps);
  if (pins != flash->pins) qspi_input(flash->core, time_ps, flash->pins = pins);
  return flash->core->output.drive;
}

qspi_cosim_flash *qspi_cosim_open(const qspi_cosim_options *options) {
  qspi_cosim_options given = {NULL, NULL, NULL, 0, false};
  if (options) given = *options;
  uint32_t shows = QSPI_STARTS_LOW | (given.no_enables ? 0 : QSPI_FOUR_STATE | QSPI_HOST_DRIVE);
  qspi_setup setup = {given.name && *given.name ? given.name : "flash", given.part, given.image, NULL, shows};
  qspi_cosim_flash *flash = open_flash(&setup);
  flash->pullup = given.pullup & QSPI_IO;
  flash->no_enables = given.no_enables;
  return flash;
}

/*
 * The data is valid at this edge of SCLK, but no earlier step returned it, so a design that samples here got a stale
 * value. That may be intended if the harness stepped at a time of its own since the last edge, and not just once a
 * clock.
 */
static void report_stale(qspi_cosim_flash *flash, bool rising) {
  bool meant = flash->last_ps != flash->edge_ps && harness_ps - flash->last_ps != flash->gap_ps;
  unsigned kind = 1u << (2 * rising + meant);
  if (!(flash->said_stale & kind))
    qspi_back_door_word(flash->core, "stale_lanes", meant, (uint32_t)(harness_ps - flash->edge_ps),
                        rising ? "rising" : "falling");
  flash->said_stale |= kind;
}

unsigned qspi_cosim_step(qspi_cosim_flash *flash, uint64_t time_ps, bool cs_n, bool sclk, unsigned host_out,
                         unsigned host_oe) {
  uint32_t driven = flash->no_enables ? 0 : host_oe & QSPI_IO;
  uint32_t given = flash->no_enables ? (uint32_t)QSPI_IO : driven;
  uint32_t level = (host_out & given) | (flash->pullup & ~given), floating = QSPI_IO & ~given & ~flash->pullup;
  uint32_t controls = (cs_n ? QSPI_CS_N : 0) | (sclk ? QSPI_SCLK : 0) | (flash->in_reset ? 0 : QSPI_RESET_N);
  uint32_t pins = level | controls | floating << QSPI_UNKNOWN_SHIFT | driven << QSPI_HOST_DRIVE_SHIFT;
  uint32_t last_given = flash->core->output.drive;
  bool is_edge = (pins ^ flash->pins) & QSPI_SCLK;
  uint32_t drive = step_pins(flash, qspi_tick_fs ? time_ps * qspi_tick_fs / 1000 : time_ps, pins);
  bool valid = !cs_n && QSPI_DRIVE_LANES(drive) && !QSPI_DRIVE_UNKNOWN(drive);
  if (is_edge && valid && drive != last_given) report_stale(flash, sclk);
  if (is_edge) flash->edge_ps = harness_ps;
  if (harness_ps != flash->last_ps) flash->gap_ps = harness_ps - flash->last_ps;
  flash->last_ps = harness_ps;
  /* In contention the host wins, so that it does not read the flash's data. */
  uint32_t answered = QSPI_DRIVE_LANES(drive) & ~driven;
  return (QSPI_DRIVE_VALUE(drive) & answered) | (level & ~answered);
}

void qspi_cosim_set_reset_n(qspi_cosim_flash *flash, bool reset_n) { flash->in_reset = !reset_n; }

unsigned qspi_cosim_driven(const qspi_cosim_flash *flash) { return QSPI_DRIVE_LANES(flash->core->output.drive); }

/* A harness acts at the start of a time step, so what is due at the end of one is done a picosecond later. */
uint64_t qspi_cosim_next_ps(const qspi_cosim_flash *flash) {
  if (flash->core->alarm == QSPI_NEVER) return UINT64_MAX;
  uint64_t next_ps = (flash->core->alarm + 1) / 2;
  return qspi_tick_fs ? (next_ps * 1000 + qspi_tick_fs - 1) / qspi_tick_fs : next_ps;
}

void qspi_cosim_read(qspi_cosim_flash *flash, uint32_t address, void *bytes, uint32_t length) {
  const uint8_t *reply = qspi_back_door(flash->core, "read", address, length, NULL, 0, &length);
  if (length > 0) memcpy(bytes, reply, length);
}

void qspi_cosim_write(qspi_cosim_flash *flash, uint32_t address, const void *bytes, uint32_t length) {
  qspi_back_door(flash->core, "write", address, 0, bytes, length, &length);
}

void qspi_cosim_erase(qspi_cosim_flash *flash, uint32_t address, uint32_t length) {
  qspi_back_door_word(flash->core, "erase", address, length, "");
}

void qspi_cosim_load(qspi_cosim_flash *flash, const char *image) {
  qspi_back_door_word(flash->core, "load", 0, 0, image);
}

uint32_t qspi_cosim_get_status(qspi_cosim_flash *flash) {
  return qspi_back_door_word(flash->core, "get_status", 0, 0, "");
}

void qspi_cosim_set_status(qspi_cosim_flash *flash, uint32_t status) {
  qspi_back_door_word(flash->core, "set_status", status, 0, "");
}

void qspi_cosim_inject(qspi_cosim_flash *flash, const char *fault) {
  qspi_back_door_word(flash->core, "inject", 0, 0, fault);
}

void qspi_cosim_power_cycle(qspi_cosim_flash *flash, bool settled) {
  qspi_back_door_word(flash->core, "power_cycle", settled, 0, "");
}

void qspi_cosim_expect_read(qspi_cosim_flash *flash, uint32_t address, uint64_t data, unsigned bytes) {
  char digits[65] = {0};
  for (int bit = 0; bit < 64; bit++) digits[63 - bit] = (data >> bit) & 1 ? '1' : '0';
  qspi_back_door_word(flash->core, "expect_read", address, bytes, digits);
}

/* For qspi_cosim_pins.v, in the C types of DPI. */

void *qspi_cosim_sv_open(const char *scope, const char *part, const char *image, const char *adapted, int shows) {
  char *name = qspi_instance_around(scope);
  qspi_setup setup = {name, part, image, adapted, (uint32_t)shows};
  qspi_cosim_flash *flash = open_flash(&setup);
  if (qspi_tick_fs) qspi_fail("--tick is for a harness in C or C++; here the bench's `timescale gives the time");
  free(name);
  return flash;
}

int qspi_cosim_sv_step(void *flash, long long time_ps, int pins) {
  return (int)step_pins((qspi_cosim_flash *)flash, (uint64_t)time_ps, (uint32_t)pins);
}

long long qspi_cosim_sv_next_ps(void *flash) { return (long long)qspi_cosim_next_ps((qspi_cosim_flash *)flash); }

int qspi_cosim_sv_back_door(void *flash, long long time_ps, const char *method, int first, int second,
                            const char *text) {
  set_time((uint64_t)time_ps);
  return (int)qspi_back_door_word(((qspi_cosim_flash *)flash)->core, method, (uint32_t)first, (uint32_t)second, text);
}

#ifdef __cplusplus
}
#endif
