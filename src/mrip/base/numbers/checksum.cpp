#include "mrip/base/numbers/checksum.h"

#include <xxhash.h>

#include <charconv>
#include <new>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {

Checksum Checksum::of(std::string_view bytes) { return {XXH3_64bits(bytes.data(), bytes.size())}; }

Checksum Checksum::parse(std::string_view text) {
  Checksum checksum;
  if (text.size() != 16 ||
      std::from_chars(text.begin(), text.end(), checksum.value, 16).ptr != text.end()) {
    throw InputError("{} is not a checksum of 16 hexadecimal digits", quote(text));
  }
  return checksum;
}

std::string Checksum::string() const { return formatted("{:016x}", value); }

Hasher::Hasher() : state_(XXH3_createState()) {
  if (!state_) throw std::bad_alloc();
  XXH3_64bits_reset(state_.get());
}

void Hasher::add(std::string_view bytes) {
  XXH3_64bits_update(state_.get(), bytes.data(), bytes.size());
}

Checksum Hasher::checksum() const { return {XXH3_64bits_digest(state_.get())}; }

void Hasher::Free::operator()(XXH3_state_s* state) const { XXH3_freeState(state); }

}  // namespace mrip
