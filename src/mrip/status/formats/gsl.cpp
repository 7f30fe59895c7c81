// gsl: the generator's struct, as gsl_rng_fwrite saves it where a long has 64 bits.
#include <algorithm>

#include "mrip/base/numbers/bytes.h"
#include "mrip/random/ranlux.h"
#include "mrip/random/ranmar.h"
#include "mrip/status/formats/formats.h"

namespace mrip::formats {
namespace {

constexpr std::size_t kGslMt19937Size = 5000;
constexpr std::size_t kGslRanluxSize = 216;
constexpr std::size_t kGslRanmarSize = 792;

std::string as_longs(WordSpan words) {
  std::string bytes;
  for (const std::uint64_t word : words) put(bytes, word);
  return bytes;
}

std::string as_ints(const Words& words) { return std::string(bytes_of<std::uint32_t>(words)); }

Words from_longs(std::string_view bytes) {
  const auto longs = values_of<std::uint64_t>(bytes);
  if (std::ranges::max(longs) > UINT32_MAX)
    throw InputError("it is not a state of GSL on a 64-bit machine");
  return {longs.begin(), longs.end()};
}

}  // namespace

std::string write_gsl(const Status& status) {
  const WordSpan state = status.words;
  if (status.series.generator == "mt19937") return as_longs(state) + as_ints({624, 0});
  if (status.series.generator == "ranmar") {
    return as_ints({96, 32, state.back(), 0}) +
           as_longs(unwind_ring(state.first(Ranmar::kLag), Ranmar::kLag - 1));
  }
  if (!status.series.generator.starts_with("ranlux")) refuse_generator(status, "gsl");
  return as_ints({23, 9, state[25], Ranlux::kSkipped.at(state[26]), state[24], 0}) +
         as_longs(unwind_ring(state.first(Ranlux::kLag), Ranlux::kLag - 1));
}

bool looks_like_gsl(std::string_view bytes) {
  const bool fits = bytes.size() == kGslMt19937Size || bytes.size() == kGslRanluxSize ||
                    bytes.size() == kGslRanmarSize;
  return fits && bytes.find(std::string(4, '\0')) != std::string_view::npos;
}

Status read_gsl(std::string_view bytes) {
  const Words ints = values_of<std::uint32_t>(bytes);
  if (bytes.size() == kGslMt19937Size)
    return mt19937_status(from_longs(bytes.substr(0, bytes.size() - 8)), ints.end()[-2]);
  if (bytes.size() == kGslRanluxSize)
    return ranlux_status(from_longs(bytes.substr(24)), ints[0], ints[4], ints[2], ints[3]);
  if (bytes.size() != kGslRanmarSize)
    throw InputError("{} bytes are no state of GSL's mt19937, ranlux or ranmar", bytes.size());
  Words words = unwind_ring(from_longs(bytes.substr(16)), ints[0]);
  words.push_back(ints[2]);
  return bare_status("ranmar", std::move(words));
}

}  // namespace mrip::formats
