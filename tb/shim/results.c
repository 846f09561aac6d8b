/* What only the simulator's process knows about its end: whether the bench failed, and where cocotb's results file is,
 * which the user's build may move or write over a moment later. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "core.h"

static char results_path[8192];
static struct stat results_before;
static pid_t results_owner;

static const char *endings_path;

void qspi_note_ending(const char *line) {
  int fd = endings_path ? open(endings_path, O_WRONLY | O_APPEND | O_CREAT, 0600) : -1;
  if (fd < 0) return;
  if (write(fd, line, strlen(line)) < 0) perror("qspi-cosim: cannot note how the simulation ended");
  close(fd);
}

static bool is_same_file(const struct stat *now, const struct stat *before) {
#ifdef __APPLE__
  return now->st_ino == before->st_ino && !memcmp(&now->st_ctimespec, &before->st_ctimespec, sizeof(struct timespec));
#else
  return now->st_ino == before->st_ino && !memcmp(&now->st_ctim, &before->st_ctim, sizeof(struct timespec));
#endif
}

/* The copy is empty if this run wrote none. */
static void copy_results(void) {
  const char *folder = getenv("QSPI_COSIM_RESULTS");
  if (!folder || getpid() != results_owner) return;
  char block[8192];
  snprintf(block, sizeof block, "%s/results-XXXXXX", folder);
  int fd = mkstemp(block);
  if (fd < 0) return;
  struct stat now;
  FILE *file = stat(results_path, &now) == 0 && !is_same_file(&now, &results_before) ? fopen(results_path, "r") : NULL;
  for (size_t count; file && (count = fread(block, 1, sizeof block, file)) > 0;)
    if (write(fd, block, count) < 0) break;
  if (file) fclose(file);
  close(fd);
}

/* Its variables may be set for a whole build, so they decide only where there is no /proc. */
static bool runs_cocotb(void) {
  FILE *maps = fopen("/proc/self/maps", "r");
  if (!maps) return getenv("COCOTB_RESULTS_FILE") != NULL;
  char line[8192];
  bool found = false;
  while (!found && fgets(line, sizeof line, maps)) found = strstr(line, "cocotbvpi") != NULL;
  fclose(maps);
  return found;
}

void qspi_watch_results(void) {
  endings_path = getenv("QSPI_COSIM_ENDINGS");
  if (!getenv("QSPI_COSIM_RESULTS") || !runs_cocotb()) return;
  const char *named = getenv("COCOTB_RESULTS_FILE");
  if (!named || !*named) named = "results.xml";
  char here[4096] = "";
  if (*named != '/' && !getcwd(here, sizeof here)) return;
  snprintf(results_path, sizeof results_path, "%s/%s", here, named);
  stat(results_path, &results_before);
  results_owner = getpid();
  atexit(copy_results);
}
