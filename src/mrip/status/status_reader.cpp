#include "mrip/status/status_reader.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/random/mrg32k3a.h"
#include "mrip/random/mt19937.h"
#include "mrip/status/generator.h"
#include "mrip/status/series.h"
#include "mrip/status/status_json.h"
#include "mrip/status/status_writer.h"
#include "mrip/status/status_xml.h"

namespace mrip {
namespace {

using Tokens = std::span<const std::string_view>;
constexpr std::size_t kBlock = Mt19937::kStateWords;

Status mt19937_from(Tokens block, std::string_view position) {
  Mt19937::State words;
  std::ranges::transform(block, words.begin(), parse_word);
  words = Mt19937::from_block(words, parse_word(position)).state();
  return {unknown_series("mt19937"), 0, {words.begin(), words.end()}};
}

Status read_cpp(Tokens tokens) {
  if (tokens.size() == Mrg32k3a::kStateWords) {
    Status status{unknown_series("mrg32k3a"), 0, {}};
    std::ranges::transform(tokens, std::back_inserter(status.words), parse_word);
    return status;
  }
  // libstdc++ writes the position after the block; Boost and libc++ write the state alone.
  if (tokens.size() == kBlock + 1) return mt19937_from(tokens.first(kBlock), tokens.back());
  if (tokens.size() == kBlock) return mt19937_from(tokens, "624");
  throw InputError("a 'cpp' status has 624 or 625 numbers (mt19937) or 6 (mrg32k3a), not {}",
                   tokens.size());
}

Status read_clhep(Tokens tokens) {
  if (tokens.size() != kBlock + 2) {
    throw InputError("a 'clhep' status of MTwistEngine has 626 numbers, not {}", tokens.size());
  }
  return mt19937_from(tokens.subspan(1, kBlock), tokens.back());
}

std::string_view guess_format(std::string_view text) {
  if (text.starts_with('<')) return "xml";
  if (text.starts_with('{')) return "json";
  // Other counts could be a longer file that was cut short.
  const std::size_t count = split_words(text).size();
  if (count == kBlock + 1) return "cpp";
  if (count == kBlock + 2) return "clhep";
  throw InputError(
      "the format is not recognised, or the file is cut short; name it with --format ({})",
      join(status_format_names(), ", "));
}

Status read_as(std::string_view format, std::string_view text) {
  if (format == "xml") return read_status_xml(text);
  if (format == "json") return read_status_json(text);
  if (format == "cpp") return read_cpp(split_words(text));
  if (format == "clhep") return read_clhep(split_words(text));
  throw InputError("unknown format {}; {}", quote(format), suggest(format, status_format_names()));
}

/// The series as mrip itself would describe it, so that equal ones compare equal.
Series checked(const Series& written) {
  Series series = written.technique == Technique::kUnknown
                      ? unknown_series(written.generator)
                      : spaced_series(written.generator, written.seed, written.spacing.string());
  if (!std::ranges::is_permutation(written.parameters, series.parameters)) {
    throw InputError("the generator's parameters are not those of {}", series.generator);
  }
  return series;
}

}  // namespace

Status parse_status(std::string_view text, std::string_view format) {
  text = trim(text);
  if (text.empty()) throw InputError("the file is empty");
  Status status = read_as(format.empty() ? guess_format(text) : format, text);
  status.series = checked(status.series);
  status.words = find_generator(status.series.generator).canonical(status.words);
  return status;
}

Status read_status(const Path& path, std::string_view format) {
  const std::string text = read_text_file(path, kMaxStatusFileSize);
  return at_place(path.string(), [&] { return parse_status(text, format); });
}

}  // namespace mrip
