/* The shim's core, shared by Icarus, Verilator and the C API. It knows no opcode, and is both C and C++. */
#ifndef QSPI_CORE_H
#define QSPI_CORE_H

#include <stdbool.h>
#include <stddef.h>

#include "qspi_cosim.h"
#include "wire.h"

/* A moment is twice a time in picoseconds for the start of that time step, and one more for its end. Data turns
 * valid at a start and invalid at an end, so a host that samples exactly on either limit reads it. */
typedef uint64_t qspi_moment;
#define QSPI_NEVER UINT64_MAX

#define QSPI_MEMOS 8u
#define QSPI_PAGE_SLOTS 32768u

typedef struct {
  qspi_answer answer;
  uint16_t symbols[QSPI_MAX_SYMBOLS];
} qspi_script;

typedef struct {
  uint64_t era;
  qspi_pattern pattern;
  uint16_t header[QSPI_HEADER_CLOCKS];
  qspi_script script;
} qspi_memo;

typedef struct {
  uint64_t era;
  uint32_t number;
  uint16_t words[QSPI_PAGE_BYTES];
} qspi_page;

typedef struct {
  qspi_plan plan;
  qspi_table table;
  bool stale; /* the next step that matters must ask */

  /* The frame in progress. */
  bool selected, looked_up, pure, ask_at_end;
  bool disturbed; /* by HOLD#, RESET# or an unknown SCLK, so that `header` is not what the flash took in */
  uint32_t clocks, first_clock, address, rate;
  /* For each clock the lanes' levels, and above them the unknown ones; in the high byte, the same as it fell. */
  uint16_t header[QSPI_HEADER_CLOCKS];
  const qspi_script *script;
  qspi_script own_script;

  /* Cached answers from Node. Only the entries of the present era are valid. */
  uint64_t era;
  uint32_t next_memo;
  qspi_memo memos[QSPI_MEMOS];
  qspi_page *pages[QSPI_PAGE_SLOTS];
} qspi_lookahead;

typedef struct {
  qspi_moment at;
  uint32_t drive;
} qspi_change;

typedef struct {
  uint32_t drive;    /* on the pins now */
  uint32_t launched; /* the last that the model gave */
  uint64_t ending_ps; /* from when the pins only linger, CS# having risen; else QSPI_NEVER */
  qspi_change *queue; /* a ring, whose size is a power of two */
  size_t head, tail, size;
} qspi_output;

typedef struct {
  uint16_t index;
  bool watches;
  qspi_ties ties;
  /* With QSPI_STARTS_LOW, CS# counts as high until it has really been so. */
  bool masking, cs_high;
  uint32_t masked_edges;
  uint64_t time_ps;
  qspi_step *open; /* the step of `time_ps`, while pins may still move in it */
  uint32_t pins;   /* after the last closed step */
  bool started;    /* there has been one */
  bool sclk;       /* the last known level in a closed step */
  uint32_t levels, known, sclk_edges, edged, glitched; /* inside the open step, to find pulses of no width */
  /* For the pins in `follows_turns`, the simulator's side clears `unseen` once other processes have run. */
  uint32_t follows_turns, unseen;
  /* The pins with one edge and with two that other processes could see, now and before each pin's last edge. */
  uint32_t seen_once, seen_twice, was_once, was_twice;
  qspi_moment alarm;
  qspi_output output;
  qspi_lookahead ahead;
} qspi_flash;

/* All but the name may be NULL. */
typedef struct {
  const char *name, *part, *image, *adapted;
  uint32_t shows;
} qspi_setup;

/* flash.c: for the simulator's side. Where a moment is returned, qspi_wake must be called then. */
void qspi_load(void);
extern uint64_t qspi_tick_fs; /* --tick, or 0 */
qspi_flash *qspi_attach(const qspi_setup *setup);
char *qspi_instance_around(const char *scope); /* the name of a flash module, from the %m of its qspi_cosim_pins */
qspi_moment qspi_input(qspi_flash *flash, uint64_t now_ps, uint32_t pins);
qspi_moment qspi_wake(qspi_flash *flash, qspi_moment now); /* brings flash->output.drive up to date */
void qspi_bus_step(uint16_t flash, uint64_t now_ps, uint32_t word, uint32_t value);

/* back_door.c. A reply lasts until the next exchange; a word is its first four bytes. */
const uint8_t *qspi_back_door(const qspi_flash *flash, const char *method, uint32_t first, uint32_t second,
                              const void *data, size_t data_length, uint32_t *reply_length);
uint32_t qspi_back_door_word(const qspi_flash *flash, const char *method, uint32_t first, uint32_t second,
                             const char *text);

/* results.c */
void qspi_watch_results(void);
/* Tells src/sim/ending.ts how the simulation ended, wherever its output goes. Safe in a signal handler. */
void qspi_note_ending(const char *line);

/* lookahead.c. `pins` is the step after flash->pins. */
void qspi_take_plan(qspi_lookahead *ahead, const uint8_t *reply, uint32_t length);
bool qspi_may_move_output(const qspi_flash *flash, uint32_t pins);
uint32_t qspi_predict(qspi_flash *flash, uint32_t pins); /* a drive, or QSPI_UNDECIDED: ask */

/* burst.c. `words` has room for these steps unpacked, and for one burst's head. Gives the bytes written. */
size_t qspi_pack_steps(const qspi_journal *steps, uint64_t from, uint64_t to, uint32_t *words);

/* output.c */
qspi_moment qspi_earliest_output(const qspi_plan *plan, uint64_t step_ps);
void qspi_launch(qspi_output *output, const qspi_plan *plan, uint64_t step_ps, uint32_t drive, bool clocked);
qspi_moment qspi_advance_output(qspi_output *output, qspi_moment now); /* gives the next change */

/* link.c. All of these end the process where they fail. */
qspi_journal *qspi_connect(void);
void qspi_note_exit(void);
void qspi_disconnect(void); /* for a process that goes on after its simulation */
void qspi_send(uint32_t type, const void *head, size_t head_length, const void *body, size_t body_length);
typedef struct {
  uint8_t *bytes;
  uint32_t length, room;
} qspi_reply;
void qspi_receive(qspi_reply *reply);
void *qspi_allocate(size_t size); /* zeroed */
void qspi_fail(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));

static inline bool qspi_is_low(uint32_t pins, uint32_t pin) { return !(pins & (pin | pin << QSPI_UNKNOWN_SHIFT)); }

/* An unknown SCLK keeps its last level. */
static inline bool qspi_sclk_after(const qspi_flash *flash, uint32_t pins) {
  return pins & QSPI_SCLK << QSPI_UNKNOWN_SHIFT ? flash->sclk : (pins & QSPI_SCLK) != 0;
}

/* Whether SCLK's going to this level is an edge that launches data, once a read has got that far. */
static inline bool qspi_launches(const qspi_flash *flash, bool sclk) {
  return sclk != flash->sclk && (!sclk || flash->ahead.rate);
}

#endif
