// mrip stream
#include <unistd.h>

#include "command.h"
#include "mrip/base/error.h"
#include "mrip/status/generator.h"
#include "mrip/status/status_reader.h"
#include "mrip/status/status_writer.h"
#include "mrip/status/store.h"

namespace mrip::cli {
namespace {

Status chosen_status(const Arguments& arguments) {
  if (arguments.has("--status") && !arguments.has("--set") && !arguments.has("--index")) {
    return read_status(arguments.path("--status"), arguments.text("--format"),
                       arguments.text("--generator"));
  }
  if (arguments.has("--status") || !arguments.has("--set") || !arguments.has("--index")) {
    throw InputError("give either --set NAME and --index I, or --status FILE");
  }
  const Store store(arguments.database(), Store::Mode::kMustExist);
  return store.status(store.set(arguments.text("--set")),
                      arguments.count("--index", 0, INT64_MAX - 1));
}

std::string decimal_lines(Stream& numbers, std::uint64_t count, std::uint64_t halves) {
  const std::vector<std::uint64_t> draws = numbers.draws((count + halves - 1) / halves);
  std::string lines;
  for (std::uint64_t i = 0; i < count; ++i)
    lines += formatted("{}\n", static_cast<std::uint32_t>(draws[i / halves] >> 32 * (i % halves)));
  return lines;
}

int stream(const Arguments& arguments) {
  const std::string as = arguments.text("--as", "u32");
  if (!is_among(as, {"u32", "double", "raw"}))
    throw InputError("--as: unknown form {}; {}", quote(as), suggest(as, {"u32", "double", "raw"}));
  // A battery of tests reads for as long as it needs.
  const bool endless = as == "raw" && isatty(STDOUT_FILENO) == 0;
  const std::uint64_t fallback = endless ? UINT64_MAX : 10;
  std::uint64_t left =
      arguments.has("--count") ? arguments.count("--count", 0, UINT64_MAX) : fallback;
  const Status status = chosen_status(arguments);
  const auto numbers = find_generator(status.series.generator).open(status.words);
  // As u32 or raw, a 64-bit draw counts as two values, the low half first.
  const std::uint64_t halves = as != "double" && numbers->bits() == 64 ? 2 : 1;
  while (left > 0) {
    const std::uint64_t count = std::min<std::uint64_t>(left, 8192);
    const std::size_t width = numbers->bits() / 8 / halves;
    std::string text;
    if (as == "double") {
      for (std::uint64_t i = 0; i < count; ++i) text += formatted("{}\n", numbers->uniform());
    } else if (as == "u32") {
      text = decimal_lines(*numbers, count, halves);
    } else {
      text = numbers->bytes((count + halves - 1) / halves).substr(0, count * width);
    }
    print(text);
    left -= count;
  }
  return 0;
}

}  // namespace

Command stream_command() {
  return {"stream",
          "Print the numbers that follow a status",
          "mrip stream --set main --index 3 --count 5 --as double",
          {{"--set", "NAME", "The set"},
           {"--index", "I", "The status in the set"},
           {"--status", "FILE", "A status file instead"},
           choice_option("--format", "NAME", status_format_names(),
                         "default: tell from the file's contents"),
           choice_option("--generator", "NAME", generator_names(), "where the format does not say"),
           {"--count", "N", "How many (default: 10; for raw into a pipe, no end)"},
           choice_option("--as", "FORM", {"u32", "double", "raw"},
                         "default: u32; raw is little-endian bytes"),
           database_option()},
          stream};
}

}  // namespace mrip::cli
