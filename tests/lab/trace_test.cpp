#include "sipigw/lab/trace.hpp"

#include <gtest/gtest.h>

namespace sipigw::lab {
namespace {

TEST(LabTrace, when_a_line_is_read_then_it_is_written_the_same) {
  const std::string text = "1700000000.000120 media-gateway received Add tdm/1/1, Add rtp/$";
  EXPECT_EQ(TraceLine::parse(text)->to_string(), text);
  for (const char* const bad : {"", "1.5 carrier sent ACK", "1.000000 phone sent ACK"}) {
    EXPECT_FALSE(TraceLine::parse(bad)) << bad;
  }
}

TEST(LabTrace, when_lines_are_drawn_then_each_arrow_points_at_the_receiver) {
  Ladder ladder;
  const auto row = [&](const std::string& text) { return ladder.row(*TraceLine::parse(text)); };
  const auto spaces = [](std::size_t count) { return std::string(count, ' '); };
  const auto dashes = [](std::size_t count) { return std::string(count, '-'); };

  EXPECT_EQ(row("5.000000 carrier sent ACK"),
            " 0.000 |- ACK " + dashes(23) + ">|" + spaces(46) + "|" + spaces(13) + "|");
  EXPECT_EQ(row("5.250000 exchange sent ANM"),
            " 0.250 |" + spaces(30) + "|< ANM " + dashes(40) + "|" + spaces(13) + "|");
  EXPECT_EQ(row("6.000000 media-gateway received " + std::string(200, 'x')),
            " 1.000 |" + spaces(30) + "|- " + std::string(53, 'x') + "... >|");
  EXPECT_EQ(Ladder::heading().size(), 100U);
}

}  // namespace
}  // namespace sipigw::lab
