/* A flash for a C or C++ harness that keeps it outside the design: give it the time and the pins, and get the lanes.
 * Build with `qspi-cosim flags c`, or add qspi_cosim_flash.c, and run under `qspi-cosim exec`.
 * Call it from one thread at a time. Nothing here returns an error: the run ends, and the report gives the cause. */
#ifndef QSPI_COSIM_FLASH_H
#define QSPI_COSIM_FLASH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct qspi_cosim_flash qspi_cosim_flash;

/* Any of these may be left 0. */
typedef struct {
  const char *name;  /* in reports; "flash" by default */
  const char *part;  /* as --part, which overrides it */
  const char *image; /* as --image, which overrides it */
  unsigned pullup;   /* the lanes that read 1 while nothing drives them */
  bool no_enables;   /* the design does not say which lanes it drives, so host_oe is ignored */
} qspi_cosim_options;

/* The flash lasts until the process ends. */
qspi_cosim_flash *qspi_cosim_open(const qspi_cosim_options *options);

/* Sets the pins from this time on, and gives the lanes as the host reads them now. Lanes are four bits, IO0 lowest.
 * Call it after the design's outputs have moved, and again before a clock edge on which the design samples the lanes.
 * Time may not go back, even from one flash to another. Under `exec --tick`, times are in ticks and not in ps. */
unsigned qspi_cosim_step(qspi_cosim_flash *flash, uint64_t time_ps, bool cs_n, bool sclk, unsigned host_out,
                         unsigned host_oe);

/* Takes effect with the next step. RESET# starts high. */
void qspi_cosim_set_reset_n(qspi_cosim_flash *flash, bool reset_n);

/* As of the last step: the lanes that the flash drives, and when they may next change by themselves, or UINT64_MAX. */
unsigned qspi_cosim_driven(const qspi_cosim_flash *flash);
uint64_t qspi_cosim_next_ps(const qspi_cosim_flash *flash);

/* The back door, which moves no pin and takes no time. `write` stores bytes whatever the array held. */
void qspi_cosim_read(qspi_cosim_flash *flash, uint32_t address, void *bytes, uint32_t length);
void qspi_cosim_write(qspi_cosim_flash *flash, uint32_t address, const void *bytes, uint32_t length);
void qspi_cosim_erase(qspi_cosim_flash *flash, uint32_t address, uint32_t length);
void qspi_cosim_load(qspi_cosim_flash *flash, const char *image); /* as --image */
uint32_t qspi_cosim_get_status(qspi_cosim_flash *flash);          /* S23 to S0 */
void qspi_cosim_set_status(qspi_cosim_flash *flash, uint32_t status);
void qspi_cosim_inject(qspi_cosim_flash *flash, const char *fault); /* as --fault */
void qspi_cosim_power_cycle(qspi_cosim_flash *flash, bool settled); /* if settled, tVSL counts as met */

/* The controller returned `data` for 1 to 8 bytes of the flash from `address`, the first in the lowest bits.
 * If the flash holds something else there, the run has a finding of wrong-data. */
void qspi_cosim_expect_read(qspi_cosim_flash *flash, uint32_t address, uint64_t data, unsigned bytes);

#ifdef __cplusplus
}

namespace qspi_cosim {

class Flash {
 public:
  explicit Flash(const qspi_cosim_options &options = qspi_cosim_options()) : flash_(qspi_cosim_open(&options)) {}

  unsigned step(uint64_t time_ps, bool cs_n, bool sclk, unsigned host_out, unsigned host_oe) {
    return qspi_cosim_step(flash_, time_ps, cs_n, sclk, host_out, host_oe);
  }
  void set_reset_n(bool reset_n) { qspi_cosim_set_reset_n(flash_, reset_n); }
  unsigned driven() const { return qspi_cosim_driven(flash_); }
  uint64_t next_ps() const { return qspi_cosim_next_ps(flash_); }

  void read(uint32_t address, void *bytes, uint32_t length) { qspi_cosim_read(flash_, address, bytes, length); }
  void write(uint32_t address, const void *bytes, uint32_t length) { qspi_cosim_write(flash_, address, bytes, length); }
  void erase(uint32_t address, uint32_t length) { qspi_cosim_erase(flash_, address, length); }
  void load(const char *image) { qspi_cosim_load(flash_, image); }
  uint32_t get_status() { return qspi_cosim_get_status(flash_); }
  void set_status(uint32_t status) { qspi_cosim_set_status(flash_, status); }
  void inject(const char *fault) { qspi_cosim_inject(flash_, fault); }
  void power_cycle(bool settled = false) { qspi_cosim_power_cycle(flash_, settled); }
  void expect_read(uint32_t address, uint64_t data, unsigned bytes) {
    qspi_cosim_expect_read(flash_, address, data, bytes);
  }

 private:
  qspi_cosim_flash *flash_;
};

}  // namespace qspi_cosim
#endif

#endif
