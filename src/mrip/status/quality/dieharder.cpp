#include "mrip/status/quality/dieharder.h"

#include <algorithm>
#include <csignal>
#include <thread>

#include "mrip/base/error.h"
#include "mrip/base/numbers/natural.h"
#include "mrip/base/system/host.h"
#include "mrip/base/system/process.h"
#include "mrip/base/text/number.h"

namespace mrip {
namespace {

std::string dieharder_output(Stream& stream, const Strings& choice) {
  Pipe pipe;
  // The feeder ends when dieharder does, and its write fails.
  std::signal(SIGPIPE, SIG_IGN);
  const std::jthread feeder([&stream, &writer = pipe.writer] {
    try {
      for (;;) writer.write(stream.bytes(16384));
    } catch (const Error&) {
    }
  });
  const File reader = std::move(pipe.reader);
  Command command{.arguments = {"dieharder", "-g", "200", "-c", " ", "-D", "test_name", "-D",
                                "ntuple", "-D", "pvalues"},
                  .input = &reader};
  command.arguments.insert(command.arguments.end(), choice.begin(), choice.end());
  const Reply reply = run_command(command, Seconds(24 * 3600));
  if (!reply.status.ok() || trim(reply.output).empty())
    throw Error("dieharder {} failed:\n{}", join(choice, " "), reply.complaint());
  return reply.output;
}

}  // namespace

std::vector<Verdict> run_dieharder(const std::function<std::unique_ptr<Stream>()>& open,
                                   std::string_view tests) {
  if (!find_program("dieharder"))
    throw InputError("there is no dieharder in PATH; Debian's package has that name");
  std::vector<Verdict> verdicts;
  for (const std::string_view test : split(tests, ',')) {
    const std::string output = dieharder_output(
        *open(),
        test == "all" ? Strings{"-a"} : Strings{"-d", std::to_string(parse_count(test, 0, 999))});
    for (const std::string_view line : split(output, '\n')) {
      const auto words = split_words(line);
      const auto p = words.size() == 3 ? parse_number(words[2], Decimal::kPoint) : std::nullopt;
      if (!p) continue;
      // Some tests give several p-values under one name.
      const std::string stem =
          words[1] == "0" ? std::string(words[0]) : formatted("{}.{}", words[0], words[1]);
      std::string name = stem;
      for (char letter = 'b'; std::ranges::count(verdicts, name, &Verdict::test) > 0; ++letter)
        name = formatted("{}.{}", stem, letter);
      verdicts.push_back({"dieharder", name, p->value});
    }
  }
  if (verdicts.empty())
    throw InputError("dieharder gave no p-value for the tests {}", quote(tests));
  return verdicts;
}

}  // namespace mrip
