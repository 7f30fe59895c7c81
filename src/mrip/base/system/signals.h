// Orderly stops. After `catch_stop_signals`, SIGINT, SIGTERM, SIGHUP and SIGXCPU only set a flag
// and wake `wait_for_events`, so that a program can end its children and leave its files whole.
#pragma once

#include <chrono>
#include <functional>
#include <span>

struct pollfd;

namespace mrip {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

/// Also makes a write to a closed pipe an error instead of a death.
void catch_stop_signals();
bool stop_requested();
/// While mrip waits, it asks this about twice a second, and true counts as one of those signals.
/// Null ends that.
void ask_whether_to_stop(std::function<bool()> question);
/// Lets the signals end the program again, for work that leaves nothing to clean up.
void release_stop_signals();

/// Sleeps until one of `descriptors` is ready, a child ends, a stop is requested, or `timeout`
/// passes. No such event is missed if it came since the previous call.
void wait_for_events(std::span<pollfd> descriptors, Seconds timeout);

/// Sleeps for `duration`, unless a stop is requested.
void pause_for(Seconds duration);

}  // namespace mrip
