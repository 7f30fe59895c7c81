#include "mrip/base/system/signals.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>

namespace mrip {
namespace {

constexpr std::array kStopSignals{SIGINT, SIGTERM, SIGHUP, SIGXCPU};

std::atomic<bool> stop_flag = false;
std::atomic<bool> event_flag = false;

std::function<bool()> stop_question;

void on_signal(int number) {
  if (number != SIGCHLD) stop_flag = true;
  event_flag = true;
}

void handle(int number) {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART | SA_NOCLDSTOP;
  sigaction(number, &action, nullptr);
}

bool is_under_nohup(int number) {
  struct sigaction current {};
  sigaction(number, nullptr, &current);
  return number == SIGHUP && current.sa_handler == SIG_IGN;
}

}  // namespace

void catch_stop_signals() {
  for (const int number : kStopSignals) {
    if (!is_under_nohup(number)) handle(number);
  }
  std::signal(SIGPIPE, SIG_IGN);
}

void release_stop_signals() {
  for (const int number : kStopSignals) {
    if (!is_under_nohup(number)) std::signal(number, SIG_DFL);
  }
  std::signal(SIGPIPE, SIG_DFL);
}

bool stop_requested() { return stop_flag; }

void ask_whether_to_stop(std::function<bool()> question) { stop_question = std::move(question); }

namespace {

/// False if nothing happened.
bool poll_once(std::span<pollfd> descriptors, Seconds timeout) {
  static std::atomic<bool> watching_children = false;
  if (!watching_children.exchange(true)) {
    handle(SIGCHLD);
    event_flag = true;  // a child may have ended already
  }
  // Signals are held back from the look at the flag until ppoll lets them in.
  sigset_t all;
  sigset_t previous;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &previous);
  sigset_t while_waiting = previous;
  sigdelset(&while_waiting, SIGCHLD);

  const double seconds = event_flag ? 0 : std::clamp(timeout.count(), 0.0, 86400.0);
  const auto whole = static_cast<time_t>(seconds);
  const timespec limit{whole, static_cast<long>((seconds - static_cast<double>(whole)) * 1e9)};
  for (pollfd& descriptor : descriptors) descriptor.revents = 0;
  const int ready = ppoll(descriptors.data(), descriptors.size(), &limit, &while_waiting);
  const bool was_signalled = event_flag.exchange(false);
  sigprocmask(SIG_SETMASK, &previous, nullptr);
  return ready != 0 || was_signalled;
}

}  // namespace

void wait_for_events(std::span<pollfd> descriptors, Seconds timeout) {
  constexpr auto kBetweenQuestions = std::chrono::milliseconds(500);
  if (!stop_question || stop_flag) {
    poll_once(descriptors, timeout);
    return;
  }
  static Clock::time_point next_question;
  const auto end = Clock::now() + timeout;
  do {
    if (Clock::now() < next_question) continue;
    next_question = Clock::now() + kBetweenQuestions;
    if (stop_question()) on_signal(SIGTERM);
  } while (!poll_once(descriptors, std::min<Seconds>(end - Clock::now(), kBetweenQuestions)) &&
           Clock::now() < end);
}

void pause_for(Seconds duration) {
  const auto end = Clock::now() + duration;
  while (!stop_requested() && Clock::now() < end) wait_for_events({}, end - Clock::now());
}

}  // namespace mrip
