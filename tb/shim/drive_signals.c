#include "drive_signals.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drive.h"

typedef struct {
  void *handle;
  uint32_t width, words;
  uint32_t *read, *written;
  bool pending, watched;
  uint32_t source;
  /* For a running clock: its level, how long it stays at each level, and its next edge. */
  uint32_t level;
  uint64_t level_ps[2], edge_ps;
} signal_t;

typedef struct {
  uint32_t *items, count;
} list_t;

static signal_t *signals;
static uint32_t signal_count;
static list_t pending, clocks, followers;

void *drive_resize(void *block, size_t bytes) {
  block = realloc(block, bytes ? bytes : 1);
  if (block) return block;
  fputs("qspi-cosim: the simulator ran out of memory\n", stderr);
  exit(2);
}

static void add_once(list_t *list, uint32_t signal) {
  for (uint32_t i = 0; i < list->count; i++)
    if (list->items[i] == signal) return;
  list->items[list->count++] = signal;
}

uint32_t signal_open(const char *scope, const char *name) {
  signal_t opened = {.edge_ps = DRIVE_NEVER};
  opened.handle = drive_host_find(scope, name, &opened.width);
  if (!opened.handle) return 0;
  opened.words = (opened.width + 31) / 32 * 2;
  opened.read = drive_resize(NULL, 2 * opened.words * sizeof(uint32_t));
  opened.written = opened.read + opened.words;
  signals = drive_resize(signals, ++signal_count * sizeof *signals);
  signals[signal_count - 1] = opened;
  list_t *lists[] = {&pending, &clocks, &followers};
  for (int i = 0; i < 3; i++) lists[i]->items = drive_resize(lists[i]->items, signal_count * sizeof(uint32_t));
  return opened.width;
}

uint32_t signal_words(uint32_t signal) { return signals[signal].words; }

const uint32_t *signal_read(uint32_t signal) {
  signal_t *s = &signals[signal];
  drive_host_get(s->handle, s->width, s->read);
  uint32_t used = UINT32_MAX >> (-s->width & 31);
  s->read[s->words - 2] &= used;
  s->read[s->words - 1] &= used;
  return s->read;
}

uint32_t signal_level(uint32_t signal) {
  if (signal_is_clock(signal)) return signals[signal].level;
  const uint32_t *value = signal_read(signal);
  return (value[0] & 1) | (value[1] & 1) << 1;
}

void signal_write(uint32_t signal, const uint32_t *value) {
  signal_t *s = &signals[signal];
  memcpy(s->written, value, s->words * sizeof *value);
  if (!s->pending) pending.items[pending.count++] = signal;
  s->pending = true;
}

void signal_watch(uint32_t signal) {
  signal_t *s = &signals[signal];
  if (s->watched) return;
  s->watched = true;
  drive_host_watch(s->handle);
}

void signal_follow(uint32_t signal, uint32_t source) {
  signals[signal].source = source;
  add_once(&followers, signal);
  signal_watch(source);
}

bool signal_is_clock(uint32_t signal) { return signals[signal].edge_ps != DRIVE_NEVER; }

bool signals_written(void) { return pending.count > 0; }

bool signals_flush(void) {
  bool any = signals_written();
  for (uint32_t i = 0; i < pending.count; i++) {
    signal_t *s = &signals[pending.items[i]];
    s->pending = false;
    drive_host_put(s->handle, s->width, s->written);
  }
  pending.count = 0;
  return any;
}

bool signals_propagate(void) {
  bool any = false;
  for (uint32_t i = 0; i < followers.count; i++) {
    signal_t *s = &signals[followers.items[i]];
    const uint32_t *wanted = signal_read(s->source);
    if (memcmp(wanted, signal_read(followers.items[i]), s->words * sizeof *wanted) == 0) continue;
    drive_host_put(s->handle, s->width, wanted);
    any = true;
  }
  return any;
}

void clock_set(uint32_t signal, uint64_t now_ps, uint64_t low_ps, uint64_t high_ps) {
  signal_t *s = &signals[signal];
  s->edge_ps = DRIVE_NEVER;
  if (high_ps == 0) {
    signal_watch(signal); /* whatever waits for it now waits for a write */
    return;
  }
  static const uint32_t low[2] = {0, 0};
  signal_write(signal, low);
  s->level = 0;
  s->level_ps[0] = low_ps;
  s->level_ps[1] = high_ps;
  s->edge_ps = now_ps + low_ps;
  add_once(&clocks, signal);
}

bool clocks_toggle(uint64_t now_ps) {
  bool any = false;
  for (uint32_t i = 0; i < clocks.count; i++) {
    signal_t *s = &signals[clocks.items[i]];
    if (s->edge_ps != now_ps) continue;
    s->level ^= 1;
    s->edge_ps += s->level_ps[s->level];
    const uint32_t value[2] = {s->level, 0};
    drive_host_put(s->handle, 1, value);
    any = true;
  }
  return any;
}

uint64_t clocks_next(void) {
  uint64_t next = DRIVE_NEVER;
  for (uint32_t i = 0; i < clocks.count; i++)
    if (signals[clocks.items[i]].edge_ps < next) next = signals[clocks.items[i]].edge_ps;
  return next;
}
