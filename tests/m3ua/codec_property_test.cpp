#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>

#include "examples.hpp"
#include "sipigw/m3ua/codec.hpp"

namespace sipigw::m3ua {
namespace {

std::uint32_t below(std::uint64_t limit) {
  return static_cast<std::uint32_t>(
      *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::uint64_t>(0, limit)));
}
std::uint32_t any_word() {
  return below(1ULL << 32U);
}
std::uint8_t any_octet() {
  return static_cast<std::uint8_t>(below(256));
}
PointCode any_point_code() {
  return PointCode{below(1U << 24U)};
}
Bytes any_octets() {
  Bytes octets(below(20));
  std::ranges::generate(octets, any_octet);
  return octets;
}
const Example& any_example() {
  return examples()[below(examples().size())];
}

TEST(CodecProperty, when_any_message_is_encoded_then_it_decodes_to_the_same) {
  EXPECT_TRUE(rc::check([] {
    Message message = any_example().message;
    const Bytes payload = any_octets();
    if (message.protocol_data) {
      message.protocol_data = {any_point_code(),
                               any_point_code(),
                               ServiceIndicator{any_octet()},
                               NetworkIndicator{any_octet()},
                               any_octet(),
                               any_octet(),
                               payload};
    }
    for (std::uint32_t count = below(4); count > 0; --count) {
      message.routing_contexts.emplace_back(any_word());
      message.unknown.push_back({static_cast<std::uint16_t>(0x300 + below(999)), any_octets()});
      if (message.type != MessageType::dupu) {
        message.affected_point_codes.push_back({any_point_code(), any_octet()});
      }
      for (RoutingKey& key : message.routing_keys) {
        key.destinations.push_back(
            {{any_point_code()}, std::vector(below(6), ServiceIndicator{any_octet()})});
        key.unknown.push_back({0x7000, any_octets()});
      }
    }
    if (below(2) == 0) {
      message.info = as_text(any_octets());
      message.heartbeat_data = any_octets();
      message.error_code = ErrorCode{any_word()};
    }
    const Bytes octets = encode(message);
    RC_ASSERT(octets.size() % 4 == 0U);
    const bool same = *decode(octets) == message;
    RC_ASSERT(same);
  }));
}

TEST(CodecProperty, when_a_message_is_cut_short_then_it_is_refused) {
  for (const Example& example : examples()) {
    const Bytes octets = test::hex(example.octets);
    for (std::size_t size = 0; size < octets.size(); ++size) {
      const Bytes cut(octets.data(), octets.data() + size);
      EXPECT_FALSE(decode(cut)) << to_hex(cut);
    }
  }
}

TEST(CodecProperty, when_a_message_is_mutated_then_it_is_refused_with_a_cause_or_survives_coding) {
  EXPECT_TRUE(rc::check([] {
    Bytes octets = test::hex(any_example().octets);
    if (below(2) == 0) {
      octets.resize(octets.size() - below(octets.size() - 7));
    }
    octets[7] = static_cast<std::uint8_t>(octets.size());
    for (int step = 0; step < 8; ++step) {
      Bytes mutant = octets;
      mutant[below(octets.size())] = below(2) == 0 ? any_octet() : below(24);
      const auto message = decode(mutant);
      const bool sound =
          message ? *decode(encode(*message)) == *message : !message.error().cause.empty();
      RC_ASSERT(sound);
      if (message) {
        octets = mutant;
      }
    }
  }));
}

}  // namespace
}  // namespace sipigw::m3ua
