/* The connection to Node, the journal file, and ending the process when Node has gone. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "core.h"

enum { EXIT_UNCHECKED = 2, LOOKS_BEFORE_SLEEP = 100 };

static struct sockaddr_un server;
static char folder[sizeof server.sun_path];
static char journal_path[sizeof folder + 16];
static int link_fd = -1;
static int lifeline_fd = -1;
static qspi_journal *mapped;
static pid_t owner;
static pthread_t watcher;
static volatile bool disconnected;

/* Node removes the socket before it hangs up, so one that is still there was left by a Node that died.
 * This also runs on the watching thread, and so takes no lock. */
static void __attribute__((noreturn)) leave(void) {
  static const char died[] = "qspi-cosim: the process that served the flash has gone; stopping the simulation\n";
  if (mapped && !mapped->ending) mapped->ending = QSPI_DISMISSED;
  unlink(journal_path);
  bool orphaned = unlink(server.sun_path) == 0;
  rmdir(folder);
  while (orphaned && write(STDERR_FILENO, died, sizeof died - 1) < 0 && errno == EINTR) continue;
  _exit(EXIT_UNCHECKED);
}

/*
 * Nothing is ever sent on the lifeline connection. A thread notices its end even while the simulator spins in zero
 * time.
 */
static void *watch_lifeline(void *unused) {
  char byte;
  while (read(lifeline_fd, &byte, 1) < 0 && errno == EINTR) continue;
  if (!disconnected) leave();
  return unused;
}

void qspi_fail(const char *format, ...) {
  char text[1024];
  va_list values;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  fflush(NULL);
  if (link_fd < 0) {
    fprintf(stderr, "qspi-cosim: %s\n", text);
    _exit(EXIT_UNCHECKED);
  }
  /* Node reports it and hangs up. Leaving before that could look like a simulator that merely failed. */
  qspi_send(QSPI_FAILURE, text, strlen(text), NULL, 0);
  watch_lifeline(NULL);
  leave();
}

void *qspi_allocate(size_t size) {
  void *memory = calloc(1, size);
  if (!memory) qspi_fail("the simulator is out of memory");
  return memory;
}

static int dial(void) {
  int fd = socket(AF_UNIX, SOCK_STREAM, 0);
  if (fd < 0) qspi_fail("cannot make a socket: %s", strerror(errno));
  fcntl(fd, F_SETFD, FD_CLOEXEC);
  while (connect(fd, (const struct sockaddr *)&server, sizeof server) < 0 && errno != EISCONN) {
    if (errno == EINTR) continue;
    qspi_fail("cannot reach the flash model at %s (%s): the qspi-cosim command that started this run has ended",
              server.sun_path, strerror(errno));
  }
  return fd;
}

/* The file is written in full first: a full disk is then an error here, and not a SIGBUS later. */
static qspi_journal *map_journal(void) {
  snprintf(journal_path, sizeof journal_path, "%s/steps-XXXXXX", folder);
  int fd = mkstemp(journal_path);
  FILE *file = fd < 0 ? NULL : fdopen(fd, "w+");
  void *zeros = qspi_allocate(sizeof(qspi_journal));
  bool filled = file && fwrite(zeros, sizeof(qspi_journal), 1, file) == 1 && fflush(file) == 0;
  void *journal = filled ? mmap(NULL, sizeof(qspi_journal), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) : MAP_FAILED;
  if (journal == MAP_FAILED) qspi_fail("cannot write in %s: %s; set TMPDIR to another folder", folder, strerror(errno));
  free(zeros);
  fclose(file);
  return (qspi_journal *)journal;
}

static void start_watching(void) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  int error = pthread_create(&watcher, NULL, watch_lifeline, NULL);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (error) qspi_fail("cannot start a thread in the simulator: %s", strerror(error));
}

/* A child that the simulator has forked shares the journal, but must not record its own exit there. */
void qspi_note_exit(void) {
  if (mapped && getpid() == owner) mapped->ending = QSPI_EXITED;
}

void qspi_disconnect(void) {
  qspi_note_exit();
  disconnected = true;
  shutdown(lifeline_fd, SHUT_RDWR);
  pthread_join(watcher, NULL);
  close(lifeline_fd);
  close(link_fd);
}

qspi_journal *qspi_connect(void) {
  const char *path = getenv("QSPI_COSIM_SOCKET");
  if (!path || !*path)
    qspi_fail("this design holds a qspi_cosim_flash, which needs the flash model: "
              "start it with `qspi-cosim exec -- COMMAND` or `qspi-cosim run`");
  const char *slash = strrchr(path, '/');
  if (!slash || strlen(path) >= sizeof server.sun_path)
    qspi_fail("QSPI_COSIM_SOCKET is not a socket's path: %s; leave it to `qspi-cosim exec` to set", path);
  server.sun_family = AF_UNIX;
  strcpy(server.sun_path, path);
  memcpy(folder, path, (size_t)(slash - path));

  lifeline_fd = dial();
  link_fd = dial();
  int room = 1 << 20; /* so that the simulator runs on while Node collects garbage */
  setsockopt(link_fd, SOL_SOCKET, SO_SNDBUF, &room, sizeof room);
  mapped = map_journal();
  owner = getpid();
  atexit(qspi_note_exit);
  start_watching();

  uint32_t version = QSPI_WIRE_VERSION;
  const char *name = strrchr(journal_path, '/') + 1;
  qspi_reply reply = {NULL, 0, 0};
  qspi_send(QSPI_HELLO, &version, sizeof version, name, strlen(name));
  qspi_receive(&reply);
  free(reply.bytes);
  unlink(journal_path);
  return mapped;
}

void qspi_send(uint32_t type, const void *head, size_t head_length, const void *body, size_t body_length) {
  qspi_header header = {(uint32_t)(head_length + body_length), type};
  struct iovec parts[] = {{&header, sizeof header}, {(void *)head, head_length}, {(void *)body, body_length}};
  struct msghdr message;
  memset(&message, 0, sizeof message);
  message.msg_iov = parts;
  message.msg_iovlen = 3;
  for (size_t left = sizeof header + header.length; left > 0;) {
    ssize_t sent = sendmsg(link_fd, &message, MSG_NOSIGNAL);
    if (sent < 0 && errno == EINTR) continue;
    if (sent < 0) leave();
    left -= (size_t)sent;
    for (struct iovec *part = parts; sent > 0; part++) {
      size_t taken = (size_t)sent < part->iov_len ? (size_t)sent : part->iov_len;
      if (taken) part->iov_base = (char *)part->iov_base + taken;
      part->iov_len -= taken;
      sent -= (ssize_t)taken;
    }
  }
}

/* Most replies come sooner than an idle core wakes up, so this polls a few times before it sleeps. */
static void read_exactly(void *into, size_t length) {
  int looks = LOOKS_BEFORE_SLEEP;
  for (size_t got = 0; got < length;) {
    ssize_t more = recv(link_fd, (char *)into + got, length - got, looks > 0 ? MSG_DONTWAIT : 0);
    if (more > 0) got += (size_t)more;
    else if (more < 0 && errno == EAGAIN && looks-- > 0) sched_yield();
    else if (more == 0 || errno != EINTR) leave();
  }
}

void qspi_receive(qspi_reply *reply) {
  qspi_header header;
  read_exactly(&header, sizeof header);
  if (header.type != QSPI_REPLY || header.length > QSPI_MAX_MESSAGE)
    qspi_fail("the simulator got a malformed bridge message (type %u, %u bytes)", header.type, header.length);
  if (header.length >= reply->room) {
    free(reply->bytes);
    reply->room = header.length + 1;
    reply->bytes = (uint8_t *)qspi_allocate(reply->room);
  }
  read_exactly(reply->bytes, header.length);
  reply->bytes[header.length] = 0;
  reply->length = header.length;
}
