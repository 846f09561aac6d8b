#include "drive_signals.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drive.h"

typedef struct {
  void *handle; /* NULL for a slice, which is the bits of `whole` from `offset` up */
  uint32_t whole, offset;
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

static void add_signal(uint32_t signal, signal_t opened) {
  opened.edge_ps = DRIVE_NEVER;
  opened.words = (opened.width + 31) / 32 * 2;
  opened.read = memset(drive_resize(NULL, 2 * opened.words * sizeof(uint32_t)), 0, opened.words * sizeof(uint32_t));
  opened.written = opened.read + opened.words;
  signals = drive_resize(signals, (signal + 1) * sizeof *signals);
  signals[signal] = opened;
  list_t *lists[] = {&pending, &clocks, &followers};
  for (int i = 0; i < 3; i++) lists[i]->items = drive_resize(lists[i]->items, (signal + 1) * sizeof(uint32_t));
}

uint32_t signal_open(uint32_t signal, const char *scope, const char *name) {
  signal_t opened = {0};
  opened.handle = drive_host_find(scope, name, &opened.width);
  if (!opened.handle) return 0;
  add_signal(signal, opened);
  return opened.width;
}

void signal_slice(uint32_t signal, uint32_t whole, uint32_t offset, uint32_t width) {
  add_signal(signal, (signal_t){.whole = whole, .offset = offset, .width = width});
}

static void copy_bits(uint32_t *to, uint32_t to_bit, const uint32_t *from, uint32_t from_bit, uint32_t count) {
  for (; count > 0; count--, to_bit++, from_bit++) {
    for (uint32_t half = 0; half < 2; half++) {
      uint32_t *word = &to[to_bit / 32 * 2 + half], bit = from[from_bit / 32 * 2 + half] >> from_bit % 32 & 1;
      *word = (*word & ~(1u << to_bit % 32)) | bit << to_bit % 32;
    }
  }
}

/* At once, where signal_write waits for the flush. */
static void put(const signal_t *s, const uint32_t *value) {
  if (s->handle) {
    drive_host_put(s->handle, s->width, value);
    return;
  }
  signal_read(s->whole);
  copy_bits(signals[s->whole].read, s->offset, value, 0, s->width);
  put(&signals[s->whole], signals[s->whole].read);
}

uint32_t signal_words(uint32_t signal) { return signals[signal].words; }

const uint32_t *signal_read(uint32_t signal) {
  signal_t *s = &signals[signal];
  if (s->handle) drive_host_get(s->handle, s->width, s->read);
  else copy_bits(s->read, 0, signal_read(s->whole), s->offset, s->width);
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
  if (!s->handle) {
    if (!signals[s->whole].pending) signal_write(s->whole, signal_read(s->whole));
    copy_bits(signals[s->whole].written, s->offset, value, 0, s->width);
    return;
  }
  memcpy(s->written, value, s->words * sizeof *value);
  if (!s->pending) pending.items[pending.count++] = signal;
  s->pending = true;
}

void signal_watch(uint32_t signal) {
  signal_t *s = &signals[signal];
  if (s->watched) return;
  s->watched = true;
  if (s->handle) drive_host_watch(s->handle);
  else signal_watch(s->whole);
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
    put(s, s->written);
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
    put(s, wanted);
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
    put(s, value);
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
