// The clock and the back ends, as the tracker and the supervisor get them, so that a simulation can
// stand in for both.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "mrip/backend/backend.h"
#include "mrip/backend/kinds.h"

namespace mrip {

struct Surroundings {
  std::function<Clock::time_point()> now = Clock::now;
  /// Only a request to stop cuts it short.
  std::function<void(Seconds)> pause = [](Seconds duration) {
    wait_for_events({}, Seconds(0));  // the end of our own poll is no news
    pause_for(duration);
  };
  /// The end of a child process does too.
  std::function<void(Seconds)> await_event = [](Seconds most) { wait_for_events({}, most); };
  std::function<std::unique_ptr<Backend>(const std::string&, const Bundle&, BackendOptions)>
      backend = make_backend;
  /// Gets all that this stage has to say, since it prints nothing.
  Listener tell = [](std::string_view /*remark*/) {};
};

}  // namespace mrip
