/* Turns the simulator's events into one step for each time, and decides when to send them to Node. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "arrays.h"

/* Sent without waiting, so that Node checks one batch while the simulator makes the next. */
#define BATCH_STEPS 2048u
/* A design makes this many SCLK edges of a frame in one time step only if time is not advancing. */
#define MAX_EDGES_AT_ONCE 16u
#define MAX_TIME_PS ((UINT64_C(1) << 53) - 1)

uint64_t qspi_tick_fs;

static qspi_flash *flashes[QSPI_MAX_FLASHES];
static uint32_t flash_count;

/* Steps before `sent` have gone to Node. Those from `closed` on are open, and all of the time `open_ps`. */
static qspi_journal *journal;
static uint64_t sent, closed, open_ps;

static qspi_reply plan_reply, exchange_reply;

static qspi_step *step_at(uint64_t position) { return &journal->steps[position % QSPI_JOURNAL_STEPS]; }

static void send_steps(uint32_t type) {
  static uint32_t packed[(sizeof journal->steps + sizeof(qspi_burst)) / sizeof(uint32_t)];
  qspi_send(type, packed, qspi_pack_steps(journal, sent, closed, packed), NULL, 0);
  sent = closed;
}

static void await_plan(qspi_flash *flash) {
  qspi_receive(&plan_reply);
  qspi_take_plan(&flash->ahead, plan_reply.bytes, plan_reply.length);
}

static void close_step(qspi_step *step) {
  if (step->flash & QSPI_IS_BUS) return;
  qspi_flash *flash = flashes[step->flash];
  uint32_t drive = flash->watches ? 0 : qspi_predict(flash, step->pins);
  if (!flash->watches) step->drive = (uint16_t)drive;
  if (drive == QSPI_UNDECIDED) {
    send_steps(QSPI_ASK);
    await_plan(flash);
    drive = flash->ahead.plan.drive;
  }
  bool sclk = qspi_sclk_after(flash, step->pins);
  qspi_launch(&flash->output, &flash->ahead.plan, flash->time_ps, drive, qspi_launches(flash, sclk));
  flash->sclk = sclk;
  flash->pins = step->pins;
  flash->started = true;
  flash->open = NULL;
}

/* A step has settled once the simulator is seen at another time, so the order of events inside it never matters. */
static void reach(uint64_t now_ps) {
  if (now_ps == open_ps) return;
  while (closed < journal->written) close_step(step_at(closed++));
  if (closed - sent >= BATCH_STEPS) send_steps(QSPI_STEPS);
  open_ps = now_ps;
}

static void check_time(const qspi_flash *flash, uint64_t now_ps) {
  if (now_ps < flash->time_ps)
    qspi_fail("simulation time ran backwards, from %" PRIu64 " ps to %" PRIu64 " ps", flash->time_ps, now_ps);
  if (now_ps > MAX_TIME_PS)
    qspi_fail("simulation time passed 9007 s, the most that can be checked; without a `timescale a design runs at "
              "1 s per tick, so give it one such as `timescale 1ns / 1ps");
}

static void open_step(qspi_flash *flash, uint64_t now_ps, uint32_t pins) {
  check_time(flash, now_ps);
  qspi_step *step = flash->open = step_at(journal->written);
  step->time_ps = (double)(int64_t)now_ps;
  step->pins = pins;
  step->drive = QSPI_UNDECIDED;
  step->flash = flash->index;
  __atomic_store_n(&journal->written, journal->written + 1, __ATOMIC_RELEASE);
  flash->time_ps = now_ps;
  flash->sclk_edges = flash->edged = flash->glitched = flash->seen_once = flash->seen_twice = flash->unseen = 0;
}

/* An edge that is undone before any other process could see it is not counted. Two counted edges are a race. */
static void count_seen_edges(qspi_flash *flash, uint32_t moved) {
  uint32_t back = moved & flash->unseen, fresh = moved & ~back;
  flash->was_once = (flash->was_once & ~fresh) | (flash->seen_once & fresh);
  flash->was_twice = (flash->was_twice & ~fresh) | (flash->seen_twice & fresh);
  flash->seen_twice = (flash->seen_twice & ~back) | (flash->was_twice & back) | (flash->seen_once & fresh);
  flash->seen_once = (flash->seen_once & ~back) | (flash->was_once & back) | fresh;
  flash->unseen = (flash->unseen ^ moved) & flash->follows_turns;
}

void qspi_bus_step(uint16_t flash, uint64_t now_ps, uint32_t word, uint32_t value) {
  reach(now_ps);
  const qspi_step step = {(double)(int64_t)now_ps, value, (uint16_t)word, (uint16_t)(flash | QSPI_IS_BUS)};
  *step_at(journal->written) = step;
  __atomic_store_n(&journal->written, journal->written + 1, __ATOMIC_RELEASE);
}

/* Two edges between known levels in one step are a pulse of no width. The first step only sets the levels. */
static uint32_t glitches(qspi_flash *flash, uint32_t pins) {
  uint32_t known = ~(pins >> QSPI_UNKNOWN_SHIFT), moved = (pins ^ flash->levels) & known & flash->known;
  flash->levels = (pins & known) | (flash->levels & ~known);
  flash->known |= known;
  flash->sclk_edges += (moved & QSPI_SCLK) != 0;
  flash->glitched |= flash->edged & moved;
  flash->edged |= moved;
  if (flash->follows_turns) count_seen_edges(flash, moved);
  if (flash->sclk_edges >= MAX_EDGES_AT_ONCE && qspi_is_low(pins, QSPI_CS_N))
    qspi_fail("SCLK runs but simulation time stands still at %" PRIu64 " ps, so no timing can be checked; a C++ "
              "harness must advance its VerilatedContext (timeInc) before each eval, and a bench needs delays",
              flash->time_ps);
  const qspi_plan *plan = &flash->ahead.plan;
  uint32_t twice = flash->glitched & (QSPI_SCLK | QSPI_CS_N | QSPI_RESET_N | plan->hold_pins | plan->reset_pins);
  if (!twice || !flash->started) return 0;
  bool at_once = flash->follows_turns && !(twice & flash->seen_twice);
  return (twice & QSPI_SCLK ? QSPI_SCLK_GLITCH : 0) | (twice & QSPI_CS_N ? QSPI_CS_GLITCH : 0) |
         (twice & QSPI_RESET_N ? QSPI_RESET_GLITCH : 0) | (twice & QSPI_IO ? QSPI_IO3_GLITCH : 0) |
         (at_once ? QSPI_GLITCH_AT_ONCE : 0);
}

/*
 * Treats a CS# that has never been high as high. Gives a notice after eight clocks, which were probably meant as a
 * frame.
 */
static uint32_t mask_low_start(qspi_flash *flash, uint64_t now_ps, uint32_t pins) {
  static const char text[] = "SCLK ran while CS# had been low since time 0, which under Verilator is no frame; "
                             "if one was meant, hold CS# high for some time first";
  if (flash->cs_high && now_ps != flash->time_ps) flash->masking = false;
  flash->cs_high = pins & QSPI_CS_N;
  /* The first call comes before logic has settled. It counts if no other follows in its step. */
  if (flash->cs_high && flash->known) flash->masking = false;
  if (!flash->masking || flash->cs_high) return pins;
  if ((pins ^ flash->levels) & QSPI_SCLK && ++flash->masked_edges == 15)
    qspi_send(QSPI_NOTICE, text, sizeof text - 1, NULL, 0);
  return pins | QSPI_CS_N;
}

qspi_moment qspi_input(qspi_flash *flash, uint64_t now_ps, uint32_t pins) {
  pins = (pins & ~flash->ties.clear) | flash->ties.set;
  if (flash->masking) pins = mask_low_start(flash, now_ps, pins);
  reach(now_ps);
  if (!flash->open) open_step(flash, now_ps, pins);
  flash->open->pins = pins | glitches(flash, pins);
  if (!qspi_may_move_output(flash, pins)) return QSPI_NEVER;
  qspi_moment earliest = qspi_earliest_output(&flash->ahead.plan, now_ps);
  return earliest < flash->alarm ? flash->alarm = earliest : QSPI_NEVER;
}

qspi_moment qspi_wake(qspi_flash *flash, qspi_moment now) {
  if (now < flash->alarm) return QSPI_NEVER; /* an earlier alarm took the place of this one */
  reach(now / 2);
  flash->alarm = qspi_advance_output(&flash->output, now);
  if (flash->open && qspi_may_move_output(flash, flash->open->pins)) {
    qspi_moment earliest = qspi_earliest_output(&flash->ahead.plan, flash->time_ps);
    if (earliest < flash->alarm) flash->alarm = earliest;
  }
  return flash->alarm;
}

char *qspi_instance_around(const char *scope) {
  if (strncmp(scope, "TOP.", 4) == 0) scope += 4;
  char *name = strcpy((char *)qspi_allocate(strlen(scope) + 1), scope), *dot = strrchr(name, '.');
  if (dot) *dot = 0;
  return name;
}

static void send_setup(const qspi_setup *setup) {
  char here[4096];
  const char *texts[] = {setup->name, setup->part, setup->image, getcwd(here, sizeof here), setup->adapted};
  size_t count = sizeof texts / sizeof *texts, length = 0;
  for (size_t index = 0; index < count; index++) length += (texts[index] ? strlen(texts[index]) : 0) + 1;
  char *joined = (char *)qspi_allocate(length), *end = joined;
  for (size_t index = 0; index < count; index++) end = stpcpy(end, texts[index] ? texts[index] : "") + 1;
  qspi_send(QSPI_ATTACH, &setup->shows, sizeof setup->shows, joined, length - 1);
  free(joined);
}

qspi_flash *qspi_attach(const qspi_setup *setup) {
  if (!journal) journal = qspi_connect();
  if (flash_count == QSPI_MAX_FLASHES) qspi_fail("one simulator process can hold %u flashes at most", flash_count);
  qspi_flash *flash = flashes[flash_count] = (qspi_flash *)qspi_allocate(sizeof *flash);
  flash->index = (uint16_t)flash_count++;
  flash->alarm = flash->output.ending_ps = QSPI_NEVER;
  flash->watches = setup->shows & QSPI_WATCHES;
  flash->masking = setup->shows & QSPI_STARTS_LOW;

  send_setup(setup);
  /* An empty Verilog string may come as a space. */
  if (setup->adapted && setup->adapted[strspn(setup->adapted, " ")]) {
    qspi_receive(&plan_reply);
    if (plan_reply.length != sizeof flash->ties) qspi_fail("the simulator got a malformed bridge message (no ties)");
    memcpy(&flash->ties, plan_reply.bytes, sizeof flash->ties);
  }
  if (!flash->watches) await_plan(flash);
  return flash;
}

const uint8_t *qspi_cosim_exchange(uint32_t channel, const void *bytes, uint32_t length, uint32_t *reply_length) {
  if (!journal) journal = qspi_connect();
  uint64_t now_ps = qspi_cosim_now_ps();
  qspi_exchange_head head = {(double)now_ps, channel, 0};
  if (length > QSPI_MAX_MESSAGE - sizeof head) qspi_fail("a request of %u bytes is more than the bridge takes", length);
  reach(now_ps);
  if (closed > sent) send_steps(QSPI_STEPS);
  qspi_send(QSPI_EXCHANGE, &head, sizeof head, bytes, length);
  qspi_receive(&exchange_reply);

  uint32_t voided;
  if (exchange_reply.length < sizeof voided) qspi_fail("the simulator got a malformed bridge message (an empty reply)");
  memcpy(&voided, exchange_reply.bytes, sizeof voided);
  for (uint32_t index = 0; voided && index < flash_count; index++) flashes[index]->ahead.stale = true;
  *reply_length = exchange_reply.length - (uint32_t)sizeof voided;
  return exchange_reply.bytes + sizeof voided;
}

void qspi_cosim_reached(uint64_t now_ps) {
  if (journal) journal->reached_ps = now_ps;
}

const char *qspi_cosim_request(const char *json) {
  uint32_t length;
  qspi_send_all_arrays();
  return (const char *)qspi_cosim_exchange(QSPI_CHANNEL_REQUEST, json, (uint32_t)strlen(json), &length);
}

void qspi_load(void) {
  char address[32];
  snprintf(address, sizeof address, "%" PRIxPTR, (uintptr_t)qspi_cosim_request);
  setenv("QSPI_COSIM_REQUEST", address, 1);
  setvbuf(stdout, NULL, _IOLBF, 0);
  qspi_watch_results();
  const char *tick = getenv("QSPI_COSIM_TICK_FS");
  qspi_tick_fs = tick ? strtoull(tick, NULL, 10) : 0;
}
