#include "mrip/formats/text/mould.h"

#include <random>

#include "mrip/collect/stored_input.h"
#include "support/helpers.h"

namespace mrip {
namespace {

TEST(Mould, GivesWhatTheGeneralReaderDoesOrNothing) {
  const Strings names{"x",       "step", "energy.total", "a1", "Min.", "seed",
                      "warning", "t",    "nan",          "e"};
  const Strings signs{" ", " = ", "=", ": ", "\t", "  "};
  const Strings units{"", "", "", " MeV", " s", " of", "\r"};
  const Strings numbers{"0",
                        "1",
                        "-7",
                        "1.234",
                        "12.345",
                        "1e5",
                        "-2.5E-3",
                        "007",
                        ".5",
                        "5.",
                        "+3",
                        "2024",
                        "1,5",
                        "nan",
                        "1e999",
                        "1.5D+03",
                        "12:30",
                        "1-2",
                        "123456789012345678901",
                        "0x1F",
                        "",
                        "1.2.3"};
  std::mt19937 random(1);
  const auto any_of = [&](const Strings& choices, std::size_t most = 100) {
    return choices[random() % std::min(most, choices.size())];
  };
  int fits = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::vector<std::pair<std::string, std::string>> lines(1 + random() % 4);
    for (auto& [before, after] : lines)
      std::tie(before, after) = std::pair(any_of(names) + any_of(signs), any_of(units) + '\n');
    const auto draw = [&](std::size_t most) {
      std::string text;
      for (const auto& [before, after] : lines) (text += before + any_of(numbers, most)) += after;
      return text;
    };
    const Output output("stdout", Merge::kStats,
                        trial % 3 == 0 ? Settings{{{"results", {"x", "t"}}}} : Settings());
    const auto general = [&](const std::string& text) {
      return results_in({"stdout", bytes_in_memory(text)}, output);
    };
    const std::string first = draw(8);
    const OutputResults meaning = general(first);
    const auto mould =
        meaning.unread.count == 0 ? Mould::of(first, meaning.readings) : std::nullopt;
    for (std::size_t again = 0; mould && again < 6; ++again) {
      const std::string text = draw(again < 3 ? 12 : numbers.size());
      std::vector<Reading> quick;
      if (!mould->read(text, quick)) continue;
      ++fits;
      const OutputResults slow = general(text);
      ASSERT_EQ(slow.unread.count, 0U) << text;
      ASSERT_TRUE(
          std::ranges::equal(quick, slow.readings,
                             [](const Reading& a, const Reading& b) {
                               return std::tie(a.name, a.value, a.unit, a.fault, a.is_repeated) ==
                                      std::tie(b.name, b.value, b.unit, b.fault, b.is_repeated);
                             }))
          << first << "then\n"
          << text;
    }
  }
  EXPECT_GT(fits, 1000);
}

}  // namespace
}  // namespace mrip
