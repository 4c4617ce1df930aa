#include <gtest/gtest.h>

#include "call/keeping/format.hpp"
#include "call/stored_sample.hpp"

namespace sipigw::test {
namespace {

/// Later than any time in the samples, so that none is moved.
const call::TimeAnchor much_later{TimePoint(std::chrono::hours(48)),
                                  WallTime(std::chrono::hours(48))};

template <typename Live>
Bytes rewritten_as(ByteView entry) {
  Live live;
  EXPECT_TRUE(call::read_entry(entry, live));
  return call::write_entry(live);
}

Bytes rewritten(call::StateKey key, ByteView entry) {
  if (call::kind_of(key) == call::EntryKind::circuit) {
    return rewritten_as<trunk::SavedCircuit>(entry);
  }
  if (call::kind_of(key) == call::EntryKind::relation) {
    return rewritten_as<call::StoredRelation>(entry);
  }
  call::StoredCall live;
  EXPECT_TRUE(call::read_entry(entry, live, much_later));
  return call::write_entry(live.surroundings, live.call, much_later);
}

// The varied sample holds no real calls: its fields are drawn by chance, so that each optional part
// and each enumerator occurs.
TEST(WrittenEntries, when_the_newest_version_is_read_and_written_then_no_octet_changes) {
  for (const char* const sample : {"version-2.txt", "version-2-varied.txt"}) {
    const call::StateEntries entries = stored_sample(sample).entries;
    ASSERT_FALSE(entries.empty()) << sample;
    for (const auto& [key, entry] : entries) {
      EXPECT_EQ(to_hex(rewritten(key, entry)), to_hex(entry)) << sample << ", key " << key;
    }
  }
}

TEST(WrittenEntries, when_an_enumerator_is_unknown_then_the_entry_is_refused) {
  trunk::SavedCircuit circuit;
  ASSERT_TRUE(call::read_entry(hex("01 04 00000000"), circuit));
  EXPECT_EQ(circuit.use, trunk::SavedCircuit::Use::in_doubt);
  const Outcome read = call::read_entry(hex("01 05 00000000"), circuit);
  ASSERT_FALSE(read);
  EXPECT_EQ(read.error().message, "an entry has a state or kind that this release does not know");
}

}  // namespace
}  // namespace sipigw::test
