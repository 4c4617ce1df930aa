#include "call/transcript.hpp"

#include <gtest/gtest.h>

#include "support/scratch_folder.hpp"

namespace sipigw::test {
namespace {

struct RecordedMessages : testing::Test {
  static Transcript one_message(std::string_view text, int milliseconds = 5) {
    Transcript transcript;
    transcript.add(TimePoint(Duration(milliseconds)), "SIP", text);
    return transcript;
  }
  static bool says(const Outcome& outcome, std::string_view text) {
    return !outcome && outcome.error().message.find(text) != std::string::npos;
  }

  ScratchFolder scratch;
  const std::filesystem::path folder = scratch.path("");
  const Recordings checking{folder / "recorded.txt", {}};
  const Recordings updating{folder / "recorded.txt", {.updates = true}};
};

TEST_F(RecordedMessages, when_a_message_or_its_time_differs_then_the_error_says_what_to_do) {
  ASSERT_TRUE(updating.check("a", one_message("BYE")));
  EXPECT_TRUE(checking.check("a", one_message("BYE")));
  EXPECT_TRUE(says(checking.check("a", one_message("ACK")), "SIPIGW_TRANSCRIPTS"));
  EXPECT_TRUE(says(checking.check("a", one_message("BYE", 6)), "SIPIGW_UPDATE_RECORDINGS"));
}

TEST_F(RecordedMessages, when_a_test_is_new_then_the_error_says_so) {
  EXPECT_TRUE(says(checking.check("a", one_message("BYE")), "no recording yet"));
}

TEST_F(RecordedMessages, when_a_test_is_gone_then_an_update_removes_only_its_line) {
  ASSERT_TRUE(updating.check("a", one_message("BYE")));
  ASSERT_TRUE(updating.check("b", one_message("ACK")));
  EXPECT_TRUE(says(checking.check_names({"a"}), "a line for b"));
  ASSERT_TRUE(updating.check_names({"a"}));
  EXPECT_TRUE(checking.check_names({"a"}));
  EXPECT_TRUE(checking.check("a", one_message("BYE")));
}

TEST_F(RecordedMessages, when_a_folder_is_given_then_it_gets_the_transcript_as_text) {
  const Recordings showing(folder / "recorded.txt", {.transcripts = folder / "new"});
  EXPECT_FALSE(showing.check("a/0", one_message("BYE\x01")));
  EXPECT_EQ(read_file(folder / "new/a.0.txt"), "== 5 ms: SIP\nBYE\\x01\n");
}

TEST(CallRecordings, when_the_file_has_a_line_then_its_test_exists) {
  const testing::UnitTest& all = *testing::UnitTest::GetInstance();
  std::set<std::string> names;
  for (int suite = 0; suite < all.total_test_suite_count(); ++suite) {
    const testing::TestSuite& tests = *all.GetTestSuite(suite);
    for (int test = 0; test < tests.total_test_count(); ++test) {
      names.insert(std::string(tests.name()).append(".").append(tests.GetTestInfo(test)->name()));
    }
  }
  const Outcome checked = Recordings(SIPIGW_RECORDED).check_names(names);
  EXPECT_TRUE(checked) << checked.error().message;
}

}  // namespace
}  // namespace sipigw::test
