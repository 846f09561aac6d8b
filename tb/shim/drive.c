/* Runs jobs, and asks Node for more whenever one ends. src/testbench/job.ts describes the words. */
#include "drive.h"

#include <stdlib.h>
#include <string.h>

#include "drive_signals.h"
#include "qspi_cosim.h"

enum { OPEN, WRITE, FOLLOW, CLOCK, JOB, SLICE, RESUME, CANCEL, FINISH };
enum { END, SET, GET, DELAY, WAIT, STOP_IF, REPEAT_UNLESS, STOP_IF_LATE };
enum { LEVEL, RISING, FALLING };
enum { DONE, STOPPED, TIMED_OUT, RUNNING };
/* The words of a WAIT, after which come its conditions and then its samples. */
enum { WAIT_EDGE = 1, WAIT_CLOCK, WAIT_COUNT, WAIT_TIMEOUT, WAIT_ANY = 6, WAIT_CONDITIONS, WAIT_SAMPLES, WAIT_BODY };

#define MAX_THREADS 3

typedef struct {
  const uint32_t *start, *step;
  const uint32_t *after; /* while `step` waits: the step after it */
  uint64_t deadline_ps;
  uint32_t left, level;
  bool holds;
} thread_t;

typedef struct job {
  struct job *next;
  uint32_t id, status, failed_at, thread_count, result_words;
  uint64_t start_ps;
  bool late, silent; /* a WAIT has timed out; and Node has not asked for the job since */
  thread_t threads[MAX_THREADS];
  uint32_t *results;
  uint32_t code[];
} job_t;

static job_t *jobs;
static uint64_t now;
static bool greeted, finished;
static uint32_t *report;
static size_t report_words, report_room;

static uint64_t wide(const uint32_t *words) { return words[0] | (uint64_t)words[1] << 32; }

static uint32_t *report_more(size_t words) {
  report_words += words;
  if (report_words > report_room) report = drive_resize(report, (report_room = 2 * report_words) * sizeof *report);
  return report + report_words - words;
}

static void report_head(uint32_t id, uint32_t status, uint32_t detail, uint32_t words) {
  const uint32_t head[] = {id, status, detail, words};
  memcpy(report_more(4), head, sizeof head);
}

static void report_name(const char *text, const char *suffix) {
  size_t length = strlen(text), words = (length + strlen(suffix)) / 4 + 1;
  char *to = memset(report_more(words), 0, words * 4);
  memcpy(to, text, length);
  strcpy(to + length, suffix);
}

static void sample(job_t *job, const uint32_t *signal_and_slot) {
  uint32_t signal = signal_and_slot[0];
  memcpy(job->results + signal_and_slot[1], signal_read(signal), signal_words(signal) * sizeof(uint32_t));
}

/* Tests the conditions of a WAIT and takes its samples. */
static void look(job_t *job, thread_t *thread) {
  const uint32_t *step = thread->step, *at = step + WAIT_BODY;
  uint32_t met = 0;
  for (uint32_t i = 0; i < step[WAIT_CONDITIONS]; i++) {
    uint32_t words = signal_words(*at), differs = 0;
    const uint32_t *value = signal_read(*at++);
    for (uint32_t w = 0; w < words; w += 2, at += 2) differs |= ((value[w] ^ at[0]) | value[w + 1]) & ~at[1];
    met += differs == 0;
  }
  thread->holds = step[WAIT_ANY] ? met > 0 : met == step[WAIT_CONDITIONS];
  for (uint32_t i = 0; i < step[WAIT_SAMPLES]; i++, at += 2)
    if (thread->holds) sample(job, at);
  thread->after = at;
}

static void renew_time_outs(job_t *job) {
  for (thread_t *thread = job->threads; thread < job->threads + job->thread_count; thread++)
    if (*thread->step == WAIT) thread->deadline_ps = job->silent ? DRIVE_NEVER : now + wide(thread->step + WAIT_TIMEOUT);
}

static void begin_wait(job_t *job, thread_t *thread) {
  const uint32_t *step = thread->step, *at = step + WAIT_BODY;
  thread->left = step[WAIT_COUNT];
  thread->deadline_ps = job->silent ? DRIVE_NEVER : now + wide(step + WAIT_TIMEOUT);
  look(job, thread);
  if (step[WAIT_EDGE] == LEVEL) {
    if (thread->holds) thread->left = 0;
  } else {
    thread->level = signal_level(step[WAIT_CLOCK]);
    if (signal_is_clock(step[WAIT_CLOCK])) return; /* we are there before each of its edges anyway */
    signal_watch(step[WAIT_CLOCK]);
  }
  for (uint32_t i = 0; i < step[WAIT_CONDITIONS]; i++, at += 1 + signal_words(*at)) signal_watch(*at);
  for (uint32_t i = 0; i < step[WAIT_SAMPLES]; i++, at += 2) signal_watch(*at);
}

/* An edge is judged by the last sample before it, which is what a flip-flop would have seen. */
static void observe(job_t *job, thread_t *thread) {
  const uint32_t *step = thread->step;
  if (!thread->after || *step != WAIT || thread->left == 0) return;
  if (step[WAIT_EDGE] == LEVEL) {
    if (clocks_next() == now) return;
    look(job, thread);
    if (thread->holds) thread->left = 0;
    return;
  }
  uint32_t level = signal_level(step[WAIT_CLOCK]), target = step[WAIT_EDGE] == RISING;
  if (level == target && thread->level != target && thread->holds) {
    thread->left--;
    renew_time_outs(job);
  }
  thread->level = level;
  if (level != target && (!signal_is_clock(step[WAIT_CLOCK]) || clocks_next() == now)) look(job, thread);
}

static void restart(job_t *job) {
  for (uint32_t i = 0; i < job->thread_count; i++) {
    const uint32_t *start = job->threads[i].start;
    job->threads[i] = (thread_t){.start = start, .step = start};
  }
}

static void end_job(job_t *job, uint32_t status, const uint32_t *step) {
  job->status = status;
  job->failed_at = (uint32_t)(step - job->code);
}

/* Runs a thread until it has to wait. Returns false if it started the job again. */
static bool run_thread(job_t *job, thread_t *thread) {
  while (job->status == RUNNING) {
    const uint32_t *step = thread->step;
    if (thread->after) {
      bool expired = now >= thread->deadline_ps, over = *step == DELAY ? expired : thread->left == 0;
      if (!over && expired && !signals_written()) end_job(job, TIMED_OUT, step);
      if (!over) break;
      thread->step = thread->after;
      thread->after = NULL;
    } else if (*step == SET) {
      signal_write(step[1], step + 2);
      thread->step += 2 + signal_words(step[1]);
    } else if (*step == DELAY) {
      thread->deadline_ps = now + wide(step + 1);
      thread->after = step + 3;
    } else if (*step == STOP_IF) {
      const uint32_t *value = job->results + step[1];
      if ((value[0] | value[1]) & step[2]) end_job(job, STOPPED, step);
      thread->step += 3;
    } else if (*step == STOP_IF_LATE) {
      if (job->late) end_job(job, STOPPED, step);
      thread->step++;
    } else if (*step == REPEAT_UNLESS) {
      const uint32_t *value = job->results + step[1];
      thread->step += 6;
      if ((value[1] & step[2]) || !((value[0] ^ step[3]) & step[2])) continue;
      if (now - job->start_ps >= wide(step + 4)) end_job(job, TIMED_OUT, step);
      restart(job);
      return false;
    } else if (*step == END || (signals_written() && (*step == GET || step[WAIT_EDGE] == LEVEL))) {
      break; /* a read sees every write before it */
    } else if (*step == GET) {
      sample(job, step + 1);
      thread->step += 3;
    } else {
      begin_wait(job, thread);
    }
  }
  return true;
}

static void run_job(job_t *job) {
  uint32_t ended = 0;
  for (uint32_t i = 0; i < job->thread_count;) {
    if (run_thread(job, &job->threads[i])) ended += *job->threads[i++].step == END;
    else i = ended = 0;
  }
  if (job->status == RUNNING && ended == job->thread_count) job->status = DONE;
}

static void run_jobs(void) {
  for (job_t **link = &jobs, *job; (job = *link);) {
    run_job(job);
    if (job->status == RUNNING || job->silent) {
      link = &job->next;
      continue;
    }
    report_head(job->id, job->status, job->failed_at, job->result_words + 1);
    memcpy(report_more(job->result_words), job->results, job->result_words * sizeof(uint32_t));
    *report_more(1) = (uint32_t)(job->threads[job->thread_count - 1].step - job->code);
    if (job->status == TIMED_OUT && job->code[job->failed_at] == WAIT) {
      job->status = RUNNING;
      job->late = job->silent = true;
      renew_time_outs(job);
      continue;
    }
    *link = job->next;
    free(job);
  }
}

static void resume_or_cancel(uint32_t order, uint32_t id) {
  job_t **link = &jobs;
  while (*link && (*link)->id != id) link = &(*link)->next;
  job_t *job = *link;
  if (!job) return;
  if (order == RESUME) {
    job->silent = false;
    renew_time_outs(job);
  } else {
    *link = job->next;
    free(job);
  }
}

static const uint32_t *add_job(const uint32_t *at) {
  uint32_t result_words = at[1], code_words = at[2], thread_count = at[3];
  job_t *job = drive_resize(NULL, sizeof *job + (code_words + result_words) * sizeof *at);
  *job = (job_t){.id = at[0], .status = RUNNING, .thread_count = thread_count, .start_ps = now};
  memcpy(job->code, at + 4 + thread_count, code_words * sizeof *at);
  job->result_words = result_words;
  job->results = memset(job->code + code_words, 0, result_words * sizeof *at);
  for (uint32_t i = 0; i < thread_count; i++) job->threads[i].start = job->code + at[4 + i];
  restart(job);
  job_t **link = &jobs;
  while (*link) link = &(*link)->next;
  *link = job;
  return at + 4 + thread_count + code_words;
}

static const uint32_t *open_signal(const uint32_t *at) {
  const char *scope = (const char *)(at + 3), *name = scope + strlen(scope) + 1;
  uint32_t width = signal_open(at[1], scope, name);
  report_head(at[0], DONE, width, 0);
  size_t start = report_words;
  if (width == 0) drive_host_list(scope, report_name);
  report[start - 1] = (uint32_t)(report_words - start);
  return at + 3 + at[2];
}

static void exchange(void) {
  static uint32_t *orders;
  static uint32_t room;
  uint32_t bytes;
  const uint8_t *reply = qspi_cosim_exchange(QSPI_CHANNEL_DRIVE, report, (uint32_t)(report_words * 4), &bytes);
  if (bytes >= room) orders = drive_resize(orders, room = bytes + 4);
  memcpy(orders, reply, bytes); /* for the alignment */
  report_words = 0;
  greeted = true;
  for (const uint32_t *at = orders, *end = at + bytes / 4; at < end && !finished;) {
    uint32_t order = *at++;
    if (order == OPEN) {
      at = open_signal(at);
    } else if (order == JOB) {
      at = add_job(at);
    } else if (order == SLICE) {
      signal_slice(at[0], at[1], at[2], at[3]);
      at += 4;
    } else if (order == RESUME || order == CANCEL) {
      resume_or_cancel(order, *at++);
    } else if (order == WRITE) {
      signal_write(at[0], at + 1);
      at += 1 + signal_words(at[0]);
    } else if (order == FOLLOW) {
      signal_follow(at[0], at[1]);
      at += 2;
    } else if (order == CLOCK) {
      clock_set(at[0], now, wide(at + 1), wide(at + 3));
      at += 5;
    } else {
      finished = true;
    }
  }
}

drive_state drive_settled(uint64_t now_ps, uint64_t *next_ps) {
  now = now_ps;
  if (finished) return DRIVE_FINISHED;
  if (signals_propagate()) return DRIVE_CHANGED;
  for (job_t *job = jobs; job; job = job->next)
    for (uint32_t i = 0; i < job->thread_count && job->status == RUNNING; i++) observe(job, &job->threads[i]);
  if (clocks_toggle(now)) return DRIVE_CHANGED;
  for (run_jobs(); !finished && (report_words > 0 || !greeted); run_jobs()) exchange();
  if (signals_flush() || signals_propagate() || finished) return DRIVE_CHANGED;

  *next_ps = clocks_next();
  for (const job_t *job = jobs; job; job = job->next)
    for (const thread_t *thread = job->threads; thread < job->threads + job->thread_count; thread++)
      if (job->status == RUNNING && thread->after && thread->deadline_ps < *next_ps) *next_ps = thread->deadline_ps;
  return DRIVE_IDLE;
}
