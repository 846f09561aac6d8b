// The shim under Verilator: the functions behind qspi_cosim_pins.v. It takes in the core, so a build adds one file.
#include <verilated.h>

#include <algorithm>
#include <string>

#include "flash.c"
#include "link.c"
#include "lookahead.c"
#include "output.c"

namespace {

struct Port {
  qspi_flash *flash;
  // Verilator starts CS# at 0, which is no frame, so it counts as high until it has really been so.
  bool csWasHigh;
  bool called;
  bool csStartedHigh;
  uint32_t maskedEdges;
  uint64_t sleepingUntil;
};

// Verilator 5.006 wraps a delay at 2^32 ticks, so a longer sleep is made of several.
constexpr uint64_t kLongestSleepPs = 1000000;

const bool loaded = (qspi_load(), true);

// Version 5.006 ends $stop and $fatal with abort(), which is no crash.
void noteExit(void *) { qspi_note_exit(); }

// A whole opcode's clocks under a CS# that has never been high were probably meant as a frame.
void countMaskedEdge(Port *port) {
  static const char text[] =
      "SCLK ran while CS# had been low since time 0, which under Verilator is no frame; "
      "if one was meant, hold CS# high for some time first";
  if (++port->maskedEdges == 15) qspi_send(QSPI_NOTICE, text, sizeof text - 1, nullptr, 0);
}

}  // namespace

uint64_t qspi_cosim_now_ps(void) {
  const VerilatedContext *context = Verilated::threadContextp();
  uint64_t time = context->time();
  for (int precision = context->timeprecision(); precision < -12; precision++) time /= 10;
  for (int precision = context->timeprecision(); precision > -12; precision--) time *= 10;
  return time;
}

extern "C" {

void *qspi_cosim_dpi_attach(const char *scope, const char *part, int split) {
  std::string name{scope};
  name.erase(name.rfind('.'));
  if (name.compare(0, 4, "TOP.") == 0) name.erase(0, 4);
  Port *port = static_cast<Port *>(qspi_allocate(sizeof(Port)));
  port->flash = qspi_attach(name.c_str(), part, split ? QSPI_FOUR_STATE | QSPI_HOST_DRIVE : 0);
  Verilated::addExitCb(noteExit, nullptr);
  if (Verilated::threadContextp()->timeprecision() > -12)
    qspi_fail("the flash needs a time precision of 1 ps or finer: mend or drop --timescale-override");
  return port;
}

// Whether qspi_cosim_dpi_wake is now due earlier than it was.
int qspi_cosim_dpi_input(void *handle, int pins) {
  Port *port = static_cast<Port *>(handle);
  const uint64_t nowPs = qspi_cosim_now_ps();
  if (!port->csWasHigh) {
    // The first call is from an initial block, before logic has settled. It counts if no other follows in its step.
    const bool high = pins & QSPI_CS_N;
    port->csWasHigh = port->called && (high || (port->csStartedHigh && nowPs != port->flash->time_ps));
    port->csStartedHigh = high && !port->called;
    port->called = true;
    if (!port->csWasHigh) {
      if ((static_cast<uint32_t>(pins) ^ port->flash->levels) & QSPI_SCLK) countMaskedEdge(port);
      pins |= QSPI_CS_N;
    }
  }
  return qspi_input(port->flash, nowPs, static_cast<uint32_t>(pins)) != QSPI_NEVER;
}

// Gives the drive, and from bit 12 up the picoseconds to sleep; 0 where nothing is due or another caller sleeps for it.
// A process runs at the start of a time step, so what is due at the end of one is done a picosecond later.
int qspi_cosim_dpi_wake(void *handle) {
  Port *port = static_cast<Port *>(handle);
  const uint64_t nowPs = qspi_cosim_now_ps();
  qspi_wake(port->flash, 2 * nowPs);
  uint64_t sleepPs = 0;
  if (port->flash->alarm != QSPI_NEVER) {
    const uint64_t untilPs = std::min((port->flash->alarm + 1) / 2, nowPs + kLongestSleepPs);
    if (port->sleepingUntil <= nowPs || untilPs < port->sleepingUntil) {
      port->sleepingUntil = untilPs;
      sleepPs = untilPs - nowPs;
    }
  }
  return static_cast<int>(sleepPs << 12 | port->flash->output.drive);
}
}
