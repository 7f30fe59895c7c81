#include "mrip/collect/conversions.h"

#include <algorithm>
#include <list>
#include <set>
#include <unordered_map>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/system/process.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {
namespace {

constexpr const char* kCacheExtension = ".converted";

constexpr const char* kScratchPrefix = ".converting-";

/// Of several that are pooled, the first says how to merge.
const Bundle& home_of(const Bundle& bundle) {
  return bundle.contributions().empty() ? bundle : *bundle.contributions().front().bundle;
}

/// Changes with the command, with the files that it is given, and with the programs that it names.
Checksum version_of(const Bundle& bundle, const Output& output) {
  Strings marks = output.convert;
  marks.push_back(output.file);
  if (output.reading.decimal == Decimal::kComma) marks.emplace_back("in the user's locale");
  for (const InputFile& file : bundle.campaign().converters)
    marks.push_back(file.name + ' ' + file.checksum.string());
  for (const std::string& word : output.convert) {
    const bool is_looked_up = &word == output.convert.data() && word.find('/') == std::string::npos;
    const Path outside = is_looked_up ? find_program(word).value_or(Path()) : Path(word);
    if (outside.is_absolute() && is_plain_file(outside))
      marks.push_back(checksum_of_file(outside).string());
  }
  return Checksum::of(join(marks, std::string(1, '\0')));
}

Strings environment_for(const Output& output) {
  Variables variables = current_variables();
  variables.erase("PWD");
  if (output.reading.decimal != Decimal::kComma) set_numeric_locale(variables);
  Strings entries;
  for (const auto& [name, value] : variables) entries.push_back(formatted("{}={}", name, value));
  return entries;
}

}  // namespace

class Conversions::Converter {
 public:
  Converter(const RecordIndex& records, const Output& output)
      : records_(records),
        output_(output),
        input_name_(Path(Output(output.file, Merge::kKeep).merged_name()).filename().string()),
        folder_(records.bundle().converted() / version_of(records.bundle(), output).string()) {
    parameters_.design = records.bundle().campaign().design;
    parameters_.environment.fills_formats = true;
  }

  const Path& folder() const { return folder_; }

  void prepare(const Serials& serials, Problems& problems) {
    if (serials.empty()) return;
    scan_new_files();  // a report may have made some meanwhile
    std::optional<Workshop> workshop;
    for (const Serial serial : serials.members()) {
      const RecordIndex::Loaded kept = records_.load(serial);
      const Checksum key = key_of(serial, kept);
      if (places_.contains(key.value)) continue;
      if (!workshop) make_folders(folder_);
      if (!workshop) workshop.emplace(records_.bundle(), folder_);
      wait_until(usable_cores() - 1, *workshop, problems);
      workshop->runs.emplace_back(*this, *workshop, serial, key, kept);
    }
    if (!workshop) return;
    wait_until(0, *workshop, problems);
    workshop->writer.close();
    scan_new_files();
  }

  RecordIndex::Loaded load(Serial serial, const RecordIndex::Loaded& kept) const {
    const auto place = places_.find(key_of(serial, kept).value);
    if (place == places_.end()) throw InputError("its convert failed");
    const auto reader = std::make_shared<RecordReader>(files_[place->second.file]);
    return {reader->record_at(place->second.offset), reader};
  }

 private:
  struct Workshop;

  /// One run of the program, in a folder of its own, so that no other leaves anything there.
  struct Run {
    Run(const Converter& converter, const Workshop& workshop, Serial own, Checksum own_key,
        const RecordIndex::Loaded& kept)
        : serial(own), key(own_key), folder(workshop.scratch.path()) {
      const Path work = folder.path() / "work";
      make_folders(work);
      for (const Path& file : workshop.files) make_link(file, work / file.filename());
      const File input = File::create(folder.path() / converter.input_place());
      kept.reader->read(kept.record.at(converter.output_.file),
                        [&](std::string_view piece) { input.write(piece); });
      const File output = File::create(folder.path() / "stdout");
      const File errors = File::create(folder.path() / "stderr");
      try {
        process.emplace(Command{.arguments = converter.command_for(serial),
                                .folder = work,
                                .environment = converter.environment_,
                                .output = &output,
                                .errors = &errors});
      } catch (const Error& error) {
        throw Error("the convert of {}: {}", converter.output_.file, error.what());
      }
    }

    Serial serial;
    Checksum key;
    TemporaryFolder folder;
    std::optional<Process> process;
  };

  struct Workshop {
    Workshop(const Bundle& bundle, const Path& cache)
        : scratch(cache, kScratchPrefix), writer(cache / (unique_token() + kCacheExtension)) {
      // A copy, which a script cannot spoil and a new 'mrip run' cannot change midway.
      const Path tools = absolute_path(scratch.path() / "tools");
      for (const InputFile& tool : bundle.campaign().converters) {
        const Path source = home_of(bundle).converters() / tool.name;
        make_folders((tools / tool.name).parent_path());
        AtomicFile copy(tools / tool.name, tool.is_executable ? kExecutableMode : kPlainMode);
        copy.write_contents_of(File::open(source));
        copy.commit(false);
        if (checksum_of_file(tools / tool.name) != tool.checksum)
          throw Error("{} has changed; edit the original instead, and use 'mrip run'", source);
      }
      files = list_folder(tools);
    }

    TemporaryFolder scratch;
    std::vector<Path> files;
    RecordWriter writer;
    std::list<Run> runs;
    std::uint64_t succeeded = 0;
    std::uint64_t failed = 0;
  };

  /// Beside the working folder, where it can be neither an option nor one of the user's files.
  std::string input_place() const { return "kept-" + input_name_; }

  Strings command_for(Serial serial) const {
    Strings words = output_.convert;
    for (std::string& word : words) word = replace_all(word, "{input}", "../" + input_place());
    return Placeholders(parameters_, records_.bundle().layout().point_of(serial))
        .fill_command(words);
  }

  Checksum key_of(Serial serial, const RecordIndex::Loaded& kept) const {
    Strings marks = command_for(serial);
    marks.push_back(kept.record.at(output_.file).checksum.string());
    return Checksum::of(join(marks, std::string(1, '\0')));
  }

  void scan_new_files() {
    for (const Path& file : list_folder(folder_)) {
      if (file.extension() == kCacheExtension && scanned_.insert(file).second) scan(file);
    }
  }

  void scan(const Path& file) {
    const auto number = static_cast<std::uint32_t>(files_.size());
    files_.push_back(file);
    RecordReader(file).scan(0, RecordReader::Depth::kEverything,
                            {.sound = [&](const Record& record, std::uint64_t offset) {
                              places_[record.fingerprint.value] = {offset, number};
                            }});
  }

  void wait_until(std::size_t most_running, Workshop& workshop, Problems& problems) const {
    while (workshop.runs.size() > most_running) {
      if (stop_requested()) throw Error("interrupted; repeat the command to go on");
      const auto ended = std::ranges::find_if(
          workshop.runs, [](Run& run) { return run.process->poll().has_value(); });
      if (ended == workshop.runs.end()) {
        wait_for_events({}, Seconds(1));
      } else {
        take_result(*ended, workshop, problems);
        workshop.runs.erase(ended);
      }
    }
  }

  void take_result(Run& run, Workshop& workshop, Problems& problems) const {
    constexpr std::uint64_t kHopeless = 64;
    constexpr std::uint64_t kTail = 4096;
    const ExitStatus status = run.process->wait();
    if (status.ok()) {
      std::vector<Content> printed;
      printed.push_back({output_.file, File::open(run.folder.path() / "stdout"), ""});
      Record record;
      record.fingerprint = run.key;
      workshop.writer.append(record, printed);
      ++workshop.succeeded;
      return;
    }
    const File errors = File::open(run.folder.path() / "stderr");
    const std::string words = last_lines(
        errors.read_at(errors.size() - std::min(errors.size(), kTail), kTail), 6, "  | ");
    const std::string kind = formatted("the convert of {} failed with {}", output_.file, status);
    if (++workshop.failed == kHopeless && workshop.succeeded == 0 && places_.empty())
      throw Error("{} on the first {} files; mend it, and use 'mrip run':\n{}", kind, kHopeless,
                  words);
    problems.add(run.serial, kind, words.empty() ? "" : "it ended with\n" + words);
  }

  const RecordIndex& records_;
  const Output& output_;
  Strings environment_ = environment_for(output_);
  std::string input_name_;
  Path folder_;
  /// Only what fills in the parameters.
  Campaign parameters_;
  std::vector<Path> files_;
  std::set<Path> scanned_;
  std::unordered_map<std::uint64_t, RecordIndex::Location> places_;
};

Conversions::Conversions(const RecordIndex& records) : records_(records) {
  for (const Output& output : records.bundle().campaign().outputs) {
    if (!output.convert.empty())
      converters_[&output] = std::make_unique<Converter>(records, output);
  }
}

Conversions::~Conversions() = default;

void Conversions::prepare(const Serials& serials, Problems& problems) {
  for (const auto& [output, converter] : converters_) converter->prepare(serials, problems);
}

RecordIndex::Loaded Conversions::load(const Output& output, Serial serial,
                                      const RecordIndex::Loaded& kept) const {
  return output.convert.empty() ? kept : converters_.at(&output)->load(serial, kept);
}

void Conversions::prune() const {
  const Bundle& bundle = records_.bundle();
  // The folder that bundles are pooled into is the user's own.
  if (!bundle.contributions().empty()) return;
  for (const Path& folder : list_folder(bundle.converted())) {
    const auto is_its = [&](const auto& entry) { return entry.second->folder() == folder; };
    const auto is_ours = [](const Path& file) {
      return file.extension() == kCacheExtension ||
             file.filename().string().starts_with(kScratchPrefix);
    };
    if (is_folder(folder) && std::ranges::none_of(converters_, is_its) &&
        std::ranges::all_of(list_folder(folder), is_ours))
      remove_tree(folder);
  }
  remove_empty_folder(bundle.converted());
}

}  // namespace mrip
