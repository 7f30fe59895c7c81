#include "mrip/collect/timings.h"

#include <algorithm>

#include "mrip/base/text/format.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

bool has_any(const std::string& words, std::string_view phrases) {
  return std::ranges::any_of(split(phrases, ','), [&](std::string_view phrase) {
    return words.find(formatted(" {} ", phrase)) != std::string::npos;
  });
}

}  // namespace

Timing timing_of(std::string_view text) {
  constexpr std::string_view kLikely =
      "elapsed,wall,walltime,wallclock,clock,cpu,cputime,runtime,run time,real time,loop time,user "
      "time,execution time,computation time,took,timing,timer,"
      "performance,ups,pps,tps,sps,per sec,per second,ns "
      "day,date,datetime,timestamp,today,now,started,finished,start time,end time,pid,hostname,rss,"
      "mbytes,memory,utc,gmt,mon,tue,wed,thu,fri,sat,sun,jan,feb,mar,apr,jun,jul,aug,sep,oct,nov,"
      "dec";
  constexpr std::string_view kPerhaps =
      "time,times,duration,seconds,second,secs,sec,ms,us,ns,minutes,hours,day,ticks,speed,stamp,"
      "epoch,host,t";
  const std::string words = formatted(" {} ", join(words_in_name(text), " "));
  if (has_any(words, kLikely)) return Timing::kLikely;
  return has_any(words, kPerhaps) ? Timing::kPerhaps : Timing::kNo;
}

std::size_t significant_digits(std::string_view number) {
  std::string digits(number.substr(0, number.find_first_of("eE")));
  std::erase_if(digits, [](char c) { return !is_digit(c); });
  const std::size_t first = digits.find_first_not_of('0');
  return first == std::string::npos ? 0 : digits.find_last_not_of('0') - first + 1;
}

}  // namespace mrip
