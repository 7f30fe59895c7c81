// The policy by itself, on situations that are written down.
#include "mrip/backend/policy.h"

#include "mrip/worker/job.h"
#include "support/helpers.h"

namespace mrip {
namespace {

Layout layout_with(std::uint64_t points, std::uint64_t replications) {
  Layout layout(1, false);
  layout.grow(Points({0, points}).members(), [&](Point) { return replications; });
  return layout;
}

class PolicyTest : public testing::Test {
 protected:
  using Ending = Policy::Ending;

  /// With one back end, which has a queue.
  Policy begin(std::uint64_t points, std::uint64_t replications) {
    layout_ = layout_with(points, replications);
    now_.missing = {layout_, layout_.all_serials()};
    now_.backends = {{"queue", {Seconds(1), Seconds(60), {}, Seconds(3600), true}}};
    return Policy(now_);
  }

  void hold(const Jobs& queued) {
    now_.active = now_.pending = now_.backends[0].work.queued = queued;
  }

  void fail(const Serials& serials, const std::string& host = "node") {
    for (const Serial serial : serials.members()) {
      failures_[serial] = {settings_.retries + 1, "exit code 3", host, "queue", 0, {}};
      by_host_[host].failed = by_backend_["queue"].failed += settings_.retries + 1;
    }
  }

  Policy::Move after_look(Policy& policy) {
    EXPECT_TRUE(std::holds_alternative<Policy::LookAtAll>(policy.next(now_)));
    return policy.next(now_);
  }

  /// Lets the back end take all of it, and ends the round.
  std::string take(Policy& policy, const Policy::Move& move) {
    const auto& submit = std::get<Policy::Submit>(move);
    Jobs queued = now_.active;
    queued.insert(submit.serials.jobs());
    hold(queued);
    policy.note_submission(now_, submit, {submit.serials.jobs()});
    EXPECT_TRUE(std::holds_alternative<Policy::Wait>(policy.next(now_)));
    return submit.serials.spans().string();
  }

  Layout layout_;
  JobSettings settings_;
  std::map<Serial, RecordIndex::Failure> failures_;
  Situation::WorkByName by_host_;
  Situation::WorkByName by_backend_;
  Situation now_{layout_, settings_, failures_, by_host_, by_backend_};
};

TEST_F(PolicyTest, ABackEndWithNoRivalGetsAllAtOnceAndACopyMovesAlike) {
  Policy policy = begin(1, 500);
  Policy copy = policy;
  EXPECT_EQ(take(policy, after_look(policy)), "0:500");
  hold({});
  EXPECT_EQ(take(copy, after_look(copy)), "0:500");
}

TEST_F(PolicyTest, TrialsGoAheadOfTheQueueAndTheirFailureEndsTheRun) {
  Policy policy = begin(1000, 1);
  take(policy, after_look(policy));
  fail(Serials({0, 64}));
  hold(Jobs({64, 1000}));
  const Jobs trials = Jobs(trial_points(layout_).numbers()).within(now_.active);
  EXPECT_EQ(std::get<Policy::Withdraw>(after_look(policy)).jobs, now_.active.without(trials));
  hold(trials);
  EXPECT_TRUE(std::holds_alternative<Policy::Wait>(policy.next(now_)));
  fail(layout_.serials_of(trials));
  hold({});
  EXPECT_EQ(std::get<Ending>(after_look(policy)), Ending::kFailingAlike);
  // A caller that goes on gets the rest run, and only that.
  EXPECT_EQ(take(policy, after_look(policy)), Jobs({64, 1000}).without(trials).string());
}

TEST_F(PolicyTest, AttemptsThatWereUsedUpDoNotComeBackInALaterRun) {
  Policy policy = begin(1, 10);
  now_.missing = {layout_, Serials({0, 2})};
  take(policy, after_look(policy));
  fail(Serials({0, 2}), "broken");
  hold({});
  EXPECT_EQ(std::get<Ending>(after_look(policy)), Ending::kIncomplete);
  now_.done = by_host_["good"].done = 1;
  now_.missing = {layout_, Serials({0, 9})};
  EXPECT_EQ(take(policy, after_look(policy)), "2:9");
  EXPECT_EQ(policy.exhausted().string(), "0:2");
}

TEST_F(PolicyTest, JobsThatAPoolNeverCameToAreNotGivenUp) {
  Policy policy = begin(1, 100);
  now_.backends[0].traits.runs_here = true;
  now_.done = by_host_["node"].done = 1;
  for (std::uint64_t first = 0; first < 96; first += 8) {
    EXPECT_EQ(take(policy, after_look(policy)), formatted("{}:100", first));
    fail(Serials({first, first + 8}));
    hold({});
  }
}

TEST_F(PolicyTest, ASilentBackEndIsWaitedForAsLongAsItsPatience) {
  Policy policy = begin(1, 5);
  take(policy, after_look(policy));
  now_.backends[0].work.is_out_of_reach = true;
  now_.remarks = {"qstat failed"};
  now_.now += std::chrono::seconds(3600);
  EXPECT_TRUE(std::holds_alternative<Policy::Wait>(after_look(policy)));
  EXPECT_EQ(policy.take_remarks(), Strings{"qstat failed"});
  now_.now += std::chrono::seconds(1);
  EXPECT_TRUE(has_words(std::get<Refusal>(after_look(policy)).words, "1 hours. qstat failed"));
  EXPECT_EQ(policy.take_remarks(), Strings());
}

TEST(TrialPoints, LeaveNoLargeGapAndFollowNoAxis) {
  EXPECT_EQ(trial_points(layout_with(64, 1)).string(), "0:64");
  const std::vector<Point> trials = trial_points(layout_with(640, 1)).members();
  ASSERT_EQ(trials.size(), 64U);
  std::set<std::uint64_t> fastest_axis;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    EXPECT_EQ(trials[i].value / 10, i);
    fastest_axis.insert(trials[i].value % 10);
  }
  EXPECT_EQ(fastest_axis.size(), 10U);
}

}  // namespace
}  // namespace mrip
