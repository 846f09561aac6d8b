// Under Verilator, follows the arrays of a model that --replace has cut off. Nothing reports a store there, so they are
// compared with a copy as frames begin. Part of dpi.cpp.
#include <verilated.h>
#include <verilated_syms.h>

#include <algorithm>
#include <string>

#include "arrays.h"

namespace {

// Newer releases, which know several packed dimensions, have entBits().
template <typename Variable>
auto bitsOf(const Variable &variable, int) -> decltype(variable.entBits()) {
  return variable.entBits();
}
template <typename Variable>
uint32_t bitsOf(const Variable &variable, long) {
  return static_cast<uint32_t>(variable.elements(0));
}

class ModelArrays {
 public:
  // `model` is the scope of the bench's instance. src/sim/verilator/substitute.ts has made its variables public.
  ModelArrays(const std::string &model, const qspi_flash *flash) {
    arrays_.polled = true;
    for (const auto &scope : *Verilated::threadContextp()->scopeNameMap()) {
      const std::string path = std::string{scope.first} + ".";
      if (path.rfind(model + ".", 0) != 0 || !scope.second->varsp()) continue;
      for (const auto &variable : *scope.second->varsp()) add(path.substr(model.size() + 1), variable.second);
    }
    qspi_offer_arrays(&arrays_, flash);
    for (qspi_array *array = arrays_.first; array; array = array->next)
      if (array->followed) erase(array);
  }

  void step(uint32_t before, uint32_t pins) {
    const bool begins = before & ~pins & QSPI_CS_N;
    const bool ends = pins == before && Verilated::threadContextp()->gotFinish();
    credit_ += kBytesForEachStep;
    arrays_.frames += begins;
    if (begins && credit_ < bytes_) arrays_.unchecked_frames++;
    else if (begins || ends) {
      credit_ -= std::min(credit_, bytes_);
      qspi_send_arrays(&arrays_);
    }
  }

 private:
  // The budget for comparing. A small array is compared at every frame, and one of 16 MiB at the first 64.
  static constexpr uint64_t kBytesAtFirst = 1 << 30, kBytesForEachStep = 256;

  void add(const std::string &path, const VerilatedVar &variable) {
    const bool isBits = variable.vltype() >= VLVT_UINT8 && variable.vltype() <= VLVT_WDATA;
    if (variable.udims() == 0 || variable.isParam() || !isBits) return;
    const auto words = static_cast<uint32_t>(variable.totalSize() / variable.entSize());
    const int first = variable.udims() == 1 ? variable.low(1) : 0;
    qspi_array *array = qspi_add_array(&arrays_, (path + variable.name()).c_str(), first, words, bitsOf(variable, 0));
    array->now = static_cast<uint8_t *>(variable.datap());
    array->changed_to = std::min(variable.totalSize(), size_t{words} * array->stride);
  }

  // With two states, a word that was never loaded looks like a loaded zero. So an array begins erased, as a flash does.
  void erase(qspi_array *array) {
    const size_t size = array->changed_to;
    if (array->width == 8 * array->stride && memcmp(array->now, array->sent, size) == 0)
      memset(array->now, 0xff, size);
    if (array->width == 8 * array->stride) memset(array->sent, 0xff, size);
    bytes_ += size;
  }

  qspi_arrays arrays_{};
  uint64_t credit_ = kBytesAtFirst, bytes_ = 0;
};

}  // namespace
