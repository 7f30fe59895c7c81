// The files of LAMMPS's fix ave/time, ave/chunk and ave/histo. With two comments it is one table.
// With three it is a table for each time step, under a line of the step and the number of rows.
#include <algorithm>

#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

class LammpsAverage {
 public:
  explicit LammpsAverage(Findings& findings) : findings_(findings) {}

  void add(std::string_view line) {
    split_into(line, words_);
    if (words_.empty()) return;
    if (line.starts_with('#')) {
      // A file that is appended to has its comments again.
      finish();
      if (std::exchange(has_data_, false)) comments_.clear();
      comments_.emplace_back(line.substr(1));
      rows_.reset();
    } else if (has_data_ = true; comments_.size() == 2) {
      if (!rows_) rows_.emplace(findings_, headings({}));
      rows_->add(words_);
    } else if (left_ > 0) {
      --left_;
      words_.insert(words_.begin(), step_);
      rows_->add(words_, words_[std::min(label_, words_.size() - 1)]);
    } else {
      begin_block();
    }
  }

  void finish() const {
    if (left_ > 0) throw InputError("its last block is cut short");
  }

 private:
  std::vector<Heading> headings(std::vector<Heading> all) const {
    for (const std::string_view name : split_words(comments_.back()))
      all.push_back(
          {std::string(name), is_among(name, {"TimeStep", "Row", "Chunk", "OrigID", "Coord",
                                              "Coord1", "Coord2", "Coord3", "Bin"})
                                  ? Role::kKey
                                  : Role::kValue});
    return all;
  }

  void begin_block() {
    const auto count =
        comments_.size() == 3 && words_.size() > 1 ? parse_unsigned(words_[1]) : std::nullopt;
    if (!count)
      throw InputError("line {} should give a time step and its number of rows", findings_.line);
    step_ = words_[0];
    left_ = *count;
    const std::vector<Heading> all = headings({{"TimeStep", Role::kKey}});
    label_ = all.size() > 2 && all[2].name == "OrigID" ? 2 : 1;
    rows_.emplace(findings_, all);
  }

  Findings& findings_;
  std::vector<std::string_view> words_;
  Strings comments_;
  bool has_data_ = false;
  std::optional<Rows> rows_;
  std::string step_;
  std::size_t label_ = 1;
  std::uint64_t left_ = 0;
};

void scan_lammps_average(const Input& input, Findings& findings) {
  LammpsAverage reader(findings);
  input.for_each_line([&](std::string_view line) {
    ++findings.line;
    reader.add(line);
  });
  reader.finish();
}

bool is_lammps_average(const Input& input) {
  const std::string_view head = input.text_head();
  return head.starts_with("# Time-averaged data") || head.starts_with("# Chunk-averaged data") ||
         head.starts_with("# Histogrammed data for fix");
}

}  // namespace

const Format lammps_average_format{.name = "lammps-average",
                                   .title = "a LAMMPS average",
                                   .recognises = is_lammps_average,
                                   .scan = scan_lammps_average};

}  // namespace mrip
