#include "mrip/status/quality/draw_counter.h"

#include <bit>
#include <cmath>

#include "mrip/status/quality/landmarks.h"

namespace mrip {
namespace {

constexpr std::uint64_t kLeastReach = std::uint64_t{1} << 32U;
/// Hours of drawing and nothing else.
constexpr std::uint64_t kMostReach = std::uint64_t{1} << 42U;

std::uint64_t reach_for(const Series& series) {
  const bool is_near =
      series.technique == Technique::kSequenceSplitting && series.spacing < kMostReach / 4;
  return is_near ? std::max(kLeastReach, 4 * *series.spacing.to_uint64()) : kMostReach;
}

}  // namespace

DrawCounter::DrawCounter(const Series& series)
    : generator_(find_generator(series.generator)), reach_(reach_for(series)) {}

std::optional<std::uint64_t> DrawCounter::count(WordSpan start, WordSpan end) {
  // Short runs are the common case, and should not pay for the whole reach.
  for (std::uint64_t most = 1U << 14U;; most *= 32) {
    const auto draws = count_within(std::min(most, reach_), start, end);
    if (draws || most >= reach_) return draws;
  }
}

std::optional<std::uint64_t> DrawCounter::count_within(std::uint64_t most, WordSpan start,
                                                       WordSpan end) {
  constexpr std::uint64_t kChunk = 1U << 14U;
  // A jump costs about as much as 20 draws for each word of the state.
  const double balanced =
      std::sqrt(static_cast<double>(most) * 20 * static_cast<double>(generator_.state_words()));
  const std::uint64_t stride =
      std::max(kChunk, std::bit_floor(static_cast<std::uint64_t>(balanced)));
  if (!strides_.contains(stride)) strides_.emplace(stride, generator_.jumper(stride));

  Landmarks landmarks;
  Words state(start.begin(), start.end());
  for (std::uint64_t position = 0; position < most + stride; position += stride) {
    if (position > 0) strides_.at(stride)(state);
    landmarks.add(*generator_.open(state), position);
  }
  const auto stream = generator_.open(end);
  std::vector<std::uint64_t> draws = stream->draws(kChunk + Landmarks::kDraws - 1);
  std::optional<std::uint64_t> found;
  for (std::uint64_t walked = 0; walked < stride && !found; walked += kChunk) {
    landmarks.find_in(draws, [&](std::size_t at, std::uint64_t position) {
      if (position >= walked + at) found = position - walked - at;
    });
    std::copy(draws.begin() + kChunk, draws.end(), draws.begin());
    stream->fill(std::span(draws).subspan(Landmarks::kDraws - 1));
  }
  return found;
}

}  // namespace mrip
