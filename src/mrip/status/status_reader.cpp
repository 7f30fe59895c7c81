#include "mrip/status/status_reader.h"

#include <algorithm>
#include <array>

#include "mrip/base/error.h"
#include "mrip/base/text/encoding.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/generator.h"
#include "mrip/status/series.h"
#include "mrip/status/status_writer.h"

namespace mrip {
namespace {

struct StatusReader {
  std::string_view format;
  bool is_binary;
  Status (*read)(std::string_view);
  bool (*recognises)(std::string_view);
};

constexpr std::array kReaders{
#define MRIP_STATUS_FORMAT(name, extension, ...)                                  \
  StatusReader{#name, std::string_view(extension) == "bin", formats::read_##name, \
               formats::looks_like_##name},
#include "mrip/status/formats/list.inc"
#undef MRIP_STATUS_FORMAT
};

Status read_as(std::string_view format, std::string_view bytes, std::string_view generator) {
  const std::string decoded = repair_utf8(decode_text(bytes));
  const std::string_view text = trim(decoded);
  if (text.empty()) throw InputError("the file is empty");
  if (format == "cpp") return formats::read_cpp(text, generator);
  for (const StatusReader& reader : kReaders) {
    const std::string_view contents = reader.is_binary ? bytes : text;
    if (format.empty() ? reader.recognises(contents) : reader.format == format)
      return reader.read(contents);
  }
  if (!format.empty())
    throw InputError("unknown format {}; {}", quote(format),
                     suggest(format, status_format_names()));
  throw InputError(
      "the format is not recognised, or the file is cut short; name it with --format ({})",
      join(status_format_names(), ", "));
}

}  // namespace

Status parse_status(std::string_view bytes, std::string_view format, std::string_view generator) {
  Status status = read_as(format, bytes, generator);
  status.series = checked_series(status.series);
  if (!generator.empty() && find_generator(generator).facts().name != status.series.generator)
    throw InputError("it is a status of {}, not of {}", status.series.generator, generator);
  status.words = find_generator(status.series.generator).canonical(status.words);
  return status;
}

Status read_status(const Path& path, std::string_view format, std::string_view generator) {
  const std::string bytes = read_file(path, kMaxStatusFileSize);
  return at_place(path.string(), [&] { return parse_status(bytes, format, generator); });
}

}  // namespace mrip
