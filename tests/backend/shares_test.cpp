#include "mrip/backend/shares.h"

#include "mrip/backend/script.h"
#include "support/helpers.h"

namespace mrip {
namespace {

HostShares two_hosts() {
  HostShares shares;
  shares.add("a", 1);
  shares.add("b", 3);
  return shares;
}

std::string text_of(const std::vector<Batch>& batches) {
  Strings shares;
  for (const Batch& batch : batches) shares.push_back(formatted("{} {}", batch.host, batch.jobs));
  return join(shares, "; ");
}

TEST(HostShares, AllAtOnceFollowsTheSlots) {
  EXPECT_EQ(text_of(two_hosts().all_at_once(Jobs({0, 100}), {})), "a 0:25; b 25:100");
  EXPECT_EQ(text_of(two_hosts().all_at_once(Jobs({0, 100}), {{"b", kHostIsFull}})), "a 0:100");
}

TEST(HostShares, OnlyAQuickHostGetsMoreAtATime) {
  HostShares shares = two_hosts();
  const Jobs jobs({0, 1000});
  const auto start = Clock::now();
  EXPECT_EQ(text_of(shares.next_turn(jobs, {}, start)), "a 0; b 1:4");
  EXPECT_EQ(text_of(shares.next_turn(jobs, {{"b", 3}}, start + std::chrono::seconds(1))), "a 0:2");
  EXPECT_EQ(text_of(shares.next_turn(jobs, {{"a", 1}, {"b", 1}}, start + std::chrono::hours(1))),
            "b 0:2");
}

TEST(JobName, SuitsEveryScheduler) {
  EXPECT_EQ(job_name("dose"), "dose");
  EXPECT_EQ(job_name("2 é; $x [long name]"), "mrip-2______x__");
}

}  // namespace
}  // namespace mrip
