// The real tracker and supervisor on real bundles, through seeded schedules with several back ends,
// broken hosts, failing replications and dropped points.
#include <ostream>

#include "bundle_fixture.h"
#include "mrip/backend/supervisor.h"
#include "mrip/worker/job.h"
#include "simulated_sites.h"

namespace mrip {
namespace {

struct MixShape {
  std::string name;
  Strings backends;
  std::uint64_t points;
  std::uint64_t replications;
  std::uint64_t job_size;
  /// Every third point is dropped.
  bool drops_points;
  std::uint64_t schedules;
};

std::ostream& operator<<(std::ostream& stream, const MixShape& shape) {
  return stream << shape.name;
}

class MixedSupervision : public testing::TestWithParam<MixShape> {
 protected:
  using Ending = Supervisor::Ending;

  const Bundle& write(bool drops_points) {
    const MixShape& shape = GetParam();
    Strings values;
    for (std::uint64_t point = 0; point < shape.points; ++point) {
      if (!drops_points || point % 3 != 1) values.push_back(std::to_string(point));
    }
    return files_.write(
        shape.backends,
        formatted("replications = {}\njobs = {{size = {}, witness = false}}\nparameters.a = [{}]",
                  shape.replications, shape.job_size, join(values, ", ")));
  }

  /// Throws CommandKilled. With `in_waves`, it wants a half first, as [stop] does.
  void run_command(const Bundle& bundle, SimulatedWorld& world, bool in_waves) const {
    const Layout& layout = bundle.layout();
    Deployment deployment(bundle, {.attended = true}, world.surroundings());
    Tracker tracker(deployment, &files_.lock(), RecordReader::Depth::kHeaders);
    Supervisor supervisor(deployment, tracker, [] { return false; });
    if (in_waves) {
      tracker.want(Serials({0, layout.total() / 2}));
      supervisor.run();
      world.forbid(supervisor.exhausted());
      tracker.want(layout.all_serials());
    }
    const Serials given_up = supervisor.exhausted();
    const Ending ending = supervisor.run();
    const Serials sound = world.sound_serials();
    if (sound.empty()) return expect_early_stop(layout, world, ending, given_up);

    // Only a success elsewhere shows a place to be broken, so all sound ones may be spent there.
    const Serials& done = tracker.records().done();
    EXPECT_EQ(sound.without(done).string(),
              sound.within(done.empty() ? world.unlucky() : given_up).string());
    EXPECT_EQ(ending, tracker.missing().empty() ? Ending::kComplete : Ending::kIncomplete);
    EXPECT_EQ(tracker.missing().without(supervisor.exhausted()).describe(), "");
    world.forbid(layout.all_serials());
    EXPECT_EQ(supervisor.run(), ending);
  }

  static void expect_early_stop(const Layout& layout, const SimulatedWorld& world, Ending ending,
                                const Serials& given_up) {
    if (!given_up.empty()) return;
    EXPECT_EQ(ending, Ending::kFailingAlike);
    const std::vector<Replications> tried = layout.by_point(world.tried());
    for (const Point point : trial_points(layout).members())
      EXPECT_FALSE(tried[point.value].empty()) << point.value;
    if (layout.total() >= 1000) {
      EXPECT_LT(world.tried().size(), layout.count_listed(layout.all_serials()) * 3 / 4);
    }
  }

  TestBundle files_;
};

TEST_P(MixedSupervision, RunsAllThatCanSucceedAndNothingThatIsAliveOrGivenUp) {
  if (GetParam().drops_points) write(false);
  const Bundle& bundle = write(GetParam().drops_points);
  for (std::uint64_t seed = 0; seed < GetParam().schedules && !HasFailure(); ++seed) {
    remove_tree(bundle.batches());
    remove_tree(bundle.records());
    SimulatedWorld world(bundle, seed);
    SCOPED_TRACE(formatted("seed {}: {}", seed, world.describe()));
    // As a user does, who types the command again whenever it is killed.
    for (bool was_killed = true; std::exchange(was_killed, false);) {
      try {
        run_command(bundle, world, seed / 4 % 3 == 2);
      } catch (const CommandKilled&) {
        was_killed = true;
      } catch (const Error& error) {
        ADD_FAILURE() << error.what();
      }
    }
    EXPECT_EQ(world.faults(), Strings());
  }
}

INSTANTIATE_TEST_SUITE_P(
    Seeded, MixedSupervision,
    testing::Values(MixShape{"Hosts", {"hosts"}, 4, 4, 1, false, 160},
                    MixShape{"TwoQueues", {"cluster", "grid"}, 4, 6, 1, true, 160},
                    MixShape{"Three", {"cluster", "grid", "hosts"}, 8, 8, 3, true, 160},
                    MixShape{"LargeDesignInOneQueue", {"cluster"}, 1200, 1, 4, false, 24},
                    MixShape{
                        "LargeDesignOnThree", {"cluster", "grid", "hosts"}, 600, 3, 5, true, 24}));

}  // namespace
}  // namespace mrip
