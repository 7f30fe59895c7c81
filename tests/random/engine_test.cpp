// What every engine must do.
#include <random>
#include <sstream>

#include "mrip/random/engine_text.h"
#include "mrip/random/leapfrog.h"
#include "mrip/random/mrg32k3a.h"
#include "mrip/random/mt19937.h"
#include "mrip/random/pcg64.h"
#include "mrip/random/philox.h"
#include "mrip/random/ranecu.h"
#include "mrip/random/ranlux.h"
#include "mrip/random/ranmar.h"
#include "mrip/random/threefry.h"
#include "mrip/status/generator.h"
#include "mrip/status/series.h"
#include "support/helpers.h"

namespace mrip {
namespace {

template <class Engine>
class EngineTest : public testing::Test {
  static_assert(std::uniform_random_bit_generator<Engine>);
};

using Engines = testing::Types<Mt19937, Mrg32k3a, Philox4x32, Philox4x64, Threefry4x64, Ranlux,
                               Ranmar, Pcg64, Pcg64Dxsm, Ranecu>;
TYPED_TEST_SUITE(EngineTest, Engines, );

template <class Engine>
Engine stepped(Engine engine, std::uint64_t draws) {
  while (draws-- > 0) engine();
  return engine;
}

TYPED_TEST(EngineTest, JumpingIsStepping) {
  for (const unsigned distance : {0U, 1U, 2U, 7U, 16U, 23U, 24U, 25U, 97U, 623U, 624U, 625U, 19936U,
                                  19937U, 19938U, 50001U}) {
    const typename TypeParam::Jump prepared{Natural(distance)};
    for (const unsigned start : {0U, 1U, 3U, 23U, 227U, 397U, 623U, 624U, 625U}) {
      TypeParam jumped = stepped(TypeParam(), start);
      jumped.jump(prepared);
      TypeParam expected = stepped(TypeParam(), start + distance);
      ASSERT_EQ(jumped.state(), expected.state()) << start << " + " << distance;
      for (int i = 0; i < 700; ++i) ASSERT_EQ(jumped(), expected());
    }
  }
}

TYPED_TEST(EngineTest, DiscardingIsStepping) {
  // MT19937 changes from stepping to jumping in the millions.
  for (const unsigned draws :
       {0U, 5U, 624U, std::is_same_v<TypeParam, Mt19937> ? 6'000'001U : 1249U}) {
    TypeParam engine = stepped(TypeParam(), 3);
    engine.discard(draws);
    EXPECT_EQ(engine, stepped(TypeParam(), 3 + draws)) << draws;
  }
}

TYPED_TEST(EngineTest, LongJumpsAddUp) {
  const Natural a = Natural::parse("3^70");
  const Natural b = Natural::parse("7^55");
  TypeParam in_two;
  in_two.jump(a);
  in_two.jump(b);
  TypeParam in_one;
  in_one.jump(a + b);
  EXPECT_EQ(in_one, in_two);
  EXPECT_NE(in_one, TypeParam());
}

TYPED_TEST(EngineTest, AFullCycleLeadsBackToTheStart) {
  Natural cycle = TypeParam::period();
  if (std::is_same_v<TypeParam, Ranmar>) cycle = cycle * Ranmar::kModulus;
  if (std::is_same_v<TypeParam, Ranlux>)
    cycle = (Natural::power_of_two(576) - Natural::power_of_two(240)) / 48 * 24;
  TypeParam engine = stepped(TypeParam(), 5);
  engine.jump(cycle - 5);
  EXPECT_EQ(engine, TypeParam());
}

TYPED_TEST(EngineTest, ASeedGivesOneStreamWhetherFilledOrDrawn) {
  TypeParam filled(42U);
  TypeParam drawn(42U);
  std::vector<typename TypeParam::result_type> words(1500);
  filled.fill(std::span(words).first(7));
  filled.fill(std::span(words).subspan(7));
  for (const auto word : words) ASSERT_EQ(word, drawn());
  EXPECT_EQ(filled, drawn);
  EXPECT_NE(TypeParam(43U)(), words[0]);
}

TYPED_TEST(EngineTest, TextRestoresTheStreamAndAFailedReadChangesNothing) {
  TypeParam engine = stepped(TypeParam(), 101);
  std::stringstream text;
  text << engine;
  TypeParam restored;
  EXPECT_FALSE(std::istringstream(text.str().substr(0, text.str().size() / 3)) >> restored);
  EXPECT_EQ(restored, TypeParam());
  ASSERT_TRUE(text >> restored);
  for (int i = 0; i < 2000; ++i) ASSERT_EQ(restored(), engine());
}

TYPED_TEST(EngineTest, RefusesAStateThatWouldNotWork) {
  typename TypeParam::State state{};
  if constexpr (requires { typename TypeParam::Key; }) state.back() = 4;
  EXPECT_THROW(TypeParam{state}(), InputError);
}

TYPED_TEST(EngineTest, LeapfrogStreamsInterleaveToTheWhole) {
  std::vector<Leapfrog<TypeParam>> streams;
  for (std::uint64_t i = 0; i < 3; ++i) streams.emplace_back(TypeParam(), i, 3);
  TypeParam whole;
  for (std::size_t i = 0; i < 100; ++i) ASSERT_EQ(streams[i % 3](), whole());
}

TEST(Engines, GiveTheKnownAnswers) {
  for (const Strings& row : data_rows("known_answers.txt")) {
    compute_statuses(
        make_series(row[0], row[1], "1"), {Natural::parse(row[2]), 1}, 1, [&](WordSpan state) {
          EXPECT_EQ(std::to_string(find_generator(row[0]).open(state)->draws(1)[0]), row[3])
              << join(row, " ");
        });
  }
}

}  // namespace
}  // namespace mrip
