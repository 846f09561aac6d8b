/* Packs steps for the socket. Those of a steady clock go as one burst, in a quarter of the bytes. */
#include <string.h>

#include "core.h"

/* A shorter burst would save less than its head costs to read. */
#define FEWEST_IN_BURST 8u

static const qspi_step *journal_step(const qspi_journal *steps, uint64_t position) {
  return &steps->steps[position % QSPI_JOURNAL_STEPS];
}

/* Writes the levels of the steps from `from` on, for as long as they keep the burst's rhythm. Gives how many did. */
static uint32_t pack_levels(const qspi_journal *steps, uint64_t from, uint64_t to, qspi_burst *burst, uint32_t *levels) {
  const qspi_step *first = journal_step(steps, from);
  burst->start_ps = first->time_ps;
  burst->gaps_ps[0] = journal_step(steps, from + 1)->time_ps - first->time_ps;
  burst->gaps_ps[1] = journal_step(steps, from + 2)->time_ps - journal_step(steps, from + 1)->time_ps;
  burst->pins = first->pins & ~QSPI_BURST_PINS;
  double due_ps = first->time_ps;
  uint32_t count = 0;
  for (; from + count < to && count < QSPI_MAX_BURST; due_ps += burst->gaps_ps[count++ & 1]) {
    const qspi_step *step = journal_step(steps, from + count);
    if (step->time_ps != due_ps || step->flash != first->flash || step->drive == QSPI_UNDECIDED ||
        (step->pins & ~QSPI_BURST_PINS) != burst->pins)
      break;
    levels[count] = (step->pins & QSPI_BURST_PINS) | (uint32_t)step->drive << QSPI_BURST_DRIVE_SHIFT;
  }
  burst->count = (uint16_t)count;
  burst->flash = (uint16_t)(first->flash | QSPI_IS_BURST);
  return count;
}

size_t qspi_pack_steps(const qspi_journal *steps, uint64_t from, uint64_t to, uint32_t *words) {
  uint32_t *end = words;
  while (from < to) {
    qspi_burst burst;
    uint32_t *levels = end + sizeof burst / sizeof *end;
    bool single = to - from < FEWEST_IN_BURST || journal_step(steps, from)->flash & QSPI_IS_BUS;
    uint32_t count = single ? 0 : pack_levels(steps, from, to, &burst, levels);
    if (count >= FEWEST_IN_BURST) {
      memcpy(end, &burst, sizeof burst);
      end = levels + count;
      from += count;
    } else {
      memcpy(end, journal_step(steps, from++), sizeof(qspi_step));
      end += sizeof(qspi_step) / sizeof *end;
    }
  }
  return (size_t)(end - words) * sizeof *end;
}
