#include "mrip/launch/run_options.h"

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/number.h"
#include "mrip/status/generator.h"
#include "mrip/status/series.h"
#include "mrip/status/status_reader.h"

namespace mrip {
namespace {

constexpr std::uint64_t kMostSamples = std::uint64_t{1} << 51U;

std::optional<std::uint64_t> count_option(CommandLine& line, const std::string& name,
                                          const std::string& help, std::uint64_t least,
                                          std::uint64_t most) {
  const auto text = line.value(name, "N", help);
  return text ? std::optional(at_place(name, [&] { return parse_count(*text, least, most); }))
              : std::nullopt;
}

double error_option(CommandLine& line, const std::string& name, const std::string& help) {
  const auto text = line.value(name, "E", help);
  if (text && parse_real_option(name, *text) <= 0) throw InputError("{} must be above zero", name);
  return text ? parse_real_option(name, *text) : 0;
}

/// Most formats hold the bare state. A campaign's worker says the rest in variables.
Status read_starting_status(const std::string& file) {
  const std::string own = environment_variable("MRIP_STATUS");
  if (own.empty() || absolute_path(own) != absolute_path(file)) return read_status(file);
  Status status = read_status(file, environment_variable("MRIP_STATUS_FORMAT"),
                              environment_variable("MRIP_GENERATOR"));
  if (const std::string spacing = environment_variable("MRIP_SPACING"); !spacing.empty()) {
    status.series.technique = Technique::kSequenceSplitting;
    status.series.spacing = at_place("MRIP_SPACING", [&] { return Natural::parse(spacing); });
  }
  return status;
}

Status read_stream_options(CommandLine& line) {
  const auto generator = line.value("--generator", "NAME", "Any of mrip's (default: mrg32k3a)");
  const auto stream = count_option(
      line, "--stream", "The experiment's stream; sample i has its substream i (default: 0)", 0,
      UINT64_MAX);
  std::string file =
      line.value("--status", "FILE", "Start from this status instead (default: $MRIP_STATUS)")
          .value_or(environment_variable("MRIP_STATUS"));
  if (!file.empty()) {
    if (stream)
      throw InputError(
          "--stream would replace the status {}, and every replication would be the same; leave it "
          "out",
          file);
    Status status = read_starting_status(file);
    if (generator && find_generator(*generator).facts().name != status.series.generator) {
      throw InputError("--generator is {}, but the status {} is of {}", *generator, file,
                       status.series.generator);
    }
    return status;
  }
  Status status{make_series(generator.value_or("mrg32k3a")), stream.value_or(0), {}};
  compute_statuses(status.series, {status.index, 1}, 1,
                   [&](WordSpan words) { status.words.assign(words.begin(), words.end()); });
  return status;
}

}  // namespace

double parse_real_option(const std::string& name, const std::string& text) {
  const auto number = parse_number(text);
  if (text.find(',') != std::string::npos || !number || number->kind != Number::Kind::kFinite)
    throw InputError("{}: {} is not a finite number with a decimal point", name, quote(text));
  return number->value;
}

std::optional<std::string> output_option(CommandLine& line, const std::string& name,
                                         const std::string& help, bool writes) {
  auto file = line.value(name, "FILE", help);
  if (!file || !writes) return file;
  const bool is_device = path_exists(*file) && !is_plain_file(*file);
  if (file->empty() || is_folder(*file) ||
      (!is_device && !can_write_into(absolute_path(*file).parent_path())))
    throw InputError("{}: cannot write a file at {}", name, quote(*file));
  return file;
}

RunOptions::RunOptions(CommandLine& line, const Ranks& ranks)
    : samples(count_option(
          line, "--samples",
          "How many to run (default: the model's, usually 1e5); with a target error, the most", 1,
          kMostSamples)) {
  const bool shares_machine = ranks.size() > 1 || !environment_variable("MRIP_STATUS").empty();
  is_replication = !environment_variable("MRIP_REPLICATION").empty();
  threads = static_cast<unsigned>(
      count_option(line, "--threads",
                   "How many threads (default: all cores, but 1 under mpirun or in a campaign)", 1,
                   4096)
          .value_or(shares_machine ? 1 : usable_cores()));
  const Status status = read_stream_options(line);
  json = line.flag("--json", "Print JSON");
  relative_error = error_option(line, "--relative-error",
                                "Stop when the 95% interval's half-width over |mean| is this");
  absolute_error = error_option(line, "--absolute-error", "Stop when the half-width is this");
  result = line.value("--result", "NAME", "The result that those apply to (default: the first)")
               .value_or("");
  checkpoint = output_option(line, "--checkpoint", "Save the progress there, and go on from it",
                             ranks.is_root())
                   .value_or("");
  replay = count_option(line, "--replay", "Run only this sample, and print its path", 0,
                        kMostSamples - 1);
  part = line.value("--part", "NAME", "With --replay, the level or phase that the sample is of")
             .value_or("");
  tally = output_option(line, "--tally", "Write the exact tallies, for a campaign to merge",
                        ranks.is_root())
              .value_or("");
  hdf5 = output_option(line, "--hdf5", "Write each sample's scalar results", ranks.is_root())
             .value_or("");
  const std::string chosen =
      line.value("--paths", "A:B,C", "With --hdf5, also these samples' paths").value_or("");
  paths = at_place("--paths", [&] { return RangeSet::parse(chosen); });
  stream_per_worker = line.flag(
      "--stream-per-worker", "One stream for each thread: the result then depends on their number");

  if (!part.empty() && !replay) throw InputError("--part goes with --replay");
  if (!paths.empty() && hdf5.empty()) throw InputError("--paths goes with --hdf5");
  if (stream_per_worker && (replay || !checkpoint.empty() || !paths.empty())) {
    throw InputError(
        "with --stream-per-worker a sample cannot be found again, so there is no --replay, "
        "--checkpoint or --paths");
  }
  const Generator& generator = find_generator(status.series.generator);
  source = generator.source(status.words);
  stream_checksum = status.checksum().string();
  const bool is_spaced = status.series.technique == Technique::kSequenceSplitting;
  const Natural substreams =
      (is_spaced ? status.series.spacing : generator.facts().default_spacing) /
      generator.facts().substream;
  room = substreams >= kMostSamples ? kMostSamples : *substreams.to_uint64();
}

void RunOptions::require_room_for(std::uint64_t count, std::uint64_t parts,
                                  std::size_t ranks) const {
  if (stream_per_worker) count = ranks * threads;
  if (room / parts >= count) return;
  throw InputError(
      "{}the stream has room for {} samples before the next one begins, and {} are asked for; "
      "raise the spacing",
      parts > 1 ? "each part of " : "", room / parts, count);
}

}  // namespace mrip
