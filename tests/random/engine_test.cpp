// What every engine must do.
#include <random>

#include "mrip/random/mrg32k3a.h"
#include "mrip/random/mt19937.h"
#include "mrip/status/generator.h"
#include "mrip/status/series.h"
#include "support/helpers.h"

namespace mrip {
namespace {

template <class Engine>
class EngineTest : public testing::Test {
  static_assert(std::uniform_random_bit_generator<Engine>);
};

using Engines = testing::Types<Mt19937, Mrg32k3a>;
TYPED_TEST_SUITE(EngineTest, Engines, );

template <class Engine>
Engine stepped(Engine engine, std::uint64_t draws) {
  while (draws-- > 0) engine();
  return engine;
}

TYPED_TEST(EngineTest, JumpingIsStepping) {
  for (const unsigned start : {0U, 1U, 3U, 227U, 397U, 623U, 624U, 625U, 1000U}) {
    for (const unsigned distance :
         {0U, 1U, 2U, 7U, 8U, 15U, 16U, 17U, 623U, 624U, 625U, 19936U, 19937U, 19938U, 50001U}) {
      TypeParam jumped = stepped(TypeParam(), start);
      jumped.jump(Natural(distance));
      TypeParam expected = stepped(TypeParam(), start + distance);
      ASSERT_EQ(jumped.state(), expected.state()) << start << " + " << distance;
      for (int i = 0; i < 700; ++i) ASSERT_EQ(jumped(), expected());
    }
  }
}

TYPED_TEST(EngineTest, DiscardingIsStepping) {
  for (const unsigned draws : {0U, 5U, 624U, 1249U, 6'000'001U}) {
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

TYPED_TEST(EngineTest, APeriodLeadsBackToTheStart) {
  TypeParam engine = stepped(TypeParam(), 5);
  engine.jump(TypeParam::period() - 5);
  EXPECT_EQ(engine, TypeParam());
}

TYPED_TEST(EngineTest, AStateRestoresTheStream) {
  TypeParam engine = stepped(TypeParam(), 100);
  TypeParam restored(engine.state());
  for (int i = 0; i < 2000; ++i) ASSERT_EQ(restored(), engine());
}

TYPED_TEST(EngineTest, RefusesTheAllZeroState) {
  EXPECT_TRUE(refuses([] { TypeParam{typename TypeParam::State{}}(); }, "zero"));
}

TEST(Engines, GiveTheKnownAnswers) {
  for (const Strings& row : data_rows("known_answers.txt")) {
    compute_statuses(spaced_series(row[0], row[1], "1"), {Natural::parse(row[2]), 1}, 1,
                     [&](WordSpan state) {
                       EXPECT_EQ(std::to_string(find_generator(row[0]).open(state)->word()), row[3])
                           << join(row, " ");
                     });
  }
}

}  // namespace
}  // namespace mrip
