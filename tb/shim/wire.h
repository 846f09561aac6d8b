/* The messages between the shim and Node. src/sim/bridge/wire.ts is the other half; docs/bridge.md explains both. */
#ifndef QSPI_WIRE_H
#define QSPI_WIRE_H

#include <stdint.h>

#define QSPI_WIRE_VERSION 2u
#define QSPI_MAX_MESSAGE (1u << 28)
#define QSPI_MAX_FLASHES 4096u

enum {
  QSPI_HELLO = 1, QSPI_ATTACH, QSPI_STEPS, QSPI_ASK, QSPI_EXCHANGE, QSPI_FAILURE, QSPI_REPLY, QSPI_NOTICE, QSPI_BUS
};

typedef struct {
  uint32_t length; /* of what follows */
  uint32_t type;
} qspi_header;

/* QSPI_ATTACH holds these bits, and then texts with a NUL between them: the flash's name, its PART, its IMAGE, the
 * working folder, and what --replace or --watch says of it. */
enum {
  QSPI_FOUR_STATE = 1,
  QSPI_HOST_DRIVE = 2,
  QSPI_WATCHES = 4,   /* another flash answers, so this one needs no plans */
  QSPI_STARTS_LOW = 8, /* the simulator has two states, and starts CS# at 0 */
  QSPI_SAMPLES_BUS = 128 /* it can sample the design's signals for --bus */
};

/* An adapted model gets this reply ahead of its plan. It ties the pins that the bench leaves open. */
typedef struct {
  uint32_t clear, set;
} qspi_ties;

/* The pin word of src/model/pins.ts. */
enum {
  QSPI_IO = 0xf,
  QSPI_SCLK = 1 << 4,
  QSPI_CS_N = 1 << 5,
  QSPI_RESET_N = 1 << 6,
  QSPI_UNKNOWN_SHIFT = 8,
  QSPI_HOST_DRIVE_SHIFT = 16,
  QSPI_SEEN_SHIFT = 20,
  QSPI_SEEN_UNKNOWN_SHIFT = 24,
  QSPI_IO3_GLITCH = 1 << 7,
  QSPI_GLITCH_AT_ONCE = 1 << 15,
  QSPI_RESET_GLITCH = 1 << 30,
  QSPI_SCLK_GLITCH = 1 << 28,
  QSPI_CS_GLITCH = 1 << 29
};

/* A drive is what the flash puts on its lanes: enables, values and unknowns, four bits each. */
#define QSPI_DRIVE(lanes, value, unknown) ((lanes) | (value) << 4 | (unknown) << 8)
#define QSPI_DRIVE_LANES(drive) ((drive)&0xfu)
#define QSPI_DRIVE_VALUE(drive) ((drive) >> 4 & 0xfu)
#define QSPI_DRIVE_UNKNOWN(drive) ((drive) >> 8 & 0xfu)
#define QSPI_UNDECIDED 0xffffu

typedef struct {
  double time_ps;
  uint32_t pins;
  uint16_t drive; /* as predicted, for Node to verify, or QSPI_UNDECIDED */
  uint16_t flash;
} qspi_step;

/* In a message, this may stand for `count` steps of one flash whose gaps alternate: a clock's period and duty. It
 * begins as a step does. A word for each follows, with the pins of QSPI_BURST_PINS and, above them, the drive. */
#define QSPI_IS_BURST 0x8000u
#define QSPI_MAX_BURST 2048u
#define QSPI_BURST_PINS 0xfffffu
#define QSPI_BURST_DRIVE_SHIFT 20
typedef struct {
  double start_ps;
  uint32_t pins; /* the others, which do not move */
  uint16_t count;
  uint16_t flash; /* with QSPI_IS_BURST */
  double gaps_ps[2];
} qspi_burst;

/* QSPI_BUS holds a flash's number, and the reply says how many signals to list at most. Unless that is 0, a second one
 * also holds a line for each: scope, name, left index and right index, with tabs between. Its reply is empty, or a plan
 * and its slots. A slot is 32 bits of a signal, and has two words in a sample: the values, and the bits that are X or Z. */
#define QSPI_LOGIC_INPUTS 12u
typedef struct {
  uint32_t count, positions[QSPI_LOGIC_INPUTS]; /* of the inputs: the slot times 32, plus the bit */
  uint8_t table[(1u << QSPI_LOGIC_INPUTS) / 8];
} qspi_logic;

/* A cycle is sent if `handshake` is not 0 in it, or if a control has changed. The clock's slots come first. */
typedef struct {
  uint32_t slots, clock_slots;
  qspi_logic clock, handshake;
} qspi_bus_plan;

typedef struct {
  uint32_t signal, word, used, controls; /* its place in the list, which 32 bits of it, and two masks of those */
} qspi_bus_slot;

/* A cycle goes as a step for each word that has changed. The step has QSPI_IS_BUS in `flash`, the word in `pins`, and
 * the word's number in `drive`, where the last one also has QSPI_ENDS_CYCLE. */
#define QSPI_IS_BUS 0x4000u
#define QSPI_ENDS_CYCLE 0x8000u

/* Steps are made in a mapped file, where Node finds the unsent ones however the simulator ended. */
#define QSPI_JOURNAL_STEPS 8192u
enum { QSPI_EXITED = 1, QSPI_DISMISSED = 2 };
typedef struct {
  uint64_t written;
  uint64_t ending; /* 0 while it runs, and after a crash */
  uint64_t reached_ps;
  qspi_step steps[QSPI_JOURNAL_STEPS];
} qspi_journal;

typedef struct {
  double time_ps;
  uint32_t channel;
  uint32_t unused;
} qspi_exchange_head;

/* An exchange on the back door's channel. Data or a text follows. */
typedef struct {
  uint32_t flash, first, second;
  char method[20];
} qspi_back_door_head;

#define QSPI_HEADER_CLOCKS 64u
#define QSPI_PAGE_BYTES 1024u
#define QSPI_MAX_SYMBOLS 2049u
#define QSPI_NO_CLOCK UINT32_MAX

enum {
  QSPI_PLAN_LOCKSTEP = 1,    /* ask at every step */
  QSPI_PLAN_HELD = 2,        /* HOLD# is in force */
  QSPI_PLAN_ASK_AT_END = 4,  /* the table may not outlast this frame */
  QSPI_PLAN_PURE = 8,        /* this frame changes nothing: remembered answers and pages stay good */
  QSPI_PLAN_REMEMBER = 16,   /* a frame that starts like this one gets the same answer */
  QSPI_PLAN_DECODED = 32,    /* this frame is past the table */
  QSPI_PLAN_TABLE = 64       /* a table follows */
};

/* What the falling edges of a frame drive, from `first_clock` clocks on: `symbols` drives that follow the plan,
 * or, where `width` is not 0, the array from `address` up to `end`, `width` bits an edge from lane `shift` up.
 * With a `rate` of 1, for DTR, the rising edges between them launch too, and the address came on both edges. */
typedef struct {
  uint32_t first_clock, symbols, width, shift, address, end, rate;
} qspi_answer;

/* Which bits of a frame's first clocks decide its answer, and which of them are the address. */
typedef struct {
  uint32_t address_from, address_to, address_width;
  uint16_t care[QSPI_HEADER_CLOCKS];
  uint32_t unused;
} qspi_pattern;

/* By the first eight bits of a frame, which come `width` a clock: the clocks before output (0: none), and
 * whether to ask when CS# rises. With a width of 0 there are no such bits, and entry 0 applies. */
typedef struct {
  uint32_t width;
  uint8_t first_clock[256];
  uint8_t ask_at_end[256];
} qspi_table;

/* The reply to QSPI_ATTACH and QSPI_ASK. The table, `pages` pages and the symbols follow, in that order.
 * A page is QSPI_PAGE_BYTES words of 16 bits: a byte, and above it the mask of its unknown bits. */
typedef struct {
  double until_ps;
  double hold_ps, valid_ps, release_ps, hold_release_ps, resume_ps; /* tCLQX tCLQV tSHQZ tHLQZ tHHQX + board */
  uint32_t flags;
  uint32_t drive, clocks;          /* after the step that asked */
  uint32_t hold_pins, reset_pins;  /* the pins that now act as HOLD# and RESET# */
  uint32_t first_page, pages;
  qspi_answer answer;
  qspi_pattern pattern;
} qspi_plan;

#endif
