#include "mrip/launch/checkpoint.h"

#include "mrip/base/folder.h"
#include "mrip/base/number.h"
#include "mrip/base/signals.h"

namespace mrip {

Checkpoint::Checkpoint(Program& program) : program_(program), file_(program.options->checkpoint) {
  const Ranks& ranks = program.ranks;
  build_ = Checksum::parse(
      ranks.broadcast(ranks.is_root() ? checksum_of_file("/proc/self/exe").string() : ""));
}

Scores Checkpoint::parse(std::string_view text) {
  std::string label;
  Scores scores = Scores::parse(text, &label);
  const auto fields = split(label, '|');
  if (!label.starts_with(program_.label + '|') || fields.size() < 4 ||
      scores.names != program_.results) {
    throw InputError("it is the checkpoint of another run ({}); name another file",
                     label.substr(0, label.find('|')));
  }
  const auto marks = std::span(fields).last(3);
  if (Checksum::parse(marks[0]) != build_) build_ = {};
  opening_samples_ = parse_count(marks[1], 0, kMostInOpening);
  opening_scores_ = Checksum::parse(marks[2]);
  return scores;
}

void Checkpoint::resume(Team& team, std::uint64_t most_samples, Scores& total) {
  const bool is_there = program_.ranks.is_root() && path_exists(file_);
  const std::string text = program_.ranks.broadcast(is_there ? read_file(file_, 256U << 20U) : "");
  if (text.empty()) return;
  total = at_place(file_, [&] { return parse(text); });
  if (total.samples > most_samples)
    throw InputError("{} already has {} samples, more than --samples", file_, total.samples);

  const Round opening =
      team.run({0, opening_samples_}, RowsGo::kNowhere, [](std::uint64_t) { return true; });
  if (Checksum::of(opening.scores.text()) != opening_scores_) {
    throw InputError(
        "the model has changed: its first {} samples do not score what they did when {} was begun; "
        "name another file",
        opening_samples_, file_);
  }
  if (build_ == Checksum{}) {
    program_.remarks.warnings.push_back(formatted(
        "the checkpoint has samples of another build of this program. The first {} score the same; "
        "if the model has changed in a rarer case, start again.",
        opening_samples_));
  }
}

void Checkpoint::save(const Scores& total) {
  if (opening_samples_ == 0) {
    opening_samples_ = total.samples;
    opening_scores_ = Checksum::of(total.text());
  }
  if (program_.ranks.is_root()) {
    write_file(file_, total.text(formatted("{}|{}|{}|{}", program_.label, build_.string(),
                                           opening_samples_, opening_scores_.string())));
  }
  if (!program_.ranks.broadcast(stop_requested() ? "stop" : "").empty())
    throw TeamFailure("interrupted after {} samples; repeat the command to go on", total.samples);
}

}  // namespace mrip
