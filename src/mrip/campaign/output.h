// One [[outputs]] table: a file, its kind of merge, and that kind's settings.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "mrip/campaign/settings.h"
#include "mrip/formats/options.h"

namespace mrip {

enum class Merge {
#define MRIP_MERGE(value, name, gives, maker, ...) value,
#include "mrip/campaign/merges.inc"
#undef MRIP_MERGE
};

struct MergeKind {
  enum class Gives {
    kResults,      ///< in the summary
    kFile,         ///< under the output's name
    kOutsideFile,  ///< the same, by a program of the user's, from a file that mrip does not read
    kCopies,
  };
  Merge merge;
  std::string_view name;
  Gives gives;
  std::array<std::string_view, 16> keys;

  bool takes(std::string_view key) const { return std::ranges::find(keys, key) != keys.end(); }

  static const MergeKind& of(Merge merge);
  /// Throws InputError.
  static const MergeKind& named(std::string_view name);
};

struct Binning {
  /// By name or number; empty for a file's only column.
  std::string column;
  std::size_t bins;
  double low;
  double high;
};

struct Output {
  /// From the keys as a campaign or a plan has them. Throws InputError.
  Output(std::string name, Merge kind, Settings settings = {});

  std::string file;
  Merge merge;
  /// As they go into the plan. All else below is read from them.
  Settings written;

  ReadOptions reading;
  /// The results that a replication may lack.
  Strings optional;
  /// The result that holds a replication's weight, or its events; empty if there is none.
  std::string weight;
  /// In each replication, if the campaign gives a number; else 0.
  double events = 0;
  std::optional<ElementType> output_type;
  std::optional<Strings> keys;
  std::optional<Strings> values;
  std::optional<Binning> binning;
  bool has_header = true;
  Strings command;
  std::size_t batch = 200;
  /// A program whose output is read in place of the file; empty if there is none.
  Strings convert;

  const MergeKind& kind() const { return MergeKind::of(merge); }
  /// Whether it is merged into results of the summary, and not into files.
  bool gives_results() const { return kind().gives == MergeKind::Gives::kResults; }
  /// Whether mrip leaves its contents alone.
  bool is_opaque() const { return kind().gives >= MergeKind::Gives::kOutsideFile; }
  bool adds_up() const { return merge == Merge::kSum || merge == Merge::kHistogram; }
  bool is_optional(std::string_view result) const {
    return std::ranges::find(optional, result) != optional.end();
  }
  /// The results that it must give; empty if it gives whatever it has.
  Strings listed_results() const;
  /// The name of what is read: the file's, or for what `convert` prints, as in "a.converted.txt".
  std::string read_name() const;
  /// That name, with placeholders as plain words: "a.*.h5" is "a.h5", and "*.csv" is "all.csv".
  std::string merged_name() const;
};

}  // namespace mrip
