#include "mrip/status/status_reader.h"

#include <algorithm>
#include <map>

#include "mrip/base/encoding.h"
#include "mrip/base/error.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/generator.h"
#include "mrip/status/series.h"
#include "mrip/status/status_writer.h"

namespace mrip {
namespace {

std::string_view guess_format(std::string_view text) {
  if (text.starts_with('<')) return "xml";
  if (text.starts_with('[')) return "python";
  if (text.starts_with('{'))
    return text.find("bit_generator") == std::string_view::npos ? "json" : "numpy";
  if (text.starts_with("Uvec")) return "clhep";
  // Other counts could be a longer file that was cut short. R's position comes second, CLHEP's
  // last.
  const auto words = split_words(text);
  if (words.size() == 625) return "cpp";
  if (words.size() == 626) return parse_unsigned(words.back()).value_or(625) <= 624 ? "clhep" : "r";
  if (words.size() == 7 && is_among(words[0], "407 10407")) return "r";
  throw InputError(
      "the format is not recognised, or the file is cut short; name it with --format ({})",
      join(status_format_names(), ", "));
}

Status read_as(std::string_view format, std::string_view bytes) {
  static const std::map<std::string_view, Status (*)(std::string_view)> readers{
      {"xml", formats::read_xml},       {"json", formats::read_json},
      {"cpp", formats::read_cpp},       {"clhep", formats::read_clhep},
      {"r", formats::read_r},           {"numpy", formats::read_numpy},
      {"python", formats::read_python}, {"rngstreams", formats::read_rngstreams}};
  if (format.empty() ? formats::looks_like_gsl(bytes) : format == "gsl")
    return formats::read_gsl(bytes);
  const std::string decoded = repair_utf8(decode_text(bytes));
  const std::string_view text = trim(decoded);
  if (text.empty()) throw InputError("the file is empty");
  const auto reader = readers.find(format.empty() ? guess_format(text) : format);
  if (reader == readers.end())
    throw InputError("unknown format {}; {}", quote(format),
                     suggest(format, status_format_names()));
  return reader->second(text);
}

}  // namespace

Status parse_status(std::string_view bytes, std::string_view format) {
  Status status = read_as(format, bytes);
  status.series = checked_series(status.series);
  status.words = find_generator(status.series.generator).canonical(status.words);
  return status;
}

Status read_status(const Path& path, std::string_view format) {
  const std::string bytes = read_file(path, kMaxStatusFileSize);
  return at_place(path.string(), [&] { return parse_status(bytes, format); });
}

}  // namespace mrip
