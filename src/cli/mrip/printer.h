// Prints what a study has to say: for people, or as lines of JSON.
#pragma once

#include <optional>
#include <string>

#include "command.h"
#include "mrip/base/system/progress_bar.h"
#include "mrip/study/study.h"

namespace mrip::cli {

void print_diagnostic(const Diagnostic& diagnostic);
std::string standing_text(const Standing& standing, const Bundle& bundle);

Option json_option();

class Printer {
 public:
  explicit Printer(const Arguments& arguments);

  /// For a study that this printer outlives.
  StudyOptions options();
  /// Runs a command. With --json, a failure is an event too.
  int guard(const std::function<void()>& command);

 private:
  void show(const Progress& progress);
  void show(const Provisional& provisional);
  static void show(const Diagnostic& diagnostic) { print_diagnostic(diagnostic); }
  void show(const MergeDone& merged);
  void print_json(const Event& event);

  bool is_json_;
  std::uint64_t workers_;
  std::optional<ProgressBar> bar_;
  std::optional<Progress::Work> work_;
  std::string estimate_;
  std::optional<Progress> printed_;
  Clock::time_point next_progress_ = Clock::now();
};

}  // namespace mrip::cli
