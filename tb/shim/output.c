/* When the pins follow what the model drives: the output times of the datasheet, and the board's delay. */
#include <stdlib.h>

#include "core.h"

static qspi_moment start_of(uint64_t step_ps, double delay_ps) { return 2 * (step_ps + (uint64_t)(int64_t)delay_ps); }

static qspi_change *change_at(const qspi_output *output, size_t position) {
  return &output->queue[position & (output->size - 1)];
}

static void grow_queue(qspi_output *output) {
  size_t count = output->tail - output->head, size = count ? 2 * count : 8;
  qspi_change *queue = (qspi_change *)qspi_allocate(size * sizeof *queue);
  for (size_t index = 0; index < count; index++) queue[index] = *change_at(output, output->head + index);
  free(output->queue);
  output->queue = queue;
  output->size = size;
  output->head = 0;
  output->tail = count;
}

/* A change cancels the queued ones that were due after it. So at too fast a clock, data never turns valid. */
static void enqueue(qspi_output *output, qspi_moment at, uint32_t drive) {
  while (output->tail != output->head && change_at(output, output->tail - 1)->at >= at) output->tail--;
  if (output->tail - output->head == output->size) grow_queue(output);
  qspi_change *change = change_at(output, output->tail++);
  change->at = at;
  change->drive = drive;
}

/*
 * The drive between two bits: unknown on every lane. For a two-state simulator the value is never the next bit's, and
 * with several lanes not the last bit's either.
 */
static uint32_t between(uint32_t last, uint32_t coming) {
  uint32_t lanes = QSPI_DRIVE_LANES(coming), wrong = ~QSPI_DRIVE_VALUE(coming) & lanes;
  uint32_t lowest = lanes & (0u - lanes);
  if (lanes != lowest && QSPI_DRIVE(lanes, wrong, 0u) == last) wrong ^= lowest;
  return QSPI_DRIVE(lanes, wrong, lanes);
}

/* Node makes hold_ps the shortest of the times, and at least 1 ps. */
qspi_moment qspi_earliest_output(const qspi_plan *plan, uint64_t step_ps) {
  return start_of(step_ps, plan->hold_ps) + 1;
}

void qspi_launch(qspi_output *output, const qspi_plan *plan, uint64_t step_ps, uint32_t drive, bool clocked) {
  uint32_t last = output->launched;
  if (drive == last && !(clocked && drive)) return;
  output->launched = drive;
  if (!drive) {
    bool held = plan->flags & QSPI_PLAN_HELD;
    enqueue(output, start_of(step_ps, held ? plan->hold_release_ps : plan->release_ps), 0);
    if (!held) output->ending_ps = qspi_earliest_output(plan, step_ps) / 2;
    return;
  }
  output->ending_ps = QSPI_NEVER;
  if (clocked) enqueue(output, qspi_earliest_output(plan, step_ps), between(last, drive));
  enqueue(output, start_of(step_ps, clocked ? plan->valid_ps : plan->resume_ps), drive);
}

qspi_moment qspi_advance_output(qspi_output *output, qspi_moment now) {
  for (; output->head != output->tail; output->head++) {
    const qspi_change *change = change_at(output, output->head);
    if (change->at > now) return change->at;
    output->drive = change->drive;
  }
  return QSPI_NEVER;
}
