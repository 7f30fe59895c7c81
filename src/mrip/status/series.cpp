#include "mrip/status/series.h"

#include <algorithm>
#include <deque>
#include <future>

#include "mrip/base/error.h"
#include "mrip/status/generator.h"

namespace mrip {
namespace {

Seed parse_seed(const Generator& generator, std::string_view text) {
  const Generator::Facts& facts = generator.facts();
  Seed seed;
  for (const std::string_view piece : split(text, ','))
    seed.push_back(parse_count(piece, 0, facts.largest_seed));
  if (seed.size() != 1 && seed.size() != facts.default_seed.size()) {
    throw InputError(
        "{} takes one integer{}, not {}", facts.name,
        facts.default_seed.size() == 1
            ? ""
            : formatted(", or {} integers with commas between", facts.default_seed.size()),
        quote(text));
  }
  // Where the state is the seed, one integer stands for the state that it gives.
  const Words state = generator.seeded(seed);
  return seed.size() < facts.default_seed.size() ? Seed(state.begin(), state.end()) : seed;
}

/// States that share 58 low bits fail PractRand. The 10^8 statuses of a set add 27 to the
/// spacing's.
void refuse_round_spacing(const Series& series) {
  constexpr std::size_t kMostSharedBits = 20;
  std::size_t shared = 0;
  while (!series.spacing.bit(shared)) ++shared;
  const bool is_power_of_two = shared > 0 && shared + 1 == series.spacing.bit_length();
  if (shared <= kMostSharedBits && !is_power_of_two) return;
  throw InputError(
      "statuses of {} that lie a multiple of a power of two apart (here 2^{}) share their low "
      "bits, and their streams are correlated; leave out the spacing, or give an odd one",
      series.generator, shared);
}

/// For the techniques where a status does not follow from the one before.
Words status_on_its_own(const Generator& generator, const Series& series, const Seed& seed,
                        std::uint64_t index) {
  if (series.technique == Technique::kParameterisation) {
    return generator.facts().family == Generator::Family::kByKey
               ? generator.seeded(seed, index)
               : generator.seeded({seed[0] + index});
  }
  const std::string prefix = formatted("{} {} {} ", series.generator, series.seed, index);
  Words bits(generator.state_words());
  for (std::size_t i = 0; i < bits.size(); ++i)
    bits[i] = static_cast<std::uint32_t>(Checksum::of(prefix + std::to_string(i)).value);
  return generator.scrambled(std::move(bits));
}

}  // namespace

Series unknown_series(std::string_view generator) {
  const Generator::Facts& facts = find_generator(generator).facts();
  return {facts.name, facts.parameters, Technique::kUnknown, "", 0};
}

Series make_series(std::string_view generator, const std::optional<std::string>& seed,
                   const std::optional<std::string>& spacing, Technique technique) {
  const Generator& chosen = find_generator(generator);
  if (technique == Technique::kUnknown)
    throw InputError("only imported statuses have the technique 'unknown'");
  if (technique == Technique::kParameterisation &&
      chosen.facts().family == Generator::Family::kNone) {
    Strings able = generator_names();
    std::erase_if(able, [](const std::string& name) {
      return find_generator(name).facts().family == Generator::Family::kNone;
    });
    throw InputError("parameterisation is for {}; the seeds of {} do not give separate sequences",
                     join(able, ", "), generator);
  }
  Series series = unknown_series(generator);
  series.technique = technique;
  Strings seed_words;
  for (const std::uint64_t word :
       seed ? at_place("invalid seed", [&] { return parse_seed(chosen, *seed); })
            : chosen.facts().default_seed) {
    seed_words.push_back(std::to_string(word));
  }
  series.seed = join(seed_words, ",");
  if (technique != Technique::kSequenceSplitting) {
    if (spacing) throw InputError("a spacing goes only with sequence splitting");
    return series;
  }
  series.spacing = spacing ? at_place("invalid spacing", [&] { return Natural::parse(*spacing); })
                           : chosen.facts().default_spacing;
  if (series.spacing == 0)
    throw InputError("the spacing cannot be 0: every status would be the same");
  if (chosen.facts().needs_odd_spacing) refuse_round_spacing(series);
  require_within_period(series, {0, 1});
  return series;
}

Series checked_series(const Series& written) {
  const auto spacing = written.technique == Technique::kSequenceSplitting
                           ? std::optional(written.spacing.string())
                           : std::nullopt;
  Series series = written.technique == Technique::kUnknown
                      ? unknown_series(written.generator)
                      : make_series(written.generator, written.seed, spacing, written.technique);
  if (!std::ranges::is_permutation(written.parameters, series.parameters)) {
    throw InputError("the generator's parameters are not those of {}", series.generator);
  }
  return series;
}

Natural capacity(const Series& series) {
  const Generator& generator = find_generator(series.generator);
  if (series.technique == Technique::kSequenceSplitting) return generator.period() / series.spacing;
  if (series.technique != Technique::kParameterisation) return UINT64_MAX;
  const bool counts_from_seed = generator.facts().family == Generator::Family::kBySeed;
  return generator.facts().largest_seed -
         (counts_from_seed ? parse_unsigned(series.seed).value() : 0);
}

void require_within_period(const Series& series, const Stretch& stretch) {
  const Natural end = stretch.first + stretch.count;
  if (end <= capacity(series)) return;
  if (series.technique != Technique::kSequenceSplitting)
    throw InputError("{} has only {} statuses", series, capacity(series));
  throw InputError(
      "count x spacing is beyond the period of {} (about 2^{}), so the streams would overlap; it "
      "has room for {} at this spacing, and {} are needed: lower the count or the spacing",
      series.generator, find_generator(series.generator).period().bit_length(),
      quote(capacity(series).string()), quote(end.string()));
}

void compute_each(const Series& series, const RangeSet& indices, unsigned threads,
                  const std::function<void(std::uint64_t, WordSpan)>& visit) {
  for (const Range range : indices.ranges()) {
    std::uint64_t index = range.begin;
    compute_statuses(series, {range.begin, range.size()}, threads,
                     [&](WordSpan words) { visit(index++, words); });
  }
}

void compute_statuses(const Series& series, const Stretch& stretch, unsigned threads,
                      const StatusSink& sink) {
  require_within_period(series, stretch);
  const Generator& generator = find_generator(series.generator);
  const Seed seed = parse_seed(generator, series.seed);
  if (series.technique != Technique::kSequenceSplitting) {
    for (std::uint64_t i = 0; i < stretch.count; ++i)
      sink(status_on_its_own(generator, series, seed, *stretch.first.to_uint64() + i));
    return;
  }
  const std::size_t width = generator.state_words();
  Words start = generator.seeded(seed);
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
