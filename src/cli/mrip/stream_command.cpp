// mrip stream
#include <unistd.h>

#include "command.h"
#include "mrip/base/bytes.h"
#include "mrip/status/generator.h"
#include "mrip/status/status_reader.h"
#include "mrip/status/status_writer.h"
#include "mrip/status/store.h"

namespace mrip::cli {
namespace {

Status chosen_status(const Arguments& arguments) {
  if (arguments.has("--status") && !arguments.has("--set") && !arguments.has("--index")) {
    return read_status(arguments.path("--status"), arguments.text("--format"));
  }
  if (arguments.has("--status") || !arguments.has("--set") || !arguments.has("--index")) {
    throw InputError("give either --set NAME and --index I, or --status FILE");
  }
  const Store store(arguments.database(), Store::Mode::kMustExist);
  return store.status(store.set(arguments.text("--set")),
                      arguments.count("--index", 0, INT64_MAX - 1));
}

std::string decimal_lines(std::string_view bytes, std::size_t width) {
  std::string lines;
  for (; !bytes.empty(); bytes.remove_prefix(width)) {
    std::uint32_t value = 0;
    std::memcpy(&value, bytes.data(), width);
    lines += formatted("{}\n", value);
  }
  return lines;
}

int stream(const Arguments& arguments) {
  const std::string as = arguments.text("--as", "u32");
  if (!is_among(as, "u32 double raw"))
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
    } else {
      text = numbers->bytes((count + halves - 1) / halves).substr(0, count * width);
    }
    print(as == "u32" ? decimal_lines(text, width) : text);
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
           {"--count", "N", "How many (default: 10; for raw into a pipe, no end)"},
           choice_option("--as", "FORM", {"u32", "double", "raw"},
                         "default: u32; raw is little-endian bytes"),
           database_option()},
          stream};
}

}  // namespace mrip::cli
