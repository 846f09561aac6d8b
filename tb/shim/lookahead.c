/* Follows Node's plans: says what the flash drives after a step, or that only Node can tell. */
#include <string.h>

#include "core.h"

/* X and Z read as 1. */
static uint32_t levels_of(uint32_t pins) { return pins | pins >> QSPI_UNKNOWN_SHIFT; }

static void forget(qspi_lookahead *ahead) { ahead->era++; }

/* `width` lanes of each clock from `from` up to `to`, as one number. In DTR each clock gives them twice. */
static uint32_t header_field(const qspi_lookahead *ahead, uint32_t from, uint32_t to, uint32_t width) {
  uint32_t field = 0, lanes = (1u << width) - 1;
  for (uint32_t clock = from; clock < to; clock++) {
    field = field << width | (ahead->header[clock] & lanes);
    if (ahead->rate) field = field << width | (ahead->header[clock] >> 8 & lanes);
  }
  return field;
}

static qspi_memo *find_memo(qspi_lookahead *ahead) {
  uint32_t clocks = ahead->clocks < QSPI_HEADER_CLOCKS ? ahead->clocks : QSPI_HEADER_CLOCKS;
  for (qspi_memo *memo = ahead->memos; memo < ahead->memos + QSPI_MEMOS; memo++) {
    if (memo->era != ahead->era || memo->script.answer.first_clock != ahead->clocks) continue;
    uint32_t differs = 0;
    for (uint32_t clock = 0; clock < clocks; clock++)
      differs |= (uint32_t)(ahead->header[clock] ^ memo->header[clock]) & memo->pattern.care[clock];
    if (!differs) return memo;
  }
  return NULL;
}

static void recall(qspi_lookahead *ahead) {
  const qspi_memo *memo = ahead->disturbed ? NULL : find_memo(ahead);
  if (!memo) return;
  const qspi_pattern *pattern = &memo->pattern;
  ahead->script = &memo->script;
  ahead->rate = memo->script.answer.rate;
  ahead->address = header_field(ahead, pattern->address_from, pattern->address_to, pattern->address_width);
  ahead->pure = true;
  ahead->ask_at_end = false;
}

static void remember(qspi_lookahead *ahead) {
  qspi_memo *memo = find_memo(ahead);
  if (!memo) memo = &ahead->memos[ahead->next_memo++ % QSPI_MEMOS];
  memo->era = ahead->era;
  memo->pattern = ahead->plan.pattern;
  memcpy(memo->header, ahead->header, sizeof memo->header);
  memo->script.answer = ahead->own_script.answer;
  memcpy(memo->script.symbols, ahead->own_script.symbols, ahead->own_script.answer.symbols * sizeof(uint16_t));
}

static uint32_t scripted_drive(const qspi_lookahead *ahead, bool rose) {
  const qspi_answer *answer = &ahead->script->answer;
  uint32_t beat = ((ahead->clocks - answer->first_clock) << answer->rate) - rose;
  if (!answer->width) return beat < answer->symbols ? ahead->script->symbols[beat] : QSPI_UNDECIDED;

  uint64_t bit = (uint64_t)beat * answer->width, address = ahead->address + bit / 8;
  const qspi_page *page = ahead->pages[address / QSPI_PAGE_BYTES % QSPI_PAGE_SLOTS];
  if (address >= answer->end || !page || page->era != ahead->era || page->number != address / QSPI_PAGE_BYTES)
    return QSPI_UNDECIDED;
  uint32_t word = (uint32_t)page->words[address % QSPI_PAGE_BYTES] >> (8 - answer->width - bit % 8);
  uint32_t lanes = (1u << answer->width) - 1, unknown = word >> 8 & lanes;
  return QSPI_DRIVE(lanes, word & lanes & ~unknown, unknown) << answer->shift;
}

static void look_up(qspi_lookahead *ahead) {
  const qspi_table *table = &ahead->table;
  if (ahead->looked_up || ahead->disturbed || (table->width && ahead->clocks * table->width < 8)) return;
  uint32_t entry = table->width ? header_field(ahead, 0, 8 / table->width, table->width) : 0;
  ahead->looked_up = true;
  ahead->first_clock = table->first_clock[entry] ? table->first_clock[entry] : QSPI_NO_CLOCK;
  ahead->ask_at_end = table->ask_at_end[entry];
}

static void begin_frame(qspi_lookahead *ahead) {
  ahead->looked_up = ahead->pure = ahead->ask_at_end = ahead->disturbed = false;
  ahead->clocks = ahead->rate = 0;
  ahead->first_clock = QSPI_NO_CLOCK;
  ahead->script = NULL;
}

/* An edge takes the lanes as they were before its step. */
static void take_edge(qspi_lookahead *ahead, uint32_t before, bool rose) {
  uint32_t clock = (ahead->clocks += rose) - 1;
  if (clock >= ahead->first_clock || clock >= QSPI_HEADER_CLOCKS) return;
  uint32_t lanes = (levels_of(before) & QSPI_IO) | (before >> QSPI_UNKNOWN_SHIFT & QSPI_IO) << 4;
  ahead->header[clock] = (uint16_t)(rose ? lanes : ahead->header[clock] | lanes << 8);
}

/* What no plan covers: a reset pin that moves, and inside a frame an unknown SCLK or an active HOLD# or RESET#. */
static bool disturbs(const qspi_flash *flash, uint32_t pins) {
  const qspi_plan *plan = &flash->ahead.plan;
  uint32_t before = levels_of(flash->pins), after = levels_of(pins);
  if ((before ^ after) & plan->reset_pins) return true;
  if (!flash->ahead.selected && !qspi_is_low(pins, QSPI_CS_N)) return false;
  uint32_t low = flash->ahead.selected ? ~(before & after) : ~after;
  return low & (plan->hold_pins | plan->reset_pins) || plan->flags & QSPI_PLAN_HELD ||
         (flash->pins | pins) & QSPI_SCLK << QSPI_UNKNOWN_SHIFT;
}

static bool out_of_date(const qspi_flash *flash) {
  return flash->ahead.stale || (double)(int64_t)flash->time_ps >= flash->ahead.plan.until_ps;
}

bool qspi_may_move_output(const qspi_flash *flash, uint32_t pins) {
  const qspi_lookahead *ahead = &flash->ahead;
  if (!ahead->selected) return false;
  if (!qspi_is_low(pins, QSPI_CS_N)) return flash->output.launched != 0;
  if (ahead->clocks >= ahead->first_clock && qspi_launches(flash, qspi_sclk_after(flash, pins))) return true;
  return ahead->plan.flags & QSPI_PLAN_LOCKSTEP || out_of_date(flash) || disturbs(flash, pins);
}

uint32_t qspi_predict(qspi_flash *flash, uint32_t pins) {
  qspi_lookahead *ahead = &flash->ahead;
  if (out_of_date(flash)) {
    ahead->stale = true;
    forget(ahead);
  }
  bool was_selected = ahead->selected, selected = qspi_is_low(pins, QSPI_CS_N);
  bool sclk = qspi_sclk_after(flash, pins), disturbing = !flash->started || disturbs(flash, pins);
  ahead->selected = selected;
  if (selected && !was_selected) begin_frame(ahead);
  if (disturbing) ahead->disturbed = true;
  if (was_selected && sclk != flash->sclk) take_edge(ahead, flash->pins, sclk);
  if (disturbing || ahead->plan.flags & QSPI_PLAN_LOCKSTEP) return QSPI_UNDECIDED;
  if (!selected && !was_selected) return 0;
  if (ahead->stale) return QSPI_UNDECIDED;

  look_up(ahead);
  if (!selected) {
    if (!ahead->pure) forget(ahead);
    return ahead->ask_at_end || ahead->disturbed ? QSPI_UNDECIDED : 0;
  }
  if (!qspi_launches(flash, sclk) || ahead->clocks - sclk < ahead->first_clock) return flash->output.launched;
  if (!ahead->script) recall(ahead);
  return ahead->script ? scripted_drive(ahead, sclk) : QSPI_UNDECIDED;
}

static bool is_width(uint32_t width) { return width <= 2 || width == 4; }

static bool is_sound(const qspi_plan *plan, uint32_t length) {
  const double times[] = {plan->hold_ps, plan->valid_ps, plan->release_ps, plan->hold_release_ps, plan->resume_ps};
  for (size_t index = 0; index < sizeof times / sizeof *times; index++)
    if (!(times[index] >= 1 && times[index] < 1e17)) return false;
  uint64_t words = (uint64_t)plan->pages * QSPI_PAGE_BYTES + plan->answer.symbols;
  return length == sizeof *plan + (plan->flags & QSPI_PLAN_TABLE ? sizeof(qspi_table) : 0) + 2 * words &&
         plan->answer.symbols <= QSPI_MAX_SYMBOLS && is_width(plan->answer.width) && plan->answer.shift < 4 &&
         plan->answer.rate < 2 && plan->pattern.address_to <= QSPI_HEADER_CLOCKS && is_width(plan->pattern.address_width);
}

static const uint8_t *take_pages(qspi_lookahead *ahead, const uint8_t *words) {
  for (uint32_t index = 0; index < ahead->plan.pages; index++) {
    uint32_t number = ahead->plan.first_page + index;
    qspi_page **page = &ahead->pages[number % QSPI_PAGE_SLOTS];
    if (!*page) *page = (qspi_page *)qspi_allocate(sizeof **page);
    (*page)->era = ahead->era;
    (*page)->number = number;
    memcpy((*page)->words, words, sizeof(*page)->words);
    words += sizeof(*page)->words;
  }
  return words;
}

void qspi_take_plan(qspi_lookahead *ahead, const uint8_t *reply, uint32_t length) {
  qspi_plan *plan = &ahead->plan;
  if (length >= sizeof *plan) memcpy(plan, reply, sizeof *plan);
  if (length < sizeof *plan || !is_sound(plan, length))
    qspi_fail("the simulator got a malformed bridge message (a plan of %u bytes)", length);
  reply += sizeof *plan;
  if (plan->flags & QSPI_PLAN_TABLE) {
    memcpy(&ahead->table, reply, sizeof ahead->table);
    if (!is_width(ahead->table.width)) qspi_fail("the simulator got a malformed bridge message (a table)");
    reply += sizeof ahead->table;
  }

  /* A plan that replaces a stale one may begin with the rest of a byte from before the change. */
  ahead->pure = plan->flags & QSPI_PLAN_PURE && !ahead->disturbed && !ahead->stale;
  ahead->stale = false;
  ahead->looked_up = plan->flags & QSPI_PLAN_DECODED;
  ahead->ask_at_end = plan->flags & QSPI_PLAN_ASK_AT_END;
  ahead->clocks = plan->clocks;
  ahead->first_clock = plan->answer.first_clock;
  ahead->address = plan->answer.address;
  ahead->rate = plan->answer.rate;
  if (!ahead->pure) forget(ahead);

  ahead->own_script.answer = plan->answer;
  memcpy(ahead->own_script.symbols, take_pages(ahead, reply), plan->answer.symbols * sizeof(uint16_t));
  ahead->script = plan->answer.width || plan->answer.symbols ? &ahead->own_script : NULL;
  if (ahead->pure && plan->flags & QSPI_PLAN_REMEMBER) remember(ahead);
}
