#include "mrip/status/series.h"

#include <algorithm>
#include <deque>
#include <future>

#include "mrip/base/error.h"
#include "mrip/status/generator.h"

namespace mrip {
namespace {

Words parse_seed(const Generator& generator, std::string_view text) {
  const std::size_t expected = generator.facts().default_seed.size();
  const auto pieces = split(text, ',');
  if (pieces.size() != expected) {
    throw InputError(
        "{} takes {}, not {}", generator.facts().name,
        expected == 1 ? "one integer" : formatted("{} integers with commas between", expected),
        quote(text));
  }
  Words seed;
  for (const std::string_view piece : pieces) {
    seed.push_back(static_cast<std::uint32_t>(parse_count(piece, 0, UINT32_MAX)));
  }
  generator.seeded(seed);
  return seed;
}

}  // namespace

Series unknown_series(std::string_view generator) {
  const Generator::Facts& facts = find_generator(generator).facts();
  return {facts.name, facts.parameters, Technique::kUnknown, "", 0};
}

Series spaced_series(std::string_view generator, const std::optional<std::string>& seed,
                     const std::optional<std::string>& spacing) {
  const Generator& chosen = find_generator(generator);
  Series series = unknown_series(generator);
  series.technique = Technique::kSequenceSplitting;

  Strings seed_words;
  for (const std::uint32_t word :
       seed ? at_place("invalid seed", [&] { return parse_seed(chosen, *seed); })
            : chosen.facts().default_seed) {
    seed_words.push_back(std::to_string(word));
  }
  series.seed = join(seed_words, ",");

  series.spacing = spacing ? at_place("invalid spacing", [&] { return Natural::parse(*spacing); })
                           : chosen.facts().default_spacing;
  if (series.spacing == 0)
    throw InputError("the spacing cannot be 0: every status would be the same");
  require_within_period(series, {0, 1});
  return series;
}

Natural capacity(const Series& series) {
  return find_generator(series.generator).period() / series.spacing;
}

void require_within_period(const Series& series, const Stretch& stretch) {
  const Natural end = stretch.first + stretch.count;
  if (end <= capacity(series)) return;
  throw InputError(
      "count x spacing is beyond the period of {} (about 2^{}), so the streams would overlap; it "
      "has "
      "room for {} at this spacing, and {} are needed: lower the count or the spacing",
      series.generator, find_generator(series.generator).period().bit_length(),
      quote(capacity(series).string()), quote(end.string()));
}

void compute_statuses(const Series& series, const Stretch& stretch, unsigned threads,
                      const StatusSink& sink) {
  require_within_period(series, stretch);
  const Generator& generator = find_generator(series.generator);
  const std::size_t width = generator.state_words();
  Words start = generator.seeded(parse_seed(generator, series.seed));
  if (stretch.first != 0) generator.jumper(stretch.first * series.spacing)(start);
  if (stretch.count == 1) return sink(start);

  // Threads compute chunks of consecutive statuses; one long jump leads from chunk to chunk.
  const std::uint64_t chunk_size = std::max<std::size_t>(1, 65536 / width);
  const Generator::Jumper step = generator.jumper(series.spacing);
  const Generator::Jumper stride =
      stretch.count > chunk_size ? generator.jumper(series.spacing * chunk_size) : nullptr;
  const auto compute_chunk = [&step](Words state, std::uint64_t count) {
    Words chunk = state;
    chunk.reserve(count * state.size());
    while (--count > 0) {
      step(state);
      chunk.insert(chunk.end(), state.begin(), state.end());
    }
    return chunk;
  };

  std::deque<std::future<Words>> chunks;
  for (std::uint64_t started = 0; started < stretch.count || !chunks.empty(); chunks.pop_front()) {
    for (; started < stretch.count && chunks.size() < std::max(threads, 1U);
         started += chunk_size) {
      if (started > 0) stride(start);
      chunks.push_back(std::async(threads > 1 ? std::launch::async : std::launch::deferred,
                                  compute_chunk, start,
                                  std::min(chunk_size, stretch.count - started)));
    }
    const Words chunk = chunks.front().get();
    for (std::size_t at = 0; at < chunk.size(); at += width)
      sink(WordSpan(chunk).subspan(at, width));
  }
}

}  // namespace mrip
